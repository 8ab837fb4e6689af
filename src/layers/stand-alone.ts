// A service in a unit test has a stand-in for its repository, and no data source to tell it about its entity.
import { type FindOptionsWhere, getMetadataArgsStorage, type ObjectLiteral } from 'typeorm';
import { type ClassRef, isPlainObject, lineage, resolveClass } from '../foundation/class.js';
import { BINDING, type CrudRepository } from './crud.repository.js';
import { ListQuery } from './list-query.js';

/** The entity that an override's decorator names. */
export const ENTITY = Symbol('entity');

export function isStandAlone(service: object): boolean {
  return ENTITY in service && !!Reflect.get(service, 'repository') && !Reflect.get(service, BINDING);
}

function declaredColumns(service: object): { propertyName: string; mode: string; options: { primary?: boolean } }[] {
  return getMetadataArgsStorage().filterColumns(lineage(resolveClass(Reflect.get(service, ENTITY) as ClassRef)));
}

export function declaresDeleteDate(service: object): boolean {
  return declaredColumns(service).some(({ mode }) => mode === 'deleteDate');
}

export async function findInStandIn<T extends ObjectLiteral>(
  service: object,
  repository: CrudRepository<T>,
  id: unknown,
): Promise<T | null> {
  const key = declaredColumns(service).find(({ options }) => options.primary)?.propertyName ?? 'id';
  const where = (isPlainObject(id) ? id : { [key]: id }) as FindOptionsWhere<T>;
  return (await repository.findPage(new ListQuery<T>().where(where))).content[0] ?? null;
}
