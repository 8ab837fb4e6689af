import type { Driver } from 'typeorm';
import { unknownColumnType } from '../value/database-text.js';
import { addressType, bitFieldType, instantOf, packedVectorType } from '../value/mysql-types.js';
import { isNumericEnum } from '../value/simple-types.js';
import { timestampType } from '../value/time-types.js';
import { wellKnownTextType } from '../value/well-known-text.js';
import { type Dialect, type Failure, likePattern } from './dialect.js';
import { mysqlJson } from './json-dialects.js';
import { minutesToUtc } from './local-offset.js';

const FAILURES: readonly (readonly [readonly number[], Failure['kind']])[] = [
  [[1062, 1586], 'unique'],
  [[1216, 1217, 1451, 1452], 'foreignKey'],
  [[1048, 1364], 'notNull'],
  [[1644, 3819, 4025], 'check'],
  [[1153, 1264, 1265, 1267, 1270, 1271, 1292, 1366, 1406, 1416, 1525, 1690, 3037, 3140, 3616, 3617, 3854], 'badValue'],
  [[1020, 1205, 1213], 'conflict'],
  [[1040, 1044, 1045, 1049, 1053, 1203, 1226, 1290, 1317, 1792, 1836, 1927, 1969, 3024, 4031], 'unavailable'],
];

const SORTED_LENGTH = 255;
const SIZES = { tiny: 2 ** 8 - 1, '': 2 ** 16 - 1, medium: 2 ** 24 - 1 };

function zoneOf({ options }: Driver): string | undefined {
  const { timezone, extra } = options as { timezone?: string; extra?: { timezone?: string } };
  return extra?.timezone ?? timezone;
}

