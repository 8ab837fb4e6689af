import { RestResource } from 'restzilla';
import {
  Column,
  DeleteDateColumn,
  Entity,
  JoinColumn,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToMany,
  OneToOne,
  PrimaryGeneratedColumn,
  type Relation,
} from 'typeorm';
import { expect, it } from 'vitest';
import { describeApp } from '../../support/app.js';
import { expectInvalid } from '../../support/assertions.js';
import { DELETED, ids, LONG_AGO, ok, seeded } from '../../support/exchange.js';

@Entity()
@RestResource({ bulk: true })
class Folder {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 'folder' }) name!: string;
  @OneToMany(() => File, (file) => file.folder, { cascade: ['insert', 'update'], eager: true }) files!: File[];
  @OneToOne(() => File, (file) => file.coverOf, { cascade: ['insert', 'update'] }) cover!: Relation<File> | null;
}

@Entity()
@RestResource({ scope: ({ user }) => ({ owner: user.name }) })
class File {
  @PrimaryGeneratedColumn() id!: number;
  @Column() owner!: string;
  @ManyToOne(() => Folder, (folder) => folder.files, { orphanedRowAction: 'delete' }) folder!: Relation<Folder> | null;
  @OneToOne(() => Folder, (folder) => folder.cover) @JoinColumn() coverOf!: Relation<Folder> | null;
  @DeleteDateColumn({ select: false }) deletedAt!: Date | null;
}

@Entity()
@RestResource()
class Mail {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 'mail' }) name!: string;
  @ManyToOne(() => File) logo!: File | null;
  @ManyToMany(() => File, { eager: true }) @JoinTable({ name: 'attachment' }) attachments!: File[];
}

@Entity()
@RestResource()
class Shortcut {
  @PrimaryGeneratedColumn() id!: number;
  @Column('int', { nullable: true }) fileId!: number | null;
  @ManyToOne(() => File, { eager: true }) file!: File | null;
}

const seed = {
  folder: [{}, {}],
  file: [
    { owner: 'ann', folder: { id: 1 } },
    { owner: 'bob', folder: { id: 1 }, coverOf: { id: 1 } },
    { owner: 'ann', folder: { id: 1 }, coverOf: { id: 2 }, deletedAt: LONG_AGO },
  ],
  mail: [1, 2, 3].map((id) => ({ logo: { id } })),
  attachment: [1, 2, 3].map((fileId) => ({ mailId: 1, fileId })),
  shortcut: [1, 2, 3].map((fileId) => ({ fileId })),
};
const own = { id: 1, owner: 'ann', folder: { id: 1 }, coverOf: null };
const folder = { id: 1, name: 'folder', files: [own] };
const mail = (id: number, logo: object | null) => ({ id, name: 'mail', logo, attachments: id === 1 ? [own] : [] });

describeApp('related rows that the caller cannot see', { entities: [Folder, File, Mail, Shortcut] }, (app) => {
  const call = seeded(app, seed);
  const send = (request: string, body?: object) => call({ name: 'ann' }, request, body);

  it('leave a key in a reference when out of scope, and null when soft-deleted', async () => {
    expect(await send('GET /mail')).toEqual(ok([mail(1, { id: 1 }), mail(2, { id: 2 }), mail(3, null)]));
    expect(await send('GET /mail?logo[null]=true&fields=id')).toEqual(ok(ids(3)));
    expect(await send('GET /mail?logo[in]=1,2,3&fields=id')).toEqual(ok(ids(1, 2)));
  });

  it('are in no expansion', async () => {
    expect(await send('GET /mail?include=logo')).toEqual(ok([mail(1, own), mail(2, null), mail(3, null)]));
    expect(await send('GET /folder/1?include=cover')).toEqual(ok({ ...folder, cover: null }));
    expect(await send('GET /shortcut?fields=file')).toEqual(ok([{ file: own }, { file: null }, { file: null }]));
  });

  it('are in no eager relation for a caller whom the scope refuses', async () => {
    expect(await call(undefined, 'GET /folder/1')).toEqual(ok({ id: 1, name: 'folder' }));
    expect(await call(undefined, 'GET /shortcut/1')).toEqual(ok({ id: 1, fileId: 1, file: { id: 1 } }));
  });

  it.each([
    '/mail/1',
    '/mail/2',
    '/mail/3',
    '/mail/2?include=logo',
    '/shortcut/2',
    '/shortcut/3',
    '/folder/1?include=cover',
    '/folder/2?include=cover',
  ])('stay linked when %s is sent back', async (path) => {
    const { body } = await send(`GET ${path}`);
    for (const method of ['PUT', 'PATCH']) expect(await send(`${method} ${path}`, body as object)).toEqual(ok(body));
  });

  it('stay linked when another field changes', async () => {
    const name = 'x';
    expect(await send('PATCH /mail/1', { name })).toEqual(ok({ ...mail(1, { id: 1 }), name }, { 'mail 1': { name } }));
    expect(await send('PUT /mail/2', { name })).toEqual(ok({ ...mail(2, { id: 2 }), name }, { 'mail 2': { name } }));
    expect(await send('PUT /mail/3', { name })).toEqual(ok({ ...mail(3, null), name }, { 'mail 3': { name } }));
    expect(await send('PUT /folder/1', { name })).toEqual(ok({ ...folder, name }, { 'folder 1': { name } }));
    expect(await call(undefined, 'PATCH /folder', [{ id: 1, name: 'y' }])).toEqual(
      ok([{ id: 1, name: 'y' }], { 'folder 1': { name: 'y' } }),
    );
  });

  it('stay linked when the key column is cleared', async () => {
    for (const id of [2, 3])
      expect(await send(`PATCH /shortcut/${id}`, { fileId: null })).toEqual(ok({ id, fileId: id, file: null }));
  });

  it('stay when a collection is emptied', async () => {
    expect(await send('PATCH /mail/1', { attachments: [] })).toEqual(
      ok({ ...mail(1, { id: 1 }), attachments: [] }, { 'attachment 1/1': 'gone' }),
    );
    expect(await send('PATCH /folder/1', { files: [] })).toEqual(
      ok({ ...folder, files: [] }, { 'file 1': expect.toBeOneOf(['gone', { deletedAt: DELETED }]) }),
    );
  });

  it('stay when a child is added', async () => {
    expect(await send('PATCH /folder/1', { files: [1, {}] })).toEqual(
      ok({ ...folder, files: [own, { ...own, id: 4 }] }, { 'file 4': { owner: 'ann', folderId: 1 } }),
    );
  });

  it.each([1, 2])('are not displaced from the one-to-one of folder %i', async (id) => {
    for (const cover of [{}, 1]) expectInvalid(await send(`PATCH /folder/${id}`, { cover }), ['cover']);
  });

  it.each([2, 3])('cannot be linked or changed, as file %i shows', async (id) => {
    expectInvalid(await send('PATCH /mail/1', { logo: id }), ['logo']);
    expectInvalid(await send('PATCH /mail/1', { attachments: [1, id] }), ['attachments.1']);
    expectInvalid(await send('PATCH /shortcut/1', { fileId: id }), ['fileId']);
    expectInvalid(await send('POST /shortcut', { fileId: id }), ['fileId']);
    expectInvalid(await send('PATCH /folder/1', { files: [1, { id, owner: 'ann' }] }), ['files.1']);
  });
});
