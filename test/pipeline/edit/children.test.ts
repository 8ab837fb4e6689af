import { Min } from 'class-validator';
import { RestResource } from 'restzilla';
import { Column, Entity, ManyToOne, OneToMany, PrimaryGeneratedColumn, type Relation, VersionColumn } from 'typeorm';
import { expect, it } from 'vitest';
import { describeApp } from '../../support/app.js';
import { expectInvalid, expectProblem } from '../../support/assertions.js';
import { created, ok, seeded } from '../../support/exchange.js';

@Entity()
@RestResource({ include: ['lines.notes'], bulk: true })
class Order {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 'open' }) state!: string;
  @OneToMany(() => Line, (line) => line.order, { cascade: true }) lines!: Line[];
}

@Entity()
class Line {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ unique: true }) sku!: string;
  @Column('int', { default: 1 }) @Min(1) quantity!: number;
  @ManyToOne(() => Order, (order) => order.lines, { orphanedRowAction: 'delete' }) order!: Relation<Order>;
  @OneToMany(() => Note, (note) => note.line, { cascade: true }) notes!: Note[];
}

@Entity()
class Note {
  @PrimaryGeneratedColumn() id!: number;
  @Column() text!: string;
  @VersionColumn({ default: 1 }) version!: number;
  @ManyToOne(() => Line, (line) => line.notes, { orphanedRowAction: 'delete', onDelete: 'CASCADE' })
  line!: Relation<Line>;
}

const seed = {
  order: [{}, {}],
  line: ['a', 'b', 'c', 'd'].map((sku) => ({ sku, quantity: 5, order: { id: sku === 'd' ? 2 : 1 } })),
  note: [1, 1, 4].map((id) => ({ text: 'note', line: { id } })),
};
const order = { id: 1, state: 'open' };
const line = (id: number, sku: string, quantity = 5, orderId = 1) => ({ id, sku, quantity, order: { id: orderId } });

