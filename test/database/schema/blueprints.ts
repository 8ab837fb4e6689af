// The choices that make a schema. Any combination is allowed here: `source.ts` passes over those that make no sense.
import fc from 'fast-check';
import type { DatabaseName } from '../../support/databases.js';
import { kindsFor } from './kinds.js';

type Drawn<Arbitrary> = Arbitrary extends fc.Arbitrary<infer Value> ? Value : never;

const chance = (percent: number) => fc.nat(99).map((roll) => roll < percent);
const oneOf = <const T>(...values: T[]) => fc.constantFrom(...values);
const sometimes = <T>(percent: number, value: fc.Arbitrary<T>) =>
  fc.tuple(chance(percent), value).map(([isThere, drawn]) => (isThere ? drawn : undefined));

const columnFor = (database: DatabaseName) =>
  fc.record({
    kind: oneOf(...Object.keys(kindsFor(database))),
    nullable: chance(50),
    hasDefault: chance(45),
    hasInitializer: chance(25),
    renamed: chance(15),
    unique: chance(30),
    access: sometimes(25, oneOf('hidden', 'write-only', 'no insert', 'no update')),
  });

function entityFor(database: DatabaseName, hasEveryStep: boolean) {
  const columns = (maxLength: number) => fc.array(columnFor(database), { minLength: 1, maxLength });
  const generated = oneOf('increment', 'increment', 'increment', 'bigint', 'uuid', 'uuid', 'default', 'initializer');
  const assigned = oneOf('number', 'text', 'date', 'composite', 'embedded', 'shared', 'partly shared');
  return fc.record({
    key: fc.oneof(generated, assigned),
    columns: columns(4),
    embedded: sometimes(25, fc.record({ columns: columns(2), inner: sometimes(30, columns(1)), bare: chance(30) })),
    computed: sometimes(20, oneOf('STORED', 'VIRTUAL', 'uuid')),
    createDate: chance(20),
    updateDate: chance(30),
    deleteDate: chance(hasEveryStep ? 100 : 25),
    version: chance(40),
    /** States an option that Restzilla does not know, which leaves its writes to TypeORM. */
    isFuture: chance(20),
    observer: sometimes(45, oneOf('listeners', 'listeners that write', 'subscriber', 'subscriber')),
    tree: sometimes(
      hasEveryStep ? 100 : 15,
      fc.record({
        type: oneOf('closure-table', 'nested-set', 'materialized-path'),
        hasColumn: chance(40),
        cascade: chance(40),
        onDelete: sometimes(60, oneOf('CASCADE', 'SET NULL')),
      }),
    ),
    subclasses: sometimes(20, fc.array(columns(2), { minLength: 1, maxLength: 2 })),
  });
}

const cascade = fc.oneof(
  fc.constant(true),
  fc.subarray(['insert', 'update', 'remove', 'soft-remove', 'recover'], { minLength: 1 }),
);

/** `from` owns the relation. Both ends are positions among the entities, and wrap around. */
const relation = fc.record({
  kind: oneOf('ManyToOne', 'ManyToOne', 'OneToOne', 'ManyToMany'),
  from: fc.nat(5),
  to: fc.nat(5),
  fromSubclass: chance(30),
  hasInverse: chance(70),
  required: chance(30),
  onLabel: chance(20),
  hasColumn: chance(35),
  hasRelationId: chance(20),
  loading: sometimes(50, oneOf('eager', 'eager', 'lazy')),
  cascade: sometimes(25, cascade),
  inverseCascade: sometimes(65, cascade),
  onDelete: sometimes(60, oneOf('CASCADE', 'SET NULL', 'RESTRICT')),
  orphans: sometimes(35, oneOf('delete', 'soft-delete', 'disable', 'nullify')),
});

/** With `hasEveryStep`, the first entity can be moved and restored, so that a short run leaves no step to luck. */
export const blueprintFor = (database: DatabaseName, hasEveryStep: boolean) =>
  fc.record({
    entities: fc
      .tuple(entityFor(database, hasEveryStep), fc.array(entityFor(database, false), { maxLength: 2 }))
      .map(([first, others]) => [first, ...others]),
    relations: fc.array(relation, { minLength: 1, maxLength: 3 }),
    /** The relation behind a key that is shared with the entity before. */
    keyRelation: relation,
    /** Eager relations all lead one way along the entities, since `find()` never ends on a circle of them. */
    eagerWay: oneOf(1, -1),
  });

export type Blueprint = Drawn<ReturnType<typeof blueprintFor>>;
export type EntityPlan = Blueprint['entities'][number];
export type ColumnPlan = EntityPlan['columns'][number];
export type RelationPlan = Blueprint['keyRelation'];
