import { joinPath } from '../errors/problem.js';
import { didYouMean } from '../mapper/nearest-name.js';
import { expansionMode, type View, type ViewField } from '../resource/view.js';
import type { Caller } from '../security/caller.js';
import { visibleNames } from './field-path.js';
import { queryProblem } from './parameters.js';

/** Dotted paths, as a tree of names. */
export type PathTree = ReadonlyMap<string, PathTree>;

/** What `include` and `fields` ask for at one place in a response. */
export interface Shape {
  readonly path: string;
  readonly includes: PathTree;
  /** Empty where every field is wanted. */
  readonly fields: PathTree;
  /** The relation paths that `include` options allow from here. */
  readonly grants: readonly string[];
}

export function toTree(paths: readonly string[]): PathTree {
  type Branch = Map<string, Branch>;
  const root: Branch = new Map();
  const descend = (branch: Branch, name: string): Branch => branch.get(name) ?? branch.set(name, new Map()).get(name)!;
  for (const path of paths) path.split('.').reduce(descend, root);
  return root;
}

export function checkShape(caller: Caller, view: View, { path, includes, fields, grants }: Shape): void {
  if (includes.size + fields.size === 0) return;
  const visible = visibleNames(caller, view, grants);
  const expandable = visible.filter((name) => view.fields.get(name)!.kind !== 'value');
  for (const name of includes.keys()) {
    if (!expandable.includes(name)) throw unknownName('include', path, name, expandable);
  }
  for (const name of fields.keys()) {
    if (!visible.includes(name)) throw unknownName('fields', path, name, visible);
    if (includes.has(name) || !needsInclude(view.fields.get(name)!)) continue;
    throw queryProblem(
      'fields',
      `names "${joinPath(path, name)}", which is shown only when it is included. Add it to "include"`,
    );
  }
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
