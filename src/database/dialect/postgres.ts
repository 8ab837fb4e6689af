import type { ColumnMetadata } from '../schema/typeorm-internals.js';
import { bitsType, databaseText } from '../value/database-text.js';
import {
  circleType,
  hstoreType,
  intervalType,
  numbersType,
  pointType,
  POSTGRES_TEXTS,
  vectorType,
} from '../value/postgres-types.js';
import { isNumericEnum } from '../value/simple-types.js';
import { geoJsonType } from '../value/spatial-types.js';
import type { ValueType } from '../value/value-type.js';
import { type Dialect, type Failure, likePattern } from './dialect.js';
import { postgresJson } from './json-dialects.js';
import { minutesToUtc } from './local-offset.js';
import { isSpatial, restore, select, store } from './postgres-values.js';

const FAILURES: readonly (readonly [RegExp, Failure['kind']])[] = [
  [/^(23505|23P01)/, 'unique'],
  [/^(23503|23001)/, 'foreignKey'],
  [/^23502/, 'notNull'],
  [/^(23514|P0001)/, 'check'],
  // An exhausted sequence is no fault of the request.
  [/^(22(?!00H)|54000)/, 'badValue'],
  [/^(40001|40P01|55P03)/, 'conflict'],
  [/^(08|28|3D|53|57|25006|25P0[34])/, 'unavailable'],
];

const OBJECTS: Readonly<Record<string, ValueType>> = { interval: intervalType, point: pointType, circle: circleType };

/** The geometric types have an `=` too, but it compares areas or counts of points. */
const ORDERED =
  /^(interval|inet|cidr|macaddr8?|money|time with time zone|timetz|bit|bit varying|tsvector|tsquery|ltree|vector|halfvec|\w*range)$/;

function ownType(
  name: string,
  { length, hstoreType: form, spatialFeatureType }: ColumnMetadata,
): ValueType | undefined {
  const size = Number(length) || undefined;
  if (isSpatial(name)) return geoJsonType(spatialFeatureType, name === 'geography');
  if (name === 'hstore') return hstoreType(form === 'object');
  if (name === 'cube') return numbersType();
  if (name === 'vector' || name === 'halfvec') return vectorType(size);
  if (name === 'bit') return bitsType(size ?? 1, size ?? 1);
  if (name === 'bit varying') return bitsType(0, size);
  return name in POSTGRES_TEXTS ? databaseText(POSTGRES_TEXTS[name]) : OBJECTS[name];
}

/** Each table under its own name, where the search path finds it, and under that with its schema. */
const PATHS = `SELECT pg_class.oid, path FROM pg_class JOIN pg_namespace ON pg_namespace.oid = relnamespace,
  unnest(ARRAY[nspname || '.' || relname, CASE WHEN pg_table_is_visible(pg_class.oid) THEN relname::text END]) path
  WHERE path IS NOT NULL AND relkind IN ('r', 'p', 'v', 'f')`;

