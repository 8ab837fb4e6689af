import { type Dialect, type Failure, likePattern } from './dialect.js';

const FAILURES: readonly (readonly [RegExp, Failure['kind']])[] = [
  [/^(23505|23P01)/, 'unique'],
  [/^(23503|23001)/, 'foreignKey'],
  [/^23502/, 'notNull'],
  [/^(23514|P0001)/, 'check'],
  [/^(22|54000)/, 'badValue'],
  [/^(40001|40P01|55P03)/, 'conflict'],
  [/^(08|28|3D|53|57|25006|25P03)/, 'unavailable'],
];

export const postgres: Dialect = {
  hasOneConnection: false,
  abortsOnError: true,
  hasReturning: true,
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
  schemaQuery: `SELECT relname AS "table", NULL AS "column" FROM pg_trigger JOIN pg_class ON pg_class.oid = tgrelid
    WHERE NOT tgisinternal AND tgtype & 2 = 0
    UNION SELECT relname, attname FROM pg_constraint JOIN pg_class ON pg_class.oid = conrelid
    JOIN pg_attribute ON attrelid = conrelid AND attnum = ANY(conkey) WHERE contype = 'f' AND NOT condeferred`,

  placeholder: (position) => `$${position}`,
  select(sql, { stored, metadata }) {
    // The driver would read a date as midnight in the process's zone.
    if (stored.kind === 'date') return `${sql}::text`;
    // It would also read the elements of these arrays as local midnights and as floats.
    if (metadata.isArray && ['date', 'decimal', 'numeric'].includes(metadata.type as string)) return `${sql}::text[]`;
    return metadata.type === 'geometry' || metadata.type === 'geography' ? `ST_AsGeoJSON(${sql})::json` : sql;
  },
  restore: (raw) => raw,
  sortable: (sql) => sql,
  comparable: (sql, { stored }) => (stored.kind === 'enum' ? `${sql}::text` : sql),
  cursorValue: (sql, { stored }) => (stored.kind === 'binary' ? sql : `${sql}::text`),
  operand: (value, _column, bind) => bind(value),
  timeBound: (value) => value,
  anyOf: (sql, values, _column, bind) => `${sql} = ANY(${bind(values)})`,
  matches: (sql, text, position, bind) => `${sql}::text ILIKE ${bind(likePattern(text, position))} ESCAPE '!'`,
  differs: (sql, other) => `${sql} IS DISTINCT FROM ${other}`,

  async clockShift(dataSource) {
    const [{ seconds }] = await dataSource.query<[{ seconds: string }]>(
      'SELECT EXTRACT(TIMEZONE FROM now()) AS seconds',
    );
    return Number(seconds) / 60 + new Date().getTimezoneOffset();
  },

  classify(error) {
    const kind = FAILURES.find(([code]) => code.test(String(error.code)))?.[1];
    const { table, constraint, column, detail = '' } = error as Partial<Record<string, string>>;
    const listed = /^[^(]*\((.+?)\)=/.exec(detail)?.[1]?.replaceAll('"', '').split(', ');
    return kind && { kind, table, constraint, columns: column ? [column] : listed };
  },
};
