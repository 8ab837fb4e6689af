import { RestResource } from 'restzilla';
import {
  Column,
  DeleteDateColumn,
  Entity,
  JoinColumn,
  ManyToOne,
  OneToMany,
  OneToOne,
  PrimaryGeneratedColumn,
  type Relation,
} from 'typeorm';
import { expect, it } from 'vitest';
import { describeApp } from '../../support/app.js';
import { expectInvalid } from '../../support/assertions.js';
import { type Changes, created, DELETED, ok, seeded } from '../../support/exchange.js';

abstract class Named {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 'old' }) name!: string;
}

@Entity()
class Address extends Named {}

@Entity()
@RestResource({ include: ['address', 'meter'] })
class House {
  @PrimaryGeneratedColumn() id!: number;
  @OneToOne(() => Address, { cascade: true }) @JoinColumn() address!: Address | null;
  @OneToOne(() => Meter, (meter) => meter.house, { cascade: true }) meter!: Relation<Meter> | null;
  @OneToMany(() => Room, (room) => room.house, { cascade: ['insert'] }) rooms!: Room[];
  @OneToMany(() => Door, (door) => door.house, { cascade: ['update'] }) doors!: Door[];
  @OneToMany(() => Lamp, (lamp) => lamp.house, { cascade: true }) lamps!: Lamp[];
  @OneToMany(() => Wall, (wall) => wall.house, { cascade: true }) walls!: Wall[];
}

@Entity()
class Meter extends Named {
  @OneToOne(() => House, (house) => house.meter, { orphanedRowAction: 'delete' }) @JoinColumn() house!: Relation<House>;
}

@Entity()
class Room extends Named {
  @ManyToOne(() => House, (house) => house.rooms) house!: Relation<House> | null;
}

@Entity()
class Door extends Named {
  @ManyToOne(() => House, (house) => house.doors, { orphanedRowAction: 'disable' }) house!: Relation<House>;
}

@Entity()
class Lamp extends Named {
  @ManyToOne(() => House, (house) => house.lamps, { orphanedRowAction: 'soft-delete' }) house!: Relation<House>;
  @DeleteDateColumn() deletedAt!: Date | null;
}

@Entity()
class Wall extends Named {
  @ManyToOne(() => House, (house) => house.walls, { nullable: false }) house!: Relation<House>;
}

const inHouses = [1, 2].map((id) => ({ house: { id } }));
const seed = {
  address: [{}, {}],
  house: [{ address: { id: 1 } }, { address: { id: 2 } }],
  ...Object.fromEntries(['meter', 'room', 'door', 'lamp', 'wall'].map((table) => [table, inHouses])),
};
const name = 'new';

describeApp('cascade options', { entities: [Address, House, Meter, Room, Door, Lamp, Wall] }, (app) => {
  const call = seeded(app, seed);
  const patch = (body: object) => call(undefined, 'PATCH /house/1?fields=id', body);

  it.each<[string, object, Changes]>([
    ['insert creates', { rooms: [1, { name }] }, { 'room 3': { name, houseId: 1 } }],
    ['insert takes a child back unchanged', { rooms: [{ id: 1, name: 'old' }] }, {}],
    ['update changes', { doors: [{ id: 1, name }] }, { 'door 1': { name } }],
    ['an orphan is unlinked by default', { rooms: [] }, { 'room 1': { houseId: null } }],
    ['an orphan stays under "disable"', { doors: [] }, {}],
    ['an orphan is marked under "soft-delete"', { lamps: [] }, { 'lamp 1': { deletedAt: DELETED } }],
    ['an orphan that needs a parent goes, as in TypeORM', { walls: [] }, { 'wall 1': 'gone' }],
    ['an owned one-to-one is changed by key', { address: { id: 1, name } }, { 'address 1': { name } }],
    ['an owned one-to-one is merged without its key', { address: { name } }, { 'address 1': { name } }],
    ['an owned one-to-one is unlinked', { address: null }, { 'house 1': { addressId: null } }],
    ['an inverse one-to-one is changed by key', { meter: { id: 1, name } }, { 'meter 1': { name } }],
    ['an inverse one-to-one is merged without its key', { meter: { name } }, { 'meter 1': { name } }],
    ['an inverse one-to-one is dropped', { meter: null }, { 'meter 1': 'gone' }],
    ['one-to-ones are named by key', { address: 1, meter: 1 }, {}],
  ])('%s', async (_, body, changes) => {
    expect(await patch(body)).toEqual(ok({ id: 1 }, changes));
  });

  it.each<[string, object, string]>([
    ['insert changes nothing', { rooms: [{ id: 1, name }] }, 'rooms.0'],
    ['update creates nothing', { doors: [1, { name }] }, 'doors.1'],
    ['an owned one-to-one of another parent is refused', { address: { id: 2, name } }, 'address'],
    ['an inverse one-to-one of another parent is refused', { meter: { id: 2, name } }, 'meter'],
    ['a one-to-one takes no array', { meter: [{ name }] }, 'meter'],
    ['a one-to-one is validated', { address: { name: null } }, 'address.name'],
  ])('%s', async (_, body, field) => {
    expectInvalid(await patch(body), [field]);
  });

  it('creates both kinds of one-to-one with their parent', async () => {
    expect(await call(undefined, 'POST /house?include=address,meter', { address: { name }, meter: { name } })).toEqual(
      created(
        { id: 3, address: { id: 3, name }, meter: { id: 3, name, house: { id: 3 } } },
        { 'house 3': { addressId: 3 }, 'address 3': { name }, 'meter 3': { name, houseId: 3 } },
      ),
    );
  });

  it('creates both kinds of one-to-one for a stored parent', async () => {
    await patch({ address: null, meter: null });
    expect(await patch({ address: { name }, meter: { name } })).toEqual(
      ok({ id: 1 }, { 'house 1': { addressId: 3 }, 'address 3': { name }, 'meter 3': { name, houseId: 1 } }),
    );
  });

  it('leaves a soft-deleted orphan with its parent when a sibling is added', async () => {
    expect(await patch({ lamps: [{ name }] })).toEqual(
      ok({ id: 1 }, { 'lamp 1': { deletedAt: DELETED }, 'lamp 3': { name, houseId: 1 } }),
    );
  });

  it('does not let a row that was only linked be changed in the same request', async () => {
    await patch({ rooms: [] });
    expectInvalid(await patch({ rooms: [{ id: 1, name }] }), ['rooms.0']);
  });
});