export const postgres: Dialect = {
  hasOneConnection: false,
  abortsOnError: true,
  hasArrays: true,
  takesCountedKeys: false,
  placesNulls: true,
  namesForeignKeys: true,
  nullsSortFirst: false,
  comparesRows: true,
  holdsNumbersAsDoubles: false,
  defaultSecondDigits: 6,
  singleFloatType: 'real',
  byteLimits: {},
  // Unlike FOR UPDATE, this lets other transactions add rows that point to the locked one.
  lock: ' FOR NO KEY UPDATE OF t0',
  defaultRow: 'DEFAULT VALUES',
  now: 'CURRENT_TIMESTAMP',
  schemaQuery: `WITH paths AS (${PATHS})
    SELECT path AS "table", NULL AS "column", NULL AS target FROM paths
    WHERE oid IN (SELECT tgrelid FROM pg_trigger WHERE NOT tgisinternal UNION SELECT ev_class FROM pg_rewrite)
    UNION SELECT source.path, attname, target.path FROM pg_constraint
    JOIN paths source ON source.oid = conrelid JOIN paths target ON target.oid = confrelid
    JOIN pg_attribute ON attrelid = conrelid AND attnum = ANY(conkey) WHERE contype = 'f' AND NOT condeferred`,

  json: postgresJson,
  returns: () => true,
  ownType(name, column) {
    const type = ownType(name, column);
    return type && ORDERED.test(name) ? { ...type, isOrdered: true } : type;
  },
  placeholder: (position) => `$${position}`,
  store,
  defaultCell: () => 'DEFAULT',
  cast(sql, { typed, entity }) {
    const { driver } = entity.database.dataSource;
    const type = typed.enum && /enum/.test(String(typed.type)) ? 'text' : driver.normalizeType(typed);
    return `CAST(${sql} AS ${driver.createFullType({ ...typed, type } as never)})`;
  },
  select,
  restore,
  sortable: (sql) => sql,
  comparable: (sql, { stored }) =>
    stored.kind === 'enum' ? `${sql}::text${isNumericEnum(stored) ? '::numeric' : ''}` : sql,
  cursorValue: (sql, { stored }) => (stored.kind === 'binary' ? sql : `${sql}::text`),
  operand: (value, _column, bind) => bind(value),
  // PostgreSQL keeps the order of the page, and runs the count only once it is needed.
  withOnLastRow: (page, size, count) =>
    `SELECT *, CASE WHEN row_number() OVER () = ${size} THEN (${count}) END AS total FROM (${page}) page`,
  timeBound: (value) => value,
  anyOf: (sql, values, _column, bind) => `${sql} = ANY(${bind(values)})`,
  anyRowOf(sql, rows, _columns, bind) {
    const arrays = sql.map((_, index) => bind(rows.map((row) => row[index])));
    // These tests only give each array its type. The planner drops them.
    const typed = sql.map((column, index) => `(${column} = ANY(${arrays[index]}) OR TRUE)`);
    return `(${typed.join(' AND ')} AND (${sql.join(', ')}) IN (SELECT * FROM unnest(${arrays.join(', ')})))`;
  },
  matches: (sql, text, position, bind) => `${sql}::text ILIKE ${bind(likePattern(text, position))} ESCAPE '!'`,
  exact: (sql) => `(${sql})::text COLLATE "C"`,
  holds: (sql, part) => `strpos(${sql}, ${part}) > 0`,
  dayOf(sql, { stored, typed }) {
    const hasZone = /tz$|with time zone/.test(String(typed.type));
    const utc = hasZone ? `${sql} AT TIME ZONE 'UTC'` : `${sql} + (${minutesToUtc(sql)}) * INTERVAL '1 minute'`;
    return `to_char(${stored.kind === 'date' ? `${sql}::timestamp` : utc}, 'YYYY-MM-DD')`;
  },
  double: (sql) => `${sql}::text::float8`,
  concat: (one, other) => `${one} || ${other}`,
  differs: (sql, other) => `${sql} IS DISTINCT FROM ${other}`,

  async clockShift(dataSource) {
    const [{ seconds }] = await dataSource.query<[{ seconds: string }]>(
      'SELECT EXTRACT(TIMEZONE FROM now()) AS seconds',
    );
    return Number(seconds) / 60 + new Date().getTimezoneOffset();
  },

  classify(error) {
    const { table, constraint, column, detail = '', where = '', file = '' } = error as Partial<Record<string, string>>;
    // The parsers of many types report bad text as a syntax error, and PostGIS as an internal one.
    const parameter = Number(/portal [^\n$]*\$(\d+)/i.exec(where)?.[1]) || undefined;
    const isRefusal = !!parameter || (error.code === 'XX000' && file.startsWith('lwgeom'));
    const kind = FAILURES.find(([code]) => code.test(String(error.code)))?.[1] ?? (isRefusal ? 'badValue' : undefined);
    const listed = /^[^(]*\((.+?)\)=/.exec(detail)?.[1]?.replaceAll('"', '').split(', ');
    return kind && { kind, table, constraint, parameter, columns: column ? [column] : listed };
  },
};
