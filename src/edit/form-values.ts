import { HttpException } from '@nestjs/common';
import { keyIn } from '../entity/column.js';
import { relatedRows } from '../entity/relation.js';
import { joinPath } from '../errors/problem.js';
import { construct, type Properties } from '../mapper/class.js';
import { MappingError } from '../mapper/errors.js';
import type { FormOptions } from '../mapper/run.js';
import { failureOf } from '../repository/dialect/dialects.js';
import { fieldOf } from '../request/draft.js';
import type { InputObject, Leaf } from '../resource/input.js';
import { mergePatch, plainJson } from '../value/json-types.js';
import { attempt, toJson, tryParse } from '../value/value-type.js';
import type { Edit, Editing } from './edit.js';
import { fillLeftOut } from './left-out.js';
import { validateEdit } from './validate-edit.js';
import { canRead } from './write-rules.js';

/** A form whose fields have exactly these values. Only for a new row do closed fields keep their initializers. */
function buildForm(object: InputObject, values: ReadonlyMap<Leaf, unknown>, isNew = false): Properties {
  const form = construct(object.type);
  for (const [name, column] of object.closed ?? []) if (!isNew || column?.isServerOwned) form[name] = undefined;
  for (const field of object.fields.values()) {
    const value = field.kind === 'group' ? buildForm(field.object, values, isNew) : values.get(field);
    if (value !== undefined || form[field.name] !== undefined) form[field.name] = value;
  }
  return form;
}

/** What a field's initializer gives it: that of the outermost class that has one for it. */
export function initialValue(object: InputObject, [name, ...rest]: readonly string[], instance?: Properties): unknown {
  const field = object.fields.get(name!)!;
  const value = (instance ?? construct<Properties>(object.type))[name!];
  return field.kind === 'group'
    ? initialValue(field.object, rest, (value ?? undefined) as Properties | undefined)
    : value;
}

/** The value that a field would have to be sent with to leave the row as it is, if that can be told. */
export function currentValue(leaf: Leaf, row: object): unknown {
  if (leaf.kind === 'relation') {
    const { relation } = leaf;
    const ids = relation.isOwner
      ? [keyIn(row, relation.sourceColumns)[0]]
      : relatedRows(relation, row).map((related) => keyIn(related, relation.keys)[0]);
    return relation.isMany ? ids : ids[0];
  }
  const stored = leaf.column?.get(row);
  if (stored === null || stored === undefined || !leaf.assignment) return stored;
  if (leaf.kind === 'document' || !leaf.assignment.undo) return undefined;
  try {
    const value = leaf.assignment.translate ? leaf.assignment.undo(stored) : toJson(leaf.column!.type, stored);
    return tryParse(leaf.type, value, () => leaf.assignment!.undo!(stored));
  } catch {
    return undefined;
  }
}

/** Fills a form from the body and validates it. Gives the step that maps it onto the row. */
export async function prepareForm(
  editing: Editing,
  edit: Edit,
  leftOut: readonly Leaf[],
): Promise<() => Promise<void>> {
  const { caller } = editing;
  const { draft, row, previous } = edit;
  const { input, mode } = draft;
  const values = new Map(draft.sent);
  const initial = leftOut.length > 0 ? construct(input.type) : undefined;
  for (const leaf of leftOut) values.set(leaf, initialValue(input, leaf.path, initial));
  // The mapper applies a field's `default` to null.
  const defaulted = leftOut.filter(
    (leaf) => values.get(leaf) === undefined && leaf.assignment && 'default' in leaf.assignment.options,
  );
  await fillLeftOut(
    editing,
    edit,
    leftOut.filter((leaf) => values.get(leaf) === undefined && !defaulted.includes(leaf)),
  );

  const readable = previous
    ? await caller.decide(() => input.leaves.filter((leaf) => canRead(caller, edit.view, leaf)))
    : [];
  const current = new Map(readable.map((leaf) => [leaf, currentValue(leaf, previous!)]));
  const merged = buildForm(input, new Map([...current, ...values]));
  await validateEdit(editing, edit, merged, () => buildForm(input, current));

  return async () => {
    const form = buildForm(input, new Map([...values, ...defaulted.map((leaf) => [leaf, null] as const)]), !previous);
    const options: FormOptions = {
      context: caller.info,
      isRequest: true,
      mergedStates: mode === 'patch' ? new Map([[form, merged]]) : undefined,
    };
    try {
      await caller.operation.resource.catalog.mapper.mapIntoAsync(form, row, options);
    } catch (error) {
      if (!(error instanceof MappingError)) throw error;
      if (error.cause instanceof HttpException || failureOf(error.cause, edit.entity.database.dialect)) {
        throw error.cause;
      }
      return void editing.errors.push({
        field: joinPath(draft.at, error.path.replace(/\[(\d+)\]/g, '.$1')),
        message: error.reason,
      });
    }
    for (const leaf of [...values.keys()]) checkColumn(editing, edit, leaf);
  };
}

/** A converter may give anything, so what arrives in a column is checked like a value that was sent for it. */
function checkColumn({ errors }: Editing, edit: Edit, leaf: Leaf): void {
  const { draft } = edit;
  const through = leaf.kind === 'value' ? leaf.through : undefined;
  const column = leaf.kind === 'relation' ? undefined : (through?.column ?? leaf.column);
  const [row, previous] = [edit.row, edit.previous].map((owner) =>
    owner && through ? relatedRows(through.relation, owner)[0] : owner,
  );
  const value = row && column?.get(row);
  if (!row || !column || value === undefined || (previous && value === column.get(previous))) return;
  const fail = (message: string): void => void errors.push({ field: fieldOf(draft, leaf), message });
  if (value === null) return column.metadata.isNullable ? undefined : fail('must not be null');
  const json = plainJson(toJson(column.type, value));
  const whole =
    draft.mode === 'patch' && column.type.kind === 'json' ? mergePatch(previous && column.get(previous), json) : json;
  attempt(() => column.set(row, column.type.parse(whole)), fail);
}
