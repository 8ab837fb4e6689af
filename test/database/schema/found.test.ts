// Faults that generated schemas have shown.
import { IsOptional, IsString } from 'class-validator';
import { RestField, RestResource } from 'restzilla';
import {
  ChildEntity,
  Column,
  DeleteDateColumn,
  Entity,
  EventSubscriber,
  type InsertEvent,
  JoinColumn,
  ManyToOne,
  OneToMany,
  OneToOne,
  PrimaryColumn,
  PrimaryGeneratedColumn,
  type Relation,
  RelationId,
  TableInheritance,
  Tree,
  TreeChildren,
  TreeParent,
  type UpdateEvent,
  VersionColumn,
} from 'typeorm';
import { expect, it, vi } from 'vitest';
import { describeShapes } from './shapes.js';

function entitiesWith(option: object) {
  @Entity()
  @RestResource({ restore: { enabled: true } })
  class Firm {
    @PrimaryGeneratedColumn() id!: number;
    @Column({ unique: true, ...option }) name!: string;
    @Column({ insert: false, default: 'new' }) stage: string = 'unsaved';
    @Column({ select: false }) @RestField({ read: false }) pin: string = 'none';
    @Column({ type: 'double precision', nullable: true }) share!: number;
    @VersionColumn() version!: number;
    @DeleteDateColumn() deletedAt!: Date;
    @OneToMany(() => Worker, (worker) => worker.firm, { cascade: true, eager: true }) workers!: Worker[];
    @OneToOne(() => Sign, { cascade: true, eager: true })
    @JoinColumn({ referencedColumnName: 'code' })
    sign!: Relation<Sign>;
    @OneToOne(() => Sign, { cascade: ['insert'] }) @JoinColumn({ referencedColumnName: 'code' }) spare!: Relation<Sign>;
    @ManyToOne(() => Firm) owner!: Relation<Firm>;
    @RelationId((firm: Firm) => firm.owner) ownerRef!: number;
  }

  @Entity()
  @RestResource()
  class Worker {
    @PrimaryColumn({ type: 'int', ...option }) id!: number;
    @DeleteDateColumn() deletedAt!: Date;
    @ManyToOne(() => Firm, (firm) => firm.workers, { cascade: ['insert', 'update'] })
    @JoinColumn({ referencedColumnName: 'name' })
    firm!: Relation<Firm>;
    @OneToMany(() => Sign, (sign) => sign.painter, { cascade: true }) signs!: Sign[];
  }

  @Entity()
  @RestResource()
  class Sign {
    @PrimaryGeneratedColumn() id!: number;
    @Column({ unique: true }) code!: string;
    @VersionColumn() version!: number;
    @ManyToOne(() => Worker, (worker) => worker.signs) painter!: Relation<Worker>;
    @OneToOne(() => Sign, { cascade: true }) @JoinColumn() back!: Relation<Sign>;
  }

  const heard: unknown[] = [];
  const shares: number[] = [];

  @EventSubscriber()
  class Watch {
    listenTo = () => Firm;
    afterInsert({ entity }: InsertEvent<Firm>) {
      heard.push(entity.stage);
    }
    beforeUpdate({ updatedRelations, entity }: UpdateEvent<Firm>) {
      heard.push(updatedRelations.map(({ propertyName }) => `${propertyName} ${entity![propertyName]?.id}`));
    }
    afterUpdate({ entity }: UpdateEvent<Firm>) {
      shares.push(entity!.share);
    }
  }
  return { heard, shares, entities: [Firm, Worker, Sign], dataSource: { subscribers: [Watch] } };
}

