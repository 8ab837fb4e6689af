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
import { noContent, ok, outcome, refused } from '../../../support/replies.js';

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
const anyText = expect.any(String);
const missing = refused(404, 'not_found', anyText);
const forbidden = refused(403, 'forbidden', anyText);
const kept = { id: 2, text: 'kept', folder: { id: 1 }, deletedAt: null };
const restored = { id: 1, text: 'gone', folder: { id: 1 }, deletedAt: null };
const deleted = { ...restored, deletedAt: expect.stringMatching(/^\d{4}-\d\d-\d\dT[\d:.]{12}Z$/) };

describeApp('soft delete', { entities: [Folder, Note, Contract] }, (app) => {
  const get = (url: string, user = {}) => outcome(app.http.get(url).set(user));
  const restore = (url: string, user = {}) => outcome(app.http.post(`${url}/restore`).set(user));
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
    expect(await outcome(app.http.delete('/note/1').set(editor))).toEqual(noContent);
  });

  describe('a deleted row', () => {
    it('stays in the table, and is missing for every route', async () => {
      const answers = [
        await get('/note/1'),
        await outcome(app.http.put('/note/1').send({ text: 'back' })),
        await outcome(app.http.patch('/note/1').send({ text: 'back' })),
        await outcome(app.http.patch('/note/1').send({ deletedAt: null })),
        await outcome(
          app.http.patch('/note').send([
            { id: 2, text: 'x' },
            { id: 1, text: 'back' },
          ]),
        ),
        await outcome(app.http.delete('/note/1').set(editor)),
        await outcome(app.http.delete('/note?id=2&id=1').set(editor)),
      ];
      expect(answers).toEqual(Array(7).fill(missing));
      expect(await notes()).toEqual(untouched);
    });

    it('is in no list or total', async () => {
      expect(await get('/note')).toEqual(ok([kept]));
      expect(await get('/note?cursor=&size=1')).toEqual(ok({ content: [kept], size: 1, nextCursor: null }));
      expect((await app.http.get('/note?page=5&size=1')).headers['x-total-count']).toBe('1');
      for (const query of ['id=1', 'q=gone', 'deletedAt[null]=false', 'filter=id==1,text==gone'])
        expect(await get(`/note?${query}`), query).toEqual(ok([]));
    });

    it('is in no relation', async () => {
      const folder = { id: 1, cover: null, deletedAt: null };
      expect(await get('/folder/1')).toEqual(ok(folder));
      expect(await get('/folder?include=cover,notes,starred')).toEqual(
        ok([{ ...folder, notes: [kept], starred: [kept] }]),
      );
      expect(await get('/folder?cover[null]=true')).toEqual(ok([folder]));
      for (const query of ['cover=1', 'cover.text=gone', 'notes=1', 'notes.text=gone', 'starred.text=gone'])
        expect(await get(`/folder?${query}`), query).toEqual(ok([]));
    });

    it('cannot be linked', async () => {
      expect(await outcome(app.http.post('/folder').send({ id: 2, cover: 1 }))).toEqual(
        refused(400, 'validation_failed', anyText, { cover: anyText }),
      );
      expect(await app.dataSource.manager.count(Folder)).toBe(1);
    });

    it('keeps its key', async () => {
      expect(await outcome(app.http.post('/note').send({ id: 1, text: 'new' }))).toEqual(
        refused(409, 'unique_violation', anyText, { id: anyText }),
      );
      expect(await notes()).toEqual(untouched);
    });
  });

  it('is soft in bulk too', async () => {
    expect(await outcome(app.http.delete('/note?id=2').set(editor))).toEqual(noContent);
    expect(await notes()).toEqual([untouched[0], { ...untouched[1], deletedAt: expect.any(Date) }]);
  });

  it('cannot be done by writing the column', async () => {
    expect(await outcome(app.http.patch('/note/2').send({ deletedAt: '2024-01-01T00:00:00Z' }))).toEqual(ok(kept));
    expect(await notes()).toEqual(untouched);
  });

  it('lists deleted rows on request, with filters and paging', async () => {
    expect(await get('/note?deleted=only', editor)).toEqual(ok([deleted]));
    expect(await get('/note?deleted=include', editor)).toEqual(ok([deleted, kept]));
    expect(await get('/note?deleted=include&text=gone&cursor=', editor)).toEqual(
      ok({ content: [deleted], size: 10, nextCursor: null }),
    );
    expect((await app.http.get('/note?deleted=include&size=1').set(editor)).headers['x-total-count']).toBe('2');
    expect(await get('/note?deleted=all', editor)).toEqual(
      refused(400, 'invalid_query', anyText, { deleted: expect.stringMatching(/"only" or "include"/) }),
    );
  });

  it('does not bring deleted rows into relations along with them', async () => {
    expect(await get('/note?deleted=only&include=folder.notes', editor)).toEqual(
      ok([{ ...deleted, folder: { id: 1, cover: null, deletedAt: null, notes: [kept] } }]),
    );
  });

  describe('restore', () => {
    it('brings back the row with its links, also after they were sent back as shown', async () => {
      await app.http
        .put('/folder/1')
        .send({ id: 1, cover: null, starred: [2] })
        .expect(200);
      expect(await restore('/note/1', editor)).toEqual(ok(restored));
      expect(await get('/folder/1?include=notes,starred')).toEqual(
        ok({ id: 1, cover: { id: 1 }, deletedAt: null, notes: [restored, kept], starred: [restored, kept] }),
      );
    });

    it('leaves a live row as it is, and finds no other', async () => {
      expect(await restore('/note/2', editor)).toEqual(ok(kept));
      expect(await restore('/note/9', editor)).toEqual(missing);
      expect(await restore('/note/x', editor)).toEqual(missing);
      expect(await notes()).toEqual(untouched);
    });

    it('takes the rule of delete', async () => {
      expect(await restore('/note/1')).toEqual(refused(401, 'unauthorized', anyText));
      expect(await restore('/note/1', admin)).toEqual(forbidden);
      expect(await get('/note?deleted=only', admin)).toEqual(forbidden);
      expect(await notes()).toEqual(untouched);
    });

    it('takes a rule of its own, works with a hidden column, and outdates earlier ETags', async () => {
      const { etag } = (await app.http.post('/contract').send({ id: 1 })).headers;
      await app.http.delete('/contract/1').expect(204);
      expect(await get('/contract')).toEqual(ok([]));
      expect(await restore('/contract/1', editor)).toEqual(forbidden);
      expect(await get('/contract?deleted=only', editor)).toEqual(forbidden);
      expect(await restore('/contract/1', admin)).toEqual(ok({ id: 1, version: 3 }));
      expect(await get('/contract')).toEqual(ok([{ id: 1, version: 3 }]));
      expect(await outcome(app.http.delete('/contract/1').set('If-Match', etag!))).toEqual(
        refused(412, 'precondition_failed', anyText),
      );
    });

    it('is off unless enabled', async () => {
      await app.http.delete('/folder/1').expect(204);
      await app.http.post('/folder/1/restore').expect(404);
      expect(await get('/folder?deleted=only')).toEqual(refused(400, 'invalid_query', anyText, { deleted: anyText }));
    });
  });
});
