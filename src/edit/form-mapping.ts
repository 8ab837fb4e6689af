import { HttpException } from '@nestjs/common';
import { relatedRows } from '../entity/relation.js';
import { joinPath } from '../errors/problem.js';
import { classOf } from '../mapper/class.js';
import { MappingError } from '../mapper/errors.js';
import { type Batches, Run } from '../mapper/run.js';
import { failureOf } from '../repository/dialect/dialects.js';
import { fieldOf } from '../request/draft.js';
import type { Leaf } from '../resource/input.js';
import { mergePatch, plainJson } from '../value/json-types.js';
import { attempt, toJson } from '../value/value-type.js';
import type { Edit, Editing } from './edit.js';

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
export async function mapForms(editing: Editing, forms: readonly FilledForm[]): Promise<void> {
  const { catalog } = editing.caller.operation.resource;
  const { info: context } = editing.caller;
  const batches: Batches = new Map();
  const mapped: FilledForm[] = [];
  for (const filled of forms) {
    const { edit, form, parentForm, mergedStates } = filled;
    const { row, draft, previous, parent } = edit;
    const run = new Run('mapInto', { context, request: { row, isNew: !previous }, mergedStates }, batches);
    emptyDocuments(filled);
    await reportRefusal(editing, edit, draft.at, async () => {
      const dispatcher = catalog.mapper.compiler.update.async.to(draft.input.definition ?? classOf(row));
      await dispatcher.map(form, run, parentForm, parent?.row, row);
      await run.finishLinks();
      mapped.push(filled);
    });
  }
  if (batches.size > 0 && mapped.length === forms.length) {
    const { edit } = forms[0]!;
    const run = new Run('mapInto', { context }, batches);
    await reportRefusal(editing, edit, forms.length === 1 ? edit.draft.at : '', () => run.finishAsync());
  }
  for (const { edit, leaves } of mapped) for (const leaf of leaves) checkColumn(editing, edit, leaf);
}

/** The mapper would update a stored document in place. It gets only what was sent, which `checkColumn` merges. */
function emptyDocuments({ edit: { draft, row } }: FilledForm): void {
  for (const [leaf, value] of draft.sent) {
    if (leaf.kind !== 'document' || !leaf.assignment?.definition || value === null) continue;
    leaf.column?.set(row, draft.mode === 'patch' && !leaf.isMany ? {} : undefined);
  }
}

async function reportRefusal({ errors }: Editing, edit: Edit, at: string, map: () => Promise<void>): Promise<void> {
  try {
    await map();
  } catch (error) {
    if (!(error instanceof MappingError)) throw error;
    if (error.cause instanceof HttpException || failureOf(error.cause, edit.entity.database.dialect)) throw error.cause;
    errors.push({ field: joinPath(at, error.path.replace(/\[(\d+)\]/g, '.$1')), message: error.reason });
  }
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
