import { joinPath } from '../../../foundation/dotted-path.js';
import { didYouMean } from '../../../foundation/names.js';
import type { Caller } from '../../../resource/access/caller.js';
import { expansionMode, fieldNamed, keyFieldsOf, type View, type ViewField } from '../../../resource/model/view.js';
import { visibleNames } from './field-path.js';
import { queryProblem } from './parameters.js';

/** Dotted paths, as a tree of names. */
export type PathTree = ReadonlyMap<string, PathTree>;

/** What `include` and `fields` ask for at one place in a response. */
export interface Fieldset {
  readonly path: string;
  readonly includes: PathTree;
  /** Empty where every field is wanted. */
  readonly fields: PathTree;
  /** The relation paths that `include` options allow from here. */
  readonly grants: readonly string[];
}

// A protocol asks for these at any level. No parameter can, since it is split at commas.
export const ALL_FIELDS = ',all';
export const KEY_FIELDS = ',key';

export function toTree(paths: readonly string[]): PathTree {
  type Branch = Map<string, Branch>;
  const root: Branch = new Map();
  const descend = (branch: Branch, name: string): Branch => branch.get(name) ?? branch.set(name, new Map()).get(name)!;
  for (const path of paths) path.split('.').reduce(descend, root);
  return root;
}

/** Checks the names that a fieldset has for a view, and gives them as the response has them. */
export function resolveFieldset(caller: Caller, view: View, fieldset: Fieldset): Fieldset {
  const { path, grants } = fieldset;
  if (fieldset.includes.size + fieldset.fields.size === 0) return fieldset;
  const visible = visibleNames(caller, view, grants);
  const shownName = (name: string): string => visible.find((one) => one === fieldNamed(view, name)?.name) ?? name;
  const [includes, fields] = [renamed(fieldset.includes, shownName), renamed(fieldset.fields, shownName)];
  if (fields.delete(KEY_FIELDS)) {
    for (const { name } of keyFieldsOf(view)) if (visible.includes(name)) fields.set(name, new Map());
  }
  const expandable = visible.filter((name) => view.fields.get(name)!.kind !== 'value');
  for (const name of includes.keys()) {
    if (!expandable.includes(name)) throw unknownName('include', path, name, expandable);
  }
  for (const name of fields.keys()) {
    if (name === ALL_FIELDS) continue;
    if (!visible.includes(name)) throw unknownName('fields', path, name, visible);
    if (includes.has(name) || !needsInclude(view.fields.get(name)!)) continue;
    throw queryProblem(
      'fields',
      `names "${joinPath(path, name)}", which is shown only when it is included. Add it to "include"`,
    );
  }
  return { path, grants, includes, fields };
}

function renamed(tree: PathTree, rename: (name: string) => string): Map<string, PathTree> {
  const result = new Map<string, PathTree>();
  for (const [name, branch] of tree) {
    result.set(rename(name), new Map([...(result.get(rename(name)) ?? []), ...branch]));
  }
  return result;
}

function needsInclude(field: ViewField): boolean {
  return (
    field.kind === 'relation' &&
    expansionMode(field) !== 'unasked' &&
    (field.origin === 'foreign' || !field.relation.isOwner)
  );
}

export function unknownName(
  parameter: 'include' | 'fields',
  path: string,
  name: string,
  known: readonly string[],
): Error {
  const what = parameter === 'include' ? 'relation' : 'field';
  return queryProblem(parameter, `names the unknown ${what} "${joinPath(path, name)}".${didYouMean(name, known)}`);
}
