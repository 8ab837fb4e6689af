// Turns a value into the type of its target: each level of collection, and then each element.
import { type Code, literal } from '../../foundation/code.js';
import { isCollectionClass, levelsOf } from '../definition/class-shape.js';
import type { MappingDefinition } from '../definition/definition.js';
import { convertScalar, SCALARS } from '../definition/scalars.js';
import { failureAt, MappingError } from '../errors.js';
import type { Assignment } from '../plan/assignment.js';
import { sourceOf } from '../plan/registry.js';
import type { CodeContext } from './code-context.js';
import { registeredCode } from './converter-code.js';
import { kindWatcher, plainObjectWatcher } from './late-warnings.js';
import { collect, elementsOf, isCollection, stepTo } from './runtime.js';
import { existingCode } from './target-code.js';

/** V8 knows from an object's shape that it is not iterable, which spares it the walks along the prototype chain. */
export function isCollectionCode(code: Code): string {
  return `(value[${code.refer(Symbol.iterator)}] !== undefined && ${code.refer(isCollection)}(value))`;
}

/** Converts `value`, which is not null, in place. */
export function valueCode(assignment: Assignment, context: CodeContext): string {
  const { collection, type } = assignment;
  const single = elementCode(0, assignment, context, context.updates ? existingCode(assignment.to) : undefined);
  if (!collection && (single === '' || (type && !assignment.options.type))) return single;
  const elements = levelCode(0, assignment, context);
  if (collection) return elements;
  const ofWhole = context.converters.filter(({ from, to }) => to === type && isCollectionClass(from));
  const ofElements = `if (${isCollectionCode(context.code)}) ${elements} else { ${single} }`;
  return assignment.translate ? ofElements : registeredCode(ofWhole, 'value', assignment, context, ofElements);
}

/** Each level has its own variables. */
function named(name: string, depth: number): string {
  return depth === 0 ? name : `${name}${depth}`;
}

/** The variable that holds the value inside `depth` levels of collection. */
function variableAt(depth: number): string {
  return depth === 0 ? 'value' : named('element', depth - 1);
}

/** Maps one level of collection, and all that lies in it. */
function levelCode(depth: number, assignment: Assignment, context: CodeContext): string {
  const { code } = context;
  const levels = levelsOf(assignment);
  const declared = levels[depth];
  const [value, element] = [variableAt(depth), variableAt(depth + 1)];
  const [elements, mapped, index] = ['elements', 'mapped', 'index'].map((name) => named(name, depth));
  const each = (depth + 1 < levels.length ? levelCode : elementCode)(depth + 1, assignment, context);
  const followsSource = depth < levels.length && declared === undefined;
  const list = code.refer(elementsOf);
  const kind = followsSource ? named('kind', depth) : code.refer(declared);
  const watch = followsSource && depth === 0 ? `${code.refer(kindWatcher(assignment, context))}(${kind});` : '';
  const step = declared === 'array' || levels.length === 0 ? index : `${code.refer(stepTo)}(${value}, ${index})`;
  const loop = `{${followsSource ? ` const ${kind} = run.kindFor(${value}); ${watch}` : ''}
    const ${elements} = Array.isArray(${value}) ? ${value} : ${list}(${value}, ${kind});
    const ${mapped} = new Array(${elements}.length);
    let ${index} = 0;
    try {
      for (; ${index} < ${elements}.length; ${index}++) {
        let ${element} = ${elements}[${index}];
        if (${element} !== undefined && ${element} !== null) { ${each} }
        ${mapped}[${index}] = ${element};
      }
    } catch (error) { throw ${code.refer(failureAt)}(error, ${step}); }
    ${value} = ${declared === 'array' ? mapped : `${code.refer(collect)}(${mapped}, ${value}, ${kind})`};
  }`;
  const converters = context.converters.filter(
    ({ to }) => depth < levels.length && isCollectionClass(to, declared ?? 'array'),
  );
  const converted = registeredCode(converters, value, assignment, context, '');
  return converted === '' ? loop : `${converted} if (${value} !== undefined && ${value} !== null) ${loop}`;
}

