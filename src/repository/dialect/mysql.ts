import { type Dialect, type Failure, likePattern } from './dialect.js';

const FAILURES: readonly (readonly [readonly number[], Failure['kind']])[] = [
  [[1062, 1586], 'unique'],
  [[1216, 1217, 1451, 1452], 'foreignKey'],
  [[1048, 1364], 'notNull'],
  [[1644, 3819, 4025], 'check'],
  [[1153, 1264, 1265, 1267, 1270, 1271, 1292, 1366, 1406, 1416, 1525, 1690, 3140, 3854], 'badValue'],
  [[1020, 1205, 1213], 'conflict'],
  [[1040, 1044, 1045, 1049, 1053, 1203, 1226, 1290, 1317, 1927, 1969, 3024, 4031], 'unavailable'],
];

const SORTED_LENGTH = 255;
const SIZES = { tiny: 2 ** 8 - 1, '': 2 ** 16 - 1, medium: 2 ** 24 - 1 };

export const mysql: Dialect = {
  hasOneConnection: false,
  isolationLevel: 'READ COMMITTED',
  hasReturning: false,
  nullsSortFirst: true,
  comparesRows: false,
  holdsNumbersAsDoubles: false,
  defaultDecimalPrecision: 10,
  defaultSecondDigits: 0,
  singleFloatType: 'float',
  byteLimits: Object.fromEntries(
    Object.entries(SIZES).flatMap(([size, bytes]) => ['text', 'blob'].map((type) => [size + type, bytes])),
  ),
  lock: ' FOR UPDATE',
  defaultRow: '() VALUES ()',
  now: 'CURRENT_TIMESTAMP(6)',

  placeholder: () => '?',
  select(sql, { stored, metadata, entity }) {
    // The driver would read a date as midnight in its own zone, and parse JSON that TypeORM then parses again.
    if (stored.kind === 'date' || metadata.type === 'json') return `CAST(${sql} AS CHAR)`;
    return entity.database.dataSource.driver.spatialTypes.includes(metadata.type) ? `ST_AsText(${sql})` : sql;
  },
  restore: (raw) => raw,
  sortable(sql, { stored: { kind, schema }, metadata }) {
    // ORDER BY stops at max_sort_length, and a cursor has to compare the same part.
    const isLong =
      (kind === 'text' || kind === 'binary') &&
      Number(schema.maxLength ?? (metadata.length || Infinity)) > SORTED_LENGTH;
    return isLong && !metadata.isPrimary ? `LEFT(${sql}, ${SORTED_LENGTH})` : sql;
  },
  comparable: (sql, { stored }) => (stored.kind === 'enum' ? `CAST(${sql} AS CHAR)` : sql),
  cursorValue: (sql, { stored }) =>
    stored.kind === 'float' ? `(${sql} + 0e0)` : stored.kind === 'binary' ? sql : `CAST(${sql} AS CHAR)`,
  operand(value, { stored }, bind) {
    // Text would be compared with these as a double.
    if (stored.kind === 'bigint' || stored.kind === 'decimal') return `CAST(${bind(value)} AS DECIMAL(65, 30))`;
    return bind(stored.schema.format === 'float' ? Math.fround(Number(value)) : value);
  },
  timeBound: (value) => value,
  anyOf: (sql, values, column, bind) =>
    `${sql} IN (${values.map((value) => mysql.operand(value, column, bind)).join(', ')})`,
  matches: (sql, text, position, bind) => `LOWER(${sql}) LIKE LOWER(${bind(likePattern(text, position))}) ESCAPE '!'`,
  differs: (sql, other) => `NOT (${sql} <=> ${other})`,

  async clockShift(dataSource) {
    const [{ now }] = await dataSource.query<[{ now: Date | string }]>('SELECT NOW() AS now');
    const quarters = (new Date(now).getTime() - Date.now()) / (15 * 60_000);
    return Math.round(quarters) * 15;
  },

  classify({ errno, message }) {
    const kind = FAILURES.find(([numbers]) => numbers.includes(errno as number))?.[1];
    if (kind === 'unique') return { kind, constraint: /for key '(?:[^']*\.)?([^'.]*)'$/.exec(message)?.[1] };
    const column = /(?:FOREIGN KEY \(|[Cc]olumn |^Field )(?:`[^`]*`\.)*[`']([^`']*)[`']/.exec(message)?.[1];
    return kind && { kind, columns: column === undefined ? undefined : [column] };
  },
};
