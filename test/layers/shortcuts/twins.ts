import fc from 'fast-check';
import { RestResource } from 'restzilla';
import {
  BeforeInsert,
  BeforeUpdate,
  Column,
  type ColumnOptions,
  Entity,
  ManyToOne,
  PrimaryColumn,
  type ValueTransformer,
  VersionColumn,
} from 'typeorm';
import type { DatabaseName } from '../../support/databases.js';

/** A column, and JSON for it in the form that responses have. */
type Specimen = [options: ColumnOptions, json: fc.Arbitrary<unknown>];

class Money {
  constructor(readonly text: string) {}
}

const transformer = <Held, Stored>(to: (held: Held) => Stored, from: (stored: Stored) => Held): ValueTransformer => ({
  to: (value) => (value === null || value === undefined ? value : to(value)),
  from: (value) => (value === null || value === undefined ? value : from(value)),
});
const marked = (mark: string) =>
  transformer(
    (text: string) => mark + text,
    (text) => text.slice(mark.length),
  );

const oneOf = (...values: unknown[]) => fc.constantFrom(...values);
const text = fc.string({ unit: fc.constantFrom(...`aA é😀'"\\%?$1:{},\n`), maxLength: 5 });
const date = fc.date({ min: new Date('1971-01-01'), max: new Date('2037-12-31'), noInvalidDate: true });
const day = date.map((value) => value.toISOString().slice(0, 10));
const instant = date.map((value) => value.toISOString());
const decimal = fc.integer().map((cents) => (cents / 100).toFixed(2));
const leaf = fc.oneof(text, fc.integer(), fc.boolean(), oneOf('1', 'true', 'null', '{"a":1}', 0.1));
const json = fc.oneof(
  fc.array(fc.option(leaf), { maxLength: 3 }),
  fc.record(
    { b: leaf, a: fc.record({ c: leaf }, { requiredKeys: [], noNullPrototype: true }) },
    { requiredKeys: [], noNullPrototype: true },
  ),
  leaf,
);
const list = (item: fc.Arbitrary<unknown>) => fc.array(item, { maxLength: 3 });

