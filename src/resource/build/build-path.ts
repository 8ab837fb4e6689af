// The parameters in a resource's paths, and the columns that they stand for.
import type { Column } from '../../database/schema/column.js';
import type { EntityModel } from '../../database/schema/entity-model.js';
import { isComparable } from '../../database/value/value-type.js';
import { didYouMean } from '../../foundation/names.js';
import type { RestResourceOptions } from '../declare/options.js';
import { describeMiss, followPath, type PathEnd, rootOf } from '../model/entity-path.js';
import { type BoundParameter, type PathParameter, stampedBy } from '../model/resource.js';

type Report = (problem: string) => void;

export function parametersIn(path: string): string[] {
  return [...path.matchAll(/[:*](\w+)/g)].map(([, name]) => name!);
}

/** Those of the `params` option and, without a scope that may bind them in its own way, those named like a property. */
export function boundParameters(
  entity: EntityModel,
  { params = {}, scope }: RestResourceOptions,
  path: string,
  report: Report,
): BoundParameter[] {
  const names = parametersIn(path);
  const stated = Object.entries(params).flatMap(([name, property]) => {
    const end = followPath(rootOf(entity), String(property).split('.'));
    const bound = columnAt(end);
    if (!names.includes(name)) {
      report(
        `has "${name}" in params, but its path has no such parameter.${didYouMean(name, names)} Put :${name} in its basePath.`,
      );
    } else if (!bound) {
      report(`binds "${name}" to "${property}", ${describeMiss(end, 'a column that a path can hold')}`);
    }
    return bound ? [{ name, ...bound }] : [];
  });
  // `id` is the row's own parameter.
  const unlisted = scope ? [] : names.filter((name) => !Object.hasOwn(params, name) && name !== 'id');
  const implied = unlisted.flatMap((name) => {
    const [own, stem] = [name, name.replace(/Id$/, '')].map((one) => followPath(rootOf(entity), [one]));
    const bound = columnAt(own!) ?? (stem!.kind === 'relation' ? columnAt(stem!) : undefined);
    return bound ? [{ name, ...bound }] : [];
  });
  return [...stated, ...implied];
}

function columnAt(end: PathEnd): Omit<BoundParameter, 'name'> | undefined {
  const [column, joins] =
    end.kind === 'column' && end.inside.length === 0
      ? [end.column, end.joins]
      : end.kind === 'relation' && end.relation.keys.length === 1
        ? [end.relation.keys[0]!, [...end.joins, end.relation]]
        : [];
  return column && isComparable(column.type) ? { column, joins: joins!, isUnique: isUnique(column, []) } : undefined;
}

export function buildAddress(
  entity: EntityModel,
  lookup: string | undefined,
  params: readonly BoundParameter[],
  report: Report,
): PathParameter[] {
  const { keys } = entity;
  const nameOf = ({ name }: Column): string => name.replace(/\W/g, '_');
  const ofKey = keys.map((column) => ({ name: keys.length === 1 ? 'id' : nameOf(column), column }));
  if (lookup === undefined) return ofKey;
  const end = followPath(rootOf(entity), String(lookup).split('.'));
  const column = end.kind === 'column' && end.joins.length === 0 ? columnAt(end)?.column : undefined;
  if (!column) report(`has lookup: "${lookup}", ${describeMiss(end, 'a column of its own that a path can hold')}`);
  else if (!isUnique(column, params)) {
    report(
      `has lookup: "${lookup}", which is not unique, so a path could name several rows. Give the column unique: true. Or bind the other columns of its unique index in params.`,
    );
  }
  return column ? [{ name: nameOf(column), column }] : ofKey;
}

/** By itself, or together with columns that the rest of the path fixes. */
function isUnique(column: Column, params: readonly BoundParameter[]): boolean {
  const { metadata } = column.entity.base;
  const known = [column, ...params.flatMap((bound) => stampedBy(bound) ?? [])].map((one) => one.metadata.databaseName);
  const constraints = [metadata, ...metadata.childEntityMetadatas].flatMap(({ uniques, indices, primaryColumns }) => [
    primaryColumns,
    ...[...uniques, ...indices.filter((index) => index.isUnique)].map(({ columns }) => columns),
  ]);
  // A view has no constraints to go by.
  return (
    metadata.tableType === 'view' ||
    constraints.some(
      (columns) => columns.length > 0 && columns.every(({ databaseName }) => known.includes(databaseName)),
    )
  );
}