/** Turns the single, non-null value inside `depth` levels of collection into the target's type. */
function elementCode(depth: number, assignment: Assignment, context: CodeContext, existing?: string): string {
  const variable = variableAt(depth);
  const { code } = context;
  const { type, translate, from } = assignment;
  if (translate) return `${variable} = ${code.refer(translate)}(${variable});`;
  const key = assignment.takesKey
    ? `if (typeof ${variable} === 'object') ${variable} = ${code.refer(from!.at(-1)!.link)}.keyOf(${variable});`
    : '';
  const scalar = SCALARS.get(type);
  const unwrap = from?.at(-1)!.unwrap;
  const converted = scalar
    ? `if (${scalar.tag ? `typeof ${variable} !== ${literal(scalar.tag)}` : `!(${variable} instanceof ${code.refer(type)})`}) ${variable} = ${code.refer(convertScalar)}(${unwrap ? `${code.refer(unwrap)}(${variable})` : variable}, ${code.refer(type)});`
    : nestedCode(depth, assignment, context, existing);
  const converters = context.converters.filter(({ to }) => to === type);
  return key + registeredCode(converters, variable, assignment, context, converted);
}

/** A value that is not mapped field by field passes whole, so it has to be of the declared class. */
function opaqueCode(variable: string, { type, options }: Assignment, code: Code): string {
  if (!type || options.convert) return '';
  const reason = literal(`must be an instance of ${type.name}`);
  return `if (!(Object(${variable}) instanceof ${code.refer(type)})) throw new ${code.refer(MappingError)}(${reason});`;
}

function nestedCode(depth: number, assignment: Assignment, context: CodeContext, existing?: string): string {
  const variable = variableAt(depth);
  const { code, planner } = context;
  const destination = planner.destinationOf(assignment);
  if (!destination) return opaqueCode(variable, assignment, code);
  const [sourceLink, targetLink] = [assignment.from?.at(-1)?.link, assignment.to.at(-1)!.link];
  // A row stays the same row, and a converter's product is final.
  const keepsInstances =
    targetLink ?? assignment.options.convert ?? (sourceLink && planner.shapes.isKnown(assignment.type!));
  const call = (mapper: string, value: string): string =>
    `${mapper}(${value}, run, source, target, ${existing && !targetLink ? `(${existing}) ?? undefined` : 'undefined'})`;
  const byClass = call(context.mapperOf(destination), asDeclaredCode(variable, assignment, context));
  const candidates = planner.candidatesFor(context.plan, assignment);
  // The definition may use the getters and methods of its source's class.
  const byDefinition = (definition: MappingDefinition<never, unknown>): string =>
    call(context.mapperOf(definition), `run.instanceFor(${variable}, ${code.refer(sourceOf(definition))})`);
  const map =
    candidates.length === 0
      ? byClass
      : `(${code.refer(plainObjectWatcher(assignment, candidates, context))}(${variable}) ? ${byDefinition(candidates[0]!)} : ${byClass})`;
  const steps = ['field', ...Array.from({ length: depth }, (_, level) => named('index', level))];
  const reference = sourceLink && context.isRecursive ? `${code.refer(sourceLink)}.asReference(${variable}) ?? ` : '';
  return `${keepsInstances ? `if (!(${variable} instanceof ${code.refer(assignment.type)}))` : ''}
    ${context.isAsync ? `{ (run.steps ??= []).push(${steps.join()}); ${variable} = ${reference}(await ${map}); run.steps.length -= ${steps.length}; }` : `${variable} = ${reference}${map};`}`;
}

/** A plain object, as a body that nothing has transformed holds, is mapped as the class that its field declares. */
function asDeclaredCode(variable: string, { from, options }: Assignment, { code, planner }: CodeContext): string {
  const type = from?.at(-1)?.type;
  if (options.convert || !planner.shapes.isStructured(type) || !planner.directsMapping(type)) return variable;
  return `${variable} instanceof ${code.refer(type)} ? ${variable} : run.instanceFor(${variable}, ${code.refer(type)})`;
}
