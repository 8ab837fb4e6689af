import { Scope, type Type } from '@nestjs/common';
import type { ModuleRef } from '@nestjs/core';
import { type Class, construct } from '../../foundation/class.js';
import { type Converter, isConverterClass, type MapperOptions, type Plan } from '../../mapper/internals.js';
import type { Discovery } from './discovery.js';

/** Gives the mapper its converter classes from the container, with their dependencies. */
export class Converters {
  private readonly created = new Map<Class, Converter>();

  constructor(
    private readonly discovery: Discovery,
    private readonly moduleRef: ModuleRef,
  ) {}

  readonly get = (type: Class<Converter>): Converter => {
    if (this.isProvider(type)) return this.moduleRef.get(type, { strict: false });
    if (this.created.has(type) || type.length === 0) return this.created.get(type) ?? construct(type);
    throw new Error(
      `The converter ${type.name} has dependencies, but is not a provider. Add it to the providers of a module.`,
    );
  };

  /** Creates the converters of checked mappings that no module provides. Gives what is wrong with the others. */
  async prepare(plans: Iterable<Plan>, options: MapperOptions | undefined): Promise<string[]> {
    const stated = [...plans].flatMap(({ assignments }) =>
      assignments.flatMap(({ options: { convert } }) => convert ?? []),
    );
    const problems: string[] = [];
    for (const type of new Set(
      [...stated, ...(options?.converters ?? []).map(({ convert }) => convert)].filter(isConverterClass),
    )) {
      if (!this.isProvider(type)) {
        this.discovery.container.exposeDependenciesOf(type, this.discovery.home);
        this.created.set(type, await this.moduleRef.create(type as Type<Converter>));
      } else if (this.moduleRef.introspect(type as Type).scope !== Scope.DEFAULT) {
        problems.push(
          `The converter ${type.name} is not a singleton. Make it one, and take the request from its context.`,
        );
      }
    }
    return problems;
  }

  private isProvider(type: Class): boolean {
    return this.discovery.container.modulesWith(type).length > 0;
  }
}
