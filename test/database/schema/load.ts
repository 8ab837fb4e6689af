// Runs entity source as an app's own build would.
import { randomUUID } from 'node:crypto';
import { IsOptional } from 'class-validator';
import { RestField, RestResource } from 'restzilla';
import * as typeorm from 'typeorm';
import ts from 'typescript';
import { type Call, describeEvent, type Event } from './events.js';
import { transformers } from './kinds.js';

type Labelled = { label?: string };

const compilerOptions = {
  target: ts.ScriptTarget.ES2023,
  module: ts.ModuleKind.CommonJS,
  experimentalDecorators: true,
  emitDecoratorMetadata: true,
};

export const compile = (source: string) => ts.transpile(source, compilerOptions);

/** Fresh classes, and the calls of their listeners. Without `asResources`, Restzilla never hears of them. */
export function load(code: string, asResources: boolean) {
  const calls: Call[] = [];
  const exports: Record<string, new () => object> = {};
  const nothing = () => () => {};
  const scope = {
    ...Object.fromEntries(Object.entries(typeorm).filter(([name]) => /^[A-Z]/.test(name))),
    ...transformers,
    RestResource: asResources ? RestResource : nothing,
    RestField: asResources ? RestField : nothing,
    // TypeORM's own upkeep of a tree misses assigned keys and deletions, so `tree-index.ts` is the judge of that.
    ...(!asResources && { Tree: (treeType: string) => (type: object) => Object.assign(type, { treeType }) }),
    IsOptional,
    randomUUID,
    exports,
    heard: (event: string, row: Labelled) => calls.push({ what: `${event} of ${row.label}` }),
    told: (name: string, event: Event) => calls.push(describeEvent(name, event)),
  };
  new Function(...Object.keys(scope), code)(...Object.values(scope));
  const classes = Object.values(exports);
  const subscribers = classes.filter((type) => 'listenTo' in type.prototype);
  return { calls, subscribers, entities: classes.filter((type) => !subscribers.includes(type)) };
}

export type Loaded = ReturnType<typeof load>;
