import { Controller } from '@nestjs/common';
import { RestResource } from 'restzilla';
import {
  ChildEntity,
  Column,
  Entity,
  ManyToOne,
  OneToMany,
  PrimaryGeneratedColumn,
  type Relation,
  TableInheritance,
} from 'typeorm';
import { beforeEach, expect, it } from 'vitest';
import { as, describeApp } from '../../support/app.js';
import { expectAnswer, expectProblem, stored } from '../../support/assertions.js';

const own = { scope: ({ user }) => ({ author: user.name }) };

@Entity()
@RestResource()
class Thread {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: '' }) title!: string;
  @OneToMany(() => Remark, (remark) => remark.thread, { cascade: true, orphanedRowAction: 'delete' })
  remarks!: Remark[];
}

@Entity()
@RestResource({ create: own, update: own, delete: own })
class Remark {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ type: 'varchar', nullable: true }) author!: string;
  @Column() text!: string;
  @ManyToOne(() => Thread, (thread) => thread.remarks) thread!: Relation<Thread>;
}

@Controller('reply')
@RestResource({ entityType: Remark })
class ReplyController {}

@Entity()
@TableInheritance({ column: { type: 'varchar', name: 'type' } })
@RestResource({ delete: { scope: () => ({ text: 'old' }) } })
class Page {
  @PrimaryGeneratedColumn() id!: number;
  @Column() author!: string;
  @Column() text!: string;
}

@ChildEntity()
@RestResource({ update: own })
class Diary extends Page {}

describeApp(
  'a scope per operation',
  { entities: [Thread, Remark, Page, Diary], controllers: [ReplyController] },
  (app) => {
    beforeEach(async () => {
      await app.reset();
      const { manager } = app.dataSource;
      await manager.save(Thread, {
        remarks: [
          { author: 'ann', text: 'A' },
          { author: 'bob', text: 'B' },
        ],
      });
      await manager.save(manager.create(Page, { author: 'bob', text: 'old' }));
      await manager.save(manager.create(Diary, { author: 'bob', text: 'new' }));
    });
    const ann = (method: string, path: string, body?: object) =>
      app.http[method](path)
        .set(as({ name: 'ann' }))
        .send(body);
    const remarks = async () => (await stored(app, Remark)).map(({ author, text }) => `${author} ${text}`);

    it('holds in a single statement, and through a controller', async () => {
      for (const path of ['/remark', '/reply']) {
        expectProblem(await ann('patch', `${path}/2`, { text: 'Mine' }), 403, 'forbidden');
        expectProblem(await ann('patch', `${path}/2`, { author: 'ann' }), 403, 'forbidden');
        expectProblem(await ann('patch', `${path}/9`, { text: 'Mine' }), 404, 'not_found');
        expectProblem(await app.http.patch(`${path}/1`).send({ text: 'Mine' }), 401, 'unauthorized');
        expectProblem(await app.http.post(path).send({ text: 'Mine' }), 401, 'unauthorized');
      }
      await ann('patch', '/remark/1', { text: 'Mine' }).expect(200);
      expect(await remarks()).toEqual(['ann Mine', 'bob B']);
    });

    it('keeps on a PUT what it has stamped', async () => {
      expectAnswer(await ann('put', '/remark/1', { text: 'C' }), 200, {
        id: 1,
        author: 'ann',
        text: 'C',
        thread: null,
      });
    });

    it('holds through a parent', async () => {
      for (const list of [[1, { id: 2, text: 'Mine' }], [1], [1, 2, { text: 'C', author: 'bob' }]]) {
        expectProblem(await ann('patch', '/thread/1', { remarks: list }), 403, 'forbidden');
      }
      expect(await remarks()).toEqual(['ann A', 'bob B']);
      await ann('patch', '/thread/1', { remarks: [{ id: 2, text: 'B' }, { text: 'C' }] }).expect(200);
      expect(await remarks()).toEqual(['bob B', 'ann C']);
    });

    it('holds for a subclass on the routes of either class', async () => {
      for (const path of ['/page/2', '/diary/2']) {
        expectProblem(await ann('patch', path, { text: 'Mine' }), 403, 'forbidden');
        expectProblem(await ann('delete', path), 403, 'forbidden');
      }
      await ann('patch', '/page/1', { author: 'ann' }).expect(200);
      await ann('delete', '/page/1').expect(204);
    });

    it('logs once which condition was undefined', async () => {
      for (let time = 0; time < 2; time++)
        await app.http
          .post('/remark')
          .set(as({ Name: 'ann' }))
          .send({ text: 'C' })
          .expect(403);
      expect(app.logs.warn.filter((text) => text.includes('refused'))).toEqual([
        expect.stringContaining('The condition on Remark.author is undefined'),
      ]);
    });
  },
);
