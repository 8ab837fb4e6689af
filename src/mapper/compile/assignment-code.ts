import { isPlainObject } from '../../foundation/class.js';
import { literal, member } from '../../foundation/code.js';
import { type FieldShape, levelsOf, type Link } from '../definition/class-shape.js';
import type { Assignment } from '../plan/assignment.js';
import { type CodeContext, scopeCode, settle } from './code-context.js';
import { convertersCode } from './converter-code.js';
import { isPlain, plainCode } from './plain-code.js';
import { dataOf, elementsOf, firstOf, fresh, isRecord, pluck } from './runtime.js';
import { currentCode, defaultCondition, detachCode, nullCode, writeCode } from './target-code.js';
import { isCollectionCode, valueCode } from './value-code.js';

/** The statements for one assignment. They share the variable `value`. */
export function assignmentCode(assignment: Assignment, context: CodeContext): string {
  const { plan } = context;
  const link = assignment.to.at(-1)!.link;
  const statements = `field = ${nameCode(assignment)};
    ${conditionCode(assignment, context, fillCode(assignment, context) + detachCode(assignment, context))}`;
  // A route links the first relation that a field is read into.
  const first = plan.assignments.find(({ from }) => from?.[0]!.name === assignment.from?.[0]!.name);
  return link && isDirect(assignment) && first === assignment
    ? `if (!run.options?.request) { ${statements} }`
    : statements;
}

function fillCode(assignment: Assignment, context: CodeContext): string {
  const { options } = assignment;
  if ('constant' in options) return givenCode(options.constant, assignment, context);
  return `${readCode(assignment, context)}
    ${options.convert ? convertersCode(assignment, context) : ''}
    ${isPlain(assignment, context) ? plainCode(assignment, context) : storeCode(assignment, context)}`;
}

/** Writes a constant or a default. */
function givenCode(value: unknown, { to }: Assignment, { code }: CodeContext): string {
  return `value = ${code.refer(fresh)}(${code.refer(value)}); ${writeCode(to, code)}`;
}

function conditionCode(assignment: Assignment, context: CodeContext, statements: string): string {
  const { options, declaredOn, sourceWhen, to } = assignment;
  if (assignment.isFilledOnce) return `if (into === undefined || ${currentCode(to)} === undefined) { ${statements} }`;
  if (!options.when) return statements;
  const isNewRow = 'run.options?.request?.adopt';
  const fallback =
    'default' in options
      ? `else if (${defaultCondition(assignment, isNewRow)}) { ${givenCode(options.default, assignment, context)} }`
      : '';
  const ofSource = sourceWhen ? `${callCode(sourceWhen, 'source', context)} && ` : '';
  return `if (${ofSource}${callCode(options.when, declaredOn, context)}) { ${statements} } ${fallback}`;
}

/** Calls user code with the whole source, which for a patch is its merged state. */
function callCode(callback: unknown, declaredOn: Assignment['declaredOn'], context: CodeContext): string {
  const source = context.updates ? 'run.options?.mergedStates?.get(source) ?? source' : 'source';
  return settle(context, `${context.code.refer(callback)}(${source}, ${scopeCode(declaredOn)})`);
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
  const fallback = givenCode(options.default, assignment, context);
  return `if (value !== undefined && value !== null) {
      ${link ? linkCode(assignment, link, context) : valueCode(assignment, context) + writeCode(to, code)}
    } ${'default' in options ? `else if (${defaultCondition(assignment, 'value === null')}) { ${fallback} }` : ''}
    else if (value === null && (run.nulls ?? ${literal(context.nulls)}) === 'set') {
      ${nullCode(to)}
    }`;
}

/** Whether a value reaches its target as it is, so that a route can resolve it without the mapper. */
export function isDirect({ from, isConverted, translate }: Assignment): boolean {
  return from?.length === 1 && !isConverted && !translate;
}

function readCode(assignment: Assignment, context: CodeContext): string {
  const { from, options } = assignment;
  const { code } = context;
  if (options.compute) return `value = ${callCode(options.compute, assignment.declaredOn, context)};`;
  if (!from) return 'value = undefined;';
  const [first, ...rest] = from;
  const read = (object: string, { aliases, ...step }: FieldShape): string => {
    const name = step.heldIn ?? step.name;
    if (aliases) return `${code.refer(firstOf)}(${object}, ${code.refer([name, ...aliases])})`;
    return name in Object.prototype ? `${code.refer(dataOf)}(${object}, ${literal(name)})` : member(object, name);
  };
  // Only a declaration tells a record from an object with fields.
  const orRecord = (owner: FieldShape): string =>
    owner.collection && (levelsOf(owner)[0] ?? 'record') === 'record' ? ` || ${code.refer(isRecord)}(value)` : '';
  const steps = rest.map(
    (step, index) => `if (value !== undefined && value !== null) {
      value = ${isCollectionCode(code)}${orRecord(from[index]!)} ? ${code.refer(pluck)}(value, ${literal(step.heldIn ?? step.name)}) : ${read('value', step)};
    }`,
  );
  return `value = ${read('source', first!)}; ${steps.join('\n')}`;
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
