import { limitProblem, type Problem } from '../errors/problem.js';
import { allOf, type Condition, EVERY_ROW } from './condition.js';
import { encodeCursor, rangesAfter } from './cursor.js';
import type { Page, RouteQuery } from './list-query.js';
import { totalOrder } from './order.js';
import { Reader } from './reader.js';
import type { RawRow } from './statement.js';

export function tooManyRows(limit: number): Problem {
  return limitProblem('rows', limit, 'rows in an unpaged list', 'Add ?page=0 or ?cursor= to get them in pages.');
}

export function readPage(query: RouteQuery, extra: Condition = EVERY_ROW): Promise<Page<object>> {
  const { selection, paging } = query;
  const { entity } = selection;
  const where = allOf(query.reach, query.filter, extra);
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
        const offset = paging.page * paging.size;
        const content = await reader.read({ selection, where, order, limit: paging.size, offset });
        const showsTotal = content.length < paging.size && (content.length > 0 || offset === 0);
        return { content, totalElements: showsTotal ? offset + content.length : await reader.count(entity, where) };
      }
      case 'cursor': {
        const { size, after } = paging;
        const raws: RawRow[] = [];
        // One row more than the page tells whether another page follows.
        for (const range of after ? rangesAfter(order, after, entity.database.dialect.nullsSortFirst) : [undefined]) {
          if (raws.length <= size)
            raws.push(
              ...(await reader.select({
                selection,
                where,
                order,
                range,
                limit: size + 1 - raws.length,
                withPositions: true,
              })),
            );
        }
        const nextCursor = raws.length > size ? encodeCursor(order, reader.positionOf(raws[size - 1]!, order)) : null;
        return { content: await reader.complete(selection, raws.slice(0, size)), nextCursor };
      }
    }
  });
}
