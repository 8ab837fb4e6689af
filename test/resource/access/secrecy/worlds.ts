// The rows, and who may read each value. No hidden column is unique, since a 409 would tell that a value is taken.
import { Account, Locker, Shop } from './accounts.js';
import { both, EVERYONE, inGroup, inTenant, NOBODY, withId, withRole } from './callers.js';
import { Desk } from './desks.js';
import { Finding, Memo, Payslip } from './documents.js';
import type { Marks } from './marks.js';
import { Badge, Goal, Person, Tag, Task, Team, Vault } from './people.js';

const [HR, AUDITORS, AUDIT] = [withRole('HR'), withRole('AUDITOR'), inGroup('audit')];
const DELETED = new Date('2020-01-01T00:00:00Z');

export const IDS = [1, 2, 3, 4, 5, 6];
/** Exists in the other world only for those who see it. It is not the last, since a new key tells how many came before. */
export const GHOST = 5;
const tenantOf = (id) => (id === 4 || id === GHOST ? 2 : 1);
const isDeleted = (id) => id === 6;
const personReaders = (id) => both(inTenant(tenantOf(id)), isDeleted(id) ? AUDITORS : EVERYONE);
/** The teams that have goals and desks: one of each tenant, and a deleted one. */
export const PARENTS = [1, 4, 6];
const teamOf = (id) => (isDeleted(id) ? 6 : tenantOf(id) === 1 ? 1 : 4);
/** A reference shows its key even outside the scope, so only a hidden one differs, and none leads to a ghost. */
const to = (id) => (id === GHOST ? null : { id });

const profile = ({ text }) => ({
  theme: text('theme'),
  seed: text('seed', NOBODY),
  iban: text('iban', NOBODY),
  riskNote: text('riskNote', AUDIT),
  grade: text('grade', HR),
  contacts: ['a', 'b'].map((n) => ({
    kind: text(`kind${n}`),
    phone: text(`phone${n}`, NOBODY),
    carrier: text(`carrier${n}`, NOBODY),
  })),
});

interface Table {
  name: string;
  type(id: number): new () => object;
  readers?(id: number): string[];
  values(make: ReturnType<Marks['row']>, id: number): object;
}