export function specimensFor(database: DatabaseName): Record<string, Specimen> {
  const by = <T>(sqlite: T, postgres: T, mariadb: T) => ({ sqlite, postgres, mariadb })[database];
  // TypeORM's own reads round larger ones on SQLite.
  const bigint = (database === 'sqlite' ? fc.maxSafeInteger() : fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n)).map(String);
  const everywhere: Record<string, Specimen> = {
    whole: [{ type: 'int', default: 7 }, fc.integer()],
    small: [{ type: 'smallint' }, fc.integer({ min: -32768, max: 32767 })],
    big: [{ type: 'bigint' }, bigint],
    single: [{ type: by('real', 'real', 'float') }, oneOf(0, 0.1, -1.5, 123456, 1e-10)],
    wide: [{ type: 'double precision' }, fc.double({ noNaN: true, min: -1e100, max: 1e100 }).map((value) => value + 0)],
    exact: [{ type: 'decimal', precision: 12, scale: 2 }, decimal],
    flag: [{ type: 'boolean', default: true }, fc.boolean()],
    word: [{ type: 'varchar', default: 'unnamed', name: 'odd name' }, text],
    prose: [{ type: 'text' }, text],
    stage: [{ type: 'simple-enum', enum: ['new', 'old'], default: 'new' }, oneOf('new', 'old')],
    grade: [{ type: 'simple-enum', enum: [2, 0, 1] }, oneOf(0, 1, 2)],
    token: [{ type: 'uuid' }, fc.uuid({ version: 4 })],
    dated: [{ type: 'date' }, day],
    timed: [{ type: 'time' }, instant.map((value) => value.slice(11, 19))],
    moment: [{ type: by('datetime', 'timestamp', 'datetime'), precision: 3 }, instant],
    instant: [{ type: by('datetime', 'timestamptz', 'timestamp'), precision: 3 }, instant],
    bytes: [
      { type: by('blob', 'bytea', 'blob') },
      fc.uint8Array({ maxLength: 5 }).map((bytes) => Buffer.from(bytes).toString('base64')),
    ],
    // On MariaDB, TypeORM's own reads parse a JSON text twice, which turns "1" into 1.
    document: [{ type: 'json' }, json.filter((value) => database !== 'mariadb' || typeof value !== 'string')],
    simpleJson: [{ type: 'simple-json' }, json],
    simpleArray: [{ type: 'simple-array' }, list(oneOf('a', '1', 'b c', 'é'))],
    cents: [
      {
        type: 'int',
        transformer: transformer(
          (amount: number) => Math.round(amount * 100),
          (cents) => cents / 100,
        ),
      },
      decimal.map(Number),
    ],
    chained: [{ type: 'varchar', transformer: [marked('<'), marked('>>')] }, text],
    yesNo: [
      {
        type: 'varchar',
        transformer: transformer(
          (flag: boolean) => (flag ? 'Y' : 'N'),
          (letter) => letter === 'Y',
        ),
      },
      fc.boolean(),
    ],
    epoch: [
      {
        type: 'bigint',
        transformer: transformer(
          (at: Date) => String(at.getTime()),
          (time) => new Date(Number(time)),
        ),
      },
      instant,
    ],
    native: [{ type: 'bigint', transformer: transformer<bigint, string>(String, BigInt) }, bigint],
    money: [
      {
        type: 'decimal',
        precision: 12,
        scale: 2,
        transformer: transformer(
          (money: Money) => money.text,
          (stored) => new Money(Number(stored).toFixed(2)),
        ),
      },
      decimal,
    ],
    serialized: [{ type: 'text', transformer: transformer(JSON.stringify, JSON.parse) }, list(leaf)],
  };
  return {
    ...everywhere,
    ...by<Record<string, Specimen>>(
      { folded: [{ type: 'varchar', collation: 'NOCASE' }, oneOf('a', 'A')] },
      {
        binaryJson: [{ type: 'jsonb' }, json],
        nativeEnum: [{ type: 'enum', enum: ['x', 'y'] }, oneOf('x', 'y')],
        numbers: [{ type: 'int', array: true }, list(fc.integer())],
        texts: [{ type: 'text', array: true }, list(text)],
        stages: [{ type: 'enum', enum: ['x', 'y z'], array: true }, list(oneOf('x', 'y z'))],
      },
      {
        nativeEnum: [{ type: 'enum', enum: ['x', 'y'] }, oneOf('x', 'y')],
        choices: [{ type: 'set', enum: ['x', 'y'] }, fc.subarray(['x', 'y'])],
        natural: [{ type: 'int', unsigned: true }, fc.integer({ min: 0, max: 2 ** 32 - 1 })],
      },
    ),
  };
}

/** Two entities with the same columns. A listener that does nothing sends the writes of one through TypeORM. */
export function twinsFor(database: DatabaseName) {
  class Size {
    @Column('int', { nullable: true }) width!: number | null;
    @Column('varchar', {
      default: 'cm',
      transformer: { to: (unit) => unit?.toUpperCase(), from: (unit) => unit?.toLowerCase() },
    })
    unit!: string;
  }

  @Entity()
  @RestResource()
  class Owner {
    @PrimaryColumn() id!: number;
  }

  abstract class Twin {
    @PrimaryColumn() id!: number;
    @Column(() => Size) box!: Size;
    @ManyToOne(() => Owner) owner!: Owner | null;
    @Column({ default: 'set once', update: false }) origin!: string;
    @Column({ default: 'secret', select: false }) hidden!: string;
    @VersionColumn() version!: number;
  }

  for (const [name, [options]] of Object.entries(specimensFor(database)))
    Column({ ...options, nullable: true })(Twin.prototype, name);

  @Entity()
  @RestResource()
  class Plain extends Twin {}

  @Entity()
  @RestResource()
  class Observed extends Twin {
    @BeforeInsert() @BeforeUpdate() observe() {}
  }

  return { Owner, Plain, Observed };
}
