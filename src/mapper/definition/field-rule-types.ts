import type { Class } from '../../foundation/class.js';
import type { MappingDefinition } from './definition.js';
import type { AnyConverter, Callback, ConverterScope, FieldOptions, MappingScope } from './options.js';
import type { Fits, Item, List, Member, Path, ValueAt } from './path-types.js';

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

/** One pair of brackets for each level of collection. */
type Bracketed<From, To> = [Member<To>] extends [never]
  ? never
  : readonly (ElementType<Inside<From, To>, Member<To>> | Bracketed<Inside<From, To>, Member<To>>)[];

/** An array takes the elements of any collection, and a record those of a map or a record. */
type Inside<From, To> = [From, To] extends [unknown, List] ? Item<From> : Member<From>;

type Declared<From, To> = ElementType<Item<From>, Item<To>> | Bracketed<From, NonNullable<To>>;
type TypeOf<From, To> = Declared<From, To> | (() => Declared<From, To>);

interface Conditional<Source> {
  readonly when?: (source: Source, scope: MappingScope) => unknown;
  readonly needs?: readonly Path<Source>[];
}

type Entry<To> = Item<To> | Extract<To, null>;

/** An enum whose names are on one side, and whose numbers are on the other. */
type NumericEnum<From, To> = [From, To] extends [number, string]
  ? Names<To, number>
  : [From, To] extends [string, number]
    ? Names<From, To>
    : never;
type Names<Name, Value> = { readonly [value: number]: string } & (string extends Name
  ? unknown
  : { readonly [N in Name & string]: Value });

interface Reading<Source, From, To> extends Conditional<Source> {
  readonly convert?: Conversion<Source, From, To>;
  readonly type?: TypeOf<From, To>;
  readonly collection?: FieldOptions['collection'];
  readonly default?: To;
  readonly values?:
    Readonly<Record<string, Entry<To>>> | ReadonlyMap<unknown, Entry<To>> | NumericEnum<Item<From>, Item<To>>;
  readonly dateFormat?: string;
  readonly timeZone?: string;
}

/** Without a conversion, the value has to fit as it is. */
type Converted<From, To> =
  Fits<From, To> extends true
    ? unknown
    : | { convert: unknown }
      | { type: unknown }
      | { collection: unknown }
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

interface Computed<Source, Value> extends Conditional<Source> {
  readonly compute: (source: Source, scope: MappingScope) => Value | Promise<Value>;
}

/** All that can be stated for a target property of type `To`, whose namesake on the source has type `From`. */
export type FieldRule<Source, From, To> =
  | PathsTo<Source, To>
  | FromPath<Source, To>
  | ({ readonly path?: undefined } & (
      | ([From] extends [never] ? { readonly default: To } : Reading<Source, From, To> & Converted<From, To>)
      | (Computed<Source, To | null | undefined> & { readonly default: To })
      | (Computed<Source, unknown> & { readonly type: TypeOf<never, To> } & Pick<FieldOptions, 'collection'>)
      | Computed<Source, To>
      | ({ readonly constant: To } & Conditional<Source>)
      | { readonly ignore: true }
    ));
