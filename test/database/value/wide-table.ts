// One column for each sample, so that one request tries every type.
import { RestResource } from 'restzilla';
import {
  BeforeInsert,
  BeforeUpdate,
  Column,
  type ColumnOptions,
  DataSource,
  Entity,
  PrimaryGeneratedColumn,
} from 'typeorm';
import { type DatabaseName, serverUrl } from '../../support/databases.js';
import type { Literal, Sample, Samples } from './sample.js';

export type SqlPair = [json: unknown, sql: string];

export interface Field {
  name: string;
  type: string;
  options: ColumnOptions;
  values: SqlPair[];
  accepted: SqlPair[];
  special: SqlPair[];
  junk: unknown[];
}

export const typesOf = (names: string) => names.split('/')[0]!.split(',');

export const driverTypes = (database: DatabaseName) =>
  new DataSource({ type: database === 'sqlite' ? 'better-sqlite3' : database, database: ':memory:' } as never).driver
    .supportedDataTypes as string[];

/** The names of the samples that the server cannot hold, with what it lacks. */
export async function lackedBy(database: DatabaseName, samples: Samples) {
  const lacked = new Map<string, string>();
  if (database === 'sqlite') return lacked;
  const server = await new DataSource({ type: database, url: serverUrl(database), poolSize: 1 }).initialize();
  for (const [names, { needs }] of Object.entries(samples)) {
    if (needs && (await server.query(needs[0])).length === 0) lacked.set(names, needs[1]);
  }
  await server.destroy();
  return lacked;
}

export function fieldsOf(database: DatabaseName, names: string, sample: Sample): Field[] {
  const { options = {}, values, accepted = [], special = [], junk } = sample;
  const known = [...driverTypes(database), 'simple-json', 'simple-array', 'simple-enum', 'uuid'];
  return typesOf(names)
    .filter((type) => known.includes(type))
    .flatMap((type) => {
      const toSql = (literal: Literal) => {
        if (typeof literal !== 'string') return literal.sql;
        const quoted = `'${(database === 'mariadb' ? literal.replaceAll('\\', '\\\\') : literal).replaceAll("'", "''")}'`;
        return database === 'sqlite' && type === 'jsonb' ? `jsonb(${quoted})` : quoted;
      };
      const pairs = (list: Sample['values']) => list.map(([json, literal]): SqlPair => [json, toSql(literal)]);
      const name = [type, ...names.split('/').slice(1)].join('_').replace(/\W/g, '_');
      const field = {
        name,
        type,
        options,
        values: pairs(values),
        accepted: pairs(accepted),
        special: pairs(special),
        junk,
      };
      return database === 'postgres' && !/^simple-(json|array)/.test(type) ? [field, arrayOf(field)] : [field];
    });
}

function arrayOf(field: Field): Field {
  const { name, type, options, values, accepted, special, junk } = field;
  // Without a length, these would be cut to one character.
  const cast = options.enumName ?? (/^char(acter)?$/.test(type) ? 'bpchar' : type === 'bit' ? 'varbit' : type);
  const list = (pairs: SqlPair[]): SqlPair => [
    pairs.map(([json]) => json),
    `ARRAY[${pairs.map(([, sql]) => sql).join(', ')}]::${cast}[]`,
  ];
  const hole: SqlPair[] = [[null, 'NULL']];
  return {
    name: `${name}_array`,
    type,
    options: { ...options, array: true },
    values: [list(values.slice(0, 1)), list(options.enum ? values : [...values, ...hole]), list([])],
    accepted: accepted.length > 0 ? [list(accepted)] : [],
    special: [list([...special, ...hole]), [[values[0]![0]], `array_fill(${values[0]![1]}::${cast}, '{1}', '{0}')`]],
    junk: ['junk', ...junk.slice(0, 1).map((one) => [one])],
  };
}

export interface Way {
  path: string;
  hasListener?: boolean;
  /** It has a column option that Restzilla does not know, so TypeORM's `save` writes it. */
  isSaved?: boolean;
}

export function wideEntity({ path, hasListener, isSaved }: Way, fields: Field[]) {
  @Entity(path)
  @RestResource({ basePath: path })
  class Wide {
    @PrimaryGeneratedColumn() id!: number;
    @Column({ type: 'int', default: 0, ...(isSaved && ({ future: true } as object)) }) note!: number;

    /** A listener has the whole row before it, changed or not. */
    listen() {
      if (this.id && fields.some(({ name }) => this[name] === undefined)) throw new Error('A column is missing.');
    }
  }
  if (hasListener) for (const listener of [BeforeInsert, BeforeUpdate]) listener()(Wide.prototype, 'listen');
  for (const { name, type, options, values } of fields) {
    Column({ type, nullable: true, default: () => values[0]![1], ...options } as ColumnOptions)(Wide.prototype, name);
  }
  return Object.defineProperty(Wide, 'name', { value: path });
}
