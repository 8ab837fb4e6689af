import { readByKeys } from '../../../database/read/read-rows.js';
import { Reader, type ReadOptions } from '../../../database/read/reader.js';
import { Selection } from '../../../database/read/selection.js';
import { type Column, isComplete, type Key, keysIn } from '../../../database/schema/column.js';
import { relatedRows, type Relation } from '../../../database/schema/relation.js';
import { snapshot } from '../../../database/schema/snapshot.js';
import { EVERY_ROW, rowsOf } from '../../../database/sql/condition.js';
import { tryParse } from '../../../database/value/value-type.js';
import { isPlainObject, type Properties } from '../../../foundation/class.js';
import { joinPath } from '../../../foundation/dotted-path.js';
import { shownName } from '../../../foundation/transformer-metadata.js';
import { admitTo, visibleThrough } from '../../../resource/access/permissions.js';
import type { RelationInput } from '../../../resource/model/input.js';
import { fieldNamed, type View } from '../../../resource/model/view.js';
import { tooManyWrites } from '../../request/body/body.js';
import { fieldOf } from '../../request/body/draft.js';
import { keyNames, ownValue } from '../../request/keys.js';
import type { Changeset, Edit } from '../edit.js';

/** A row that is to be saved holds all of its related rows, since TypeORM unlinks those that it does not find there. */
export const FOR_WRITING: ReadOptions = { lock: true, visible: ({ target }) => rowsOf(target, 'include') };

/** A row that a body names or describes. */
export interface Item {
  readonly at: string;
  /** A part that was not sent is undefined. */
  readonly key: Key;
  readonly keyNames: readonly string[];
  readonly json: Properties;
}

/** The items that a body gives for a relation, or `undefined` if they are malformed. */
export function readItems(
  changeset: Changeset,
  edit: Edit,
  field: RelationInput,
  keys: readonly Column[],
): Item[] | undefined {
  const { errors, caller } = changeset;
  const { catalog } = caller;
  const { isMany, target } = field.relation;
  const [json, label] = [edit.draft.sent.get(field), fieldOf(edit.draft, field)];
  if (json === null) return [];
  if (isMany && !Array.isArray(json)) return void errors.push({ field: label, message: 'must be an array' });
  const list = isMany ? (json as unknown[]) : [json];
  if (list.length > catalog.settings.limits.bulk) throw tooManyWrites(catalog.settings.limits.bulk);

  const shown = fieldNamed(edit.view, field.name);
  const shownNames = keyNames(
    keys,
    shown?.kind === 'object' ? shown.view : catalog.resourceOf(target)?.operations.findOne.view,
  );
  const names = [...new Set([...shownNames, ...keys.flatMap(({ shownName, keyName }) => [shownName, keyName])])];
  const errorCount = errors.length;
  const items = list.map((item, position): Item => {
    const at = isMany ? joinPath(label, position) : label;
    const object = isPlainObject(item) ? item : undefined;
    if (!object && (keys.length > 1 || typeof item === 'object')) {
      errors.push({
        field: at,
        message: `must be ${keys.length > 1 ? '' : 'a key, or '}an object with ${shownNames.join(' and ')}`,
      });
    }
    const key = keys.map((column, index) => {
      const part = object
        ? (ownValue(object, shownNames[index]!) ??
          ownValue(object, column.shownName) ??
          ownValue(object, column.keyName) ??
          embeddedValue(object, column))
        : typeof item === 'object' || keys.length > 1
          ? undefined
          : item;
      const field = object ? joinPath(at, shownNames[index]!) : at;
      return part === undefined || part === null
        ? undefined
        : tryParse(column.type, keyPart(part, column), (message) => void errors.push({ field, message }));
    });
    return { at, key, keyNames: names, json: object ?? {} };
  });
  return errors.length === errorCount ? items : undefined;
}

/** A part of a key may be a relation, which a whole row shows as a reference. */
function keyPart(json: unknown, { metadata: { referencedColumn } }: Column): unknown {
  return (referencedColumn && isPlainObject(json) ? ownValue(json, referencedColumn.propertyName) : undefined) ?? json;
}

/** A reference has its key's parts side by side, but a whole row may have them in an embedded object. */
function embeddedValue(json: Properties, { embeddeds, holder, propertyName }: Column): unknown {
  return [...embeddeds.map((embedded) => embedded.propertyName), shownName(holder, propertyName)].reduce<unknown>(
    (outer, name) => (isPlainObject(outer) ? ownValue(outer, name) : undefined),
    json,
  );
}

/** Whether a list matches what a row holds tells as much as reading it, so changing one takes the right to read it. */
export async function requireReadable(
  { caller }: Changeset,
  { previous, view, draft }: Edit,
  field: RelationInput,
): Promise<void> {
  const { relation } = field;
  const reading = caller.operationOn(relation.target);
  if (!previous || !reading || isShownByResult(view, relation)) return;
  const what = `change "${fieldOf(draft, field)}"`;
  const isGranted = caller.resource.includes.some((path) => path.split('.').includes(relation.propertyName));
  if (relation.holdsChildren && !isGranted && !caller.hasPassedGuardsOf(reading)) throw caller.refusal(what);
  await admitTo(caller, relation.target, what);
}

function isShownByResult({ isResult, fields }: View, relation: Relation): boolean {
  return isResult && [...fields.values()].some(({ joins, read }) => joins[0] === relation && read.length === 0);
}

/** Loads a relation into stored rows. Only an eager one is there already: any other value comes from an initializer. */
export async function loadCurrent(relation: Relation, edits: readonly Edit[]): Promise<void> {
  const missing = edits.filter(
    ({ row, previous }) => previous && !(relation.metadata.isEager && relation.get(row) !== undefined),
  );
  if (missing.length === 0) return;
  const { target } = relation;
  const rows = missing.map(({ row }) => row);
  await target.database.connect('write', (runner) =>
    new Reader(runner, FOR_WRITING).attach(relation, Selection.standard(target), rows),
  );
  for (const { row, previous } of missing) {
    const copies = relatedRows(relation, row).map((related) => snapshot(target, related));
    relation.set(previous!, relation.isMany ? copies : (copies[0] ?? null));
  }
}

/** Tells which of the keys belong to related rows that the caller can see. */
export async function visibleAmong(
  { caller }: Changeset,
  relation: Relation,
  keys: readonly Key[],
  columns: readonly Column[],
): Promise<boolean[]> {
  const where = await visibleThrough(caller, relation);
  if (where === EVERY_ROW) return keys.map(isComplete);
  return (await readByKeys(Selection.flat(relation.target), keys, where, {}, columns)).map(Boolean);
}

/** The related rows of these edits that the caller can see. The others must stay as they are. */
export async function visibleRows(
  changeset: Changeset,
  relation: Relation,
  edits: readonly Edit[],
): Promise<Set<object>> {
  const { keys } = relation.target;
  const rows = edits.flatMap(({ row, previous }) => (previous ? relatedRows(relation, row) : []));
  const visible = await visibleAmong(changeset, relation, keysIn(rows, keys), keys);
  return new Set(rows.filter((_, index) => visible[index]));
}
