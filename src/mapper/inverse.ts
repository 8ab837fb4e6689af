import { declaredType, describeClass } from './class-shape.js';
import type { Class } from './class.js';
import { isWithin } from './dotted-path.js';
import { MappingConfigurationError } from './errors.js';
import type { FieldOptions } from './options.js';
import { namesIn } from './shapes.js';
import { isReversible, pairsOf, reverse } from './value-table.js';

interface Forward {
  readonly source: Class;
  readonly target: Class;
  readonly fields: ReadonlyMap<string, FieldOptions>;
}

interface Overrides {
  readonly overridden: readonly string[];
  /** A source property that gets no value back is an error. */
  readonly isStrict: boolean;
}

/** The fields of the mapping the other way. Throws for those that have to be overridden and are not. */
export function turnFields(
  { source, target, fields }: Forward,
  { overridden, isStrict }: Overrides,
): Record<string, FieldOptions> {
  const shape = describeClass(source);
  const turned = new Map<string, FieldOptions>();
  const settled = new Set(overridden.map((path) => namesIn(path, shape)[0]));
  const problems: string[] = [];
  const refuse = (path: string, name: string, obstacle: string): void =>
    void problems.push(
      `${source.name}.${path} cannot be mapped back from ${target.name}.${name}, which has ${obstacle}. State it in inverse({ fields }).`,
    );

  for (const [name, options] of fields) {
    if (options.ignore || options.compute || 'constant' in options) continue;
    const path = options.path ?? name;
    const [head, ...rest] = namesIn(path, shape);
    const field = shape.fields.get(head!);
    const hasNoPlace = field ? !field.writable && rest.length === 0 : !shape.open && options.path === undefined;
    if (hasNoPlace || overridden.some((other) => isWithin(path, other))) continue;
    settled.add(head);
    const obstacle = obstacleTo(options);
    if (obstacle) refuse(path, name, obstacle);
    else turned.set(path, turnField(name, options));
  }

  // Left alone, these would be copied back by name, though the value came from elsewhere.
  for (const [name, options] of fields) {
    if (settled.has(name) || !shape.fields.get(name)?.writable) continue;
    if (options.ignore || !isStrict) turned.set(name, { ignore: true });
    else refuse(name, name, 'its value from elsewhere');
  }
  if (problems.length > 0) throw new MappingConfigurationError(problems);
  return Object.fromEntries(turned);
}

function obstacleTo({ convert, type, values }: FieldOptions): string | undefined {
  if (convert) return 'a converter';
  if (values && !isReversible(pairsOf(values))) return 'a table with a repeated value';
  return type && !declaredType(type).definition ? 'a type that is not a mapping' : undefined;
}

function turnField(name: string, { type, values, dateFormat, timeZone }: FieldOptions): FieldOptions {
  const { definition, collection } = declaredType(type);
  return {
    path: name,
    dateFormat,
    timeZone,
    values: values && new Map(reverse(pairsOf(values))),
    type: definition && (() => (collection ? [definition.turned()] : definition.turned())),
  };
}
