import { type Column, identify, type Key } from '../../database/schema/column.js';
import type { EntityModel } from '../../database/schema/entity-model.js';
import { toJson, tryParse, tryParseOperand } from '../../database/value/value-type.js';
import type { Properties } from '../../foundation/class.js';
import { joinPath } from '../../foundation/dotted-path.js';
import { type FieldError, Problem, validationProblem } from '../../foundation/problem.js';
import type { Caller } from '../../resource/access/caller.js';
import type { Resource } from '../../resource/model/resource.js';
import { keyFieldsOf, type View } from '../../resource/model/view.js';
import { tooManyWrites } from './body/body.js';
import { type Parameters, queryProblem } from './query/parameters.js';

/** What names one row: its key, or the values of other unique columns. */
export interface Address {
  readonly columns: readonly Column[];
  readonly values: Key;
  /** It does not come from the request. */
  readonly isSecret?: boolean;
}

export function notFound(entity: EntityModel, address?: Address): Problem {
  if (!address || address.isSecret) return new Problem('not_found', `There is no ${entity.name} with that key.`);
  const name = address.columns === entity.keys ? 'key' : address.columns[0]!.shownName;
  return new Problem('not_found', `There is no ${entity.name} with the ${name} ${pathOf(address)}.`);
}

/** An id that no row could have is as missing as any other. */
export function parseKeyPart(column: Column, text: string): unknown {
  const isMalformed = (column.type.kind === 'integer' || column.type.kind === 'bigint') && !/^-?\d+$/.test(text);
  const value = isMalformed ? undefined : tryParseOperand(column.type, text);
  if (value === undefined) throw notFound(column.entity);
  return value;
}

export function addressInPath({ resource: { entity, address }, info }: Caller): Address {
  const values = address.map(({ name, column }) => parseKeyPart(column, info.request.params[name] ?? ''));
  const isKey = address.length === entity.keys.length && address[0]!.column === entity.keys[0];
  return { columns: isKey ? entity.keys : [address[0]!.column], values };
}

export function pathOf({ columns, values }: Address): string {
  return values.map((part, index) => encodeURIComponent(String(toJson(columns[index]!.type, part)))).join('/');
}

const UNREACHABLE: ReadonlySet<unknown> = new Set(['', '.', '..']);

/** The columns whose values no URL can hold, since clients and routers drop such a segment. */
export function unreachableKeys(columns: readonly Column[], row: object): Column[] {
  return columns.filter((key) => !key.isServerOwned && UNREACHABLE.has(toJson(key.type, key.get(row))));
}

/** The columns whose values a write puts into URLs. A stored row keeps its key. */
export function columnsInUrls(caller: Caller, entity: EntityModel, isNew: boolean): Column[] {
  const address = caller.operationOn(entity)?.resource.address ?? [];
  const others = address.map(({ column }) => column).filter(({ metadata }) => !metadata.isPrimary);
  return isNew ? [...entity.keys, ...others] : others;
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
