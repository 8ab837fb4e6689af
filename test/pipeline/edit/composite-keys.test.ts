import { RestResource } from 'restzilla';
import {
  Column,
  Entity,
  JoinColumn,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToMany,
  PrimaryColumn,
  PrimaryGeneratedColumn,
  type Relation,
} from 'typeorm';
import { expect, it } from 'vitest';
import { describeApp } from '../../support/app.js';
import { expectInvalid, expectProblem } from '../../support/assertions.js';
import { created, ids, ok, seeded } from '../../support/exchange.js';

@Entity()
@RestResource()
class Hall {
  @PrimaryColumn({ length: 20 }) code!: string;
  @Column({ unique: true, length: 20 }) slug!: string;
  @OneToMany(() => Seat, (seat) => seat.hall, { cascade: true }) seats!: Seat[];
}

@Entity()
@RestResource()
class Seat {
  @PrimaryColumn({ length: 20 }) hallCode!: string;
  @PrimaryColumn('int') number!: number;
  @Column('int', { default: 10 }) price!: number;
  @ManyToOne(() => Hall, (hall) => hall.seats, { orphanedRowAction: 'delete' }) hall!: Relation<Hall>;
  @OneToMany(() => Ticket, (ticket) => ticket.seat, { cascade: true }) tickets!: Ticket[];
}

@Entity()
@RestResource()
class Ticket {
  @PrimaryGeneratedColumn() id!: number;
  @ManyToOne(() => Seat, (seat) => seat.tickets) seat!: Relation<Seat> | null;
  @ManyToMany(() => Seat) @JoinTable({ name: 'wish' }) wishes!: Seat[];
}

@Entity()
@RestResource()
class Poster {
  @PrimaryGeneratedColumn() id!: number;
  @ManyToOne(() => Hall, { nullable: false }) @JoinColumn({ referencedColumnName: 'slug' }) hall!: Hall;
}

const key = (hallCode: string, number: number) => ({ hallCode, number });
const seat = (hallCode: string, number: number) => ({ hallCode, number, price: 10, hall: { code: hallCode } });
const seed = {
  hall: [
    { code: 'A', slug: 'main' },
    { code: 'B', slug: 'side' },
  ],
  seat: [key('A', 1), key('A', 2), key('B', 1), key('B', 2)],
  ticket: [{ seat: key('A', 1) }, { seat: key('B', 2) }],
};
const hall = { code: 'A', slug: 'main' };

describeApp('relations with composite and natural keys', { entities: [Hall, Seat, Ticket, Poster] }, (app) => {
  const call = seeded(app, seed);
  const send = (request: string, body?: object) => call(undefined, request, body);

  it('show every part in a reference, and match on all of them', async () => {
    expect(await send('GET /ticket/1')).toEqual(ok({ id: 1, seat: key('A', 1) }));
    expect(await send('GET /ticket?include=seat')).toEqual(
      ok([
        { id: 1, seat: seat('A', 1) },
        { id: 2, seat: seat('B', 2) },
      ]),
    );
    expect(await send('GET /seat?include=tickets&fields=tickets.id')).toEqual(
      ok([ids(1), [], [], ids(2)].map((tickets) => ({ tickets }))),
    );
    expect(await send('GET /ticket?seat.number=2&fields=id')).toEqual(ok(ids(2)));
  });

  it('link by every part', async () => {
    for (const part of [1, { number: 1 }, key('A', 9), ['A', 1]])
      expectInvalid(await send('PATCH /ticket/1', { seat: part }), ['seat']);
    expect(await send('PATCH /ticket/1', { seat: key('B', 1) })).toEqual(
      ok({ id: 1, seat: key('B', 1) }, { 'ticket 1': { seatHallCode: 'B' } }),
    );
    expect(await send('PATCH /ticket/1', { seat: null })).toEqual(
      ok({ id: 1, seat: null }, { 'ticket 1': { seatHallCode: null, seatNumber: null } }),
    );
  });

  it('set a many-to-many', async () => {
    const request = 'PATCH /ticket/1?include=wishes&fields=wishes';
    expect(await send(request, { wishes: [key('A', 2), key('B', 1)] })).toEqual(
      ok({ wishes: [seat('A', 2), seat('B', 1)] }, { 'wish 1/A/2': {}, 'wish 1/B/1': {} }),
    );
    expect(await send(request, { wishes: [key('B', 1)] })).toEqual(
      ok({ wishes: [seat('B', 1)] }, { 'wish 1/A/2': 'gone' }),
    );
  });

  it('give new children the key of a new parent', async () => {
    expect(await send('POST /hall', { code: 'C', slug: 'new', seats: [{ number: 1, tickets: [{}] }] })).toEqual(
      created(
        { code: 'C', slug: 'new' },
        { 'hall C': { slug: 'new' }, 'seat C/1': { price: 10 }, 'ticket 3': { seatHallCode: 'C', seatNumber: 1 } },
      ),
    );
  });

  it.each([{}, { hallCode: 'A' }])('change, add and drop children that state %j of their parent', async (part) => {
    expect(
      await send('PATCH /hall/A', {
        seats: [
          { ...part, number: 1, price: 20 },
          { ...part, number: 3 },
        ],
      }),
    ).toEqual(ok(hall, { 'seat A/1': { price: 20 }, 'seat A/2': 'gone', 'seat A/3': { price: 10 } }));
  });

  it('refuse a child whose key names another parent, stored or new', async () => {
    for (const number of [1, 7]) {
      expectInvalid(
        await send('PATCH /hall/A', { seats: [key('A', 1), key('A', 2), { ...key('B', number), price: 1 }] }),
        [expect.stringMatching(/^seats\.2/)],
      );
    }
  });

  it('refuse a new child without its own part of the key, or twice', async () => {
    expectInvalid(await send('POST /hall', { code: 'C', slug: 'new', seats: [{}] }), ['seats.0.number']);
    expectProblem(
      await send('POST /hall', { code: 'C', slug: 'new', seats: [{ number: 1 }, { number: 1 }] }),
      409,
      'unique_violation',
      ['seats.1.hallCode', 'seats.1.number'],
    );
  });

  it('fill a part of the key from a link, and keep it fixed', async () => {
    expect(await send('POST /seat', { hall: 'B', number: 3 })).toEqual(
      created(seat('B', 3), { 'seat B/3': { price: 10 } }),
    );
    await send('DELETE /seat/B/1');
    expectInvalid(await send('PATCH /seat/B/3', { hall: 'A' }), ['hall']);
  });

  it('link by the column that the foreign key refers to, which is required', async () => {
    expectInvalid(await send('POST /poster', {}), ['hall']);
    expect(await send('POST /poster', { hall: { slug: 'main' } })).toEqual(
      created({ id: 1, hall: { slug: 'main' } }, { 'poster 1': { hallSlug: 'main' } }),
    );
    expect(await send('PUT /poster/1?include=hall', { id: 1, hall })).toEqual(ok({ id: 1, hall }));
    expectInvalid(await send('PATCH /poster/1', { hall: null }), ['hall']);
  });
});
