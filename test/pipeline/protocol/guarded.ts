// Resources with secrets, and generated requests to them in both protocols.
import fc, { type Arbitrary } from 'fast-check';
import { RestField, RestResource } from 'restzilla';
import { Column, DeleteDateColumn, Entity, ManyToOne, OneToMany, PrimaryGeneratedColumn, type Relation } from 'typeorm';
import { NESTJSX_OPERATORS } from '../../../src/pipeline/protocol/nestjsx-conditions.js';
import { LONG_AGO, type Seed } from '../../support/exchange.js';
import { awkwardText, awkwardValue, mostly } from '../../support/fuzz-values.js';

const ADMIN = "hasRole('ADMIN')";
const scope = ({ user }: { user: { id?: unknown } }) => ({ tenant: user.id as number });

@Entity('team')
@RestResource<Team>({ scope, nested: ['members'], pagedOnly: true })
class Team {
  @PrimaryGeneratedColumn() id!: number;
  @Column() tenant!: number;
  @Column() name!: string;
  @Column({ default: '' }) @RestField({ read: ADMIN }) remark!: string;
  @OneToMany(() => Member, (member) => member.team) members!: Relation<Member>[];
}

@Entity('member')
@RestResource<Member>({
  scope,
  searchable: ['name', 'remark'],
  aggregate: true,
  restore: { enabled: true, secured: ADMIN },
})
class Member {
  @PrimaryGeneratedColumn() id!: number;
  @Column() tenant!: number;
  @Column() name!: string;
  @Column('int', { nullable: true }) age!: number | null;
  @Column('date', { nullable: true }) born!: string | null;
  @Column({ default: true }) active!: boolean;
  @Column('simple-array', { nullable: true }) tags!: string[] | null;
  @Column('simple-json', { nullable: true }) extras!: object | null;
  @Column({ select: false, default: '' }) password!: string;
  @Column({ default: '' }) @RestField({ read: ADMIN }) remark!: string;
  @Column({ default: 0 }) @RestField({ read: false }) salary!: number;
  @ManyToOne(() => Team, (team) => team.members) team!: Relation<Team> | null;
  @DeleteDateColumn() deletedAt!: Date | null;
}

export const entities = [Team, Member];
export const PROTOCOLS = ['json-server', 'nestjsx-crud'] as const;
export const MARK = /secret/i;

/** The rows that user 1 may see are the same in both worlds. All else differs, in its order too. */
export function world(which: 0 | 1): Seed {
  const secret = (id: number) => (which ? `z${9 - id} SECRET` : `a${id} secret`);
  const member = (id: number, team: number | null) => ({
    ...{ tenant: 1, name: ['Ann', 'bob', 'Cy'][id % 3], age: id === 2 ? null : id, born: '2000-01-01' },
    ...{ tags: ['a'], extras: { level: id }, team: team && { id: team }, deletedAt: null },
    ...{ password: secret(id), remark: secret(id), salary: which ? 9 - id : id },
  });
  const unseen = (id: number) => ({
    ...member(id, which ? 2 : 1),
    ...{ name: secret(id), age: which ? null : 1, active: !which, tags: [secret(id)], extras: { level: which } },
  });
  return {
    team: [
      { tenant: 1, name: 'Core', remark: secret(1) },
      { tenant: 1, name: 'annex', remark: secret(2) },
      { tenant: 2, name: secret(3), remark: secret(3) },
    ],
    member: [
      ...[1, 1, 3, null].map((team, index) => member(index + 1, team)),
      { ...unseen(5), tenant: 2 },
      { ...unseen(6), deletedAt: LONG_AGO },
      ...(which ? [] : [{ ...unseen(7), tenant: 2 }]),
    ],
  };
}

type Pair = readonly [name: string, value: unknown];

