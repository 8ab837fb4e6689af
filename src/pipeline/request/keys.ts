import { type Column, identify, type Key } from '../../database/schema/column.js';
import type { EntityModel } from '../../database/schema/entity-model.js';
import { toJson, tryParse, tryParseOperand } from '../../database/value/value-type.js';
import type { Properties } from '../../foundation/class.js';
import { joinPath } from '../../foundation/dotted-path.js';
import { type FieldError, Problem, validationProblem } from '../../foundation/problem.js';
import type { HttpRequest } from '../../resource/declare/request-info.js';
import type { Resource } from '../../resource/model/resource.js';
import { keyFieldsOf, type View } from '../../resource/model/view.js';
import { tooManyWrites } from './body/body.js';
import { type Parameters, queryProblem } from './query/parameters.js';

/** The names of the path segments that hold a key. */
export function keyParameters({ keys }: EntityModel): string[] {
  return keys.length === 1 ? ['id'] : keys.map(({ name }) => name.replace(/\W/g, '_'));
}

export function notFound(entity: EntityModel, key?: Key): Problem {
  const which = key ? `with the key ${pathOfKey(entity, key)}` : 'with that key';
  return new Problem('not_found', `There is no ${entity.name} ${which}.`);
}

/** An id that no row could have is as missing as any other. */
function parseKeyPart(column: Column, text: string): unknown {
  const isMalformed = (column.type.kind === 'integer' || column.type.kind === 'bigint') && !/^-?\d+$/.test(text);
  const value = isMalformed ? undefined : tryParseOperand(column.type, text);
  if (value === undefined) throw notFound(column.entity);
  return value;
}

export function keyOfPath(entity: EntityModel, { params }: HttpRequest): Key {
  return keyParameters(entity).map((name, index) => parseKeyPart(entity.keys[index]!, params[name] ?? ''));
}

export function pathOfKey({ keys }: EntityModel, key: Key): string {
  return key.map((part, index) => encodeURIComponent(String(toJson(keys[index]!.type, part)))).join('/');
}

const UNREACHABLE: ReadonlySet<unknown> = new Set(['', '.', '..']);

/** The parts of a new row's key that no URL can hold, since clients and routers drop such a segment. */
export function unreachableKeys({ keys }: EntityModel, row: object): Column[] {
  return keys.filter((key) => !key.isServerOwned && UNREACHABLE.has(toJson(key.type, key.get(row))));
}

/** The names under which clients know the key's parts: those of the response, where it shows them. */
export function keyNames(keys: readonly Column[], view: View | undefined): string[] {
  const shown = view ? keyFieldsOf(view) : [];
  return keys.map((key) => shown.find(({ column }) => column!.name === key.name)?.name ?? key.shownName);
}

export function ownValue(json: Properties, name: string): unknown {
  return Object.hasOwn(json, name) ? json[name] : undefined;
}

/** The key of each row of a bulk body. An error comes with the `others` that the body has. */
export function keysInBody(
  entity: EntityModel,
  rows: readonly Properties[],
  names: readonly string[],
  others: readonly FieldError[],
): Key[] {
  const errors: FieldError[] = [];
  const seen = new Set<string>();
  const keys = rows.map((row, position) => {
    const fail = (name: string, message: string): undefined =>
      void errors.push({ field: joinPath(String(position), name), message });
    const key = names.map((name, index) => {
      const json = ownValue(row, name) ?? undefined;
      return json === undefined
        ? fail(name, 'is required')
        : tryParse(entity.keys[index]!.type, json, (message) => fail(name, message));
    });
    if (!key.includes(undefined) && seen.has(identify(key, entity.keys))) fail(names[0]!, 'repeats an earlier row');
    seen.add(identify(key, entity.keys));
    return key;
  });
  if (errors.length > 0) throw validationProblem([...errors, ...others]);
  return keys;
}

/** A composite key repeats each of its parts: `?row=4&seat=1&row=4&seat=2`. */
export function keysInQuery({ entity, operations, catalog }: Resource, parameters: Parameters): Key[] {
  const names = keyNames(entity.keys, operations.findOne.view);
  const lists = names.map((name) =>
    [...parameters.takeAll(name), ...parameters.takeList(`${name}[in]`)].filter(Boolean),
  );
  const count = Math.max(...lists.map(({ length }) => length));
  const short = lists.findIndex(({ length }) => length === 0 || length < count);
  if (short >= 0) throw queryProblem(names[short]!, 'must be given once for each row to delete');
  if (count > catalog.settings.limits.bulk) throw tooManyWrites(catalog.settings.limits.bulk);
  const keys = lists[0]!.map((_, row) => entity.keys.map((column, part) => parseKeyPart(column, lists[part]![row]!)));
  return [...new Map(keys.map((key) => [identify(key, entity.keys), key])).values()];
}
