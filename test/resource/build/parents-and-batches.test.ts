import { AfterMapping, AfterMappingAll, defineMapping, Mapping, type MappingScope, RestResource } from 'restzilla';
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
import { expectAnswer } from '../../support/assertions.js';

type InBill = MappingScope<Relation<Bill>>;

let parents: Record<string, unknown> = {};
let batches: (string | number)[][] = [];

const describeParent = (parent: Bill | BillForm) => `${parent.constructor.name} in ${parent.currency}`;

class LineForm {
  quantity!: number;

  @AfterMapping()
  note(_line: object, { parent }: InBill) {
    parents.line = describeParent(parent);
  }

  @AfterMappingAll()
  static noteAll(lines: Line[]) {
    batches.push(lines.map(({ quantity }) => quantity));
  }
}

class PayerForm {
  name!: string;

  @AfterMapping()
  note(_payer: object, { parent }: InBill) {
    parents.payer = describeParent(parent);
  }
}

class RemarkForm {
  text!: string;
}

class BillForm {
  currency!: string;
  @Mapping({ type: () => [LineForm] }) lines?: LineForm[];
  @Mapping({ type: () => PayerForm }) payer?: PayerForm;
  @Mapping({ type: () => [RemarkForm] }) remarks?: RemarkForm[];

  @AfterMappingAll()
  static noteAll(bills: Bill[]) {
    batches.push(bills.map(({ currency }) => currency));
  }
}

class LineResult {
  @Mapping({ compute: (line: Line, { parent }: InBill) => `${line.quantity} ${parent.currency}` }) text!: string;
}

class BillResult {
  id!: number;
  @Mapping({ type: () => [LineResult] }) lines!: LineResult[];
}

@Entity()
class Payer {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
}

@Entity()
@RestResource({ inputType: BillForm, resultType: BillResult })
class Bill {
  @PrimaryGeneratedColumn() id!: number;
  @Column() currency!: string;
  @OneToOne(() => Payer, { cascade: true }) @JoinColumn() payer!: Payer;
  @OneToMany(() => Line, (line) => line.bill, { cascade: true }) lines!: Relation<Line>[];
  @OneToMany(() => Remark, (remark) => remark.bill, { cascade: true }) remarks!: Relation<Remark>[];
}

@Entity()
class Line {
  @PrimaryGeneratedColumn() id!: number;
  @Column() quantity!: number;
  @ManyToOne(() => Bill, (bill) => bill.lines) bill!: Bill;
}

@Entity()
class Remark {
  @PrimaryGeneratedColumn() id!: number;
  @Column() text!: string;
  @ManyToOne(() => Bill, (bill) => bill.remarks) bill!: Bill;
}

const mappings = [
  defineMapping(RemarkForm, Remark, {
    unmapped: 'ignore',
    after(_form, _remark, { parent }: MappingScope<BillForm>) {
      parents.remark = describeParent(parent);
    },
  }),
];

const setup = { entities: [Payer, Bill, Line, Remark], options: { mapper: { mappings } } };
const children = { lines: [{ quantity: 5 }], payer: { name: 'Ada' }, remarks: [{ text: 'late' }] };

describeApp('parents and batched hooks on routes', setup, (app) => {
  beforeEach(async () => {
    await app.reset();
    [parents, batches] = [{}, []];
  });

  it('gives a child form the new row before it is filled, and a child definition the form', async () => {
    await app.http
      .post('/bill')
      .send({ currency: 'EUR', ...children })
      .expect(201);
    expect(parents).toEqual({ line: 'Bill in undefined', payer: 'Bill in undefined', remark: 'BillForm in EUR' });
  });

  it('gives a child form the stored row as it was, and a child definition the form', async () => {
    await app.dataSource.manager.insert(Bill, { currency: 'EUR' });
    await app.http
      .patch('/bill/1')
      .send({ currency: 'USD', ...children })
      .expect(200);
    expect(parents).toEqual({ line: 'Bill in EUR', payer: 'Bill in EUR', remark: 'BillForm in USD' });
  });

  it('loads the columns of the parent of a nested result that computes', async () => {
    await app.http
      .post('/bill')
      .send({ currency: 'EUR', ...children })
      .expect(201);
    expectAnswer(await app.http.get('/bill/1'), 200, { id: 1, lines: [{ text: '5 EUR' }] });
  });

  it('runs a batched hook once for the children of a row', async () => {
    await app.http
      .post('/bill')
      .send({ currency: 'EUR', lines: [{ quantity: 1 }, { quantity: 2 }] })
      .expect(201);
    expect(batches).toEqual([[1, 2], ['EUR']]);
  });

  it('runs a batched hook once for each level of a bulk POST', async () => {
    const bills = [
      { currency: 'EUR', lines: [{ quantity: 1 }, { quantity: 2 }] },
      { currency: 'USD', lines: [{ quantity: 3 }] },
    ];
    await app.http.post('/bill').send(bills).expect(201);
    expect(batches).toEqual([
      [1, 2, 3],
      ['EUR', 'USD'],
    ]);
  });
});
