import type { Column, Key } from '../../database/schema/column.js';
import type { EntityModel } from '../../database/schema/entity-model.js';
import { toJson, tryParseOperand } from '../../database/value/value-type.js';
import type { Properties } from '../../foundation/class.js';
import { Problem } from '../../foundation/problem.js';
import type { HttpRequest } from '../../resource/declare/request-info.js';
import { keyFieldsOf, type View } from '../../resource/model/view.js';

/** The names of the path segments that hold a key. */
export function keyParameters({ keys }: EntityModel): string[] {
  return keys.length === 1 ? ['id'] : keys.map(({ name }) => name.replace(/\W/g, '_'));
}

export function notFound(entity: EntityModel, key?: Key): Problem {
  const which = key ? `with the key ${pathOfKey(entity, key)}` : 'with that key';
  return new Problem('not_found', `There is no ${entity.name} ${which}.`);
}

/** An id that no row could have is as missing as any other. */
export function parseKeyPart(column: Column, text: string): unknown {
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
