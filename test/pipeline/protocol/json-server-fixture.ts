import { ConflictException } from '@nestjs/common';
import { IsEmail, MinLength } from 'class-validator';
import {
  DefaultCrudService,
  type ListQuery,
  Mapping,
  RestAction,
  RestField,
  RestResource,
  RestService,
} from 'restzilla';
import { Column, Entity, ManyToOne, OneToMany, PrimaryGeneratedColumn, type Relation } from 'typeorm';
import type { AppSetup } from '../../support/app.js';
import type { Seed } from '../../support/exchange.js';

class AuthorForm {
  @MinLength(2) @Mapping('name') penName!: string;
  @IsEmail() email!: string;
}

class AuthorResult {
  @Mapping() id!: number;
  @Mapping('name') penName!: string;
  @Mapping() email!: string;
}

@Entity('author')
@RestResource({ inputType: AuthorForm, resultType: AuthorResult, pagedOnly: true })
class Author {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @Column() email!: string;
}

@Entity('post')
@RestResource<Post>({
  searchable: ['title'],
  nested: ['comments'],
  queries: [
    { parameters: ['title_like', 'exact=1'], method: 'findTitled' },
    { parameters: ['own=1'], method: 'findOwnPage' },
  ],
})
export class Post {
  @PrimaryGeneratedColumn() id!: number;
  @Column() @MinLength(3) title!: string;
  @Column({ default: 0 }) views!: number;
  @Column({ default: 'M' }) size!: string;
  @Column('int', { nullable: true }) authorId!: number | null;
  @ManyToOne(() => Author) author!: Relation<Author> | null;
  @OneToMany(() => Comment, (comment) => comment.post) comments!: Relation<Comment>[];
}

@Entity('comment')
@RestResource()
class Comment {
  @PrimaryGeneratedColumn() id!: number;
  @Column() text!: string;
  @ManyToOne(() => Post, (post) => post.comments, { onDelete: 'CASCADE' }) post!: Relation<Post>;
}

@Entity('note')
@RestResource({ secured: 'isAuthenticated()', scope: ({ user }) => ({ ownerId: user.id }) })
class Note {
  @PrimaryGeneratedColumn() id!: number;
  @Column() ownerId!: number;
  @Column() text!: string;
  @Column({ default: false }) @RestField({ write: "hasRole('ADMIN')" }) pinned!: boolean;
  @Column({ default: 'none' }) @RestField({ read: "hasRole('ADMIN')" }) remark!: string;
}

@Entity('plain')
@RestResource({ protocol: 'restzilla' })
class Plain {
  @PrimaryGeneratedColumn() id!: number;
}

@RestService(Post)
class PostService extends DefaultCrudService<Post> {
  override async update(post: Post, previous: Readonly<Post>) {
    if (post.views < previous.views) throw new ConflictException('Views only go up.');
    return super.update(post, previous);
  }

  async findTitled(title: string, _: ListQuery<Post>) {
    return [1, 2, 3].map((id) => Object.assign(new Post(), { id, title, views: 0, size: 'M', authorId: null }));
  }

  async findOwnPage({ offset = 0, size }: ListQuery<Post>) {
    const content = range(1, 12).map((id) => Object.assign(new Post(), { id }));
    return { content: content.slice(offset).slice(0, size), totalElements: 12 };
  }

  @RestAction({ method: 'GET', on: 'list' })
  popular(query: ListQuery<Post>) {
    return this.findAll(query.where({ views: 30 }));
  }
}

export const range = (first: number, last: number) =>
  Array.from({ length: last - first + 1 }, (_, index) => first + index);
export const SEED: Seed = {
  author: range(1, 6).map((id) => ({ name: `Author ${id}`, email: `a${id}@example.com` })),
  post: range(1, 12).map((id) => ({
    title: ['Hello world', '100% cotton', 'hello again'][id - 1] ?? `Post ${id}`,
    views: (id % 4) * 10,
    size: id < 3 ? 'S' : 'M',
    authorId: id > 10 ? null : (id % 2) + 1,
  })),
  comment: [1, 1, 1, 2].map((id, index) => ({ text: `Comment ${index + 1}`, post: { id } })),
  note: [7, 8, 7].map((ownerId) => ({ ownerId, text: `Of ${ownerId}` })),
};

export const setup: AppSetup = {
  entities: [Author, Post, Comment, Note, Plain],
  providers: [PostService],
  options: { protocol: 'json-server', defaultPageSize: 2, maxPageSize: 3, limits: { rows: 11 } },
  configure: (app) => app.enableCors(),
};
