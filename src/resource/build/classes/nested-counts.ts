// `Line[] | null` and `Line | null` are both reflected as Object, and `@Type(() => Line)` fits both.
import type { Databases } from '../../../database/connection/databases.js';
import { type Class, type ClassRef, isClass, readMetadata, resolveClass } from '../../../foundation/class.js';
import { type Member, membersOf } from '../../../foundation/transformer-metadata.js';
import { declaredFields, declaredType, type FieldType, markedPairs } from '../../../mapper/internals.js';
import { declarations, entityTypeOf } from '../../declare/declarations.js';
import { OPERATIONS } from '../../declare/request-info.js';
import { standardSchemaOf } from '../../declare/standard-schema.js';
import { followPath, type PathEnd, type Place, rootOf } from '../../model/entity-path.js';
import { Validators } from '../../model/validators.js';
import { initialValues, isConvertedTo, statedType } from '../../transform/stated-type.js';
import { classAt } from '../view/entity-view.js';

/** `unknown` is for a JSON value, which may be either. */
export type Count = 'one' | 'list' | 'unknown';

/** Tells whether a field with `@Type()` is a list: by its own decorators, else by the property that it stands for. */
export class NestedCounts {
  /** By the function of the `@Type()`, which subclasses and mapped types share with its class. */
  private readonly onEntities = new Map<unknown, Count>();

  constructor(databases: Databases) {
    for (const [type, entityType] of formsAndResults()) {
      const entity = databases.find(entityType);
      if (entity && !databases.find(type)) this.visit(type, rootOf(entity));
    }
  }

  of(type: Class, member: Member): Count {
    return statedCount(type, member.name) ?? this.onEntities.get(member.type?.typeFunction) ?? 'one';
  }

  /** Without a place, the class is inside a JSON value. */
  private visit(type: Class, place: Place | undefined): void {
    for (const member of membersOf(type).values()) {
      const [mark, nested] = [member.type?.typeFunction, statedType(member)];
      if (!mark || !nested || this.onEntities.has(mark)) continue;
      const end = place && followPath(place, (declaredFields(type).get(member.name)?.path ?? member.name).split('.'));
      this.onEntities.set(mark, end ? countAt(end) : isConvertedTo(nested) ? 'one' : 'unknown');
      if (isConvertedTo(nested) || end?.kind === 'unmapped') continue;
      const related = end?.kind === 'relation' ? rootOf(end.relation.target) : undefined;
      this.visit(nested, end?.kind === 'embedded' ? end.place : related);
    }
  }
}

function formsAndResults(): [Class, Class][] {
  const declared = [...declarations.values()].flatMap((declaration) => {
    const { options } = declaration;
    const holders: { inputType?: unknown; resultType?: unknown }[] = [
      options,
      ...OPERATIONS.flatMap((name) => options[name] ?? []),
      ...(options.queries ?? []),
    ];
    return holders
      .flatMap(({ inputType, resultType }) => [inputType, resultType])
      .filter((type) => typeof type === 'function' && !standardSchemaOf(type))
      .map((type) => [resolveClass(type as ClassRef), entityTypeOf(declaration)]);
  });
  const marked = markedPairs.map(({ marked, other }) => [marked, resolveClass(other)]);
  return [...declared, ...marked].filter((pair): pair is [Class, Class] => pair.every(isClass));
}

function countAt(end: PathEnd): Count {
  if (end.joins.some(({ isMany }) => isMany)) return 'list';
  if (end.kind === 'relation') return end.relation.isMany ? 'list' : 'one';
  if (end.kind === 'embedded') return 'one';
  if (end.kind === 'unmapped') return statedCount(classAt(end.place), end.name) ?? 'one';
  const { type, holder, propertyName } = end.column;
  if (type.kind !== 'json') return type.kind === 'array' ? 'list' : 'one';
  return (end.inside.length > 0 ? undefined : statedCount(holder, propertyName)) ?? 'unknown';
}

export function statedCount(type: Class, name: string): Count | undefined {
  const prototype = type.prototype as object;
  const reflected = membersOf(type).get(name)?.type?.reflectedType ?? readMetadata('design:type', prototype, name);
  const documented = readMetadata<{ type?: unknown; isArray?: boolean }>('swagger/apiModelProperties', prototype, name);
  const rules = Validators.of(type).of(name);
  const has = (pattern: RegExp): boolean => rules.some((rule) => !rule.each && pattern.test(rule.name ?? ''));
  const initial = initialValues(type)[name];
  const stated = [reflected, documented?.type, declaredFields(type).get(name)?.type].map((one) =>
    typeof one === 'function' || Array.isArray(one) ? declaredType(one as FieldType) : {},
  );
  if (stated.some(({ collection }) => collection === 'array') || documented?.isArray || Array.isArray(initial)) {
    return 'list';
  }
  if (rules.some(({ each }) => each) || has(/^(isArray$|array[A-Z])/)) return 'list';
  // The mapper knows a Set or a Map by itself.
  const isNamed = stated.some((one) => one.type ?? one.collection);
  return isNamed || initial || has(/^is(NotEmpty)?Object$/) ? 'one' : undefined;
}
