import { defineMapping, Mapping, MappingError, RestField, RestResource } from 'restzilla';
import { Column, Entity, ManyToOne, OneToMany, PrimaryGeneratedColumn, type Relation } from 'typeorm';
import { beforeEach, expect, it } from 'vitest';
import { as, describeApp } from '../../support/app.js';
import { expectAnswer, expectInvalid, stored } from '../../support/assertions.js';

class SpotForm {
  x!: number;
  y!: number;
}

class SlotForm {
  count!: number;
}

class CrateForm {
  width!: number;
  height!: number;
  password?: string;
  where!: SpotForm;
  items?: SlotForm[];
}

class Spot {
  @Column() east!: number;
  @Column() north!: number;
  @Column() label!: string;
}

@Entity()
@RestResource({ inputType: CrateForm })
class Crate {
  @PrimaryGeneratedColumn() id!: number;
  @Column() width!: number;
  @Column() height!: number;
  @Column() size!: string;
  @Column({ select: false, default: '' }) passwordHash!: string;
  @Column(() => Spot) spot!: Spot;
  @OneToMany(() => Slot, (slot) => slot.crate, { cascade: true }) slots!: Relation<Slot>[];
}

@Entity()
class Slot {
  @PrimaryGeneratedColumn() id!: number;
  @Column() quantity!: number;
  @Column({ default: 'server' }) origin!: string;
  @ManyToOne(() => Crate, (crate) => crate.slots) crate!: Crate;
}

function hash(password: string) {
  if (password.length < 8) throw new MappingError('is weak');
  return `#${password}`;
}

const toSpot = defineMapping(SpotForm, Spot, {
  fields: { east: 'x', north: 'y', label: { compute: ({ x, y }) => `${x},${y}` } },
});
const toSlot = defineMapping(SlotForm, Slot, { unmapped: 'ignore', fields: { quantity: 'count' } });
const toCrate = defineMapping(CrateForm, Crate, {
  unmapped: 'ignore',
  fields: {
    size: { compute: ({ width, height }) => `${width}x${height}` },
    passwordHash: { path: 'password', convert: hash },
    spot: { path: 'where', type: toSpot },
    slots: { path: 'items', type: [toSlot] },
  },
});

const body = { width: 1, height: 2, where: { x: 5, y: 6 }, items: [{ count: 2 }] };
const crate = { id: 1, width: 1, height: 2, size: '1x2', spot: { east: 5, north: 6, label: '5,6' } };

describeApp(
  'a definition for a form',
  { entities: [Crate, Slot], options: { mapper: { mappings: [toCrate] } } },
  (app) => {
    beforeEach(async () => {
      await app.reset();
      await app.http.post('/crate').send(body).expect(201);
    });

    it('maps an embedded object and children by the definitions that its fields name', async () => {
      expect(await stored(app, Crate, 'slots')).toEqual([
        { ...crate, slots: [{ id: 1, quantity: 2, origin: 'server' }] },
      ]);
    });

    it('closes the columns of a child that its definition does not fill', async () => {
      await app.http
        .post('/crate')
        .send({ ...body, items: [{ count: 3, origin: 'client' }] })
        .expect(201);
      expect(await stored(app, Slot)).toEqual([
        { id: 1, quantity: 2, origin: 'server' },
        { id: 2, quantity: 3, origin: 'server' },
      ]);
    });

    it.each([
      [{ height: 3 }, { height: 3, size: '1x3' }],
      [{ where: { y: 9 } }, { spot: { east: 5, north: 9, label: '5,9' } }],
    ])('gives compute the merged state of a PATCH of %j', async (patch, changes) => {
      expectAnswer(await app.http.patch('/crate/1').send(patch), 200, { ...crate, ...changes });
    });

    it('reports the refusal of a converter under the name of the form', async () => {
      expectInvalid(await app.http.post('/crate').send({ ...body, password: 'x' }), { password: 'is weak' });
    });
  },
);

class PayForm {
  @Mapping() amount!: number;
}

class ClerkForm {
  name!: string;
  title?: string;
  @Mapping() pay?: PayForm;
}

@Entity()
@RestResource({ inputType: ClerkForm })
class Clerk {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @Column({ default: 'clerk' }) title!: string;
  @RestField({ write: "hasRole('HR')" }) @Column({ default: 'clerk' }) grade!: string;
  @RestField({ write: "hasRole('HR')" }) @Column({ default: 10 }) salary!: number;
}

const toClerk = defineMapping(ClerkForm, Clerk, {
  unmapped: 'ignore',
  fields: { title: 'title', grade: 'title', salary: 'pay.amount' },
});

describeApp(
  'the write rule of a column',
  { entities: [Clerk], options: { mapper: { mappings: [toClerk] } } },
  (app) => {
    const clerk = { id: 1, name: 'Ada', title: 'clerk', grade: 'clerk', salary: 10 };

    beforeEach(async () => {
      await app.reset();
      await app.http.post('/clerk').send({ name: 'Ada' }).expect(201, clerk);
    });

    it.each([
      ['picks apart', { pay: { amount: 99 } }, { salary: 99 }],
      ['reads twice', { title: 'boss' }, { title: 'boss', grade: 'boss' }],
    ])('holds for a field that a definition %s', async (_, patch, changes) => {
      const guest = as({ roles: [] });
      await app.http
        .post('/clerk')
        .set(guest)
        .send({ name: 'Bo', ...patch })
        .expect(403);
      await app.http.patch('/clerk/1').set(guest).send(patch).expect(403);
      expect(await stored(app, Clerk)).toEqual([clerk]);
      expectAnswer(
        await app.http
          .patch('/clerk/1')
          .set(as({ roles: ['HR'] }))
          .send(patch),
        200,
        { ...clerk, ...changes },
      );
    });
  },
);

class MemoForm {
  folderId!: number | null;
}

class MemoResult {
  id!: number;
  note!: string | null;
}

@Entity()
class Folder {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
}

@Entity()
@RestResource({ inputType: MemoForm, resultType: MemoResult })
class Memo {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ type: 'varchar', nullable: true }) note!: string | null;
  @ManyToOne(() => Folder) folder!: Folder;
}

const skipping = [
  defineMapping(MemoForm, Memo, {
    nulls: 'skip',
    unmapped: 'ignore',
    fields: { folder: { path: 'folderId', type: Folder } },
  }),
  defineMapping(Memo, MemoResult, { nulls: 'skip' }),
];

describeApp(
  'definitions that skip null',
  { entities: [Folder, Memo], options: { mapper: { mappings: skipping } } },
  (app) => {
    beforeEach(async () => {
      await app.reset();
      await app.dataSource.manager.insert(Folder, { name: 'inbox' });
      await app.http.post('/memo').send({ folderId: 1 }).expect(201);
    });

    it('keep a link', async () => {
      await app.http.patch('/memo/1').send({ folderId: null }).expect(200);
      expect(await stored(app, Memo, 'folder')).toEqual([{ id: 1, note: null, folder: { id: 1, name: 'inbox' } }]);
    });

    it('leave a null out of a result, and OpenAPI does not require it', async () => {
      expectAnswer(await app.http.get('/memo/1'), 200, { id: 1 });
      expect(app.openApi().components!.schemas!.MemoResult).toHaveProperty('required', ['id']);
    });
  },
);