export const mysql: Dialect = {
  hasOneConnection: false,
  isolationLevel: 'READ COMMITTED',
  takesCountedKeys: true,
  placesNulls: false,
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
  // A trigger cannot change its own row after the statement, but an engine such as MyISAM cannot undo one.
  schemaQuery: `SELECT CONCAT(prefix, TABLE_NAME) AS \`table\`, NULL AS \`column\`, NULL AS target
    FROM information_schema.TABLES, (SELECT '' AS prefix UNION SELECT CONCAT(DATABASE(), '.')) prefixes
    WHERE TABLE_SCHEMA = DATABASE() AND NOT ENGINE <=> 'InnoDB'`,

  json: mysqlJson,
  returns: (statement, driver) => driver.isReturningSqlSupported(statement),
  ownType(name, column, driver) {
    const { length, precision, width } = column as typeof column & { width?: number };
    if (driver.spatialTypes.includes(name as never)) return wellKnownTextType(name);
    if (name === 'bit') return { ...bitFieldType(Number(length || (width ?? precision ?? 1))), isOrdered: true };
    if (name === 'vector') return packedVectorType(Number(length) || undefined);
    if (name === 'inet4' || name === 'inet6') return { ...addressType(name === 'inet4' ? 4 : 6), isOrdered: true };
    if (name !== 'timestamp') return undefined;
    const type = timestampType(precision ?? 0);
    return {
      ...type,
      format: (value) => type.format!(typeof value === 'string' ? instantOf(value, zoneOf(driver)) : value),
    };
  },
  placeholder: () => '?',
  store(value, { typed: { type, srid, isNullable }, entity }, bind) {
    // The driver reads a zero date, such as a column's default, as an invalid one, and would write that as null.
    if (!isNullable && value instanceof Date && Number.isNaN(value.getTime())) return bind('0000-00-00 00:00:00');
    if (!entity.database.dataSource.driver.spatialTypes.includes(type) || value === null) return bind(value);
    // MariaDB makes null of text that it cannot read. The text itself is no geometry, so the column refuses it.
    return `COALESCE(ST_GeomFromText(${bind(value)}${srid ? `, ${Number(srid)}` : ''}), ${bind('?')})`;
  },
  defaultCell: () => 'DEFAULT',
  cast(sql, { stored, typed: { precision, scale } }) {
    const digits = `(${precision ?? 0})`;
    const types: Partial<Record<string, string>> = {
      boolean: 'SIGNED',
      integer: 'SIGNED',
      decimal: `DECIMAL(65, ${scale ?? 0})`,
      date: 'DATE',
      time: `TIME${digits}`,
      timestamp: `DATETIME${digits}`,
      binary: 'BINARY',
      text: 'CHAR',
    };
    const type = types[stored.kind];
    return type ? `CAST(${sql} AS ${type})` : stored.kind === 'float' ? `(${sql} + 0e0)` : sql;
  },
  select(sql, { stored, typed: metadata, entity }) {
    // The driver would read a date as midnight in its own zone, and parse JSON that TypeORM then parses again.
    if (stored.kind === 'date' || metadata.type === 'json' || stored === unknownColumnType) {
      return `CAST(${sql} AS CHAR)`;
    }
    return entity.database.dataSource.driver.spatialTypes.includes(metadata.type) ? `ST_AsText(${sql})` : sql;
  },
  restore(raw, column) {
    if (typeof raw !== 'string' || column.stored.kind !== 'timestamp') return raw;
    // TypeORM leaves such a `timestamp` as text, which a transformer or a string property is written for.
    const staysText = column.typed.type === 'timestamp' && (column.isTransformed || column.declaredClass === String);
    return staysText ? raw : instantOf(raw, zoneOf(column.entity.database.dataSource.driver));
  },
  sortable(sql, { stored: { kind, schema }, metadata }) {
    // ORDER BY stops at max_sort_length, and a cursor has to compare the same part.
    const isLong =
      (kind === 'text' || kind === 'binary') &&
      Number(schema.maxLength ?? (metadata.length || Infinity)) > SORTED_LENGTH;
    return isLong && !metadata.isPrimary ? `LEFT(${sql}, ${SORTED_LENGTH})` : sql;
  },
  comparable: (sql, { stored }) =>
    stored.kind !== 'enum' ? sql : isNumericEnum(stored) ? `(CAST(${sql} AS CHAR) + 0)` : `CAST(${sql} AS CHAR)`,
  cursorValue: (sql, { stored, typed }) =>
    typed.type === 'bit'
      ? `BIN(${sql})`
      : stored.kind === 'float'
        ? `(${sql} + 0e0)`
        : stored.kind === 'binary'
          ? sql
          : `CAST(${sql} AS CHAR)`,
  operand(value, { stored, typed }, bind) {
    if (typed.type === 'bit') {
      const [digits, base] = value instanceof Uint8Array ? [Buffer.from(value).toString('hex'), 16] : [value, 2];
      return `CAST(CONV(${bind(digits)}, ${base}, 10) AS UNSIGNED)`;
    }
    // Text would be compared with these as a double.
    if (stored.kind === 'bigint' || stored.kind === 'decimal') return `CAST(${bind(value)} AS DECIMAL(65, 30))`;
    return bind(stored.schema.format === 'float' ? Math.fround(Number(value)) : value);
  },
  timeBound: (value) => value,
  anyOf: (sql, values, column, bind) =>
    `${sql} IN (${values.map((value) => mysql.operand(value, column, bind)).join(', ')})`,
  anyRowOf(sql, rows, columns, bind) {
    const tuples = rows.map(
      (row) => `(${row.map((value, index) => mysql.operand(value, columns[index]!, bind)).join(', ')})`,
    );
    return `(${sql.join(', ')}) IN (${tuples.join(', ')})`;
  },
  matches: (sql, text, position, bind) => `LOWER(${sql}) LIKE LOWER(${bind(likePattern(text, position))}) ESCAPE '!'`,
  exact: (sql) => `CAST(CONVERT(${sql} USING utf8mb4) AS BINARY)`,
  fromExact: (sql) => `CONVERT(${sql} USING utf8mb4)`,
  holds: (sql, part) => `INSTR(${mysql.exact(sql)}, ${mysql.exact(part)}) > 0`,
  dayOf(sql, { stored, entity }) {
    const zone = zoneOf(entity.database.dataSource.driver) ?? 'local';
    const minutes = zone === 'local' ? minutesToUtc(sql) : instantOf('1970-01-01 00:00:00', zone).getTime() / 60_000;
    return `CAST(${stored.kind === 'date' ? sql : `${sql} + INTERVAL (${minutes}) MINUTE`} AS CHAR)`;
  },
  double: (sql) => `CAST(${sql} AS CHAR) + 0e0`,
  concat: (one, other) => `CONCAT(${one}, ${other})`,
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
