import type { Assignment } from './assignment.js';
import type { FieldShape, Link } from './class-shape.js';
import { type Class, isClass, isPlainObject } from './class.js';
import { type CodeContext, scopeCode, settle } from './code-context.js';
import { type Code, literal, member } from './code.js';
import { failureAt, MappingError } from './errors.js';
import type { AnyConverter, Converter, ConverterScope } from './options.js';
import { isPlain, plainCode } from './plain-code.js';
import type { Plan } from './plan.js';
import { collect, converterFailure, dataOf, elementsOf, fresh, isCollection, pluck } from './runtime.js';
import { convertScalar, SCALARS } from './scalars.js';

/** The statements for one assignment. They share the variable `value`. */
export function assignmentCode(assignment: Assignment, plan: Plan, context: CodeContext): string {
  const { options, to } = assignment;
  const { code } = context;
  const link = to.at(-1)!.link;
  const field = `field = ${nameCode(assignment)};`;
  if ('constant' in options) {
    return `${field} value = ${code.refer(fresh)}(${code.refer(options.constant)}); ${writeCode(to, code)}`;
  }

  const statements = `${field}
    ${readCode(assignment, context)}
    ${options.convert ? convertersCode(assignment, context) : ''}
    ${isPlain(assignment, context) ? plainCode(assignment, context) : storeCode(assignment, context)}`;
  // A route links the first relation that a field is read into.
  const first = plan.assignments.find(({ from }) => from?.[0]!.name === assignment.from?.[0]!.name);
  return link && isDirect(assignment) && first === assignment
    ? `if (!run.options?.request) { ${statements} }`
    : statements;
}

/** A definition's fields are named after the target, of which a client knows nothing. */
function nameCode({ name, from, declaredOn }: Assignment): string {
  const sent = declaredOn === 'source' ? name : (from?.map((step) => step.name).join('.') ?? '');
  return sent === name ? literal(name) : `run.options?.request ? ${literal(sent)} : ${literal(name)}`;
}

/** Converts and writes `value`, or what stands in for a missing one. */
function storeCode(assignment: Assignment, context: CodeContext): string {
  const { options, to } = assignment;
  const { code } = context;
  const link = assignment.isConverted && !options.convert ? undefined : to.at(-1)!.link;
  const fallback = `value = ${code.refer(fresh)}(${code.refer(options.default)}); ${writeCode(to, code)}`;
  return `if (value !== undefined && value !== null) {
      ${link ? linkCode(assignment, link, context) : valueCode(assignment, context) + writeCode(to, code)}
    } ${'default' in options ? `else if (${defaultCondition(to)}) { ${fallback} }` : ''}
    else if (value === null && (run.nulls ?? ${literal(context.nulls)}) === 'set') {
      ${nullCode(to)}
    }`;
}

/** Whether a value reaches its target as it is, so that a route can resolve it without the mapper. */
export function isDirect({ from, isConverted, translate }: Assignment): boolean {
  return from?.length === 1 && !isConverted && !translate;
}

function targetCode(steps: readonly FieldShape[]): string {
  return steps.reduce(
    (object, step, index) => member(object, index === steps.length - 1 ? step.name : (step.heldIn ?? step.name)),
    'target',
  );
}

function currentCode(steps: readonly FieldShape[]): string {
  return steps.reduce((object, step) => member(`${object}?.`, step.heldIn ?? step.name), 'target');
}

/** The nested object to update in place. A request that is no patch replaces a document. */
function existingCode(to: readonly FieldShape[]): string {
  const existing = `(into ?? kept) && ${currentCode(to)}`;
  return to.at(-1)!.isDocument
    ? `run.options?.request && !run.options.mergedStates ? undefined : ${existing}`
    : existing;
}

function defaultCondition(to: readonly FieldShape[]): string {
  const isUnset = `into === undefined || (!run.options?.request && ${currentCode(to)} === undefined)`;
  return `!run.options?.mergedStates && (value === null || ${isUnset})`;
}

