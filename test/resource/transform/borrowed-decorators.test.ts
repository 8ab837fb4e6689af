// Decorators that reach a response from another class than the one that is shown.
import { Controller } from '@nestjs/common';
import { OmitType, PickType } from '@nestjs/swagger';
import { Exclude, Expose, instanceToPlain, Transform, Type } from 'class-transformer';
import { RestField, RestResource } from 'restzilla';
import {
  ChildEntity,
  Column,
  Entity,
  JoinTable,
  ManyToMany,
  PrimaryGeneratedColumn,
  TableInheritance,
  ViewColumn,
  ViewEntity,
} from 'typeorm';
import { beforeAll, expect, it } from 'vitest';
import { describeApp } from '../../support/app.js';

const mask = ({ value }) => `**${value.slice(-2)}`;
const [inward, outward] = [{ toClassOnly: true }, { toPlainOnly: true }];

@Entity()
class Ware {
  @PrimaryGeneratedColumn() id!: number;
  @Column() @Transform(({ value }) => value.toLowerCase(), inward) code!: string;
  @Column()
  @Transform(({ value }) => value * 100, inward)
  @Transform(({ value }) => value / 100, outward)
  price!: number;
  @Expose() get label() {
    return `Ware ${this.code}`;
  }
}

class WareForm extends OmitType(Ware, ['id']) {}
class Extended extends Ware {}

@Controller('picked')
@RestResource({ entityType: Ware, inputType: WareForm, resultType: PickType(Ware, ['id', 'code', 'price', 'label']) })
class PickedWares {}

@Controller('extended')
@RestResource({ entityType: Ware, inputType: WareForm, resultType: Extended })
class ExtendedWares {}

describeApp('a class made of its entity', { entities: [Ware], controllers: [PickedWares, ExtendedWares] }, (app) => {
  it.each(['/picked', '/extended'])('shows at %s what the entity shows', async (url) => {
    await app.reset();
    const shown = { id: 1, code: 'ab', price: 2.5, label: 'Ware ab' };
    await app.http.post(url).send({ code: 'AB', price: 2.5 }).expect(201, shown);
    expect(instanceToPlain(await app.dataSource.manager.find(Ware))).toEqual([shown]);
    await app.http.get(`${url}?code=ab`).expect(200, [shown]);
    await app.http.put(`${url}/1`).send(shown).expect(200, shown);
  });

  it('fits, though it has the decorators of a getter', () => {
    expect(app.logs.warn.filter((line) => !line.includes('no-data-source'))).toEqual([]);
  });
});

@Entity()
class Player {
  @PrimaryGeneratedColumn() id!: number;
  @Column() @Transform(mask, outward) phone!: string;
  @Column() @Exclude() password!: string;
  @Column() @RestField({ read: "hasRole('ADMIN')" }) wage!: number;
  @Column() city!: string;
}

@Entity()
@RestResource()
class Squad {
  @PrimaryGeneratedColumn() id!: number;
  @ManyToMany(() => Player, { eager: true })
  @JoinTable()
  @Type(() => Player)
  @Transform(({ value }) => value.map((player, index) => ({ ...player, rank: index + 1 })), outward)
  players!: Player[];
  @Expose() get headcount() {
    return this.players.length;
  }
}

@Exclude()
class Contact {
  @Expose() phone!: string;
  @Expose() password!: string;
}

class SquadResult {
  @Type(() => Contact) @Transform(({ obj }) => obj.players[0]) captain!: Contact;
}

@Controller('captains')
@RestResource({ entityType: Squad, readOnly: true, resultType: SquadResult })
class Captains {}

describeApp('related rows that code hands on', { entities: [Squad, Player], controllers: [Captains] }, (app) => {
  beforeAll(async () => {
    const player = await app.dataSource.manager.save(Player, { phone: '1234', password: 'x', wage: 9, city: 'Ede' });
    await app.dataSource.manager.save(Squad, { players: [player] });
  });

  it('keep the decorators of their @Type() when they are copied', async () => {
    const players = [{ id: 1, phone: '**34', city: 'Ede', rank: 1 }];
    await app.http.get('/squad/1').expect(200, { id: 1, players, headcount: 1 });
  });

  it('show only what both their own class and their @Type() show', async () => {
    await app.http.get('/captains/1').expect(200, { captain: { phone: '**34' } });
  });

  it('are there for a getter, whichever fields are asked for', async () => {
    await app.http.get('/squad?fields=headcount').expect(200, [{ headcount: 1 }]);
  });
});

@ViewEntity({ expression: 'SELECT id, iban FROM payee' })
class PayeeView {
  @ViewColumn() id!: number;
  @ViewColumn() @Expose({ name: 'account' }) iban!: string;
}

@Entity()
@RestResource({ queryType: PayeeView })
class Payee {
  @PrimaryGeneratedColumn() id!: number;
  @Column() @Transform(mask, outward) iban!: string;
}

@Entity()
@TableInheritance({ column: { type: 'varchar', name: 'type' } })
@RestResource()
class Craft {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
}

@ChildEntity()
class Ship extends Craft {
  @Expose() get title() {
    return `MS ${this.name}`;
  }
}
Expose({ name: 'ship_name' })(Ship.prototype, 'name');

@ChildEntity()
class Raft extends Craft {}

describeApp('views and subclasses', { entities: [Payee, PayeeView, Craft, Ship, Raft] }, (app) => {
  it("keep the entity's mask on a column that the view renames", async () => {
    const shown = { id: 1, account: '**34' };
    await app.http.post('/payee').send({ iban: '1234' }).expect(201, shown);
    await app.http.get('/payee?account=1234').expect(400);
    await app.http.put('/payee/1').send(shown).expect(200, shown);
    expect(await app.dataSource.manager.find(Payee)).toEqual([{ id: 1, iban: '1234' }]);
  });

  it("show a subclass's getter, and do not give its name for a field to the others", async () => {
    const crafts = ['Ship', 'Raft'].map((type) => ({ type, name: 'Ada' }));
    await app.http.post('/craft').send(crafts).expect(201);
    await app.http.get('/craft').expect(200, [
      { id: 1, ...crafts[0], title: 'MS Ada' },
      { id: 2, ...crafts[1] },
    ]);
    expect(app.logs.warn).toContainEqual(expect.stringContaining('[metadata-ignored:Ship.name]'));
  });
});