const TABLES: Table[] = [
  { name: 'vault', type: () => Vault, readers: () => HR, values: ({ text }) => ({ label: text('label') }) },
  {
    name: 'team',
    type: () => Team,
    readers: (id) => (isDeleted(id) ? NOBODY : inTenant(tenantOf(id))),
    values: ({ text, number }, id) => ({
      title: text('title'),
      budget: number('budget', HR),
      invite: text('invite', NOBODY),
      deletedAt: isDeleted(id) ? DELETED : null,
    }),
  },
  { name: 'tag', type: () => Tag, values: ({ text }) => ({ word: text('word') }) },
  {
    name: 'badge',
    type: () => Badge,
    readers: (id) => (id === GHOST ? NOBODY : personReaders(id)),
    values: ({ text }) => ({ colour: text('colour'), serial: text('serial', NOBODY) }),
  },
  {
    name: 'person',
    type: () => Person,
    readers: personReaders,
    values: (make, id) => {
      const { text, number, rank, either } = make;
      const sometimes = (field, readers) =>
        id === 2 ? either(readers, text(field, readers), null) : text(field, readers);
      return {
        name: text('name'),
        nickname: text('nickname'),
        pin: sometimes('pin', NOBODY),
        remark: sometimes('remark', NOBODY),
        recovery: text('recovery', NOBODY),
        password: text('password', NOBODY),
        salary: number('salary', HR),
        flagged: either(HR, id % 2 === 0, id % 2 === 1),
        score: rank('score', HR),
        review: sometimes('review', AUDITORS),
        taxNumber: text('taxNumber', AUDIT),
        history: text('history', isDeleted(id) ? NOBODY : HR),
        card: text('card', NOBODY),
        address: {
          city: text('city'),
          street: text('street', HR),
          door: text('door', NOBODY),
          alarm: text('alarm', NOBODY),
        },
        health: { blood: text('blood', AUDITORS) },
        profile: profile(make),
        team: either(EVERYONE, to([1, 4, 6, 4, 4, 1][id - 1]), to(2)),
        vault: to(id),
        mentor: id === 1 ? null : either(HR, to(1), id === 3 ? to(2) : null),
        badge: to(id),
        deletedAt: isDeleted(id) ? DELETED : null,
      };
    },
  },
  {
    name: 'task',
    type: () => Task,
    readers: (id) => withId([1, 1, 2, 3, 4, 0][id - 1]),
    values: (make, id) => ({
      ownerId: [1, 1, 2, 3, 4, 0][id - 1],
      subject: make.text('subject'),
      cost: make.number('cost', AUDITORS),
      ticket: make.text('ticket', NOBODY),
      answer: make.text('answer', NOBODY),
      profile: profile(make),
      person: make.either(EVERYONE, to([1, 4, 1, 2, 1, 1][id - 1]), to(3)),
    }),
  },
  {
    name: 'doc',
    type: (id) => [Payslip, Memo, Finding, Payslip, Memo, Payslip][id - 1]!,
    readers: (id) => both(inTenant(tenantOf(id)), id === 3 ? AUDITORS : EVERYONE),
    values: ({ text, number }, id) => {
      const isPayslip = [1, 4, 6].includes(id);
      return {
        heading: text('heading'),
        summary: text('summary', isPayslip ? HR : EVERYONE),
        reference: text('reference', isPayslip ? NOBODY : EVERYONE),
        footer: text('footer', isPayslip ? NOBODY : EVERYONE),
        ...(isPayslip && { amount: number('amount', HR) }),
        author: to(7 - id),
      };
    },
  },
  {
    name: 'account',
    type: () => Account,
    values: ({ text, number, rank }, id) => ({
      position: rank('position', NOBODY),
      holder: text('holder'),
      number: text('number', NOBODY),
      phrase: text('phrase', NOBODY),
      balance: number('balance', HR),
      rating: text('rating', AUDITORS),
      owner: to([1, 4, 6, 4, 1, 2][id - 1]),
    }),
  },
  {
    name: 'locker',
    type: () => Locker,
    values: (make, id) => ({
      place: make.text('place'),
      combination: make.text('combination', NOBODY),
      spare: make.text('spare', NOBODY),
      deposit: make.number('deposit', HR),
      profile: profile(make),
      account: to([1, 4, 2, 4, 1, 3][id - 1]),
    }),
  },
  {
    name: 'shop',
    type: () => Shop,
    values: ({ text, number }) => ({
      sign: text('sign'),
      turnover: number('turnover', HR),
      till: text('till', NOBODY),
      licence: text('licence', NOBODY),
      supplier: text('supplier', NOBODY),
    }),
  },
  {
    name: 'goal',
    type: () => Goal,
    readers: (id) => (isDeleted(id) ? NOBODY : inTenant(tenantOf(id))),
    values: ({ text, number }, id) => ({
      aim: text('aim'),
      bonus: number('bonus', HR),
      voucher: text('voucher', NOBODY),
      doubt: text('doubt', NOBODY),
      team: to(teamOf(id)),
    }),
  },
  {
    name: 'desk',
    type: () => Desk,
    values: ({ text, number }, id) => ({
      seat: id,
      ownerId: [1, 2, 3, 4, 4, 0][id - 1],
      plate: text('plate'),
      rent: number('rent', HR),
      drawer: text('drawer', NOBODY),
      login: text('login', NOBODY),
      team: to(tenantOf(id) === 1 ? 1 : 4),
      sitter: to([1, 4, 2, 4, 1, 3][id - 1]),
    }),
  },
];

export function rowsOf(marks: Marks) {
  return TABLES.flatMap(({ name, type, readers = (id) => inTenant(tenantOf(id)), values }) =>
    IDS.map((id) => ({
      table: name,
      type: type(id),
      id,
      exists: id !== GHOST || marks.either(readers(id), true, false),
      values: { tenant: tenantOf(id), ...values(marks.row(name, id, readers(id)), id) },
    })),
  );
}

export async function fill(app, marks: Marks) {
  await app.reset();
  const rows = rowsOf(marks);
  await app.dataSource.transaction(async (manager) => {
    // One statement for each run of rows of a class, which gives them their keys in order.
    let run: object[] = [];
    for (const [index, { type, values }] of rows.entries()) {
      run.push(values);
      if (rows[index + 1]?.type === type) continue;
      await manager.createQueryBuilder().insert().into(type).values(run).updateEntity(false).execute();
      run = [];
    }
    const tags = manager.createQueryBuilder().relation(Person, 'tags');
    await tags.of([1, 2]).add([1, 2]);
    await tags.of(marks.either(inTenant(2), 1, 3)).add(4);
    await tags.of(4).add(marks.either(both(inTenant(1), inTenant(2)), 1, 2));
    for (const { type, id, exists } of rows.toReversed()) if (!exists) await manager.delete(type, id);
  });
}
