import { HttpException } from '@nestjs/common';
import { isDeepStrictEqual } from 'node:util';
import { failureOf } from '../../database/dialect/dialects.js';
import type { Column } from '../../database/schema/column.js';
import { relatedRows } from '../../database/schema/relation.js';
import { mergePatch, plainJson } from '../../database/value/json-types.js';
import { attempt, toJson } from '../../database/value/value-type.js';
import { classOf, isPlainObject, type Properties } from '../../foundation/class.js';
import { joinPath } from '../../foundation/dotted-path.js';
import { type Batches, CodeFailure, MappingError, Run } from '../../mapper/internals.js';
import type { InputObject, Leaf } from '../../resource/model/input.js';
import { fieldAt } from '../../resource/model/view.js';
import { fieldOf } from '../request/body/draft.js';
import type { Changeset, Edit } from './edit.js';
import { restoreKeptParts } from './kept-parts.js';

/** A valid form, ready to be mapped onto its row. */
export interface FilledForm {
  readonly edit: Edit;
  readonly form: object;
  /** The form of the row that this one is a child of. */
  readonly parentForm?: object;
  /** The fields that have a value. */
  readonly leaves: readonly Leaf[];
  /** For a patch: the merged state of the form, and of each one inside it. */
  readonly mergedStates?: ReadonlyMap<object, object>;
}

/** Maps the forms of one level of a body. A batched hook runs once for all of them. */
export async function mapForms(changeset: Changeset, forms: readonly FilledForm[]): Promise<void> {
  const { catalog } = changeset.caller.resource;
  const { context } = changeset.caller;
  const batches: Batches = new Map();
  const mapped: FilledForm[] = [];
  for (const filled of forms) {
    const { edit, form, parentForm, mergedStates } = filled;
    const { row, draft, previous, parent } = edit;
    const request = { row, adopt: previous ? undefined : (made: object) => adopt(edit, made) };
    const run = new Run('mapInto', { context, request, mergedStates }, batches);
    await reportRefusal(changeset, edit, draft.at, async () => {
      const dispatcher = catalog.mapper.compiler.update.async.to(draft.input.definition ?? classOf(row));
      await dispatcher.map(form, run, parentForm, parent?.row, row);
      await run.finishLinks();
      mapped.push(filled);
    });
  }
  if (batches.size > 0 && mapped.length === forms.length) {
    const { edit } = forms[0]!;
    const run = new Run('mapInto', { context }, batches);
    await reportRefusal(changeset, edit, forms.length === 1 ? edit.draft.at : '', () => run.finishAsync());
  }
  for (const { edit, leaves } of mapped) {
    for (const leaf of leaves) checkColumns(changeset, edit, leaf);
    restoreKeptParts(edit);
  }
}

/** Gives a new row what a factory has set. Its links and stamps stay, whatever the initializers say. */
function adopt({ entity, row }: Edit, made: object): void {
  const initial = entity.create() as Properties;
  for (const [name, value] of Object.entries(made)) {
    if (value !== undefined && !isDeepStrictEqual(value, initial[name])) (row as Properties)[name] = value;
  }
}

async function reportRefusal({ errors }: Changeset, edit: Edit, at: string, map: () => Promise<void>): Promise<void> {
  try {
    await map();
  } catch (error) {
    if (!(error instanceof MappingError)) throw error;
    if (error instanceof CodeFailure) throw error.cause;
    if (error.cause instanceof HttpException || failureOf(error.cause, edit.entity.database.dialect)) throw error.cause;
    errors.push({
      field: joinPath(at, labelOf(edit.draft.input, error.path.replace(/\[(\d+)\]/g, '.$1').split('.'))),
      message: error.reason,
    });
  }
}

/** A path of properties, in the names that clients know. */
function labelOf(object: InputObject | undefined, [step, ...rest]: readonly string[]): string {
  if (step === undefined) return '';
  const field = object && fieldAt(object, step);
  return joinPath(field?.name ?? step, labelOf(field ? ('object' in field ? field.object : undefined) : object, rest));
}

/** A converter may give anything, so what arrives in a column is checked like a value that was sent for it. */
function checkColumns({ errors }: Changeset, { draft, row, previous }: Edit, leaf: Leaf): void {
  const fail = (message: string): void => void errors.push({ field: fieldOf(draft, leaf), message });
  const check = (column: Column | undefined, [now, before]: (object | undefined)[]): void => {
    if (column && now) checkColumn(column, now, before, draft.mode === 'patch', fail);
  };
  const owners = [row, previous];
  if (leaf.kind === 'value' && leaf.through) {
    const { relation, column } = leaf.through;
    check(
      column,
      owners.map((owner) => owner && relatedRows(relation, owner)[0]),
    );
  } else if (leaf.kind !== 'relation') check(leaf.column, owners);
  for (const column of leaf.otherColumns ?? []) {
    if (column.isServerOwned) column.set(row, previous && column.get(previous));
    else check(column, owners);
  }
}

function checkColumn(
  column: Column,
  row: object,
  previous: object | undefined,
  isPatch: boolean,
  fail: (message: string) => void,
): void {
  const [value, stored] = [column.get(row), previous && column.get(previous)];
  if (value === undefined || value === stored) return;
  if (value === null) return column.isNullable ? undefined : fail('must not be null');
  const json = plainJson(toJson(column.type, value));
  const whole = isPatch && column.type.kind === 'json' ? mergePatch(stored, withoutStoredNulls(json, stored)) : json;
  attempt(() => column.set(row, column.type.parse(whole)), fail);
}

/** A document that was updated in place still has its stored nulls, which a merge would take for removals. */
function withoutStoredNulls(json: unknown, stored: unknown): unknown {
  if (!isPlainObject(json) || !isPlainObject(stored)) return json;
  const changes = Object.entries(json).filter(([key, value]) => value !== null || stored[key] !== null);
  return Object.fromEntries(changes.map(([key, value]) => [key, withoutStoredNulls(value, stored[key])]));
}
