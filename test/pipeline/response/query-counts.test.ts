import { Controller } from '@nestjs/common';
import { Mapping, RestResource } from 'restzilla';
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
import { expect, it } from 'vitest';
import { describeApp } from '../../support/app.js';
import { expectProblem } from '../../support/assertions.js';
import { ok, seeded } from '../../support/exchange.js';

@Entity()
@RestResource()
class Tag {
  @PrimaryGeneratedColumn() id!: number;
}

@Entity()
@RestResource()
class Post {
  @PrimaryGeneratedColumn() id!: number;
  @OneToMany(() => Comment, (comment) => comment.post) comments!: Comment[];
  @ManyToMany(() => Tag) @JoinTable({ name: 'post_tag' }) tags!: Tag[];
}

@Entity()
@RestResource({ scope: async () => ({ state: 'open' }) })
class Comment {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ select: false }) state!: string;
  @ManyToOne(() => Post, (post) => post.comments) post!: Relation<Post>;
  @ManyToOne(() => Tag, { eager: true }) mood!: Tag;
}

class DigestResult {
  id!: number;
  @Mapping('tags.id') tagIds!: number[];
  @Mapping({ compute: (post: Post) => post.comments.length, needs: ['comments'] }) commentCount!: number;
}

@Controller('digest')
@RestResource({ entityType: Post, resultType: DigestResult })
class DigestController {}

const upTo = (count: number) => Array.from({ length: count }, (_, index) => index + 1);
const seed = {
  tag: [{}, {}],
  post: upTo(300).map(() => ({})),
  comment: upTo(300).flatMap((id) =>
    ['open', 'open', 'spam'].map((state) => ({ state, post: { id }, mood: { id: 1 } })),
  ),
  post_tag: upTo(300).flatMap((postId) => [1, 2].map((tagId) => ({ postId, tagId }))),
};
const post = (id: number) => ({
  id,
  comments: [3 * id - 2, 3 * id - 1].map((comment) => ({ id: comment, post: { id }, mood: { id: 1 } })),
  tags: [{ id: 1 }, { id: 2 }],
});
const digest = (id: number) => ({ id, tagIds: [1, 2], commentCount: 2 });
const setup = {
  entities: [Tag, Post, Comment],
  controllers: [DigestController],
  options: { limits: { includedRows: 1500 } },
};

describeApp('the cost of relations', setup, (app) => {
  const call = seeded(app, seed);

  it.each<[string, (id: number) => object]>([
    ['/post?include=comments,tags&size=', post],
    ['/post?include=comments,tags&cursor=&size=', post],
    ['/post?include=comments,tags&id[lte]=', post],
    ['/digest?size=', digest],
  ])('is as many queries for 250 rows as for 2 at %s', async (path, shown) => {
    const countFor = async (size: number) => {
      const queries = await app.queriesOf(async () => {
        const { body } = await app.http.get(path + size).expect(200);
        expect(body.content ?? body).toEqual(upTo(size).map(shown));
      });
      return queries.length;
    };
    const few = await countFor(2);
    expect(few).toBeGreaterThan(0);
    expect(await countFor(250)).toBe(few);
  });

  it('is refused past the limit of included rows, which counts every level', async () => {
    expectProblem(
      await call(undefined, 'GET /post?include=comments,tags&id[lte]=251'),
      400,
      'limit_exceeded',
      [],
      /includedRows/,
    );
  });

  it('counts a shared row each time that the response repeats it', async () => {
    expectProblem(await call(undefined, 'GET /comment?include=post.comments'), 400, 'limit_exceeded');
    expect(await call(undefined, 'GET /comment/1?include=post.tags')).toEqual(
      ok({ id: 1, mood: { id: 1 }, post: { id: 1, tags: post(1).tags } }),
    );
  });
});
