import { limitProblem, type Problem } from '../../foundation/problem.js';
import { failureOf } from '../dialect/dialects.js';
import { allOf, type Condition, EVERY_ROW, pins } from '../sql/condition.js';
import { type SortKey, totalOrder } from '../sql/order.js';
import type { RawRow } from '../sql/statement.js';
import { encodeCursor, invalidCursor, type Position, rangesAfter, WITHHELD } from './cursor.js';
import type { Page, Paging, Query } from './query.js';
import { readRows } from './read-rows.js';
import { Reader, type RowQuery } from './reader.js';

export function tooManyRows(limit: number): Problem {
  return limitProblem('rows', limit, 'rows in an unpaged list', 'Add ?page=0 or ?cursor= to get them in pages.');
}

export function readPage(query: Query, extra: Condition = EVERY_ROW): Promise<Page<object>> {
  const { selection, paging } = query;
  const { entity } = selection;
  const where = allOf(query.scoped, query.filter, extra);
  if (paging.kind === 'all' && entity.metadata.tableType !== 'view' && pins(where, entity.keys)) {
    return readRows({ selection, where }, query.options).then((content) => ({
      content,
      totalElements: content.length,
    }));
  }
  const order = totalOrder(entity, query.order);

  return entity.database.connect('read', async (runner) => {
    const reader = new Reader(runner, query.options);
    switch (paging.kind) {
      case 'all': {
        const raws = await reader.select({ selection, where, order, limit: paging.limit && paging.limit + 1 });
        if (raws.length > (paging.limit ?? Infinity)) throw tooManyRows(paging.limit!);
        return { content: await reader.complete(selection, raws), totalElements: raws.length };
      }
      case 'page': {
        const { offset } = paging;
        const raws = await reader.select({ selection, where, order, limit: paging.size, offset, withTotal: true });
        const content = await reader.complete(selection, raws);
        const showsTotal = content.length < paging.size && (content.length > 0 || offset === 0);
        const total = showsTotal
          ? offset + content.length
          : (raws.at(-1)?.total ?? (await reader.count(entity, where)));
        return { content, totalElements: Number(total) };
      }
      case 'cursor':
        return readAfter(reader, { selection, where, order, withPositions: true }, paging, query.scoped);
    }
  });
}

async function readAfter(
  reader: Reader,
  rows: RowQuery & { order: readonly SortKey[] },
  { size, after }: Extract<Paging, { kind: 'cursor' }>,
  scoped: Condition,
): Promise<Page<object>> {
  const { selection, order } = rows;
  const { dialect } = selection.entity.database;
  const raws: RawRow[] = [];
  try {
    const position = after?.includes(WITHHELD) ? await lookUp(reader, rows, after, scoped) : after;
    // One row more than the page tells whether another page follows.
    for (const range of position ? rangesAfter(order, position, dialect.nullsSortFirst) : [undefined]) {
      if (raws.length <= size) raws.push(...(await reader.select({ ...rows, range, limit: size + 1 - raws.length })));
    }
  } catch (error) {
    throw after && failureOf(error, dialect)?.kind === 'badValue' ? invalidCursor() : error;
  }
  const nextCursor = raws.length > size ? encodeCursor(order, reader.positionOf(raws[size - 1]!, order)) : null;
  return { content: await reader.complete(selection, raws.slice(0, size)), nextCursor };
}

/** The whole position of the row that a cursor names by its key. */
async function lookUp(
  reader: Reader,
  rows: RowQuery & { order: readonly SortKey[] },
  given: Position,
  scoped: Condition,
): Promise<Position> {
  const { keys } = rows.selection.entity;
  const isRow = rows.order.flatMap(({ joins, column }, index): Condition[] =>
    joins.length === 0 && keys.includes(column)
      ? [{ kind: 'compare', column, operator: '=', value: given[index] }]
      : [],
  );
  const [raw] = await reader.select({ ...rows, where: allOf(scoped, ...isRow) });
  if (!raw) throw invalidCursor('points at a row that is gone');
  return reader.positionOf(raw, rows.order);
}
