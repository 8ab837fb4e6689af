import type { Failure } from '../../database/dialect/dialect.js';
import { failureOf } from '../../database/dialect/dialects.js';
import type { Column } from '../../database/schema/column.js';
import type { EntityModel } from '../../database/schema/entity-model.js';
import { refusedColumns } from '../../database/sql/statement.js';
import { MissingValue } from '../../database/write/row-writer.js';
import { MisplacedNode } from '../../database/write/tree/tree.js';
import { joinPath } from '../../foundation/dotted-path.js';
import { Problem, type ProblemCode, validationProblem } from '../../foundation/problem.js';
import { columnsOf, isRequiredColumn, type Leaf } from '../../resource/model/input.js';
import { type Draft, fieldOf } from '../request/body/draft.js';
import { MISSING_ROW } from './relations/links.js';

/** What a client is told about a database error. It names fields of the body, and never shows SQL or a value. */
export function databaseProblem(error: unknown, entity: EntityModel, draft?: Draft, row?: object): Problem | undefined {
  if (error instanceof MisplacedNode) return misplacement(error, draft);
  // A database stops at the first missing value, and a listener that reads one fails before that.
  const missing = row
    ? entity.columns.filter((column) => isRequiredColumn(column) && (column.get(row) ?? null) === null)
    : [];
  const failure = failureIn(
    error,
    entity,
    missing.some((column) => draft?.input.leaves.some((leaf) => columnsOf(leaf).includes(column))),
  );
  if (!failure) return undefined;
  const fields = draft
    ? fieldsOf(failure, entity, draft, failure.kind === 'notNull' ? missing : suspects(failure, draft, error as Error))
    : [];
  const problem = (code: ProblemCode, message: string, general: string): Problem => {
    const detail = fields.length > 0 ? `${fields.map((field) => `"${field}"`).join(' with ')} ${message}.` : general;
    return new Problem(
      code,
      detail,
      fields.map((field) => ({ field, message })),
      error,
    );
  };
  const invalid = (message: string, general: string): Problem =>
    fields.length > 0
      ? validationProblem(fields.map((field) => ({ field, message })))
      : new Problem('validation_failed', general, [], error);

  switch (failure.kind) {
    case 'unique':
      return problem('unique_violation', 'is already taken', 'A row with the same unique values exists already.');
    case 'foreignKey':
      return draft
        ? invalid(MISSING_ROW, 'A linked row does not exist.')
        : problem('row_in_use', '', 'Other rows refer to this one. Delete or unlink them first.');
    case 'notNull':
      return draft
        ? invalid('is required', 'A required value is missing.')
        : problem('row_in_use', '', 'Other rows cannot do without this one.');
    case 'check':
      return problem(
        'check_violation',
        'breaks a constraint of the database',
        'The row breaks a constraint of the database.',
      );
    case 'badValue':
      return invalid(
        'is not a value that the database can hold',
        'The request has a value that the database cannot hold.',
      );
    case 'conflict':
      return new Problem(
        'write_conflict',
        'The request collided with another one and changed nothing. Try again.',
        [],
        error,
      );
    case 'unavailable':
      return new Problem('database_unavailable', 'The database is not available. Try again later.', [], error);
  }
}

function failureIn(error: unknown, { database }: EntityModel, lacksField: boolean): Failure | undefined {
  if (error instanceof MissingValue) return { kind: 'notNull', columns: [error.column.metadata.databaseName] };
  return error instanceof TypeError && lacksField ? { kind: 'notNull' } : failureOf(error, database.dialect);
}

function misplacement({ relation, reason }: MisplacedNode, draft: Draft | undefined): Problem {
  const setsParent = (leaf: Leaf): boolean => columnsOf(leaf).some(({ sql }) => sql === relation.sourceColumns[0]!.sql);
  const leaf = draft && [...draft.sent.keys(), ...draft.input.leaves].find(setsParent);
  const field = leaf ? fieldOf(draft, leaf) : joinPath(draft?.at ?? '', relation.shownName);
  return validationProblem([{ field, message: reason }]);
}

/** A database does not always say which value it refuses, but only a few types go to it unchecked. */
function suspects({ kind, columns }: Failure, { sent }: Draft, error: Error): Column[] {
  if (kind !== 'badValue' || columns) return [];
  const refused = refusedColumns.get(error);
  return refused ? [refused] : [...sent.keys()].flatMap(columnsOf).filter(({ element }) => element.kind === 'other');
}

function fieldsOf(failure: Failure, entity: EntityModel, draft: Draft, others: readonly Column[]): string[] {
  const { input, sent } = draft;
  const own = [...others, ...columnsIn(failure, entity)].flatMap((column) => {
    const leaves = input.leaves.filter((leaf) => columnsOf(leaf).some(({ sql }) => sql === column.sql));
    const leaf = leaves.find((candidate) => sent.has(candidate)) ?? leaves[0];
    // No field can fill it, so its own name is all that tells the cause.
    const unfilled = failure.kind === 'notNull' && others.includes(column) ? [joinPath(draft.at, column.name)] : [];
    return leaf ? [fieldOf(draft, leaf)] : unfilled;
  });
  if (own.length > 0) return [...new Set(own)];
  // A cascade does not tell which child it failed on.
  return [...sent.keys()].flatMap((leaf) => {
    if (leaf.kind !== 'relation' || !leaf.relation.holdsChildren) return [];
    const { target, targetColumns } = leaf.relation;
    return columnsIn(failure, target)
      .filter((column) => column.metadata.isSelect && !targetColumns.includes(column))
      .map(({ name, shownName }) =>
        joinPath(
          fieldOf(draft, leaf),
          name.replace(/[^.]+$/, () => shownName),
        ),
      );
  });
}

function columnsIn({ table, columns, constraint }: Failure, entity: EntityModel): Column[] {
  const { metadata } = entity;
  if (table !== undefined && table !== metadata.tableName) return [];
  const index = [metadata, ...metadata.childEntityMetadatas]
    .flatMap(({ indices, uniques }) => [...indices, ...uniques])
    .find(({ name }) => name === constraint);
  const names =
    index?.columns.map(({ databaseName }) => databaseName) ??
    columns ??
    (constraint === 'PRIMARY' ? entity.keys.map((key) => key.metadata.databaseName) : [constraint]);
  return entity.columns.filter((column) => names.includes(column.metadata.databaseName));
}
