// A draft holds what the inputs show: text as it was typed, so that nothing is rounded or guessed on the way.
import { encodeId, isObject, valueAt } from '../model/rows';
import type { InputModel, Json } from '../model/types';

export type Draft = Json;

export interface Child {
  /** Tells children apart while they are added and removed. */
  readonly id: string;
  readonly values: Draft;
  /** A new child has none of these. */
  readonly row?: Json;
  readonly key?: Json;
  readonly stored?: Draft;
}

export const isGroup = ({ type, isMany }: InputModel): boolean => type === 'object' || (type === 'document' && !isMany);

export const isJson = ({ type, schema }: InputModel): boolean =>
  ['json', 'array', 'document'].includes(type) || schema.type === 'object' || schema.type === 'array';

export const isSame = (one: unknown, other: unknown): boolean => JSON.stringify(one) === JSON.stringify(other);

export const listOf = (value: unknown): unknown[] => (value == null ? [] : Array.isArray(value) ? value : [value]);

export const childInputs = ({ children }: InputModel, isStored: boolean): readonly InputModel[] =>
  (isStored ? children!.update : children!.create) ?? [];

export const storedIn = (row: Json | undefined, { name, shownAs, isConverted }: InputModel): unknown =>
  isConverted ? undefined : row?.[shownAs ?? name];

/** Without a row, it is the draft of a new one. */
export function draftOf(inputs: readonly InputModel[], row?: Json): Draft {
  return Object.fromEntries(
    inputs.map((input) => [input.name, shown(input, row ? storedIn(row, input) : input.schema.default, !row)]),
  );
}

function shown(input: InputModel, value: unknown, isNew: boolean): unknown {
  const { type, target } = input;
  if (isGroup(input)) return draftOf(input.fields!, isObject(value) ? value : isNew ? undefined : {});
  if (input.children) return listOf(value).map((row) => storedChild(input, row as Json));
  // A link is the id of its row, and has no name, so that another's renaming of that row is no change here.
  if (target) return listOf(value).map((one) => encodeId(keyOf(one, target.keys)));
  if (type === 'boolean' && isNew && input.isRequired) return value ?? false;
  if (value == null) return '';
  if (type === 'boolean' || type === 'enum') return value;
  if (isJson(input)) return JSON.stringify(value, null, 2);
  return type === 'timestamp' ? localTime(String(value)) : String(value);
}

const keyOf = (value: unknown, keys: readonly string[]): unknown[] =>
  isObject(value) ? keys.map((key) => valueAt(value, key)) : [value];

function storedChild(input: InputModel, row: Json): Child {
  const { keys } = input.target!;
  const stored = draftOf(childInputs(input, true), row);
  const key = Object.fromEntries(keys.map((name) => [name, row[name]]));
  return { id: JSON.stringify(key), row, key, stored, values: stored };
}

/** The form of a `datetime-local` input, in the browser's zone. */
export function localTime(iso: string): string {
  const date = new Date(iso);
  if (Number.isNaN(date.getTime())) return iso;
  return new Date(date.getTime() - date.getTimezoneOffset() * 60_000).toISOString().replace(/(\.000)?Z$/, '');
}

/** Moves what was typed from one state of a row to a newer one. */
export function rebase(inputs: readonly InputModel[], before: Draft, typed: Draft, after: Draft): Draft {
  const moved = (input: InputModel): unknown => {
    const [old, own, fresh] = [before, typed, after].map((draft) => draft[input.name]);
    if (isSame(old, own)) return fresh;
    if (isGroup(input)) return rebase(input.fields!, old as Draft, own as Draft, fresh as Draft);
    if (input.children && input.isMany) return rebaseChildren(input, old as Child[], own as Child[], fresh as Child[]);
    if (!input.target || !input.isMany) return own;
    const [had, has, now] = [old, own, fresh] as [string[], string[], string[]];
    const kept = now.filter((id) => has.includes(id) || !had.includes(id));
    return [...new Set([...kept, ...has.filter((id) => !had.includes(id))])];
  };
  return Object.fromEntries(inputs.map((input) => [input.name, moved(input)]));
}

/** A body names every child that stays, so one that someone else has added must not be left out. */
function rebaseChildren(input: InputModel, before: Child[], typed: Child[], after: Child[]): Child[] {
  const kept = after.flatMap((child) => {
    const own = typed.find(({ id }) => id === child.id);
    if (!own) return before.some(({ id }) => id === child.id) ? [] : [child];
    return [{ ...child, values: rebase(childInputs(input, true), own.stored!, own.values, child.stored!) }];
  });
  return [...kept, ...typed.filter(({ stored }) => !stored)];
}
