import {
  type DynamicModule,
  type FactoryProvider,
  Module,
  type ModuleMetadata,
  type Provider,
  type Type,
} from '@nestjs/common';
import { HttpAdapterHost, ModuleRef } from '@nestjs/core';
import type { DataSource } from 'typeorm';
import { Databases } from '../../database/connection/databases.js';
import { decoratedEntities } from '../../database/schema/typeorm-internals.js';
import { type ClassRef, resolveClass } from '../../foundation/class.js';
import { RestzillaConfigurationError } from '../../foundation/configuration-error.js';
import { layerOverrides, tokenOf } from '../../layers/layer.decorators.js';
import { Mapper } from '../../mapper/internals.js';
import { declarations, entityTypeOf, isOnController } from '../../resource/declare/declarations.js';
import type { RestzillaOptions } from '../../resource/declare/options.js';
import { Catalog } from '../../resource/model/catalog.js';
import { Endpoints } from '../controller/endpoints.js';
import { addActions, generateController, resourceControllers } from '../controller/handlers.js';
import { DATA_SOURCES, Discovery, type Late, lateProvider } from './discovery.js';
import { layerProviders } from './layer-providers.js';
import { FEATURE, StartUp } from './start-up.js';

export interface RestzillaOptionsFactory {
  createRestzillaOptions(): RestzillaOptions | Promise<RestzillaOptions>;
}

export interface RestzillaAsyncOptions extends Pick<ModuleMetadata, 'imports'> {
  readonly useFactory?: (...dependencies: never[]) => RestzillaOptions | Promise<RestzillaOptions>;
  readonly inject?: FactoryProvider['inject'];
  readonly useClass?: Type<RestzillaOptionsFactory>;
  readonly useExisting?: Type<RestzillaOptionsFactory>;
}

const OPTIONS = Symbol('RestzillaOptions');
const DataSources = lateProvider(DATA_SOURCES);

const CORE_PROVIDERS: Provider[] = [
  Discovery,
  DataSources,
  {
    provide: StartUp,
    inject: [OPTIONS, Discovery, DataSources, HttpAdapterHost, ModuleRef],
    useFactory: (
      options: RestzillaOptions | undefined,
      discovery: Discovery,
      sources: Late<Map<string, DataSource>>,
      adapterHost: HttpAdapterHost,
      moduleRef: ModuleRef,
    ) => new StartUp(options ?? {}, discovery, sources.value ?? new Map(), adapterHost, moduleRef).inspectDatabases(),
  },
  { provide: Catalog, inject: [StartUp], useFactory: ({ catalog }: StartUp) => catalog },
  { provide: Endpoints, inject: [StartUp], useFactory: ({ endpoints }: StartUp) => endpoints },
  { provide: Databases, inject: [Catalog], useFactory: ({ databases }: Catalog) => databases },
  { provide: Mapper, inject: [Catalog], useFactory: ({ mapper }: Catalog) => mapper },
];

@Module({})
export class RestzillaModule {
  /** Serves every `@RestResource` entity of the app's data sources. */
  static forRoot(options: RestzillaOptions = {}): DynamicModule {
    return rootModule([], [{ provide: OPTIONS, useValue: options }]);
  }

  static forRootAsync({ imports, inject, useFactory, useClass, useExisting }: RestzillaAsyncOptions): DynamicModule {
    if (useFactory) {
      return rootModule(imports, [
        { provide: OPTIONS, useFactory: useFactory as FactoryProvider['useFactory'], inject },
      ]);
    }
    const factory = useExisting ?? useClass;
    if (!factory) {
      throw new RestzillaConfigurationError([
        'RestzillaModule.forRootAsync() needs useFactory, useClass or useExisting.',
      ]);
    }
    const options = {
      provide: OPTIONS,
      inject: [factory],
      useFactory: (made: RestzillaOptionsFactory) => made.createRestzillaOptions(),
    };
    return rootModule(imports, useExisting ? [options] : [factory, options]);
  }

  /** Serves these resources inside the importing module, under its `RouterModule` prefix, and nowhere else. It needs `forRoot`. */
  static forFeature(resources: readonly ClassRef[]): DynamicModule {
    class RestzillaFeatureModule {}
    let controllers: Type[] | undefined;
    const controllerOf = (reference: ClassRef): Type => {
      const declaration = declarations.get(resolveClass(reference));
      if (!declaration) {
        throw new RestzillaConfigurationError([
          `${resolveClass(reference).name} is in forFeature(), but has no @RestResource(). Add one.`,
        ]);
      }
      return generateController(declaration) as Type;
    };
    return {
      module: RestzillaFeatureModule,
      // It holds the module's controllers back until start-up has given them their routes.
      providers: [{ provide: FEATURE, inject: [{ token: Endpoints, optional: true }], useFactory: requireRoot }],
      get controllers() {
        return (controllers ??= resources.map(controllerOf));
      },
    };
  }
}

function requireRoot(endpoints: Endpoints | undefined): true {
  if (endpoints) return true;
  throw new RestzillaConfigurationError([
    'RestzillaModule.forFeature() needs RestzillaModule.forRoot(). Import that in the root module.',
  ]);
}

/** Nest reads the getters when it scans the app, by when every imported class has been decorated. */
function rootModule(imports: ModuleMetadata['imports'], optionProviders: Provider[]): DynamicModule {
  let built:
    { size: number; parts: Required<Pick<ModuleMetadata, 'controllers' | 'providers' | 'exports'>> } | undefined;
  const parts = (): NonNullable<typeof built>['parts'] => {
    const entities = [
      ...new Set([
        ...decoratedEntities(),
        ...[...declarations.values()].map(entityTypeOf),
        ...layerOverrides.map(({ entity }) => resolveClass(entity)),
      ]),
    ];
    const size = entities.length + declarations.size + layerOverrides.length;
    if (built?.size !== size) {
      const controllers = [...declarations.values()]
        .filter((declaration) => !isOnController(declaration))
        .map((declaration) => generateController(declaration) as Type);
      for (const { target } of declarations.values()) {
        if (resourceControllers.has(target)) addActions(resourceControllers.get(target)!);
      }
      const tokens = entities.flatMap((entity) => [tokenOf('repository', entity), tokenOf('service', entity)]);
      built = {
        size,
        parts: {
          controllers,
          providers: [...optionProviders, ...CORE_PROVIDERS, ...layerProviders(entities)],
          exports: [StartUp, Catalog, Endpoints, Databases, Mapper, ...tokens],
        },
      };
    }
    return built.parts;
  };
  return {
    module: RestzillaModule,
    global: true,
    imports: imports ?? [],
    get controllers() {
      return parts().controllers;
    },
    get providers() {
      return parts().providers;
    },
    get exports() {
      return parts().exports;
    },
  };
}
