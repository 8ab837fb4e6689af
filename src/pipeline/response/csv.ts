import { stringify } from 'csv-stringify/sync';
import type { Properties } from '../../foundation/class.js';
import type { Projection } from './projection.js';

/** One column of a download: the way to its value in a row's JSON. */
export interface CsvColumn {
  readonly path: readonly string[];
  /** Even its text is written as JSON. */
  readonly isJson?: boolean;
}

/** Excel reads a file without this mark in the system's own encoding. */
const BYTE_ORDER_MARK = '\uFEFF';
const FORMULA = /^(\s*[=+\-@＝＋－＠]|[\t\r])/;
const NUMBER = /^-\d+(\.\d+)?(e[+-]?\d+)?$/i;

export function csvColumns({ view, names, nested }: Projection, above: readonly string[] = []): CsvColumn[] {
  return names.flatMap((name) => {
    const [field, path] = [view.fields.get(name)!, [...above, name]];
    if (field.kind === 'value') return { path, isJson: field.type.kind === 'json' };
    const isMany = (field.kind === 'object' ? field : field.relation).isMany || field.joins.some((join) => join.isMany);
    const inner = nested.find((one) => one.name === name)?.projection;
    if (isMany || field.isTransformed) return { path };
    if (inner) return csvColumns(inner, path);
    return field.kind === 'relation'
      ? field.relation.keys.map(({ shownName }) => ({ path: [...path, shownName] }))
      : { path };
  });
}

export function csvHead(columns: readonly CsvColumn[]): string {
  return BYTE_ORDER_MARK + toCsv([columns.map(({ path }) => asText(path.join('.')))]);
}

export function csvRows(columns: readonly CsvColumn[], rows: readonly Properties[]): string {
  return toCsv(rows.map((row) => columns.map((column) => cellOf(row, column))));
}

function cellOf(row: Properties, { path, isJson }: CsvColumn): string {
  let value: unknown = row;
  for (const name of path) value = (value as Properties | null | undefined)?.[name];
  if (value === null || value === undefined) return '';
  if (typeof value === 'number' || typeof value === 'boolean') return String(value);
  return asText(typeof value === 'string' && !isJson ? value : JSON.stringify(value));
}

/** A spreadsheet takes what follows an apostrophe as text. */
function asText(text: string): string {
  return FORMULA.test(text) && !NUMBER.test(text) ? `'${text}` : text;
}

function toCsv(records: string[][]): string {
  // In some languages a spreadsheet also splits at semicolons and tabs. A line with one empty cell would be passed over.
  return stringify(records, {
    record_delimiter: '\r\n',
    quoted_match: /[\r\n;\t]/,
    quoted_empty: records[0]?.length === 1 || undefined,
  });
}
