import type { Column } from '../../../database/schema/column.js';
import { isWithin } from '../../../foundation/dotted-path.js';
import { didYouMean } from '../../../foundation/names.js';
import { relationsOver } from '../../access/field-rules.js';
import { OPERATIONS, type RowScope } from '../../declare/request-info.js';
import { type Findings, warning } from '../../declare/warning.js';
import { describeMiss, followPath, rootOf } from '../../model/entity-path.js';
import { columnsOf, isRequiredColumn } from '../../model/input.js';
import { type Resource, stampedBy } from '../../model/resource.js';
import { fieldsShowing } from '../../model/shown-properties.js';
import { expansionMode, fieldNamed, isSearchable, type View, type ViewField } from '../../model/view.js';
import type { Overrides } from '../build-finder.js';

/** Finds what is wrong with a resource once every resource of the app is built. */
export function checkResource(
  resource: Resource,
  findings: Findings,
  overrides: Overrides,
  hasOwnCreate: boolean,
): void {
  const { catalog, entity, operations, name } = resource;
  const { problems, warnings } = findings;
  const report = (problem: string): void => void problems.add(`${name} ${problem}`);
  const needsKey = OPERATIONS.some((operation) => operation !== 'findAll' && operations[operation].isEnabled);
  if ((needsKey || resource.nestings.length > 0) && entity.keys.length === 0) {
    report('has no key. Give it a primary column, or a column named "id".');
  }

  for (const path of resource.includes) {
    const end = followPath(rootOf(entity), path.split('.'));
    if (end.kind !== 'relation') report(`has "${path}" in include, ${describeMiss(end, 'a relation')}`);
  }
  for (const path of resource.searchable) {
    const problem = searchProblem(resource, operations.findAll.view, path.split('.'));
    if (problem) report(`has "${path}" in searchable, ${problem}`);
  }
  const [searched, another] = resource.searchable;
  const [key, otherKey] = entity.keys;
  if (searched && !another && !otherKey && searched === key?.name && key.type.kind === 'integer') {
    report(
      `has "${searched}" in searchable and nothing else, which ?${searched}= already does. Add a field to search in.`,
    );
  }
  const lookup = entity.columns.find((column) => column.name === resource.declaration.options.lookup);
  const isOpen = ({ read, isMasked }: ViewField): boolean => read.length === 0 && !isMasked;
  if (lookup && !fieldsShowing(operations.findOne.view, [lookup]).some(isOpen)) {
    report(
      `has lookup: "${lookup.name}", which responses do not show to everyone, so a path would give it away. Show it, or choose another column.`,
    );
  }
  const bySelector = new Map<string, string>();
  for (const { parameters, method } of resource.finders) {
    const selector = parameters
      .map(({ name, fixed }) => `${name}=${fixed}`)
      .sort()
      .join();
    if (bySelector.has(selector)) {
      report(
        `has the queries ${bySelector.get(selector)} and ${method} on the same parameters. Give one of them a further parameter.`,
      );
    }
    bySelector.set(selector, method);
  }
  if (operations.restore.isEnabled) {
    if (!entity.deleteDate) report('enables restore, but has no @DeleteDateColumn. Add one.');
    if (overrides.service && !overrides.service.prototype.restore) {
      report(`enables restore, but ${overrides.service.name} has no restore method. Add one.`);
    }
  }
  for (const { isEnabled, form } of [operations.create, operations.update]) {
    if (isEnabled) catalog.inputOf(entity, form);
  }
  visitRelated(resource);

  const input = operations.create.isEnabled ? catalog.inputOf(entity, operations.create.form) : undefined;
  if (!input || input.hasHooks || entity.isFilledOnInsert || hasOwnCreate) return;
  const filled = new Set([...input.leaves.flatMap(columnsOf), ...columnsInPaths(resource)]);
  const sample = entity.create();
  for (const column of entity.columns) {
    const isMapped = input.mapped.some((path) => isWithin(column.name, path));
    if (!isRequiredColumn(column) || filled.has(column) || isMapped || column.get(sample) !== undefined) continue;
    if ([resource.scope, operations.create.narrowing?.scope].some((scope) => scope && mayStamp(scope, column))) {
      continue;
    }
    warnings.add(
      warning(
        'required-unfilled',
        `${entity.name}.${column.name}`,
        `is required, but no request to ${name} can fill it, so every create fails. Give it a default, make it nullable, or fill it in a @BeforeInsert() listener.`,
      ),
    );
  }
}

/** The columns that a parameter or a parent in one of its paths fills. */
function columnsInPaths(resource: Resource): Column[] {
  const above = resource.catalog.resources.flatMap(({ nestings }) =>
    nestings.filter(({ child }) => child === resource),
  );
  return [
    ...resource.params.flatMap((bound) => stampedBy(bound) ?? []),
    ...above.flatMap(({ relation }) => relation.targetColumns),
  ];
}

/** A scope that spells out its conditions stamps only the columns that it names. */
function mayStamp(scope: RowScope, column: Column): boolean {
  const code = String(scope);
  const isSpelledOut = /=>\s*\(\{[^()]*\}\)$/.test(code) && !code.includes('...') && !code.includes('[');
  return !isSpelledOut || [column, ...relationsOver(column)].some(({ propertyName }) => code.includes(propertyName));
}

/** Builds the views of every entity that a response can reach, so that their mistakes show now. */
function visitRelated({ catalog, entity: root }: Resource): void {
  const seen = new Set([root]);
  for (const entity of seen) {
    catalog.viewOf(entity);
    catalog.orderOf(entity);
    for (const { target } of entity.relations) if (!catalog.resourceOf(target)) seen.add(target);
  }
}

function searchProblem(
  resource: Resource,
  view: View,
  [name, ...rest]: string[],
  grants = resource.includes,
): string | undefined {
  const field = fieldNamed(view, name!);
  if (!field) return `which its list does not show.${didYouMean(name!, view.fields.keys())}`;
  if (field.isMasked && !field.isTransformed) return 'which has a when. Search another field.';
  if (field.kind === 'value') {
    const isWord = /^(integer|bigint|uuid)$/.test(field.column?.type.kind ?? '');
    return rest.length === 0 && field.toColumn && field.isVerbatim && (isWord || isSearchable(field.column!))
      ? undefined
      : 'which is not a text column.';
  }
  if (rest.length === 0) return 'which is not a text column.';
  if (field.kind === 'object') return searchProblem(resource, field.view, rest, grants);
  const expansion = resource.catalog.expansionOf(field.relation, grants, expansionMode(field));
  return expansion
    ? searchProblem(resource, expansion.view, rest, expansion.grants)
    : `but "${name}" cannot be included. Add it to include.`;
}
