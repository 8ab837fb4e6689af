// The metadata of @nestjs/swagger, whose keys it does not export. Writing it directly also spares an app without docs the import.
import type { Schema } from '../../database/value/value-type.js';
import { type Class, isClass, readMetadata } from '../../foundation/class.js';
import { deferred } from '../../foundation/deferred.js';
import { amendMetadata, handlersOf, originalMetadata } from '../module/nest-metadata.js';

const OPERATION = 'swagger/apiOperation';
const RESPONSES = 'swagger/apiResponse';
const PARAMETERS = 'swagger/apiParameters';
const MODELS = 'swagger/apiExtraModels';
const SCHEMA = 'swagger/apiSchema';
const TAGS = 'swagger/apiUseTags';
const EXCLUDED = 'swagger/apiExcludeController';
const PROPERTY = 'swagger/apiModelProperties';

export interface Parameter {
  readonly name: string;
  readonly in: 'path' | 'query' | 'header';
  readonly [detail: string]: unknown;
}

type Responses = Readonly<Record<string, Schema>>;

export interface OperationDescription {
  readonly operation: Schema;
  readonly parameters: readonly Parameter[];
  readonly responses: Responses;
}

/** A description, with the classes of the schemas that it leads to. */
export type Described = readonly [OperationDescription, readonly Class[]];

/** What the user's own decorators say wins. `describe` runs when the metadata is read. */
export function describeHandler(handler: object, describe: () => Described): void {
  const given = originalMetadata<Parameter[]>(PARAMETERS, handler) ?? [];
  const amend = <T extends object>(key: string, empty: T, merge: (described: Described, own?: T) => T): void =>
    amendMetadata<T>(key, handler, (own) => deferred(empty, () => merge(describe(), own)));
  amend<Schema>(OPERATION, {}, ([{ operation }], own) => {
    const { requestBody, ...rest } = operation;
    const hasOwnBody = given.some((parameter) => (parameter.in as string) === 'body');
    return {
      ...(hasOwnBody || !requestBody ? rest : operation),
      ...own,
      summary: own?.summary || operation.summary,
      description: [own?.description, operation.description].filter(Boolean).join('\n\n') || undefined,
    };
  });
  amend<Parameter[]>(PARAMETERS, [], ([{ parameters }]) => [
    ...parameters.filter(({ name }) => !given.some((own) => own.name === name)),
    ...given,
  ]);
  amend<Responses>(RESPONSES, {}, ([{ responses }], own) => mergeResponses(responses, own));
  amend<Class[]>(MODELS, [], ([, models], own = []) => [...own, ...models]);
}

/** Calls `listener` before Swagger explores a controller, which starts with asking whether it is excluded. */
export function beforeExploring(controller: Class, listener: () => void): void {
  amendMetadata<boolean[]>(EXCLUDED, controller, (own = []) =>
    deferred<boolean[]>([], () => {
      listener();
      return own;
    }),
  );
}

/** A response that the user only describes keeps its schema. */
function mergeResponses(generated: Responses, own: Responses = {}): Responses {
  const merged = Object.entries(own).map(([status, response]) => {
    const hasBody = response.type ?? response.schema ?? response.content;
    return [
      status,
      hasBody || !generated[status]
        ? response
        : { ...generated[status], description: response.description || generated[status].description },
    ];
  });
  return { ...generated, ...Object.fromEntries(merged) };
}

export function statesSuccess(handler: object): boolean {
  return Object.keys(originalMetadata<Responses>(RESPONSES, handler) ?? {}).some((status) => !(Number(status) >= 400));
}

/** Swagger takes a named schema only from a class, so this makes one for it. */
export function modelFor(name: string, schema: Schema): Class {
  const model = Object.defineProperty(class {}, 'name', { value: name });
  Reflect.defineMetadata(SCHEMA, [{ ...schema, name }], model);
  return model;
}

export function tagUnlessTagged(controller: Class, tag: string): void {
  amendMetadata<string[]>(TAGS, controller, (own) => own ?? [tag]);
}

const HONOURED = [
  'description',
  'title',
  'example',
  'default',
  'deprecated',
  'format',
  'pattern',
  'enum',
  'minimum',
  'maximum',
  'minLength',
  'maxLength',
  'minItems',
  'maxItems',
];

const SHAPE = ['type', 'properties', 'items', 'additionalProperties'];

/** What an `@ApiProperty` adds to the schema of a field. */
export function statedSchema(type: Class, name: string, known: Schema): Schema {
  const stated = readMetadata<Schema>(PROPERTY, type.prototype as object, name) ?? {};
  const isShapeless = Object.keys(known).length === 0 && typeof stated.type === 'string' && !stated.isArray;
  const keys = isShapeless ? [...HONOURED, ...SHAPE] : HONOURED;
  return Object.fromEntries(
    keys.flatMap((key) => (stated[key] === undefined || typeof stated[key] === 'function' ? [] : [[key, stated[key]]])),
  );
}

/** The names of the classes that hand-written routes will put among the document's schemas. */
export function schemaNamesUsedBy(controllers: readonly Class[]): Set<string> {
  const classes = new Set<unknown>();
  const add = (type: unknown): void => {
    const resolved: unknown = typeof type === 'function' && !isClass(type) ? (type as () => unknown)() : type;
    for (const one of [resolved].flat()) classes.add(one);
  };
  for (const controller of controllers) {
    const handlers = handlersOf(controller);
    for (const { name } of handlers) {
      readMetadata<unknown[]>('design:paramtypes', controller.prototype as object, name)?.forEach(add);
    }
    for (const target of [controller, ...handlers.map(({ handler }) => handler)]) {
      originalMetadata<unknown[]>(MODELS, target)?.forEach(add);
      for (const key of [RESPONSES, PARAMETERS]) {
        for (const { type } of Object.values(originalMetadata<Record<string, Schema>>(key, target) ?? {})) add(type);
      }
    }
  }
  for (const type of classes) {
    const prototype = isClass(type) ? (type.prototype as object) : {};
    for (const entry of readMetadata<string[]>(`${PROPERTY}Array`, prototype) ?? []) {
      add(readMetadata<Schema>(PROPERTY, prototype, entry.slice(1))?.type);
    }
  }
  const renamed = (type: Class): string[] =>
    readMetadata<{ name?: string }[]>(SCHEMA, type)?.flatMap(({ name }) => name ?? []) ?? [];
  return new Set([...classes].filter(isClass).flatMap((type) => [type.name, ...renamed(type)]));
}
