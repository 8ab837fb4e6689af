import type { DataProvider, GetListParams, GetManyParams, QueryFunctionContext } from 'react-admin';
import { decodeId, encodeId, namedRelations, valueAt } from '../model/rows';
import type { Json, Listed, Model, Parameters, ResourceModel } from '../model/types';
import { rowsIn } from './answers';
import { type Query, send } from './http';
import { filterQuery, includeQuery, pageQuery, sortQuery } from './list-query';

interface ListMeta {
  readonly parameters?: Parameters;
  /** A picker needs no related rows. */
  readonly isBare?: boolean;
}

const idOf = (row: Json, keys: readonly string[]): string => encodeId(keys.map((key) => valueAt(row, key)));

/** Only lists go through react-admin's provider: its writes know neither ETags nor composite keys. */
export function dataProviderOf({ resources }: Model): DataProvider {
  const byName = new Map(resources.flatMap((one) => [one, ...one.nested]).map((one) => [one.name, one]));
  const provider = {
    supportAbortSignal: true,

    async getList(name: string, { pagination, sort, filter, meta, signal }: GetListParams & QueryFunctionContext) {
      const resource = byName.get(name)!;
      const { parameters, isBare } = (meta ?? {}) as ListMeta;
      const { page, perPage } = pagination!;
      const query = [
        ...pageQuery(resource, page, perPage),
        ...sortQuery(resource, sort),
        ...filterQuery(filter as Json),
        ...includeQuery(isBare ? [] : namedRelations(resource.listFields)),
      ];
      const response = await send(resource.routes.findAll!, { parameters, query, signal });
      const { keys } = resource;
      const data = rowsIn(await response.json()).map((row, index): Listed => ({
        id: keys.length > 0 ? idOf(row, keys) : `${page}-${index}`,
        row,
      }));
      const total = response.headers.get('X-Total-Count');
      if (total !== null) return { data, total: Number(total) };
      // A cached or hand-written list has no count, and a full page may have another after it.
      if (data.length !== perPage) return { data, total: (page - 1) * perPage + data.length };
      return { data, pageInfo: { hasPreviousPage: page > 1, hasNextPage: true } };
    },

    async getMany(name: string, { ids, meta }: GetManyParams) {
      return { data: await findByKeys(byName.get(name)!, (meta as { keys: string[] }).keys, ids.map(String)) };
    },
  };
  return provider as unknown as DataProvider;
}

async function findByKeys(resource: ResourceModel, keys: readonly string[], ids: string[]): Promise<Listed[]> {
  // Several composite keys in one filter would also find the rows that mix their parts.
  const size = keys.length > 1 ? 1 : Math.min(50, resource.maxPageSize);
  const found: Listed[] = [];
  for (let start = 0; start < ids.length; start += size) {
    const filters: Query = ids
      .slice(start, start + size)
      .flatMap((id) => decodeId(id).map((value, index) => [`${keys[index]}[eq]`, value] as const));
    const response = await send(resource.routes.findAll!, { query: [...pageQuery(resource, 1, size), ...filters] });
    found.push(...rowsIn(await response.json()).map((row) => ({ id: idOf(row, keys), row })));
  }
  return found;
}
