// Runs entity source as an app's own build would.
import { randomUUID } from 'node:crypto';
import { RestField, RestResource } from 'restzilla';
import * as typeorm from 'typeorm';
import ts from 'typescript';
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
  const calls: string[] = [];
  const exports: Record<string, new () => object> = {};
  const nothing = () => () => {};
  const scope = {
    ...Object.fromEntries(Object.entries(typeorm).filter(([name]) => /^[A-Z]/.test(name))),
    ...transformers,
    RestResource: asResources ? RestResource : nothing,
    RestField: asResources ? RestField : nothing,
    randomUUID,
    exports,
    heard: (event: string, row: Labelled) => calls.push(`${event} of ${row.label}`),
    told(event: string, { entity, databaseEntity }: Record<string, Labelled | undefined>) {
      // Subscribers are also told of the statements that keep a tree's index, which are about no row.
      const label = entity?.label ?? databaseEntity?.label;
      if (label) calls.push(`${event} of ${label}`);
    },
  };
  new Function(...Object.keys(scope), code)(...Object.values(scope));
  const classes = Object.values(exports);
  const subscribers = classes.filter((type) => 'listenTo' in type.prototype);
  return { calls, subscribers, entities: classes.filter((type) => !subscribers.includes(type)) };
}

export type Loaded = ReturnType<typeof load>;
