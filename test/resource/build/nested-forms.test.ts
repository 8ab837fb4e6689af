import { AfterMapping, defineMapping, Mapping, type MappingScope, RestResource } from 'restzilla';
import {
  Column,
  Entity,
  JoinColumn,
  ManyToOne,
  OneToMany,
  OneToOne,
  PrimaryGeneratedColumn,
  type Relation,
} from 'typeorm';
import { beforeEach, expect, it } from 'vitest';
import { describeApp } from '../../support/app.js';
import { expectAnswer, expectInvalid, stored } from '../../support/assertions.js';

type InParcel = MappingScope<Relation<Parcel>>;

class SizeForm {
  width: number = 1;
  height: number = 2;

  @AfterMapping()
  note(size: Relation<Size>, { parent }: InParcel) {
    parent.area = size.width * size.height;
  }
}

class AddressForm {
  city: string = 'Oslo';
  zip: string = '000';
}

class ItemDto {
  id!: number;
  text!: string;
  count: number = 1;
}

class ParcelForm {
  unit!: string;
  @Mapping({ type: () => SizeForm }) size = new SizeForm();
  @Mapping({ type: () => AddressForm }) address?: AddressForm;
  @Mapping({ type: () => [ItemDto] }) items: ItemDto[] = [];
}

class SizeResult {
  @Mapping({
    compute: ({ width, height }: Relation<Size>, { parent }: InParcel) => `${width}x${height} ${parent.unit}`,
  })
  text!: string;
  height!: number;
}

class ParcelResult {
  id!: number;
  unit!: string;
  area!: number;
  @Mapping({ type: () => SizeResult }) size!: SizeResult;
  @Mapping('address.city') city!: string;
  @Mapping('address.zip') zip!: string;
  @Mapping({ type: () => [ItemDto] }) items!: ItemDto[];
}

class Size {
  @Column() width!: number;
  @Column() height!: number;
}

@Entity()
class Address {
  @PrimaryGeneratedColumn() id!: number;
  @Column() city!: string;
  @Column() zip!: string;
}

@Entity()
@RestResource({ inputType: ParcelForm, resultType: ParcelResult })
class Parcel {
  @PrimaryGeneratedColumn() id!: number;
  @Column() unit!: string;
  @Column() area!: number;
  @Column(() => Size) size!: Size;
  @OneToOne(() => Address, { cascade: true }) @JoinColumn() address!: Address;
  @OneToMany(() => Item, (item) => item.parcel, { cascade: true }) items!: Relation<Item>[];
}

@Entity()
class Item {
  @PrimaryGeneratedColumn() id!: number;
  @Column() label!: string;
  @Column() quantity!: number;
  @ManyToOne(() => Parcel, (parcel) => parcel.items, { orphanedRowAction: 'delete' }) parcel!: Parcel;
}

const itemToDto = defineMapping(Item, ItemDto, { fields: { text: 'label', count: 'quantity' } });
const mappings = [itemToDto, itemToDto.inverse({ unmapped: 'ignore' })];
const item = { id: 1, text: 'cup', count: 5 };
const parcel = {
  id: 1,
  unit: 'cm',
  area: 56,
  size: { text: '7x8 cm', height: 8 },
  city: 'Rome',
  zip: '111',
  items: [item],
};

describeApp(
  'nested forms and results',
  { entities: [Address, Parcel, Item], options: { mapper: { mappings } } },
  (app) => {
    beforeEach(async () => {
      await app.reset();
      await app.http
        .post('/parcel')
        .send({
          unit: 'cm',
          size: { width: 7, height: 8 },
          address: { city: 'Rome', zip: '111' },
          items: [{ text: 'cup', count: 5 }],
        })
        .expect(201, parcel);
    });

    it.each([
      [{ unit: 'mm' }, { unit: 'mm', size: { text: '7x8 mm', height: 8 } }],
      [{ size: { height: 9 } }, { area: 63, size: { text: '7x9 cm', height: 9 } }],
      [{ size: {}, address: {} }, {}],
      [{ address: { zip: '222' } }, { zip: '222' }],
      [{ items: [{ id: 1, text: 'mug' }] }, { items: [{ ...item, text: 'mug' }] }],
    ])('applies no initializer in a PATCH of %j', async (body, changes) => {
      expectAnswer(await app.http.patch('/parcel/1').send(body), 200, { ...parcel, ...changes });
      expect(await stored(app, Address)).toHaveLength(1);
    });

    it('applies the initializers of nested forms in a POST and a PUT', async () => {
      const body = { unit: 'cm', size: { width: 5 }, address: { zip: '9' } };
      const filled = { ...parcel, area: 10, size: { text: '5x2 cm', height: 2 }, city: 'Oslo', zip: '9' };
      expectAnswer(await app.http.put('/parcel/1').send(body), 200, filled);
      expectAnswer(await app.http.post('/parcel').send({ ...body, items: [{ text: 'pot' }] }), 201, {
        ...filled,
        id: 2,
        items: [{ id: 2, text: 'pot', count: 1 }],
      });
    });

    it('gives a nested result its parent, whatever fields are asked for', async () => {
      expectAnswer(await app.http.get('/parcel/1?fields=size'), 200, { size: parcel.size });
    });

    it('maps children by the definition for their pair, and reports by its names', async () => {
      expect(await stored(app, Item)).toEqual([{ id: 1, label: 'cup', quantity: 5 }]);
      expectInvalid(await app.http.patch('/parcel/1').send({ items: [{ count: 'two' }] }), {
        'items.0.count': 'must be a whole number',
        'items.0.text': 'is required',
      });
    });
  },
);
