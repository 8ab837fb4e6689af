// What the compiler checks of options that name their entity, as in `@RestResource<Issue>()`. Without one, it is all text.
import type { FindOptionsWhere } from 'typeorm';
import type { RequestInfo, RestzillaUser, RowScope } from './request-info.js';

/** The row that a relation holds, whether it is one, a list or lazy. */
type Held<Value> = NonNullable<Awaited<Value>> extends readonly (infer Item)[] ? Item : NonNullable<Awaited<Value>>;

type Scalar = string | number | bigint | boolean | Date | Uint8Array;

type Name<T> = { [Key in keyof T & string]: T[Key] extends (...args: never[]) => unknown ? never : Key }[keyof T &
  string];

type ObjectName<T> = { [Key in Name<T>]: Held<T[Key]> extends Scalar ? never : Key }[Name<T>];

/** Paths run in circles, so their names are checked three deep. */
type Path<T, End extends 'object' | 'any', Above extends unknown[] = []> = Above['length'] extends 3
  ? string
  : | (End extends 'object' ? ObjectName<T> : Name<T>)
    | { [Key in ObjectName<T>]: `${Key}.${Path<Held<T[Key]>, End, [...Above, Key]>}` }[ObjectName<T>];

export type PropertyPath<T> = unknown extends T ? string : Path<T, 'any'>;
export type RelationPath<T> = unknown extends T ? string : Path<T, 'object'>;
export type RelationName<T> = unknown extends T ? string : ObjectName<T>;
export type ColumnName<T> = unknown extends T ? string : Exclude<Name<T>, ObjectName<T>>;

/** Until the app says what its user has, any of that fits any column. */
type ScopeUser =
  Record<string, unknown> extends Required<RestzillaUser> ? Readonly<Record<string, never>> : RestzillaUser;

type Conditions<T> = FindOptionsWhere<T> | FindOptionsWhere<T>[] | null | undefined;

export type ScopeOf<T> = unknown extends T
  ? RowScope
  : (info: RequestInfo<ScopeUser>) => Conditions<T> | Promise<Conditions<T>>;
