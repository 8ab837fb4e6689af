import type { Class } from './class.js';
import type { MappingDefinition } from './definition.js';
import type { AnyConverter, Callback, ConverterScope, MappingScope } from './options.js';
import type { Fits, Item, List, Path, ValueAt } from './path-types.js';

type Convert<Source, From, To> = (value: From, scope: ConverterScope<Source>) => To | Promise<To>;
type ConverterClass<From, To> = Class<{ convert: (value: From, scope: never) => To | Promise<To> }>;
type ConverterOf<Source, From, To> = Convert<Source, From, To> | ConverterClass<From, To>;

/** In a chain, the compiler checks what the first takes and what the last gives. */
type Conversion<Source, From, To> =
  | ConverterOf<Source, From, To>
  | readonly [ConverterOf<Source, From, To>]
  | readonly [
      ConverterOf<Source, From, unknown>,
      ...AnyConverter[],
      Callback<[value: unknown, scope: ConverterScope], To> | ConverterClass<never, To>,
    ];

type ElementType<From, To> = To extends string
  ? StringConstructor
  : To extends number
    ? NumberConstructor
    : To extends boolean
      ? BooleanConstructor
      : To extends bigint
        ? BigIntConstructor
        : Class<To> | MappingDefinition<From, To>;

type Declared<From, To> =
  ElementType<From, Item<To>> | (To extends List ? readonly ElementType<From, Item<To>>[] : never);
type TypeOf<From, To> = Declared<From, To> | (() => Declared<From, To>);

type Entry<To> = Item<To> | Extract<To, null>;

interface Reading<Source, From, To> {
  readonly convert?: Conversion<Source, From, To>;
  readonly type?: TypeOf<Item<From>, To>;
  readonly default?: To;
  readonly values?: Readonly<Record<string, Entry<To>>> | ReadonlyMap<unknown, Entry<To>>;
  readonly dateFormat?: string;
  readonly timeZone?: string;
}

/** Without a conversion, the value has to fit as it is. */
type Converted<From, To> =
  Fits<From, To> extends true
    ? unknown
    : | { convert: unknown }
      | { type: unknown }
      | { values: unknown }
      | { dateFormat: unknown }
      | { 'The types differ, so add convert, type, values or dateFormat': never };

type PathsTo<Source, To> = {
  [P in Path<Source> & string]: Fits<ValueAt<Source, P>, To> extends true ? P : never;
}[Path<Source> & string];

type FromPath<Source, To> = {
  [P in Path<Source> & string]: { readonly path: P } & Reading<Source, ValueAt<Source, P>, To> &
    Converted<ValueAt<Source, P>, To>;
}[Path<Source> & string];

interface Computed<Source, Value> {
  readonly compute: (source: Source, scope: MappingScope) => Value | Promise<Value>;
  readonly needs?: readonly Path<Source>[];
}

/** All that can be stated for a target property of type `To`, whose namesake on the source has type `From`. */
export type FieldRule<Source, From, To> =
  | PathsTo<Source, To>
  | FromPath<Source, To>
  | ({ readonly path?: undefined } & (
      | ([From] extends [never] ? { readonly default: To } : Reading<Source, From, To> & Converted<From, To>)
      | (Computed<Source, To | null | undefined> & { readonly default: To })
      | (Computed<Source, unknown> & { readonly type: TypeOf<never, To> })
      | Computed<Source, To>
      | { readonly constant: To }
      | { readonly ignore: true }
    ));
