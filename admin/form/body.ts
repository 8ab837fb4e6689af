// Turns a draft into the body of a request.
import { ApiError } from '../api/api-error';
import { decodeId, isObject } from '../model/rows';
import type { InputModel, Json, Target } from '../model/types';
import { type Child, childInputs, type Draft, draftOf, isGroup, isJson, isSame, storedIn } from './draft';

/** A `patch` has only what changed. A PUT resets what it lacks, so `replace` has everything. */
export type Mode = 'create' | 'patch' | 'replace';

/** `row` is the stored row, as the server shows it. */
export function bodyOf(
  inputs: readonly InputModel[],
  row: Json | undefined,
  draft: Draft,
  mode: Mode,
  prefix = '',
): Json {
  const base = draftOf(inputs, row);
  const entries = inputs.flatMap((input) => {
    const [old, value, path] = [base[input.name], draft[input.name], prefix + input.name];
    const stored = storedIn(row, input);
    const isChanged = !isSame(old, value);
    if (mode === 'replace' && input.isConverted && !isChanged && row?.[input.name] !== null) {
      throw invalid(path, 'has to be filled in again, since saving replaces the whole row');
    }
    const isRepeated = mode === 'replace' && !isChanged && !input.isWriteOnly && stored !== undefined;
    // A draft cannot tell null from empty text, nor the two hours apart that a clock shows twice.
    if (isRepeated && !input.target && input.type !== 'object') return [[input.name, stored]];
    if (isGroup(input)) {
      const inner = bodyOf(input.fields!, isObject(stored) ? stored : row && {}, value as Draft, mode, `${path}.`);
      const isLeftAlone = !isChanged && input.type === 'document' && mode === 'create' && !input.isRequired;
      return Object.keys(inner).length > 0 && !isLeftAlone ? [[input.name, inner]] : [];
    }
    const isEmpty = value === '' || isSame(value, []);
    const isNeeded = isRepeated || (mode === 'create' && input.isRequired && !isEmpty);
    return isChanged || isNeeded ? [[input.name, sent(input, old, value, mode, path)]] : [];
  });
  return Object.fromEntries(entries) as Json;
}

function sent(input: InputModel, old: unknown, value: unknown, mode: Mode, path: string): unknown {
  const { type, target, isMany } = input;
  if (target) {
    const items = input.children
      ? (value as Child[]).map((child, index) => childBody(input, child, mode, isMany ? `${path}.${index}` : path))
      : (value as string[]).map((id) => referenceOf(id, target));
    return isMany ? items : (items[0] ?? null);
  }
  if (value === '') return type === 'text' && !input.isNullable ? '' : null;
  if (typeof value !== 'string') return value;
  if (isJson(input)) {
    const json = parse(value, path);
    return mode === 'patch' && type === 'json' && old ? mergePatch(JSON.parse(old as string), json) : json;
  }
  // What is no number or time goes as it is, and the server says what is wrong with it.
  if (type === 'integer' || type === 'float') return value.trim() && Number.isFinite(+value) ? +value : value;
  return type === 'timestamp' ? isoTime(value) : value;
}

export const isoTime = (local: string): string => (new Date(local).toJSON() as string | null) ?? local;

function referenceOf(id: string, { keys, integerKeys }: Target): unknown {
  const values = decodeId(id).map((text, index) =>
    integerKeys?.includes(keys[index]!) && /^-?\d{1,15}$/.test(text) ? +text : text,
  );
  return keys.length === 1 ? values[0] : Object.fromEntries(keys.map((key, index) => [key, values[index]]));
}

function childBody(input: InputModel, { key, row, values }: Child, mode: Mode, path: string): Json {
  return { ...key, ...bodyOf(childInputs(input, !!row), row, values, row ? mode : 'create', `${path}.`) };
}

function parse(text: string, field: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw invalid(field, 'must be valid JSON');
  }
}

function invalid(field: string, message: string): ApiError {
  return new ApiError(400, { message: '1 field is invalid.', errors: [{ field, message }] });
}

/** A PATCH merges objects, so a key that was removed has to be sent as null. */
function mergePatch(before: unknown, after: unknown): unknown {
  if (!isObject(before) || !isObject(after)) return after;
  const changed = Object.keys({ ...before, ...after }).filter((key) => !isSame(before[key], after[key]));
  return Object.fromEntries(changed.map((key) => [key, mergePatch(before[key], after[key] ?? null)]));
}
