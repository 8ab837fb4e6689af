import { Inject, Injectable, type InjectionToken, Optional } from '@nestjs/common';
import { ApplicationConfig, ModulesContainer } from '@nestjs/core';
import { DataSource } from 'typeorm';
import { DEFAULT_DATA_SOURCE } from '../../database/connection/databases.js';
import { type Class, resolveClass } from '../../foundation/class.js';
import { remember } from '../../foundation/maps.js';
import { type Layer, layerOverrides } from '../../layers/layer.decorators.js';
import type { Overrides } from '../../resource/build/build-finder.js';
import { NestContainer } from './nest-container.js';

export const DATA_SOURCES = Symbol('data sources');

const overrideTokens = { repository: new WeakMap<Class, symbol>(), service: new WeakMap<Class, symbol>() };

export function overrideToken(layer: Layer, entity: Class): symbol {
  return remember(overrideTokens[layer], entity, () => Symbol(`${entity.name} ${layer}`));
}

/** Finds the app's data sources and overrides, in whichever modules they are, and provides them under tokens of ours. */
@Injectable()
export class Discovery {
  readonly container: NestContainer;
  readonly home: ReturnType<NestContainer['modulesWith']>[number];
  readonly problems: string[] = [];
  readonly overrides = new Map<Class, Overrides>();

  constructor(
    @Inject(ModulesContainer) modules: ModulesContainer,
    @Inject(ApplicationConfig) config: ApplicationConfig,
  ) {
    this.container = new NestContainer(modules, config);
    const homes = this.container.modulesWith(Discovery);
    if (homes.length > 1) {
      throw new Error('RestzillaModule.forRoot() is imported more than once. Import it in the root module only.');
    }
    this.home = homes[0]!;
    const providers = this.container.providers();
    this.provideDataSources(providers.map(({ token }) => token));
    this.provideOverrides(providers);
  }

  overridesOf(entity: Class): Overrides {
    return this.overrides.get(entity) ?? {};
  }

  private provideDataSources(all: readonly InjectionToken[]): void {
    const tokens = [...new Set(all)].filter(
      (token) => token === DataSource || (typeof token === 'string' && /.DataSource$/.test(token)),
    );
    const nameOf = (token: InjectionToken): string =>
      typeof token === 'string' ? token.replace(/DataSource$/, '') : DEFAULT_DATA_SOURCE;
    const useFactory = (...found: unknown[]): Map<string, DataSource> =>
      new Map(
        found.flatMap((source, index) =>
          source instanceof DataSource ? [[nameOf(tokens[index]!), source] as const] : [],
        ),
      );
    this.container.addLate(this.home, { provide: DATA_SOURCES, useFactory, inject: tokens }, tokens);
  }

  private provideOverrides(providers: ReturnType<NestContainer['providers']>): void {
    const tokens = new Map<unknown, InjectionToken>(
      providers.flatMap(({ token, type }) => [
        [type, token],
        [token, token],
      ]),
    );
    for (const { layer, type, entity: reference } of layerOverrides) {
      const token = tokens.get(type);
      if (!token) continue;
      const entity = resolveClass(reference);
      const earlier = this.overridesOf(entity)[layer];
      if (earlier) {
        this.problems.push(
          `${entity.name} has two ${layer} overrides, ${earlier.name} and ${type.name}. Remove one from its module's providers.`,
        );
      } else {
        this.overrides.set(entity, { ...this.overridesOf(entity), [layer]: type });
        this.container.addLate(this.home, { provide: overrideToken(layer, entity), useExisting: token }, [token]);
      }
    }
  }
}

export interface Late<T> {
  readonly value?: T;
}

/**
 * A provider that injects what `Discovery` provides. Nest resolves properties after constructor parameters,
 * so the token is there by then, and a request scope still passes from an override to all that use it.
 */
export function lateProvider(token: symbol): Class<Late<unknown>> & (new (discovery: Discovery) => Late<unknown>) {
  @Injectable()
  class Discovered {
    @Optional() @Inject(token) readonly value?: unknown;

    constructor(@Inject(Discovery) _discovery: Discovery) {}
  }
  return Discovered;
}
