import { tryParse } from '../../../database/value/value-type.js';
import { isPlainObject, type Properties } from '../../../foundation/class.js';
import { joinPath } from '../../../foundation/dotted-path.js';
import { validationProblem } from '../../../foundation/problem.js';
import type { Scope } from '../../../resource/access/scope.js';
import { columnsOf } from '../../../resource/model/input.js';
import type { Nesting } from '../../../resource/model/resource.js';
import { fieldsShowing } from '../../../resource/model/shown-properties.js';
import type { Body } from './read-drafts.js';

/** A body on a nested route, without what it says about its parent. That may only agree with the path. */
export function withoutParent(body: Body, { relation }: Nesting, { stamps }: Scope): Body {
  const { input, views, at, handled = [] } = body.source;
  const [columns, values] = [[...stamps.keys()], [...stamps.values()]];
  const isPart = (index: number, json: unknown): boolean => {
    const key = relation.sourceColumns[index]!;
    const part = isPlainObject(json) ? (json[key.shownName] ?? json[key.propertyName] ?? values[index]) : json;
    return part === values[index] || key.isSame(tryParse(key.type, part), values[index]);
  };
  const namesPart = (json: Properties): boolean =>
    relation.sourceColumns.some(({ shownName, propertyName }) => shownName in json || propertyName in json);
  const isParent = (json: unknown): boolean =>
    (!isPlainObject(json) || namesPart(json)) && columns.every((_, index) => isPart(index, json));

  const tests = new Map<string, (json: unknown) => boolean>();
  for (const field of views.flatMap((view) => fieldsShowing(view, [relation.inverse!]))) {
    tests.set(field.name, isParent);
  }
  for (const [index, column] of columns.entries()) {
    for (const { name, kind } of views.flatMap((view) => fieldsShowing(view, [column]))) {
      if (kind === 'value') tests.set(name, (json) => isPart(index, json));
    }
  }
  for (const leaf of input.leaves) {
    const own = columnsOf(leaf).map((column) => columns.indexOf(column));
    // Only its converter can tell what such a field names.
    if (own.length === 0 || own.includes(-1) || leaf.path.length > 1 || leaf.assignment?.isConverted) continue;
    const test = leaf.kind === 'relation' ? isParent : (json: unknown) => isPart(own[0]!, json);
    tests.set(leaf.name, test).set(leaf.property, test);
  }

  const entries = Object.entries(body.json);
  const others = entries.filter(([name, json]) => tests.get(name)?.(json) === false);
  if (others.length > 0) {
    throw validationProblem(others.map(([name]) => ({ field: joinPath(at, name), message: NOT_THE_PARENT })));
  }
  const json: Properties = Object.fromEntries(entries.filter(([name]) => !tests.has(name)));
  // The child's resource may be that of a class above the one that the relation holds.
  const { discriminator } = input.entity;
  if (discriminator && body.source.mode === 'create' && relation.target !== input.entity) {
    json[discriminator.shownName] ??= relation.target.metadata.discriminatorValue;
  }
  return { ...body, json, source: { ...body.source, handled: [...handled, ...tests.keys()] } };
}

export const NOT_THE_PARENT = 'differs from the parent in the path';
