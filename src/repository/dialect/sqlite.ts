import { wrapJson } from '../../entity/typeorm-internals.js';
import { type Dialect, type Failure, surround } from './dialect.js';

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
  hasReturning: true,
  nullsSortFirst: true,
  comparesRows: true,
  holdsNumbersAsDoubles: true,
  defaultSecondDigits: 6,
  byteLimits: {},
  lock: '',
  defaultRow: 'DEFAULT VALUES',
  now: 'CURRENT_TIMESTAMP',
  schemaQuery: `SELECT tbl_name AS "table", NULL AS "column" FROM sqlite_master WHERE type = 'trigger'
    UNION SELECT t.name, k."from" FROM sqlite_master t, pragma_foreign_key_list(t.name) k WHERE t.type = 'table'`,

  placeholder: () => '?',
  // The driver would round a bigint to a double.
  select: (sql, { stored, metadata, entity }) =>
    stored.kind === 'bigint' ? `CAST(${sql} AS TEXT)` : wrapJson(entity.database.dataSource, sql, metadata, false),
  restore: (raw, { stored }) =>
    stored.kind === 'bigint' && raw !== null && Number.isSafeInteger(Number(raw)) ? Number(raw) : raw,
  comparable: (sql) => sql,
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
  matches: (sql, text, position, bind) =>
    `${sql} GLOB ${bind(surround([...text].map(anyCase).join(''), position, '*'))}`,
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
