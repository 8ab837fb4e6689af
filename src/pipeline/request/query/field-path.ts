import type { Join } from '../../../database/schema/relation.js';
import { didYouMean } from '../../../foundation/names.js';
import { limitProblem } from '../../../foundation/problem.js';
import { type Member, membersOf, propertyNamed } from '../../../foundation/transformer-metadata.js';
import type { Caller } from '../../../resource/access/caller.js';
import { marksOf, membersIn } from '../../../resource/model/marks.js';
import {
  expansionMode,
  fieldNamed,
  type RelationField,
  type ValueField,
  type View,
} from '../../../resource/model/view.js';
import { elementOf, isMap, statedType } from '../../../resource/transform/stated-type.js';
import { queryProblem } from './parameters.js';

/** A field that a filter or a sort names, and the joins that lead to its row. */
export interface FieldPath {
  readonly joins: readonly Join[];
  readonly field: ValueField | RelationField;
  /** Where the path goes on inside a JSON value. */
  readonly keys?: readonly string[];
  /** The field is altered, or one on the way to it. */
  readonly isAltered?: boolean;
}

const OTHER_PAGING = ['limit', 'offset', 'per_page'];
const MAX_JSON_DEPTH = 16;

export function tooDeep(limit: number): Error {
  return limitProblem('includeDepth', limit, 'relations in one path', 'Follow the rest with another request.');
}

export function visibleNames(caller: Caller, view: View, grants: readonly string[]): string[] {
  const { catalog } = caller;
  return [...view.fields.values()]
    .filter((field) => caller.allows(field.read))
    .filter(
      (field) =>
        field.kind !== 'relation' ||
        !field.isOptional ||
        catalog.expansionOf(field.relation, grants, expansionMode(field)),
    )
    .map(({ name }) => name);
}

/**
 * Follows a dotted path through what the caller can see or include. A hidden field fails exactly like an unknown one.
 * `otherNames` are further suggestions for the first step.
 */
export function resolvePath(
  caller: Caller,
  root: View,
  path: string,
  parameter: string,
  otherNames: readonly string[] = [],
): FieldPath {
  const { catalog, includes } = caller.resource;
  const { includeDepth } = catalog.settings.limits;
  const names = path.split('.');
  const joins: Join[] = root.source ? [root.source] : [];
  let [view, grants] = [root, includes];
  let depth = 0;
  let isAltered = false;
  const unknown = (index: number, known: readonly string[]): Error => {
    const suggestions = [...known, ...(index === 0 ? otherNames : [])].map((name) =>
      [...names.slice(0, index), name].join('.'),
    );
    const hint = OTHER_PAGING.includes(parameter)
      ? ' To page the list, use "size" and "page".'
      : didYouMean(names.slice(0, index + 1).join('.'), suggestions);
    return queryProblem(
      parameter,
      parameter.startsWith(path)
        ? `is not a known field or parameter.${hint}`
        : `names the unknown field "${path}".${hint}`,
    );
  };

  for (const [index, name] of names.entries()) {
    const field = fieldNamed(view, name);
    if (!field || !caller.allows(field.read)) throw unknown(index, visibleNames(caller, view, grants));
    if (field.isMasked) {
      throw queryProblem(
        parameter,
        `${parameter.startsWith(path) ? '' : `names "${path}", which `}is not shown as it is stored, so it cannot be filtered or sorted on`,
      );
    }
    isAltered ||= !!field.isAltered;
    const isLast = index === names.length - 1;
    joins.push(...field.joins);
    for (const join of field.joins) caller.visible(join);
    if (field.kind === 'value') {
      if (isLast) return { joins, field, isAltered };
      const keys = names.slice(index + 1);
      if (!isJson(field) || keys.some((key) => key === '' || key.includes('\0'))) throw unknown(index + 1, []);
      if (keys.length > MAX_JSON_DEPTH) {
        throw queryProblem(parameter, `may go at most ${MAX_JSON_DEPTH} keys into a JSON value`);
      }
      return { joins, field, keys: storedKeys(membersIn(marksOf(field.column!))[0], keys) };
    }
    if (field.joins.length > 0 && ++depth > includeDepth) throw tooDeep(includeDepth);
    if (field.kind === 'object') {
      [view, grants] = [field.view, field.joins.length > 0 ? [] : grants];
      continue;
    }

    const { relation } = field;
    // The key of a reference is shown with the row, so it needs no right to the related one.
    const namesKey =
      isLast ||
      (index === names.length - 2 &&
        relation.keys.length === 1 &&
        [relation.keys[0]!.shownName, relation.keys[0]!.propertyName].includes(names.at(-1)!));
    if (namesKey && relation.isOwner && field.origin !== 'foreign') return { joins, field, isAltered };
    const expansion = catalog.expansionOf(relation, grants, expansionMode(field));
    if (!expansion) {
      throw field.isOptional
        ? unknown(index, visibleNames(caller, view, grants))
        : unknown(
            index + 1,
            relation.keys.map(({ shownName }) => shownName),
          );
    }
    if (++depth > includeDepth) throw tooDeep(includeDepth);
    if (expansion.resource) caller.admit(expansion.resource.operations.findOne, `read "${name}"`);
    caller.visible(relation);
    if (isLast) return { joins, field, isAltered };
    joins.push(relation);
    ({ view, grants } = expansion);
  }
  throw queryProblem(
    parameter,
    `names the object "${path}". Name one of its fields: ${visibleNames(caller, view, grants).join(', ')}`,
  );
}

export function isJson({ column, isVerbatim }: ValueField): boolean {
  return isVerbatim && column?.stored.kind === 'json' && !column.isTransformed;
}

/** `@Expose({ name })` may show a key under another name than it is stored with. */
function storedKeys(member: Member | undefined, [name, ...rest]: readonly string[]): string[] {
  if (name === undefined) return [];
  if (member && isMap(member)) return [name, ...storedKeys(elementOf(member), rest)];
  const type = member && statedType(member);
  const key = type ? propertyNamed(type, name) : name;
  return [key, ...storedKeys(type && membersOf(type).get(key), rest)];
}
