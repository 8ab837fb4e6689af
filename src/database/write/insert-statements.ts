import type { Column } from '../schema/column.js';
import type { EntityModel } from '../schema/entity-model.js';
import { Statement } from '../sql/statement.js';

/** What a new row gives its columns, as the database takes it. The others get their defaults. */
export type Values = ReadonlyMap<Column, unknown>;

export interface Insert {
  readonly statement: Statement;
  readonly sql: string;
  /** How many rows it inserts. */
  readonly count: number;
}

/** SQLite binds 32,766 values at most, and MySQL drops a connection over a large packet. */
const MOST_VALUES = 30_000;
const MOST_CHARACTERS = 1_000_000;

/** As few statements as insert the rows, in their order. */
export function* insertStatements(entity: EntityModel, rows: readonly Values[]): Generator<Insert> {
  const { dialect } = entity.database;
  const columns = entity.columns.filter((column) => rows.some((row) => row.has(column)));
  const into = `INSERT INTO ${entity.table}`;
  for (let next = 0; next < rows.length;) {
    const statement = new Statement(dialect);
    const tuples: string[] = [];
    let characters = 0;
    const cell = (column: Column): string => {
      const value = rows[next]!.get(column);
      if (typeof value === 'string' || value instanceof Uint8Array) characters += value.length;
      return value === undefined ? dialect.defaultCell(column) : statement.store(value, column);
    };
    const hasRoom = (): boolean =>
      columns.length > 0 && (tuples.length + 1) * columns.length <= MOST_VALUES && characters < MOST_CHARACTERS;
    do tuples.push(`(${columns.map(cell).join(', ')})`);
    while (++next < rows.length && hasRoom());
    const names = columns.map(({ sql }) => sql).join(', ');
    const sql = names ? `${into} (${names}) VALUES ${tuples.join(', ')}` : `${into} ${dialect.defaultRow}`;
    statement.isOfOneRow = tuples.length === 1;
    yield { statement, sql, count: tuples.length };
  }
}
