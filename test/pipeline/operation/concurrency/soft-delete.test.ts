import { RestResource } from 'restzilla';
import {
  Column,
  DeleteDateColumn,
  Entity,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToMany,
  PrimaryColumn,
  type Relation,
  VersionColumn,
} from 'typeorm';
import { beforeEach, describe, expect, it } from 'vitest';
import { as, describeApp } from '../../../support/app.js';
import { expectAnswer, expectProblem, type Problem } from '../../../support/assertions.js';

@Entity()
@RestResource()
class Folder {
  @PrimaryColumn() id!: number;
  @ManyToOne(() => Note) cover!: Relation<Note> | null;
  @OneToMany(() => Note, (note) => note.folder) notes!: Note[];
  @ManyToMany(() => Note) @JoinTable() starred!: Note[];
  @DeleteDateColumn() deletedAt!: Date | null;
}

@Entity()
@RestResource({
  bulk: true,
  searchable: ['text'],
  delete: { secured: "hasRole('EDITOR')" },
  restore: { enabled: true },
})
class Note {
  @PrimaryColumn() id!: number;
  @Column() text!: string;
  @ManyToOne(() => Folder, (folder) => folder.notes) folder!: Relation<Folder> | null;
  @DeleteDateColumn() deletedAt!: Date | null;
}

@Entity()
@RestResource({ restore: { enabled: true, secured: "hasRole('ADMIN')" } })
class Contract {
  @PrimaryColumn() id!: number;
  @VersionColumn() version!: number;
  @DeleteDateColumn({ select: false }) deletedAt!: Date | null;
}

const [editor, admin] = [as({ roles: ['EDITOR'] }), as({ roles: ['ADMIN'] })];
const missing: Problem = [404, 'not_found'];
const forbidden: Problem = [403, 'forbidden'];
const kept = { id: 2, text: 'kept', folder: { id: 1 }, deletedAt: null };
const restored = { id: 1, text: 'gone', folder: { id: 1 }, deletedAt: null };
const deleted = { ...restored, deletedAt: expect.stringMatching(/^\d{4}-\d\d-\d\dT[\d:.]{12}Z$/) };

