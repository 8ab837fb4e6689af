// JSON paths, lists, totals and CSV, with well-formed and broken parameters. For a longer run: SECRECY_RUNS=3000
import { Exclude, Type } from 'class-transformer';
import fc from 'fast-check';
import { RestField, RestResource } from 'restzilla';
import { Column, Entity, ManyToOne, OneToMany, PrimaryColumn, type Relation } from 'typeorm';
import { expect, it } from 'vitest';
import { as, describeApp } from '../../../support/app.js';
import { awkwardText, mostly } from '../../../support/fuzz-values.js';

const hidden = RestField({ read: "hasRole('ADMIN')" });
const options = { aggregate: true, csv: true, scope: ({ user }) => ({ tenant: user.tenant }) };

class Card {
  a?: string;
  @Exclude() pin?: string;
}

@Entity()
@RestResource({ ...options, nested: ['deals'] })
class Firm {
  @PrimaryColumn() id!: number;
  @Column() tenant!: number;
  @Column() name!: string;
  @Column('simple-json') prefs!: object;
  @Column() @hidden worth!: number;
  @OneToMany(() => Deal, (deal) => deal.firm) deals!: Deal[];
}

@Entity()
@RestResource({ ...options, searchable: ['id', 'name', 'cost'] })
class Deal {
  @PrimaryColumn() id!: number;
  @Column() tenant!: number;
  @Column() name!: string;
  @Column() amount!: number;
  @Column('date') due!: string;
  @Column('simple-json') prefs!: object;
  @Column('simple-array') tags!: string[];
  @Column('simple-json') @Type(() => Card) card!: Card;
  @Column() @hidden cost!: number;
  @Column('simple-json') @hidden notes!: object;
  @Column('simple-array') @hidden flags!: string[];
  @ManyToOne(() => Firm, (firm) => firm.deals) firm!: Relation<Firm>;
}

/** Only what the caller cannot read depends on `secret`. */
function rowsWith(secret: number) {
  const text = `MARK${secret}`;
  const shown = (tenant: number, id: number) =>
    tenant === 1
      ? { name: `n${id % 2}`, prefs: { a: id, list: ['x'] } }
      : { name: text, prefs: { a: text, list: [text] } };
  const firms = [1, 2, 1].map((tenant, id) => ({ id, tenant, ...shown(tenant, id), worth: secret * (id + 1) }));
  const deals = [1, 1, 2, 1, 2, 1].map((tenant, id) => ({
    id,
    tenant,
    ...shown(tenant, id),
    amount: tenant === 1 ? id : secret,
    due: tenant === 1 ? '2026-01-01' : `${secret > 0 ? 2020 : 2030}-01-01`,
    tags: [tenant === 1 ? 'x' : text],
    card: { a: 'x', pin: text },
    cost: secret * (id + 1),
    notes: { a: text, list: [text] },
    flags: [text],
    firm: { id: id % 3 },
  }));
  return { firms, deals };
}

const FIELDS =
  'id name amount due prefs prefs.a prefs.list tags card card.a card.pin cost notes notes.a notes.list flags worth'.split(
    ' ',
  );
const field = mostly(
  fc
    .tuple(fc.constantFrom('', '', '', 'firm.', 'deals.'), fc.constantFrom(...FIELDS, 'firm'))
    .map((parts) => parts.join('')),
  awkwardText.map((text) => `prefs.${text}`),
  15,
);
const value = mostly(fc.constantFrom('MARK7777', 'MARK', 'x', '7777', '0', '3', 'true', 'x,MARK7777'), awkwardText);
const operator = fc.constantFrom(...'eq ne gt lte in null contains startsWith has hasAny hasAll'.split(' '));
const filter = fc.oneof(
  fc.tuple(field, operator, value).map(([name, how, text]) => [`${name}[${how}]`, text]),
  fc.tuple(field, operator, value).map(([name, how, text]) => ['filter', `${name}=${how}=${JSON.stringify(text)}`]),
  value.map((text) => ['q', text]),
);
const sort = fc.tuple(
  fc.oneof(field, fc.constantFrom('count', 'sum.amount', 'sum.cost')),
  fc.constantFrom('', ',desc,nullsLast', ',nullsFirst'),
);
const total = fc.oneof(
  fc
    .tuple(field, mostly(fc.constant(''), fc.constantFrom(':year', ':day', ':'), 4))
    .map((parts) => ['groupBy', parts.join('')]),
  fc.tuple(fc.constantFrom('sum', 'avg', 'min', 'max'), field),
);
const shape = fc.oneof(
  fc.tuple(fc.constant('fields'), field),
  fc.tuple(fc.constant('include'), fc.constantFrom('firm', 'deals', 'firm.deals')),
);
const one = (parameter) => fc.array(parameter, { maxLength: 1 });
const request = fc
  .tuple(
    fc.constantFrom('/deal', '/deal', '/firm', '/firm/0/deals', '/firm/1/deals'),
    fc.oneof(
      total.map((asked) => ['/aggregate', asked]),
      shape.map((asked) => ['', ['format', 'csv'], asked]),
      fc.constant(['']),
    ),
    one(filter),
    mostly(fc.constant([]), one(sort.map((parts) => ['sort', parts.join('')])), 2),
  )
  .map(
    ([base, [path, ...own], filters, sorts]) =>
      `${base}${path}?${new URLSearchParams([...own, ...filters, ...sorts] as string[][])}`,
  );

describeApp('reports and JSON filters', { entities: [Firm, Deal] }, (app) => {
  it('show no secret, do not depend on one, and never fail', async () => {
    const paths = fc.sample(request, {
      seed: Number(process.env.SECRECY_SEED ?? 1),
      numRuns: Number(process.env.SECRECY_RUNS ?? 250),
    });
    const runs: [path: string, status: number, text: string][][] = [];
    for (const secret of [7777, -8888]) {
      await app.reset();
      await app.dataSource.manager.insert(Firm, rowsWith(secret).firms);
      await app.dataSource.manager.insert(Deal, rowsWith(secret).deals);
      runs.push([]);
      for (const path of paths) {
        const { status, text } = await app.http.get(path).set(as({ tenant: 1 }));
        runs.at(-1)!.push([path, status, text]);
      }
    }
    expect(runs[0]).toEqual(runs[1]);
    expect(runs[1]!.filter(([, status, text]) => ![200, 400, 404].includes(status) || text.includes('8888'))).toEqual(
      [],
    );
    expect(runs[0]!.filter(([, status]) => status === 200).length).toBeGreaterThan(paths.length / 8);
  });
});