for (const [way, option] of Object.entries({ "Restzilla's SQL": {}, "TypeORM's save": { future: true } })) {
  const { heard, shares, ...setup } = entitiesWith(option);

  describeShapes(`writes through ${way}`, setup, (client) => {
    const { send, echo } = client;
    const query = (sql: string) => client.app.dataSource.query(sql);

    it('do not cascade from a child back to a parent that it names by another column than the key', async () => {
      const { workers } = await send('POST /firm', { name: 'a', workers: [{ id: 1 }] });
      expect(workers).toMatchObject([{ id: 1, firm: { name: 'a' } }]);
    });

    it("change nothing where children's own collections are sent back", async () => {
      const { id } = await send('POST /firm', { name: 'b', workers: [{ id: 2, signs: [{ code: 'b' }] }] });
      await echo(`/firm/${id}?include=workers.signs`);
    });

    it('take a reference to an owned child that is not its key', async () => {
      await send('POST /sign', { code: 'c' });
      const { id, spare } = await send('POST /firm', { name: 'c', spare: 'c' });
      expect(spare).toEqual({ code: 'c' });
      await echo(`/firm/${id}`);
    });

    it('write an owned child once', async () => {
      const { sign } = await send('POST /firm', { name: 'd', sign: { code: 'd', back: null } });
      expect(sign.version).toBe(1);
    });

    it('restore only what was deleted with the row, and pass over a child with no delete date', async () => {
      const { id } = await send('POST /firm', { name: 'e', sign: { code: 'e' }, workers: [{ id: 3 }, { id: 4 }] });
      await send('DELETE /worker/3');
      await new Promise((resolve) => setTimeout(resolve, 1100));
      await send(`DELETE /firm/${id}`);
      expect(await send(`POST /firm/${id}/restore`)).toMatchObject({ sign: { code: 'e' }, workers: [{ id: 4 }] });
    });

    it('tell a subscriber of defaults, and of just the links that change', async () => {
      const owner = await send('POST /firm', { name: 'f' });
      heard.length = 0;
      const { id } = await send('POST /firm', { name: 'g' });
      await send(`PUT /firm/${id}`, { name: 'h' });
      await send(`PATCH /firm/${id}`, { ownerRef: owner.id });
      expect(heard).toEqual(['new', [], [`owner ${owner.id}`]]);
    });

    it('set a hidden column back to its initializer', async () => {
      const { id } = await send('POST /firm', { name: 'i', pin: '1234' });
      await send(`PATCH /firm/${id}`, { pin: 'none' });
      expect(await query(`SELECT pin FROM firm WHERE id = ${id}`)).toEqual([{ pin: 'none' }]);
    });

    it('leave unchanged values on the entity, and deleted children with their parent', async () => {
      const { id } = await send('POST /firm', { name: 'j', share: 0.25, workers: [{ id: 5 }, { id: 6 }] });
      await send('DELETE /worker/5');
      const workers = await query('SELECT * FROM worker WHERE id = 5');
      await send(`PATCH /firm/${id}`, { pin: '1' });
      expect(shares.at(-1)).toBe(0.25);
      expect(await query('SELECT * FROM worker WHERE id = 5')).toEqual(workers);
    });
  });
}

@Entity()
@RestResource()
class Clerk {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ unique: true, ...{ future: true } }) name!: string;
  @Column({ nullable: true }) bossName!: string;
  @ManyToOne(() => Clerk) @JoinColumn({ name: 'bossName', referencedColumnName: 'name' }) boss!: Relation<Clerk>;
}

const updated: string[] = [];

@EventSubscriber()
class ClerkWatch {
  listenTo = () => Clerk;
  afterUpdate({ updatedColumns }: UpdateEvent<Clerk>) {
    updated.push(...updatedColumns.map(({ propertyName }) => propertyName));
  }
}

describeShapes("TypeORM's save", { entities: [Clerk], dataSource: { subscribers: [ClerkWatch] } }, ({ send }) => {
  it('tells of a foreign key to a column that stays the same in the row itself', async () => {
    for (const name of ['a', 'b']) await send('POST /clerk', { name });
    await send('PATCH /clerk/2', { bossName: 'a' });
    expect(updated.splice(0)).toEqual(['bossName']);
  });
});

@Entity()
@RestResource()
@Tree('materialized-path')
class Folder {
  @PrimaryGeneratedColumn() id!: number;
  @TreeParent() parent!: Relation<Folder>;
  @TreeChildren() children!: Folder[];
}

describeShapes("a tree's index", { entities: [Folder] }, ({ send }) => {
  it('is neither shown nor promised', async () => {
    expect(await send('POST /folder', {})).toEqual({ id: 1, parent: null });
  });
});

class Place {
  @PrimaryColumn() shelf!: number;
  @PrimaryColumn() slot!: number;
}

@Entity()
@RestResource()
@TableInheritance({ column: { type: 'varchar', name: 'type' } })
class Parcel {
  @Column(() => Place) place!: Place;
}

@ChildEntity()
class Crate extends Parcel {}

describeShapes('an embedded key in single-table inheritance', { entities: [Parcel, Crate] }, (client) => {
  it('is in the example', async () => {
    expect((await client.postExample('/parcel')).place).toEqual({ shelf: 1, slot: 1 });
  });

  it.each([
    [{ shelf: 2 }, 'is required'],
    [{ shelf: 2, slot: null }, 'must not be null'],
  ])('cannot be %j', async (place, message) => {
    const { body } = await client.app.http.post('/parcel').send({ place }).expect(400);
    expect(body.errors).toEqual([{ field: 'place.slot', message }]);
  });
});

@Entity()
@RestResource({ bulk: true })
class Pupil {
  @PrimaryGeneratedColumn() id!: number;
  @Column() @IsString() name!: string;
  @Column({ nullable: true }) tutorId!: number;
  @ManyToOne(() => Pupil) tutor!: Promise<Pupil>;
  @Column({ nullable: true }) friendId!: number;
  @ManyToOne(() => Pupil) @IsOptional() friend!: Promise<Pupil>;
}

describeShapes('validation', { entities: [Pupil] }, (client) => {
  it('loads no lazy relation, whose late answer would undo a link', async () => {
    const load = vi.spyOn(client.app.dataSource.relationLoader, 'load');
    const { id } = await client.send('POST /pupil', { name: 'a' });
    const pupils = ['b', 'c', 'd'].map((name) => ({ name, tutorId: id, friendId: id }));
    expect(await client.send('POST /pupil', pupils)).toMatchObject(pupils);
    expect(load).not.toHaveBeenCalled();
  });
});
