import type { Join } from '../../database/schema/relation.js';
import { createInstance } from '../../database/schema/typeorm-internals.js';
import type { View, ViewField } from '../../resource/model/view.js';

const blanks = new WeakSet<object>();

/** Stands in for a row that the `queryType` does not list. The entity's own values could show what the view masks. */
export function blankRow({ target, sourceColumns, targetColumns }: Join, row: object): object {
  const blank = createInstance(target.metadata);
  for (const column of target.columns) column.set(blank, null);
  targetColumns.forEach((column, index) => column.set(blank, sourceColumns[index]!.get(row)));
  blanks.add(blank);
  return blank;
}

export function isBlank(row: object): boolean {
  return blanks.has(row);
}

/** The result for a blank row, made without the mapper: user code is not written for nulls in every column. */
export function blankResult({ fields }: View, row: object): object {
  const valueOf = (field: ViewField): unknown => {
    if (field.kind === 'value') return field.isVerbatim && field.joins.length === 0 ? field.column!.get(row) : null;
    return (field.kind === 'object' ? field.isMany : field.relation.isMany) ? [] : null;
  };
  return Object.fromEntries([...fields.values()].map((field) => [field.property, valueOf(field)]));
}
