import type { Class } from '../../foundation/class.js';
import { isWithin } from '../../foundation/dotted-path.js';
import { MappingConfigurationError } from '../errors.js';
import { declaredType, describeClass, levelsOf } from './class-shape.js';
import { namesakeIn, spellingsOf } from './naming.js';
import type { FieldOptions, FieldType, Naming } from './options.js';
import { namesIn } from './shapes.js';
import { isNumericEnum, isReversible, pairsOf, reverse } from './value-table.js';

interface Forward {
  readonly source: Class;
  readonly target: Class;
  readonly fields: ReadonlyMap<string, FieldOptions>;
  readonly naming?: Naming;
}

interface Overrides {
  readonly overridden: readonly string[];
  /** A source property that gets no value back is an error. */
  readonly isStrict: boolean;
}

/** The fields of the mapping the other way. Throws for those that have to be overridden and are not. */
export function turnFields(
  { source, target, fields, naming }: Forward,
  { overridden, isStrict }: Overrides,
): Record<string, FieldOptions> {
  const shape = describeClass(source);
  const namesake = (name: string): string =>
    namesakeIn(shape, name, naming) ?? (shape.open ? spellingsOf(name, naming)[0] : undefined) ?? name;
  const turned = new Map<string, FieldOptions>();
  const settled = new Set(overridden.map((path) => namesIn(path, shape)[0]));
  const problems: string[] = [];
  const refuse = (path: string, name: string, obstacle: string): void =>
    void problems.push(
      `${source.name}.${path} cannot be mapped back from ${target.name}.${name}, which has ${obstacle}. State it in inverse({ fields }).`,
    );

  for (const [name, options] of fields) {
    if (options.ignore || options.compute || 'constant' in options) continue;
    const path = options.path ?? namesake(name);
    const [head, ...rest] = namesIn(path, shape);
    const field = shape.fields.get(head!);
    const mayExist = shape.open || options.path !== undefined || (shape.mayHideFields && !('default' in options));
    const hasNoPlace = field ? !field.writable && rest.length === 0 : !mayExist;
    if (hasNoPlace || overridden.some((other) => isWithin(path, other))) continue;
    settled.add(head);
    const obstacle = obstacleTo(options);
    if (obstacle) refuse(path, name, obstacle);
    else turned.set(path, turnField(name, options));
  }

  // Left alone, these would be copied back by name, though the value came from elsewhere.
  for (const [name, options] of fields) {
    const own = namesake(name);
    if (turned.has(own) || overridden.includes(own) || !shape.fields.get(own)?.writable) continue;
    if (options.ignore || !isStrict || settled.has(own)) turned.set(own, { ignore: true });
    else refuse(own, name, 'its value from elsewhere');
  }

  // A plain object has no fields to fill by name.
  const filled = new Set([...fields.keys()].map((path) => path.split('.')[0]));
  for (const { name, readable, writable } of source === Object ? describeClass(target).fields.values() : []) {
    if (readable && writable && !filled.has(name) && !turned.has(namesake(name))) {
      turned.set(namesake(name), { path: name });
    }
  }
  if (problems.length > 0) throw new MappingConfigurationError(problems);
  return Object.fromEntries(turned);
}

function obstacleTo({ convert, type, values, collection }: FieldOptions): string | undefined {
  if (convert) return 'a converter';
  if (collection) return 'a stated kind of collection';
  if (values && !isNumericEnum(values) && !isReversible(pairsOf(values))) return 'a table with a repeated value';
  return type && !declaredType(type).definition ? 'a type that is not a mapping' : undefined;
}

function turnField(name: string, { type, values, dateFormat, timeZone }: FieldOptions): FieldOptions {
  const { definition, ...nesting } = declaredType(type);
  return {
    path: name,
    dateFormat,
    timeZone,
    values: values && !isNumericEnum(values) ? new Map(reverse(pairsOf(values))) : values,
    type:
      definition && ((() => levelsOf(nesting).reduce<unknown>((inner) => [inner], definition.turned())) as FieldType),
  };
}
