type Scalar = string | number | bigint | boolean | Date;
type Method = (...args: never[]) => unknown;
export type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;

export type List<E = unknown> = readonly E[] | ReadonlySet<E> | ReadonlyMap<unknown, E>;

/** The elements of a collection, or else the value itself. */
export type Item<T> = NonNullable<
  T extends ReadonlyMap<unknown, infer E> ? E : T extends readonly (infer E)[] | ReadonlySet<infer E> ? E : T
>;

/** What one level of collection holds. A record is a collection too. */
export type Member<T> = T extends List ? Item<T> : T extends Scalar ? never : NonNullable<T[keyof T]>;

export type DataKey<T> = {
  [K in keyof T & string]-?: 0 extends 1 & T[K] ? K : NonNullable<T[K]> extends Method ? never : K;
}[keyof T & string];

/** A getter and a readonly field look alike to the compiler, so neither has to be stated. */
export type WritableKey<T> = {
  [K in DataKey<T>]: Same<Pick<T, K>, Readonly<Pick<T, K>>> extends true ? never : K;
}[DataKey<T>];

/** Dotted paths of up to four steps. */
export type Path<T, Depth extends unknown[] = []> = Depth['length'] extends 4
  ? never
  : T extends Scalar | Uint8Array
    ? never
    : {
        [K in DataKey<T>]:
          K | `${K}.${Path<Item<T[K]>, [...Depth, 0]> | (NonNullable<T[K]> extends List ? 'length' : never)}`;
      }[DataKey<T>];

/** The paths below `T` that can be written, which are those that cross no collection. */
export type TargetPath<T, Depth extends unknown[] = []> = Depth['length'] extends 4
  ? never
  : T extends Scalar | Uint8Array | List
    ? never
    : { [K in DataKey<T>]: K | `${K}.${TargetPath<NonNullable<T[K]>, [...Depth, 0]>}` }[DataKey<T>];

/** The type that is declared at the end of a target's path. */
export type DeclaredAt<T, P> = P extends keyof T
  ? T[P]
  : P extends `${infer K extends keyof T & string}.${infer Rest}`
    ? DeclaredAt<NonNullable<T[K]>, Rest>
    : never;

type CamelCase<Name> = Name extends `${infer First}_${infer Rest}`
  ? `${First}${Capitalize<CamelCase<Rest>>}`
  : Name & string;

type SnakeCase<Name, Done extends string = ''> = Name extends `${infer First}${infer Rest}`
  ? SnakeCase<Rest, `${Done}${First extends Lowercase<First> ? First : `_${Lowercase<First>}`}`>
  : Done;

/** The properties, each under its other spelling too. */
export type BothSpellings<T> = T & {
  [K in keyof T & string as Exclude<K extends `${string}_${string}` ? CamelCase<K> : SnakeCase<K>, keyof T>]: T[K];
};

export type ValueAt<T, P> = T extends List
  ? P extends 'length'
    ? number
    : ValueAt<Item<T>, P> extends infer V
      ? P extends `${string}.length`
        ? number
        : Item<V>[]
      : never
  : P extends `${infer K extends keyof T & string}.${infer Rest}`
    ? ValueAt<NonNullable<T[K]>, Rest>
    : NonNullable<T[P & keyof T]>;

export type Head<P> = P extends `${infer K}.${string}` ? K : P;

/** Whether a path goes on beyond a collection. */
export type Crosses<T, P> = P extends `${infer K extends keyof T & string}.${infer Rest}`
  ? NonNullable<T[K]> extends List
    ? true
    : Crosses<NonNullable<T[K]>, Rest>
  : false;

/** Whether a value can pass as it is. An object with properties that the target lacks would take them along. */
export type Fits<From, To> = [From] extends [never]
  ? false
  : [From] extends [To]
    ? unknown extends To | Item<To>
      ? true
      : [Surplus<Item<From>, Item<To>>] extends [never]
        ? true
        : false
    : false;

type Keys<T> = T extends unknown ? keyof T : never;
type Surplus<From, To> = From extends Scalar
  ? never
  : [Keys<To>] extends [never]
    ? never
    : Exclude<DataKey<From>, Keys<To>>;
