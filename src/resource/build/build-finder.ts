import type { EntityModel } from '../../database/schema/entity-model.js';
import { declaredValueType } from '../../database/value/declared-type.js';
import { textType } from '../../database/value/simple-types.js';
import { isComparable, type ValueType } from '../../database/value/value-type.js';
import { type Class, readMetadata } from '../../foundation/class.js';
import { capitalized } from '../../foundation/names.js';
import type { CustomQuery } from '../declare/options.js';
import { followPath, type PathEnd, type Place, rootOf } from '../model/entity-path.js';
import type { Finder } from '../model/resource.js';

/** The classes that override an entity's layers in this app. */
export interface Overrides {
  readonly service?: Class;
  readonly repository?: Class;
}

const RESERVED = ['page', 'size', 'sort', 'cursor', 'filter', 'fields', 'include', 'deleted'];

export function buildFinder(
  entity: EntityModel,
  query: CustomQuery,
  overrides: Overrides,
  report: (problem: string) => void,
): Pick<Finder, 'method' | 'parameters' | 'implementation'> {
  const { method } = query;
  const stated = query.parameters.map((parameter) => {
    const [name, ...value] = parameter.split('=');
    return { name: name!, fixed: value.length > 0 ? value.join('=') : undefined };
  });
  const passed = stated.filter(({ fixed }) => fixed === undefined);
  if (stated.length === 0) {
    report('has no parameters, so it would take every list request. Name one, or override findAll.');
  }
  for (const { name } of stated) {
    if (RESERVED.includes(name)) report(`uses the reserved parameter "${name}". Rename it.`);
  }

  const layer = (['service', 'repository'] as const).find(
    (name) => typeof overrides[name]?.prototype[method] === 'function',
  );
  const properties = layer ? undefined : deriveProperties(entity, method);
  if (!layer && !properties) {
    report(
      `is neither a method of its service or repository, nor a name like findAllByNameAndTeam made of properties of ${entity.name}. Write the method, or correct the name.`,
    );
  } else if (properties && properties.length !== passed.length) {
    report(
      `names ${properties.length} properties but is passed ${passed.length} parameters. Give it one parameter for each.`,
    );
  }

  const reflected = layer
    ? readMetadata<Class[]>('design:paramtypes', overrides[layer]!.prototype as object, method)
    : undefined;
  const named = (name: string): PathEnd => followPath(rootOf(entity), name.split('.'));
  // Parameters that are named after the properties find their own, in whatever order they are listed.
  const byName = passed.map(({ name }) => properties?.find((end) => propertyOf(end) === propertyOf(named(name))));
  const ordered = byName.includes(undefined) ? properties : (byName as PathEnd[]);
  const parameters = stated.map((parameter) => {
    const index = passed.indexOf(parameter);
    const type = typeAt(ordered?.[index] ?? named(parameter.name)) ?? declaredValueType({ type: reflected?.[index] });
    return { ...parameter, type: type ?? textType() };
  });
  return {
    method,
    parameters,
    implementation: layer ? { kind: layer } : { kind: 'derived', properties: ordered ?? [] },
  };
}

function propertyOf(end: PathEnd): unknown {
  return end.kind === 'column' ? end.column : end.kind === 'relation' ? end.relation : end;
}

function typeAt(end: PathEnd): ValueType | undefined {
  const column =
    end.kind === 'column'
      ? end.column
      : end.kind === 'relation' && end.relation.keys.length === 1
        ? end.relation.keys[0]
        : undefined;
  return column && isComparable(column.type) ? column.type : undefined;
}

function deriveProperties(entity: EntityModel, method: string): PathEnd[] | undefined {
  const criteria = /^find(?:All|One)?By(.+)$/.exec(method)?.[1];
  const paths = criteria === undefined ? undefined : splitCriteria(rootOf(entity), criteria);
  const ends = paths?.map((path) => followPath(rootOf(entity), path));
  return ends?.every(typeAt) ? ends : undefined;
}

/** Reads `TeamNameAndActive` as `[['team', 'name'], ['active']]`. A property may itself have `And` in its name. */
function splitCriteria(root: Place, text: string, path: readonly string[] = []): string[][] | undefined {
  const end = followPath(root, path);
  const place = end.kind === 'embedded' ? end.place : end.kind === 'relation' ? rootOf(end.relation.target) : undefined;
  const names = (place?.entity.namesUnder(place.prefix) ?? []).sort((one, other) => other.length - one.length);
  for (const name of names) {
    if (!text.startsWith(capitalized(name))) continue;
    const [longer, rest] = [[...path, name], text.slice(name.length)];
    const following =
      rest === '' ? [] : rest.startsWith('And') ? splitCriteria(root, rest.slice('And'.length)) : undefined;
    const paths = following ? [longer, ...following] : splitCriteria(root, rest, longer);
    if (paths) return paths;
  }
  return undefined;
}
