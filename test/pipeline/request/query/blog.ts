import { RestField, RestResource } from 'restzilla';
import {
  Column,
  Entity,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToMany,
  PrimaryGeneratedColumn,
  type Relation,
} from 'typeorm';
import type { TestApp } from '../../../support/app.js';

export class Address {
  @Column('varchar', { nullable: true }) city!: string | null;
}

@Entity()
@RestResource()
export class Author {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @Column(() => Address) address!: Address;
  @Column({ select: false, default: 'hash' }) passwordHash!: string;
  @ManyToOne(() => Author) mentor!: Relation<Author> | null;
}

@Entity()
@RestResource()
export class Tag {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
}

/** No resource, and named by no `include` option. */
@Entity()
export class Audit {
  @PrimaryGeneratedColumn() id!: number;
  @Column() verdict!: string;
  @ManyToOne(() => Post, (post) => post.audits) post!: Relation<Post>;
}

@Entity()
export class Comment {
  @PrimaryGeneratedColumn() id!: number;
  @Column() stars!: number;
  @ManyToOne(() => Post, (post) => post.comments) post!: Relation<Post>;
}

const cents = { to: (amount: number) => Math.round(amount * 100), from: (stored: number) => stored / 100 };

@Entity()
@RestResource({ searchable: ['title', 'author.name', 'memo'], include: ['comments'] })
export class Post {
  @PrimaryGeneratedColumn() id!: number;
  @Column() title!: string;
  @Column() code!: string;
  @Column() live!: boolean;
  @Column('int', { nullable: true }) views!: number | null;
  @Column('varchar', { nullable: true }) size!: string | null;
  @Column('int', { transformer: cents }) amount!: number;
  @Column('simple-enum', { enum: ['news', 'essay'], default: 'news' }) kind!: string;
  @Column('date', { nullable: true }) due!: string | null;
  @Column({ type: Date, nullable: true }) postedAt!: Date | null;
  @Column('bigint', { nullable: true }) serial!: string | null;
  @Column('simple-json', { nullable: true }) extra!: object | null;
  @Column({ default: '' }) @RestField({ read: "hasRole('EDITOR')" }) memo!: string;
  @ManyToOne(() => Author) author!: Relation<Author> | null;
  @ManyToMany(() => Tag) @JoinTable() tags!: Tag[];
  @OneToMany(() => Comment, (comment) => comment.post) comments!: Comment[];
  @OneToMany(() => Audit, (audit) => audit.post) audits!: Audit[];
}

export const entities = [Author, Tag, Post, Comment, Audit];

export async function seedBlog({ dataSource: { manager } }: TestApp) {
  await manager.insert(Author, { name: 'Jan', address: { city: 'Oslo' } });
  await manager.insert(Author, { name: 'Mia', address: { city: null }, mentor: { id: 1 } });
  await manager.insert(Tag, [{ name: 'a' }, { name: 'b' }]);
  const [jan, mia] = [{ id: 1 }, { id: 2 }];
  const [a, b] = [{ id: 1 }, { id: 2 }];
  const posts = [
    { title: '50% off', code: 'a_b', live: true, views: 10, size: 'XL', amount: 10, author: jan, tags: [a, b] },
    { title: '500 off', code: 'axb', live: false, views: 20, size: 'S', amount: 10.01, author: mia, tags: [b] },
    { title: 'Core news', code: 'a\\b', live: true, views: null, amount: 0.5, author: jan, kind: 'essay' },
    { title: "Émile's, (draft)", code: 'a!b', live: true, views: 30, amount: 2000, memo: 'embargo' },
  ];
  const moments = [
    { due: '2024-01-31', postedAt: new Date('2024-01-31T12:00:00Z'), serial: '9007199254740992' },
    { due: '2024-02-01', postedAt: new Date('2024-01-31T12:00:01Z'), serial: '9007199254740993' },
  ];
  for (const [index, post] of posts.entries()) await manager.save(Post, { ...post, ...moments[index] });
  await manager.insert(Comment, [
    { stars: 1, post: { id: 1 } },
    { stars: 5, post: { id: 1 } },
    { stars: 3, post: { id: 2 } },
    { stars: 3, post: { id: 2 } },
  ]);
}