function writeCode(to: readonly FieldShape[], code: Code): string {
  const parents = to.slice(0, -1).map((step, index) => {
    const path = to.slice(0, index + 1);
    return `if (${currentCode(path)} == null) ${targetCode(path)} = ${step.type ? `new ${code.refer(step.type)}()` : '{}'};`;
  });
  return `${parents.join(' ')} ${targetCode(to)} = value;`;
}

/** Null creates no parent, so it waits until the other fields have had the chance to. */
function nullCode(to: readonly FieldShape[]): string {
  const write = `${targetCode(to)} = null;`;
  if (to.length === 1) return write;
  return `(lateNulls ??= []).push(() => { if (${currentCode(to.slice(0, -1))} != null) ${write} });`;
}

function readCode({ from, options, declaredOn }: Assignment, context: CodeContext): string {
  const { code } = context;
  if (options.compute) {
    const source = context.updates ? 'run.options?.mergedStates?.get(source) ?? source' : 'source';
    return `value = ${settle(context, `${code.refer(options.compute)}(${source}, ${scopeCode(declaredOn)})`)};`;
  }
  if (!from) return 'value = undefined;';
  const [first, ...rest] = from.map((step) => step.heldIn ?? step.name);
  const read = (object: string, name: string): string =>
    name in Object.prototype ? `${code.refer(dataOf)}(${object}, ${literal(name)})` : member(object, name);
  const steps = rest.map(
    (name) => `if (value !== undefined && value !== null) {
      value = ${isCollectionCode(code)} ? ${code.refer(pluck)}(value, ${literal(name)}) : ${read('value', name)};
    }`,
  );
  return `value = ${read('source', first!)}; ${steps.join('\n')}`;
}

/** V8 knows from an object's shape that it is not iterable, which spares it the walks along the prototype chain. */
function isCollectionCode(code: Code): string {
  return `(value[${code.refer(Symbol.iterator)}] !== undefined && ${code.refer(isCollection)}(value))`;
}

function converterCode(
  converter: AnyConverter,
  variable: string,
  assignment: Assignment,
  context: CodeContext,
): string {
  const { code } = context;
  const convert = isConverterClass(converter)
    ? (value: unknown, scope: ConverterScope): unknown => context.converterFor(converter).convert(value, scope)
    : converter;
  const call = `${code.refer(convert)}(${variable}, ${scopeCode(assignment.declaredOn, 'source, ')})`;
  return `try { ${variable} = ${context.isAsync ? 'await ' : ''}${call}; }
    catch (error) { throw ${code.refer(converterFailure)}(error); }
    ${context.isAsync ? '' : `run.settled(${variable});`}`;
}

export function isConverterClass(converter: AnyConverter): converter is Class<Converter> {
  return isClass(converter) && ('convert' in converter.prototype || /^class\b/.test(String(converter)));
}

function convertersCode(assignment: Assignment, context: CodeContext): string {
  return [assignment.options.convert!]
    .flat()
    .map(
      (converter) =>
        `if (value !== undefined && value !== null) { ${converterCode(converter, 'value', assignment, context)} }`,
    )
    .join('\n');
}

/** Keys become rows once the whole call is mapped, so that each relation takes one query. */
function linkCode(assignment: Assignment, link: Link, context: CodeContext): string {
  const { code, isAsync } = context;
  const { to, collection, name } = assignment;
  const keys = collection ? `${code.refer(elementsOf)}(value)` : '[value]';
  const assign = `(rows) => { const value = ${collection ? 'rows' : 'rows[0]'}; ${writeCode(to, code)} }`;
  const load = isAsync
    ? `run.link(${code.refer(link)}, { name: field, keys: ${keys}, assign: ${assign} });`
    : `throw run.mustWait(${literal(`${name} has to be loaded from the database`)});`;
  // What a client sends may only name a row, which is then loaded within the client's scope.
  const isSent = assignment.isConverted ? '' : ` || (run.options?.request && ${code.refer(isPlainObject)}(key))`;
  return `if (${keys}.some((key) => typeof key !== 'object'${isSent})) { ${load} }
    else { ${valueCode(assignment, context)} ${writeCode(to, code)} }`;
}

