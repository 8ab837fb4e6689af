// Writes that need no transaction, since one statement does all and nothing could observe the difference.
// Each gives up at the first doubt, and leaves the answer to the ordinary way.
import { failureOf } from '../../database/dialect/dialects.js';
import type { Column, Key } from '../../database/schema/column.js';
import { allOf, anyOf, compare, type Condition } from '../../database/sql/condition.js';
import { isComparable, tryParse } from '../../database/value/value-type.js';
import { insertRows, MissingValue, updateRows } from '../../database/write/row-writer.js';
import { construct, isPlainObject } from '../../foundation/class.js';
import { skipsTransaction } from '../../layers/shortcuts.js';
import { relationsOver } from '../../resource/access/field-rules.js';
import { narrowedRows } from '../../resource/access/permissions.js';
import { hasStamps } from '../../resource/access/scope.js';
import { columnsOf, type Input, type Leaf } from '../../resource/model/input.js';
import { isCopied } from '../../resource/model/plain-form.js';
import { databaseProblem } from '../edit/database-problem.js';
import { isGuardedByForeignKey } from '../edit/relations/foreign-keys.js';
import { isValidated } from '../edit/validation/validate-edit.js';
import { validateObject } from '../edit/validation/validation.js';
import type { Draft } from '../request/body/draft.js';
import { columnsInUrls, unreachableKeys } from '../request/keys.js';
import type { ParsedQuery } from '../request/query/parse-query.js';
import type { Call } from './call.js';
import { isConditional } from './preconditions.js';

export async function insertDirectly(call: Call, query: ParsedQuery, draft: Draft): Promise<object | undefined> {
  const { entity } = call.resource;
  const values = isSelfContained(call, query, draft) ? plainValues(call, draft) : undefined;
  if (!values) return undefined;
  const row = entity.create();
  for (const [column, value] of [...query.scope.stamps, ...values]) column.set(row, value);
  if (!hasStamps(query.scope, row) || entity.relations.some((relation) => relation.get(row) !== undefined)) {
    return undefined;
  }
  if (unreachableKeys(columnsInUrls(call.caller, entity, true), row).length > 0) return undefined;
  if (draft.input.isForm) {
    if (!(await isValidForm(draft))) return undefined;
  } else if (isValidated({ draft, entity })) {
    const isExcused = (leaf: Leaf): boolean =>
      !draft.sent.has(leaf) &&
      columnsOf(leaf).some(
        (column) => query.scope.stamps.has(column) || (column.hasDefault && column.get(row) === undefined),
      );
    if ((await validateObject(draft, row)).some(({ leaf }) => !isExcused(leaf))) return undefined;
  }
  return orGiveUp(call, draft, insertRows(entity, [row]));
}

export async function patchDirectly(
  call: Call,
  query: ParsedQuery,
  draft: Draft,
  key: Key,
): Promise<object | undefined> {
  const { entity } = call.resource;
  const changes = isSelfContained(call, query, draft) && !isConditional(call) ? plainValues(call, draft) : undefined;
  if (!changes || changes.size === 0) return undefined;
  if (call.resource.address.some(({ column }) => changes.has(column))) return undefined;
  const guards: Condition[] = [query.scoped];
  if (call.caller.operation.narrowing) guards.push(await narrowedRows(call.caller, entity, 'update'));
  for (const { column, json } of draft.expectations) {
    const value = tryParse(column.type, json);
    if (value === undefined) return undefined;
    guards.push(compare(column, '=', value));
  }
  const differences: Condition[] = [];
  for (const [column, value] of changes) {
    const isFixed = column.isFixed || query.scope.stamps.has(column);
    // The database may hold microseconds, which a timestamp that is sent back does not have.
    if (
      isFixed ||
      !isComparable(column.stored) ||
      column.isTransformed ||
      /^(timestamp|other)$/.test(column.stored.kind)
    ) {
      return undefined;
    }
    // SQLite may hold these in another spelling, which is no change if it is sent back.
    if (draft.given.size > 0 && (column.stored.kind === 'uuid' || column.stored.kind === 'time')) return undefined;
    differences.push({
      kind: 'sql',
      column,
      write: (sql, { dialect, bind }) => dialect.differs(sql, bind(column.toDatabase(value))),
    });
  }
  if (draft.input.isForm) {
    if (!(await isValidForm(draft))) return undefined;
  } else if (isValidated({ draft, entity })) {
    const partial = Object.create(entity.type.prototype as object) as object;
    for (const [column, value] of changes) column.set(partial, value);
    if (!(await isValidPart(draft, partial))) return undefined;
  }
  // A row that already has these values must keep its version.
  return orGiveUp(call, draft, updateRows(entity, [key], changes, allOf(...guards, anyOf(...differences))));
}

