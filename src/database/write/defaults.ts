import type { Column } from '../schema/column.js';
import { Statement } from '../sql/statement.js';

/** The values that columns of one entity get by default, which may be expressions such as the current time. */
export async function readDefaults(columns: readonly Column[]): Promise<unknown[]> {
  if (columns.length === 0) return [];
  const { database } = columns[0]!.entity;
  const { dialect, dataSource } = database;
  const list = columns.map((column, index) => {
    // Some apps put MySQL's ON UPDATE clause into the default.
    const sql = (dataSource.driver.normalizeDefault(column.metadata) ?? 'NULL').replace(/ ON UPDATE [\w()]+$/i, '');
    return `${dialect.select(dialect.cast(sql, column), column)} AS c${index}`;
  });
  const { records } = await database.connect('write', (runner) =>
    new Statement(dialect).run(runner, `SELECT ${list.join(', ')}`),
  );
  return columns.map((column, index) => column.fromDatabase(records[0]![`c${index}`]));
}