describeApp('soft delete', { entities: [Folder, Note, Contract] }, (app) => {
  const get = (url: string, user = {}) => app.http.get(url).set(user);
  const restore = (url: string, user = {}) => app.http.post(`${url}/restore`).set(user);
  const notes = () => app.dataSource.manager.find(Note, { withDeleted: true, order: { id: 'ASC' } });
  const untouched = [
    { id: 1, text: 'gone', deletedAt: expect.any(Date) },
    { id: 2, text: 'kept', deletedAt: null },
  ];

  beforeEach(async () => {
    const { manager } = app.dataSource;
    await app.reset();
    await manager.insert(Folder, { id: 1 });
    await manager.insert(Note, [{ ...restored }, { ...kept }]);
    await manager.save(Folder, { id: 1, cover: { id: 1 }, starred: [{ id: 1 }, { id: 2 }] });
    expectAnswer(await app.http.delete('/note/1').set(editor), 204, {});
  });

  describe('a deleted row', () => {
    it('stays in the table, and is missing for every route', async () => {
      const answers = [
        await get('/note/1'),
        await app.http.put('/note/1').send({ text: 'back' }),
        await app.http.patch('/note/1').send({ text: 'back' }),
        await app.http.patch('/note/1').send({ deletedAt: null }),
        await app.http.patch('/note').send([
          { id: 2, text: 'x' },
          { id: 1, text: 'back' },
        ]),
        await app.http.delete('/note/1').set(editor),
        await app.http.delete('/note?id=2&id=1').set(editor),
      ];
      for (const answer of answers) expectProblem(answer, ...missing);
      expect(await notes()).toEqual(untouched);
    });

    it('is in no list or total', async () => {
      expectAnswer(await get('/note'), 200, [kept]);
      expectAnswer(await get('/note?cursor=&size=1'), 200, { content: [kept], size: 1, nextCursor: null });
      expect((await app.http.get('/note?page=5&size=1')).headers['x-total-count']).toBe('1');
      for (const query of ['id=1', 'q=gone', 'deletedAt[null]=false', 'filter=id==1,text==gone'])
        expectAnswer(await get(`/note?${query}`), 200, []);
    });

    it('is in no relation', async () => {
      const folder = { id: 1, cover: null, deletedAt: null };
      expectAnswer(await get('/folder/1'), 200, folder);
      expectAnswer(await get('/folder?include=cover,notes,starred'), 200, [
        { ...folder, notes: [kept], starred: [kept] },
      ]);
      expectAnswer(await get('/folder?cover[null]=true'), 200, [folder]);
      for (const query of ['cover=1', 'cover.text=gone', 'notes=1', 'notes.text=gone', 'starred.text=gone'])
        expectAnswer(await get(`/folder?${query}`), 200, []);
    });

    it('cannot be linked', async () => {
      expectProblem(await app.http.post('/folder').send({ id: 2, cover: 1 }), 400, 'validation_failed', ['cover']);
      expect(await app.dataSource.manager.count(Folder)).toBe(1);
    });

    it('keeps its key', async () => {
      expectProblem(await app.http.post('/note').send({ id: 1, text: 'new' }), 409, 'unique_violation', ['id']);
      expect(await notes()).toEqual(untouched);
    });
  });

  it('is soft in bulk too', async () => {
    expectAnswer(await app.http.delete('/note?id=2').set(editor), 204, {});
    expect(await notes()).toEqual([untouched[0], { ...untouched[1], deletedAt: expect.any(Date) }]);
  });

  it('cannot be done by writing the column', async () => {
    expectAnswer(await app.http.patch('/note/2').send({ deletedAt: '2024-01-01T00:00:00Z' }), 200, kept);
    expect(await notes()).toEqual(untouched);
  });

  it('lists deleted rows on request, with filters and paging', async () => {
    expectAnswer(await get('/note?deleted=only', editor), 200, [deleted]);
    expectAnswer(await get('/note?deleted=include', editor), 200, [deleted, kept]);
    expectAnswer(await get('/note?deleted=include&text=gone&cursor=', editor), 200, {
      content: [deleted],
      size: 10,
      nextCursor: null,
    });
    expect((await app.http.get('/note?deleted=include&size=1').set(editor)).headers['x-total-count']).toBe('2');
    expectProblem(await get('/note?deleted=all', editor), 400, 'invalid_query', {
      deleted: expect.stringMatching(/"only" or "include"/),
    });
  });

  it('does not bring deleted rows into relations along with them', async () => {
    expectAnswer(await get('/note?deleted=only&include=folder.notes', editor), 200, [
      { ...deleted, folder: { id: 1, cover: null, deletedAt: null, notes: [kept] } },
    ]);
  });

  describe('restore', () => {
    it('brings back the row with its links, also after they were sent back as shown', async () => {
      await app.http
        .put('/folder/1')
        .send({ id: 1, cover: null, starred: [2] })
        .expect(200);
      expectAnswer(await restore('/note/1', editor), 200, restored);
      expectAnswer(await get('/folder/1?include=notes,starred'), 200, {
        id: 1,
        cover: { id: 1 },
        deletedAt: null,
        notes: [restored, kept],
        starred: [restored, kept],
      });
    });

    it('leaves a live row as it is, and finds no other', async () => {
      expectAnswer(await restore('/note/2', editor), 200, kept);
      expectProblem(await restore('/note/9', editor), ...missing);
      expectProblem(await restore('/note/x', editor), ...missing);
      expect(await notes()).toEqual(untouched);
    });

    it('takes the rule of delete', async () => {
      expectProblem(await restore('/note/1'), 401, 'unauthorized');
      expectProblem(await restore('/note/1', admin), ...forbidden);
      expectProblem(await get('/note?deleted=only', admin), ...forbidden);
      expect(await notes()).toEqual(untouched);
    });

    it('takes a rule of its own, works with a hidden column, and outdates earlier ETags', async () => {
      const { etag } = (await app.http.post('/contract').send({ id: 1 })).headers;
      await app.http.delete('/contract/1').expect(204);
      expectAnswer(await get('/contract'), 200, []);
      expectProblem(await restore('/contract/1', editor), ...forbidden);
      expectProblem(await get('/contract?deleted=only', editor), ...forbidden);
      expectAnswer(await restore('/contract/1', admin), 200, { id: 1, version: 3 });
      expectAnswer(await get('/contract'), 200, [{ id: 1, version: 3 }]);
      expectProblem(await app.http.delete('/contract/1').set('If-Match', etag!), 412, 'precondition_failed');
    });

    it('is off unless enabled', async () => {
      await app.http.delete('/folder/1').expect(204);
      await app.http.post('/folder/1/restore').expect(404);
      expectProblem(await get('/folder?deleted=only'), 400, 'invalid_query', ['deleted']);
    });
  });
});