/** GET requests. One part in `odds` is nonsense. */
export function urlsOf(protocol: (typeof PROTOCOLS)[number], odds: number): Arbitrary<string> {
  const among = <T>(...usual: T[]) => mostly(fc.constantFrom(...usual), awkwardText, odds);
  const some = <T>(item: Arbitrary<T>, maxLength = 2) => fc.array(item, { minLength: 1, maxLength });
  const joined = (parts: Arbitrary<unknown[]>, by: string) => parts.map((all) => all.join(by));
  const pair = (name: Arbitrary<string> | string, value: Arbitrary<unknown>): Arbitrary<Pair> =>
    fc.tuple(typeof name === 'string' ? fc.constant(name) : name, value);
  const [text, number] = [among('a', 'Ann', 'z', 'm', 'a3 secret', 'secret'), among(0, 1, 2, 3, 5)];

  function parametersOf(isTeam: boolean): Arbitrary<Pair> {
    const [related, back] = isTeam ? ['members', 'team'] : ['team', 'members'];
    const [own, far] = [['', `${related}.${back}.`], [`${related}.`]];
    const [ofTeam, ofMember] = isTeam ? [own, far] : [far, own];
    const at = (prefixes: string[], ...names: string[]) => prefixes.flatMap((one) => names.map((name) => one + name));
    const hidden = fc.constantFrom(...at(ofTeam, 'remark'), ...at(ofMember, 'remark', 'password', 'salary'));
    const texts = mostly(among(...at([...own, ...far], 'name')), hidden, 6);
    const numbers = among(related, ...at([...own, ...far], 'id', 'tenant'), ...at(ofMember, 'age', 'extras.level'));
    const others = among(...at(ofMember, 'born', 'active', 'tags', 'extras', 'deletedAt'));
    const field = fc.oneof(texts, texts, numbers, others);
    const shown = joined(
      some(mostly(among('id', 'name', 'tenant'), among('remark', 'password', ',all', ',key'), 6)),
      ',',
    );
    const relation = among(related, related, `${related}.${back}`);
    const test = (onText: Arbitrary<string>, onAny: Arbitrary<string>) =>
      mostly(
        fc.oneof(fc.tuple(texts, onText, text), fc.tuple(numbers, onAny, number)),
        fc.tuple(field, onText, fc.oneof(text, number, among('true', '2000-01-01'))),
        4,
      );
    const stray = pair(
      among('cursor', 'page', 'size', 'deleted', 'include', 'fields', 'filter', 'sort', 'id'),
      among('', '1'),
    );

    if (protocol === 'json-server') {
      const suffixes = ['', '_ne', '_gte', '_lte'];
      const filter = test(among(...suffixes, '_like'), among(...suffixes)).map(([name, suffix, value]): Pair => [
        name + suffix,
        value,
      ]);
      const rest = [pair(among('_start', '_end'), number), pair('_sort', joined(some(field), ',')), pair('q', text)];
      const fieldset = [pair('_embed', relation), pair('fields', shown)];
      return mostly(fc.oneof(filter, filter, ...rest, ...fieldset, pair('_order', among('asc', 'DESC'))), stray, odds);
    }

    const onAny = among('$eq', '$ne', '$gt', '$lte', '$in', '$notin', '$between', '$isnull', '$notnull');
    const term = test(among(...NESTJSX_OPERATORS), onAny).map(
      ([name, operator, value]) =>
        [name, operator, /inL?$|Arr|between/.test(operator) ? [value, value] : value] as const,
    );
    const leaf = term.map(([name, operator, value]) => ({ [name]: { [operator]: value } }));
    const { search } = fc.letrec<{ search: unknown }>((tie) => ({
      search: fc.oneof(
        { maxDepth: 2 },
        mostly(leaf, fc.oneof(awkwardValue, fc.dictionary(field, awkwardValue, { maxKeys: 1 })), odds),
        fc.tuple(among('$and', '$or', '$not'), some(tie('search'))).map(([key, all]) => ({ [key]: all })),
      ),
    }));
    const condition = pair(
      among('filter', 'filter[0]', 'or', 'or[1]'),
      joined(
        term.map((parts) => [...parts]),
        '||',
      ),
    );
    const usual = fc.oneof(
      condition,
      condition,
      pair(
        's',
        search.map((json) => JSON.stringify(json)),
      ),
      pair('join', fc.oneof(relation, joined(fc.tuple(relation, shown), '||'))),
      pair(among('fields', 'select'), shown),
      pair('sort', joined(fc.tuple(field, among('ASC', 'DESC')), ',')),
      pair(among('limit', 'limit', 'per_page', 'offset', 'page', 'cache', 'include_deleted'), number),
    );
    return mostly(usual, stray, odds);
  }

  const encoded = (value: unknown) => encodeURIComponent(Buffer.from(String(value)).toString());
  const [onTeams, onMembers] = [true, false].map((isTeam) => some(parametersOf(isTeam), 3));
  const lists = ['/member', '/team', '/team/1/members'];
  const others = ['/member/3', '/member/5', '/member/6', '/team/1', '/team/3/members', '/member/aggregate'];
  return mostly(fc.constantFrom(...lists), fc.constantFrom(...others), 3).chain((path) =>
    (path.includes('member') ? onMembers! : onTeams!).map(
      (pairs) => `${path}?${pairs.map((parts) => parts.map(encoded).join('=')).join('&')}`,
    ),
  );
}

export const sampled = <T>(values: Arbitrary<T>, numRuns: number) =>
  fc.sample(values, { seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.RUNS ?? numRuns) });