/** Whether the statement that writes the row can also check its scope and give all that the answer shows. */
function isSelfContained({ caller, service }: Call, { projection, scope }: ParsedQuery, draft: Draft): boolean {
  const isFlat = draft.errors.length === 0 && scope.isOnlyStamps && projection.isFlat;
  return isFlat && skipsTransaction(caller.operation, service) && isFieldLocal(draft.input);
}

/** Also whether the form holds just what was sent, with nothing from an initializer or an accessor. */
function isValidForm(draft: Draft): boolean | Promise<boolean> {
  const { input, sent, mode } = draft;
  const form = construct(input.type);
  for (const leaf of input.leaves) {
    if (sent.has(leaf) || (mode === 'patch' && form[leaf.property] !== undefined)) {
      form[leaf.property] = sent.get(leaf);
    }
  }
  if (input.leaves.some((leaf) => form[leaf.property] !== sent.get(leaf))) return false;
  return mode === 'patch' ? isValidPart(draft, form) : validateObject(draft, form).then(({ length }) => length === 0);
}

/** Whether the fields that a patch has sent are valid, in an object that has no others. */
async function isValidPart(draft: Draft, part: object): Promise<boolean> {
  return !(await validateObject({ ...draft, onlyPresent: true }, part)).some(({ leaf }) => draft.sent.has(leaf));
}

/** An app's own rule has to run once, inside the transaction, and on the whole row. */
function isFieldLocal({ validators, fields }: Pick<Input, 'validators' | 'fields'>): boolean {
  return (
    validators.areFieldLocal &&
    [...fields.values()].every((field) => field.kind !== 'group' || isFieldLocal(field.object))
  );
}

/** The draft as values of columns, if it holds nothing that takes a look at another row or at a rule. */
function plainValues({ caller }: Call, { sent, mode, input }: Draft): Map<Column, unknown> | undefined {
  const values = new Map<Column, unknown>();
  for (const [leaf, json] of sent) {
    const [column, value] = leaf.kind === 'relation' ? foreignKeyOf(leaf, json) : [leaf.column, json];
    if (
      !column ||
      value === undefined ||
      leaf.write.length > 0 ||
      values.has(column) ||
      (mode === 'create' && !column.metadata.isInsert)
    ) {
      return undefined;
    }
    if (input.isForm && !isCopied(leaf, caller.catalog.planner)) return undefined;
    if (leaf.kind === 'relation' && input.validators.of(leaf.property).length > 0) return undefined;
    if (!relationsOver(column).every((relation) => isGuardedByForeignKey(caller, relation))) return undefined;
    values.set(column, value);
  }
  return values;
}

function foreignKeyOf({ relation }: Extract<Leaf, { kind: 'relation' }>, json: unknown): [Column?, unknown?] {
  const [key, another] = relation.keys;
  if (!relation.isOwner || another) return [];
  if (json === null) return relation.isNullable ? [relation.sourceColumns[0], null] : [];
  const id = isPlainObject(json) ? (Object.keys(json).length === 1 ? json[key!.shownName] : undefined) : json;
  return [relation.sourceColumns[0], tryParse(key!.type, id)];
}

async function orGiveUp(
  { resource: { entity } }: Call,
  draft: Draft,
  write: Promise<(object | undefined)[]>,
): Promise<object | undefined> {
  try {
    const [row] = await write;
    // A trigger that is newer than the start-up may have put the row elsewhere, so it must not be inserted again.
    if (!row && draft.mode === 'create') {
      throw new Error(`The database gave back no new ${entity.name}. Restart the app if it has a new trigger.`);
    }
    return row;
  } catch (error) {
    // The ordinary way can name the field, and lists every other failure with it.
    if (error instanceof MissingValue || failureOf(error, entity.database.dialect)?.kind === 'foreignKey') {
      return undefined;
    }
    throw databaseProblem(error, entity, draft) ?? error;
  }
}
