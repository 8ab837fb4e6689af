import { type FieldShape, refineType, type TypeShape } from '../definition/class-shape.js';
import { DatePattern } from '../definition/date-pattern.js';
import { camelCase } from '../definition/naming.js';
import type { FieldOptions, Naming } from '../definition/options.js';
import { convertScalar, isScalarType } from '../definition/scalars.js';
import {
  enumLookUp,
  enumPairs,
  fits,
  isNumericEnum,
  isReversible,
  lookUp,
  type Pairs,
  pairsOf,
  reverse,
} from '../definition/value-table.js';

type Translate = (value: unknown) => unknown;

/** How one value gets from the source to the target. The type is that of the value as written. */
export interface Assignment extends TypeShape {
  /** The field that declares it, which is also its name in errors. */
  readonly name: string;
  readonly declaredOn: 'source' | 'target';
  /** Absent where the value is computed, constant or a default. */
  readonly from?: readonly FieldShape[];
  readonly to: readonly FieldShape[];
  readonly options: FieldOptions;
  /** The rows of `values`, from source to target. */
  readonly table?: Pairs;
  /** Applies `values` or `dateFormat`. */
  readonly translate?: Translate;
  /** Gives the source's value for a target's, where that is possible. */
  readonly undo?: Translate;
  /** The source is a relation, and the target takes its key. */
  readonly takesKey: boolean;
  /** A converter makes the value: the field's own, or the mapper's for its pair of types. */
  readonly isConverted: boolean;
  /** The naming of its definition, which holds for a nested class too. */
  readonly naming?: Naming;
  /** Another assignment writes the whole of an object that this one writes into. */
  readonly isPart?: boolean;
  /** The `when` of the source's field, which has to hold beside that of the target's. */
  readonly sourceWhen?: FieldOptions['when'];
  /** It writes behind a getter that has no setter, so it never changes a value. */
  readonly isFilledOnce?: boolean;
}

export interface Pairing extends Pick<
  Assignment,
  'name' | 'declaredOn' | 'from' | 'to' | 'options' | 'naming' | 'sourceWhen' | 'isFilledOnce'
> {
  /** The declaring class is used against its usual direction: a form as a target, or a result as a source. */
  readonly backwards: boolean;
}

/** Works out the conversion between two fields. Throws a plain error whose message says why there is none. */
export function createAssignment({ backwards, ...pairing }: Pairing): Assignment {
  const { name, from, options, declaredOn } = pairing;
  const to = withoutKeyStep(pairing.to);
  const [source, target] = [from?.at(-1), to.at(-1)!];
  if (to.slice(0, -1).some((step) => step.collection)) throw new Error('cannot be written through a collection');

  // On a source, `type` describes the field itself rather than what it becomes.
  const type = refineType(target, declaredOn === 'target' ? options : undefined);
  const isPlain = !options.convert && !options.compute;
  const isNamedAsKey = /Ids?$/.test(pairing.naming ? camelCase(name) : name);
  const takesKey = isPlain && !!source?.link && !target.link && (type.type ? isScalarType(type.type) : isNamedAsKey);
  const { values } = options;
  const isEnum = !!values && isNumericEnum(values);
  const table = isEnum
    ? enumPairs(values, source, { ...target, ...type }, declaredOn === 'source' && !backwards)
    : values && orient(pairsOf(values), backwards, source, target);
  const dates = options.dateFormat === undefined ? undefined : dateTranslation(options, source, { ...target, ...type });
  const restore: Translate = (value) =>
    isScalarType(source?.type) && !source?.collection ? convertScalar(value, source!.type!) : value;
  const undo = table ? (isReversible(table) ? lookUp(reverse(table)) : undefined) : (dates?.undo ?? restore);
  return {
    ...pairing,
    ...type,
    to,
    table,
    takesKey,
    isConverted: !!options.convert,
    translate: table ? (isEnum ? enumLookUp(values, table) : lookUp(table)) : dates?.translate,
    undo: isPlain && from ? undo : undefined,
  };
}

/** Writing `category.id` means linking another category, not renumbering this one. */
function withoutKeyStep(steps: readonly FieldShape[]): readonly FieldShape[] {
  const keyNames = steps.at(-2)?.link?.keyNames;
  return keyNames?.length === 1 && keyNames[0] === steps.at(-1)!.name ? steps.slice(0, -1) : steps;
}

function orient(stated: Pairs, backwards: boolean, source: FieldShape | undefined, target: FieldShape): Pairs {
  const candidates = backwards ? [reverse(stated), stated] : [stated, reverse(stated)];
  const pairs = candidates.find((candidate) => fits(candidate, source, target));
  if (!pairs) throw new Error('has a values table that does not fit the values of its property');
  if (pairs !== stated && !isReversible(stated)) {
    throw new Error('has a values table with a repeated value, which cannot be read backwards');
  }
  return target.type === String ? pairs.map(([from, to]) => [from, to === null ? to : String(to)]) : pairs;
}

function dateTranslation(
  options: FieldOptions,
  source: FieldShape | undefined,
  target: FieldShape,
): Record<'translate' | 'undo', Translate> {
  let pattern: DatePattern;
  try {
    pattern = new DatePattern(options.dateFormat!, options.timeZone, source?.dateOnly ?? target.dateOnly);
  } catch (error) {
    throw new Error(`has a dateFormat or timeZone that is not valid (${(error as Error).message})`, { cause: error });
  }
  const format: Translate = (value) => pattern.format(value);
  const parse: Translate = (value) => pattern.parse(value);
  if (target.dateOnly || target.type === Date) return { translate: parse, undo: format };
  if (source?.dateOnly || target.type === String) return { translate: format, undo: parse };
  const either: Translate = (value) => (typeof value === 'string' ? parse(value) : format(value));
  return { translate: either, undo: either };
}
