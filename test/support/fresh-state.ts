// Runs before each test file. A worker keeps its packages and src/ loaded, so this undoes what the file before left in them.
// Not in `setupFiles`, whose entries run again for each file: every copy would slow down each look-up of metadata.
import 'reflect-metadata';
import { fileURLToPath } from 'node:url';
import { Logger } from '@nestjs/common';
// @ts-expect-error The package ships the types of this file under another path.
import { defaultMetadataStorage } from 'class-transformer/cjs/storage.js';
import { getMetadataStorage } from 'class-validator';
import { getMetadataArgsStorage } from 'typeorm';
import { vi, type WorkerGlobalState } from 'vitest';
// By path, since the package does not export them.
import { DataSourceNameRegistry } from '../../node_modules/@nestjs/typeorm/dist/data-source-name.registry.js';
import { EntitiesMetadataStorage } from '../../node_modules/@nestjs/typeorm/dist/entities-metadata.storage.js';
import { context } from '../../src/database/connection/context.js';
import { layerOverrides } from '../../src/layers/layer.decorators.js';
import { markedPairs } from '../../src/mapper/definition/decorators.js';
import { declarations } from '../../src/resource/declare/declarations.js';

function empty(registry: object) {
  for (const collection of Object.values(registry)) {
    if (Array.isArray(collection)) collection.length = 0;
    else if (collection instanceof Map || collection instanceof Set) collection.clear();
  }
}

/** Gives `target` the properties that it had before the worker's first file. */
function restore(target: object) {
  // On the global object, since this module is evaluated anew for each file.
  const worker = globalThis as { initialStates?: Map<object, object> };
  const states = (worker.initialStates ??= new Map());
  if (!states.has(target)) states.set(target, { ...target });
  const initial = states.get(target)!;
  for (const key of Object.keys(target)) if (!(key in initial)) Reflect.deleteProperty(target, key);
  Object.assign(target, initial);
}

/** Fixtures declare their classes again, while the library keeps the code that V8 has compiled for it. */
function resetModulesOutside(folder: string) {
  const { evaluatedModules } = Reflect.get(globalThis, '__vitest_worker__') as WorkerGlobalState;
  const kept = [...evaluatedModules.idToModuleMap.values()]
    .filter(({ id }) => id.startsWith(folder))
    .map((module) => [module, { ...module }] as const);
  vi.resetModules();
  for (const [module, state] of kept) Object.assign(module, state);
}

vi.useRealTimers();
vi.unstubAllGlobals();
vi.unstubAllEnvs();
restore(process.env);
restore(Logger);

empty(Logger);
empty(getMetadataArgsStorage());
empty(getMetadataStorage());
empty(defaultMetadataStorage);
empty(DataSourceNameRegistry);
empty(EntitiesMetadataStorage);
// The library's own. Its other state is in weak collections, by the classes and objects of one file.
empty({ declarations, layerOverrides, markedPairs });

// Until a file uses it again. While it is enabled, every promise is slower.
context.disable();
resetModulesOutside(fileURLToPath(new URL('../../src/', import.meta.url)).replaceAll('\\', '/'));