function valueCode(assignment: Assignment, context: CodeContext): string {
  const { code } = context;
  const { collection, type } = assignment;
  const single = elementCode('value', assignment, context, context.updates ? existingCode(assignment.to) : undefined);
  const each = elementCode('element', assignment, context);
  if (!collection && (single === '' || (type && !assignment.options.type))) return single;
  const elements = `{
    const elements = Array.isArray(value) ? value : ${code.refer(elementsOf)}(value, ${code.refer(collection)});
    const mapped = new Array(elements.length);
    let index = 0;
    try {
      for (; index < elements.length; index++) {
        let element = elements[index];
        if (element !== undefined && element !== null) { ${each} }
        mapped[index] = element;
      }
    } catch (error) { throw ${code.refer(failureAt)}(error, index); }
    value = ${collection === 'array' ? 'mapped' : `${code.refer(collect)}(mapped, value, ${code.refer(collection)})`};
  }`;
  return collection ? elements : `if (${isCollectionCode(code)}) ${elements} else { ${single} }`;
}

/** Turns the single, non-null value in `variable` into the target's type. */
function elementCode(variable: string, assignment: Assignment, context: CodeContext, existing?: string): string {
  const { code } = context;
  const { type, translate, from } = assignment;
  if (translate) return `${variable} = ${code.refer(translate)}(${variable});`;
  const key = assignment.takesKey
    ? `if (typeof ${variable} === 'object') ${variable} = ${code.refer(from!.at(-1)!.link)}.keyOf(${variable});`
    : '';
  const custom = context.converters
    .filter(({ to }) => to === type && !assignment.options.convert)
    .map(
      ({ from, convert }) =>
        `if (Object(${variable}) instanceof ${code.refer(from)}) { ${converterCode(convert, variable, assignment, context)} } else `,
    );
  const scalar = SCALARS.get(type);
  const unwrap = from?.at(-1)!.unwrap;
  const converted = scalar
    ? `if (${scalar.tag ? `typeof ${variable} !== ${literal(scalar.tag)}` : `!(${variable} instanceof ${code.refer(type)})`}) ${variable} = ${code.refer(convertScalar)}(${unwrap ? `${code.refer(unwrap)}(${variable})` : variable}, ${code.refer(type)});`
    : nestedCode(variable, assignment, context, existing);
  return key + (custom.length === 0 ? converted : `${custom.join('')} { ${converted} }`);
}

/** A value that is not mapped field by field passes whole, so it has to be of the declared class. */
function opaqueCode(variable: string, { type, options }: Assignment, code: Code): string {
  if (!type || options.convert) return '';
  const reason = literal(`must be an instance of ${type.name}`);
  return `if (!(Object(${variable}) instanceof ${code.refer(type)})) throw new ${code.refer(MappingError)}(${reason});`;
}

function nestedCode(variable: string, assignment: Assignment, context: CodeContext, existing?: string): string {
  const { code, planner } = context;
  const destination = planner.destinationOf(assignment);
  if (!destination) return opaqueCode(variable, assignment, code);
  const [sourceLink, targetLink] = [assignment.from?.at(-1)?.link, assignment.to.at(-1)!.link];
  // A row stays the same row, and a converter's product is final.
  const keepsInstances =
    targetLink ?? assignment.options.convert ?? (sourceLink && planner.shapes.isKnown(assignment.type!));
  const map = `${context.mapperOf(destination)}(${asDeclaredCode(variable, assignment, context)}, run, source, target, ${existing && !targetLink ? `(${existing}) ?? undefined` : 'undefined'})`;
  const steps = variable === 'element' ? ['field', 'index'] : ['field'];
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