describeApp('cascaded children', { entities: [Order, Line, Note], options: { limits: { bulk: 6 } } }, (app) => {
  const call = seeded(app, seed);
  const send = (request: string, body?: object) => call(undefined, request, body);
  const patch = (...lines: unknown[]) => send('PATCH /order/1', { lines });

  it('are created with their parent, grandchildren too', async () => {
    const lines = [
      { sku: 'x', notes: [{ text: 'deep' }] },
      { sku: 'y', quantity: 2 },
    ];
    const note = { id: 4, text: 'deep', version: 1, line: { id: 5 } };
    expect(await send('POST /order?include=lines.notes', { lines })).toEqual(
      created(
        {
          id: 3,
          state: 'open',
          lines: [
            { ...line(5, 'x', 1, 3), notes: [note] },
            { ...line(6, 'y', 2, 3), notes: [] },
          ],
        },
        {
          'order 3': { state: 'open' },
          'line 5': { sku: 'x', quantity: 1, orderId: 3 },
          'line 6': { sku: 'y', quantity: 2, orderId: 3 },
          'note 4': { text: 'deep', version: 1, lineId: 5 },
        },
      ),
    );
  });

  it('go to the right parents in an array', async () => {
    expect(await send('POST /order', [{ lines: [{ sku: 'x' }] }, { lines: [{ sku: 'y' }] }])).toEqual(
      created(
        [3, 4].map((id) => ({ ...order, id })),
        {
          'order 3': { state: 'open' },
          'order 4': { state: 'open' },
          'line 5': { sku: 'x', quantity: 1, orderId: 3 },
          'line 6': { sku: 'y', quantity: 1, orderId: 4 },
        },
      ),
    );
  });

  it('are dropped and added, never reused by position', async () => {
    expect(await send('PATCH /order/1?include=lines', { lines: [{ id: 1 }, { sku: 'new' }, { id: 3 }] })).toEqual(
      ok(
        { ...order, lines: [line(1, 'a'), line(3, 'c'), line(5, 'new', 1)] },
        { 'line 2': 'gone', 'line 5': { sku: 'new', quantity: 1, orderId: 1 } },
      ),
    );
  });

  it('are matched by key in any order, and merged by PATCH', async () => {
    expect(await patch({ id: 3, quantity: 9 }, 2, { id: '1', sku: 'z' })).toEqual(
      ok(order, { 'line 3': { quantity: 9 }, 'line 1': { sku: 'z' } }),
    );
  });

  it('are replaced by PUT, unless only their key is sent', async () => {
    expectInvalid(await send('PUT /order/1', { lines: [{ id: 1, quantity: 2 }, 2, 3] }), ['lines.0.sku']);
    expect(await send('PUT /order/1', { lines: [{ id: 1, sku: 'a' }, { id: 2 }, 3] })).toEqual(
      ok(order, { 'line 1': { quantity: 1 } }),
    );
  });

  it('stay when they are left out or sent back', async () => {
    expect(await send('PUT /order/1', { state: 'paid' })).toEqual(
      ok({ id: 1, state: 'paid' }, { 'order 1': { state: 'paid' } }),
    );
    const { body } = await send('GET /order/1?include=lines.notes');
    for (const method of ['PUT', 'PATCH'])
      expect(await send(`${method} /order/1?include=lines.notes`, body as object)).toEqual(ok(body));
  });

  it('all go for an empty array', async () => {
    expect(await patch()).toEqual(
      ok(order, { 'line 1': 'gone', 'line 2': 'gone', 'line 3': 'gone', 'note 1': 'gone', 'note 2': 'gone' }),
    );
  });

  it('can take over a unique value from a dropped sibling', async () => {
    expect(await patch(1, { sku: 'b' }, 3)).toEqual(
      ok(order, { 'line 2': 'gone', 'line 5': { sku: 'b', quantity: 1, orderId: 1 } }),
    );
  });

  it('have their own children changed, added and dropped', async () => {
    expect(await patch({ id: 1, notes: [{ id: 2, text: 'x' }] }, { id: 2, notes: [{ text: 'y' }] }, 3)).toEqual(
      ok(order, {
        'note 1': 'gone',
        'note 2': { text: 'x', version: 2 },
        'note 4': { text: 'y', version: 1, lineId: 2 },
      }),
    );
  });

  it('keep their own children when a sibling changes', async () => {
    expect(
      await send('PATCH /order/1', { state: 'paid', lines: [{ id: 1, quantity: 2 }, { id: 2, notes: [] }, 3] }),
    ).toEqual(ok({ id: 1, state: 'paid' }, { 'order 1': { state: 'paid' }, 'line 1': { quantity: 2 } }));
  });

  it('refuse a stale version', async () => {
    expectProblem(await patch({ id: 1, notes: [1, { id: 2, text: 'x', version: 7 }] }, 2, 3), 409, 'version_conflict', [
      'lines.0.notes.1.version',
    ]);
  });

  it('cannot name another parent', async () => {
    const { status, changes } = await patch({ id: 1, order: 2 }, 2, 3);
    expect({ status, changes }).toEqual({ status: expect.toBeOneOf([200, 400]), changes: {} });
  });

  it.each<[string, unknown[], ...string[]]>([
    ['a child of another parent', [4], 'lines.0'],
    ['a change to one', [{ id: 4, quantity: 2 }], 'lines.0'],
    ['a key that no row has', [{ id: 99, sku: 'x' }], 'lines.0'],
    ['a child that is named twice', [1, { id: 1, quantity: 2 }], 'lines.1'],
    ['a grandchild of another order', [{ id: 1, notes: [3] }], 'lines.0.notes.0'],
    ['a grandchild of a sibling', [1, { id: 2, notes: [1] }], 'lines.1.notes.0'],
    ['an unknown field', [{ id: 1, colour: 'red' }], 'lines.0.colour'],
    ['a missing value', [1, {}], 'lines.1.sku'],
    ['null', [null], 'lines.0'],
    [
      'each invalid value',
      [
        { id: 1, sku: null },
        { id: 2, quantity: 0 },
      ],
      'lines.0.sku',
      'lines.1.quantity',
    ],
    ['an invalid grandchild', [{ sku: 'x', notes: [{ text: {} }] }], 'lines.0.notes.0.text'],
  ])('refuse %s, and none is dropped', async (_, lines, ...fields) => {
    expectInvalid(await patch(...lines), fields);
  });

  it('cannot be taken by a new parent or in bulk', async () => {
    expectInvalid(await send('POST /order', { lines: [1] }), ['lines.0']);
    expectInvalid(
      await send('PATCH /order', [
        { id: 1, lines: [] },
        { id: 2, lines: [4, 1] },
      ]),
      ['1.lines.1'],
    );
  });

  it('roll everything back on a unique violation, which names the child', async () => {
    expectProblem(await send('PATCH /order/1', { state: 'paid', lines: [1, { sku: 'd' }] }), 409, 'unique_violation', [
      'lines.1.sku',
    ]);
  });

  it('count towards the rows of one write, at every depth', async () => {
    const notes = [{ text: 'a' }, { text: 'b' }];
    expectProblem(await patch({ sku: 'x', notes }, { sku: 'y', notes }), 400, 'limit_exceeded');
  });
});
