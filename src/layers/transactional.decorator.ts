import { Inject, Optional } from '@nestjs/common';
import { Database } from '../database/connection/database.js';
import { Databases, DEFAULT_DATA_SOURCE } from '../database/connection/databases.js';
import { DefaultCrudService } from './default-crud.service.js';
import { isStandAlone } from './stand-alone.js';

const DATABASES = Symbol('databases');

export interface TransactionalOptions {
  /** The name of a TypeORM data source other than the default. */
  readonly dataSource?: string;
}

/** Runs a method of a provider or controller in one transaction, or in the running one. An exception rolls it back. */
export function Transactional({ dataSource: name = DEFAULT_DATA_SOURCE }: TransactionalOptions = {}): MethodDecorator {
  return (target, key, descriptor: PropertyDescriptor) => {
    Inject(Databases)(target, DATABASES);
    if (target instanceof DefaultCrudService) Optional()(target, DATABASES);
    const method = descriptor.value as (...args: unknown[]) => Promise<unknown>;
    const label = `@Transactional() on ${target.constructor.name}.${String(key)}`;
    async function transactional(this: { [DATABASES]?: Databases }, ...args: unknown[]): Promise<unknown> {
      if (isStandAlone(this)) return method.apply(this, args);
      if (!this[DATABASES]) throw new Error(`${label} works only on an instance that Nest created.`);
      const dataSource = this[DATABASES].dataSource(name);
      if (!dataSource) throw new Error(`${label} needs the data source "${name}", which this app does not have.`);
      return Database.of(dataSource).transaction(async () => method.apply(this, args));
    }
    // Nest's decorators keep their metadata on the function itself.
    for (const metadataKey of Reflect.getOwnMetadataKeys(method)) {
      Reflect.defineMetadata(metadataKey, Reflect.getOwnMetadata(metadataKey, method), transactional);
    }
    descriptor.value = Object.defineProperty(transactional, 'name', { value: method.name });
  };
}
