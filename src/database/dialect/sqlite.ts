import { beginImmediately, wrapJson } from '../schema/typeorm-internals.js';
import { isNumericEnum } from '../value/simple-types.js';
import { type Dialect, type Failure, surround } from './dialect.js';
import { sqliteJson } from './json-dialects.js';

const FAILURES: readonly (readonly [RegExp, Failure['kind']])[] = [
  [/UNIQUE constraint failed/, 'unique'],
  [/FOREIGN KEY constraint failed/, 'foreignKey'],
  [/NOT NULL constraint failed/, 'notNull'],
  [/SQLITE_CONSTRAINT/, 'check'],
  [/SQLITE_(MISMATCH|TOOBIG)|pattern too complex|too many SQL variables|tree is too large/, 'badValue'],
  [/SQLITE_(BUSY|LOCKED|CANTOPEN|IOERR|FULL|READONLY)|connection is not open/, 'unavailable'],
];

/** LIKE ignores the case of ASCII letters only, so each letter becomes a GLOB class. */
function anyCase(character: string): string {
  const forms = [...new Set([character, character.toLowerCase(), character.toUpperCase()])].filter(
    (form) => [...form].length === 1,
  );
  return forms.length > 1 || '*?['.includes(character) ? `[${forms.join('')}]` : character;
}

export const sqlite: Dialect = {
  hasOneConnection: true,
  takesCountedKeys: true,
  placesNulls: true,
  nullsSortFirst: true,
  comparesRows: true,
  holdsNumbersAsDoubles: true,
  defaultSecondDigits: 6,
  byteLimits: {},
  lock: '',
  defaultRow: 'DEFAULT VALUES',
  now: "strftime('%Y-%m-%d %H:%M:%f', 'now')",
  schemaQuery: `SELECT tbl_name AS "table", NULL AS "column", NULL AS target FROM sqlite_master WHERE type = 'trigger'
    UNION SELECT t.name, k."from", k."table" FROM sqlite_master t, pragma_foreign_key_list(t.name) k WHERE t.type = 'table'`,

  // TypeORM's runner for the `sqlite3` package drops the rows of an INSERT or UPDATE.
  returns: (_statement, driver) => driver.options.type === 'better-sqlite3',
  json: sqliteJson,
  begin: beginImmediately,
  ownType: () => undefined,
  placeholder: () => '?',
  store: (value, { entity, typed }, bind) => wrapJson(entity.database.dataSource, bind(value), typed, true),
  defaultCell: ({ entity, metadata }) => entity.database.dataSource.driver.normalizeDefault(metadata) ?? 'NULL',
  cast(sql, { stored: { kind } }) {
    const isNumber = ['integer', 'float', 'bigint', 'decimal', 'boolean'].includes(kind);
    return isNumber ? `CAST(${sql} AS NUMERIC)` : kind === 'text' ? `CAST(${sql} AS TEXT)` : sql;
  },
  // The driver would round a bigint to a double.
  select: (sql, { stored, metadata, entity }) =>
    stored.kind === 'bigint' ? `CAST(${sql} AS TEXT)` : wrapJson(entity.database.dataSource, sql, metadata, false),
  restore: (raw, { stored }) =>
    stored.kind === 'bigint' && raw !== null && Number.isSafeInteger(Number(raw)) ? Number(raw) : raw,
  comparable: (sql, { stored }) => (isNumericEnum(stored) ? `CAST(${sql} AS NUMERIC)` : sql),
  sortable: (sql) => sql,
  cursorValue: (sql, column) => sqlite.select(sql, column),
  operand: (value, _column, bind) => bind(value),
  // Timestamps are text, with milliseconds where TypeORM wrote them and without where the database did.
  timeBound: (value) => (typeof value === 'string' ? value.replace(/\.000$/, '') : value),
  anyOf(sql, values, { stored }, bind) {
    if (stored.kind === 'binary') return `${sql} IN (${values.map(bind).join(', ')})`;
    // One parameter keeps the statement the same for any number of values.
    return `${sql} IN (SELECT value FROM json_each(${bind(JSON.stringify(values))}))`;
  },
  anyRowOf(sql, rows, columns, bind) {
    const source = columns.some(({ stored }) => stored.kind === 'binary')
      ? `* FROM (VALUES ${rows.map((row) => `(${row.map(bind).join(', ')})`).join(', ')})`
      : `${sql.map((_, index) => `json_extract(value, '$[${index}]')`).join(', ')} FROM json_each(${bind(JSON.stringify(rows))})`;
    return `(${sql.join(', ')}) IN (SELECT ${source})`;
  },
  matches: (sql, text, position, bind) =>
    `${sql} GLOB ${bind(surround([...text].map(anyCase).join(''), position, '*'))}`,
  exact: (sql) => `${sql} COLLATE BINARY`,
  holds: (sql, part) => `instr(${sql}, ${part}) > 0`,
  dayOf: (sql) => `date(${sql})`,
  double: (sql) => `${sql} + 0e0`,
  concat: (one, other) => `${one} || ${other}`,
  differs: (sql, other) => `${sql} IS NOT ${other}`,
  clockShift: () => Promise.resolve(0),

  classify({ code, message }) {
    const kind = FAILURES.find(([pattern]) => pattern.test(`${String(code)} ${message}`))?.[1];
    const names = /constraint failed: (.*)$/.exec(message)?.[1] ?? '';
    if (kind !== 'unique' && kind !== 'notNull') return kind && { kind };
    const parts = names.split(', ').map((name) => name.split('.'));
    return { kind, table: parts[0]![0], columns: parts.flatMap((part) => part[1] ?? []) };
  },
};
