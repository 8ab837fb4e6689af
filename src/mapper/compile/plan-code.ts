import { type Class, isPlainObject } from '../../foundation/class.js';
import { literal, member } from '../../foundation/code.js';
import { declaredHooks, declaresHooks, HOOK_KINDS } from '../definition/decorators.js';
import type { MapOptions } from '../definition/options.js';
import { failureAt, passOn } from '../errors.js';
import type { Plan } from '../plan/plan.js';
import { assignmentCode } from './assignment-code.js';
import { type CodeContext, scopeCode, settle } from './code-context.js';
import { unreadWatcher } from './late-warnings.js';
import { flatCode, isFlat } from './plain-code.js';
import { type BatchHook, Run } from './run.js';
import { fillGaps, finished, unstatedOf } from './runtime.js';

/** What follows the source, for a function that maps one object of a run. */
export type Step = [run: Run, parentSource?: object, parentTarget?: object, into?: object];

/** What follows the source, for a function that is a whole call. V8 sees its run end, and so need not allocate it. */
export type WholeCall = [options: MapOptions | undefined];

/** The source text of the function that carries out a plan. */
export function planCode(plan: Plan, guard: (parameters: string) => string, context: CodeContext): string {
  const { code, isAsync, isRecursive, isWholeCall, updates } = context;
  const parameters = isWholeCall ? 'source, options' : 'source, run, parentSource, parentTarget, into';
  const factory = plan.definition?.settings.factory;
  const readsFirst = isWholeCall && !hasHooks(plan) && isFlat(plan, context);
  const after = hookCalls(plan, 'after', context).join('\n');
  const made = settle(context, `${code.refer(factory)}(target, ${scopeCode('target', 'source, ')})`);
  return `${isAsync ? 'async ' : ''}function map(${parameters}) {
    ${guard(parameters)}
    ${isWholeCall ? `const run = new ${code.refer(Run)}('map', options); let parentSource, parentTarget, into;` : ''}
    ${isRecursive ? `const made = run.mappedBy(${code.refer(plan)}); if (made.has(source)) return ${code.refer(finished)}(made.get(source));` : ''}
    ${updates ? `const kept = run.options?.mergedStates && ${code.refer(isPlainObject)}(into) ? into : undefined;` : ''}
    ${updates && plan.definition ? `if (into !== undefined && parentTarget !== undefined && into !== run.options?.request?.row && ${replacesCode(plan, context)}) into = undefined;` : ''}
    let target = ${readsFirst ? 'undefined' : firstTargetCode(plan, context)};
    ${isRecursive ? `made.set(source, ${factory ? 'into' : 'target'});` : ''}
    ${hookCalls(plan, 'before', context).join('\n')}
    let field, value, lateNulls;${plan.mayLoseFields ? `${code.refer(unreadWatcher(context))}(source);` : ''}
    try {
      ${readsFirst ? flatCode(plan, context) : plan.assignments.map((assignment) => assignmentCode(assignment, context)).join('\n')}
    } catch (error) { throw ${code.refer(failureAt)}(error, field); }
    ${plan.assignments.some(({ to }) => to.length > 1) ? 'lateNulls?.forEach((write) => write());' : ''}
    ${factory ? ownErrors(`if (into === undefined) target = ${code.refer(fillGaps)}(${made}, target);`, context) : ''}
    ${factory && updates ? ownErrors(`if (into !== undefined && into === run.options?.request?.row) run.options.request.adopt?.(${made});`, context) : ''}
    ${factory && isRecursive ? 'made.set(source, target);' : ''}
    ${isAsync && after ? `if (run.links) run.afterLinks(async () => { ${after} }); else` : ''} { ${after} }
    ${batchHooks(plan)
      .map((hook) => `run.collect(${code.refer(hook)}, target, source);`)
      .join('\n')}
    ${isWholeCall ? 'if (run.batches) run.finish();' : ''}
    return target;
  }`;
}

/** A factory gets its values in a plain object. In a patch, those of a stored document are `kept` among them. */
function firstTargetCode({ definition, target, naming }: Plan, { code, planner, updates }: CodeContext): string {
  if (!definition?.settings.factory) return `${updates ? 'into ?? ' : ''}new ${code.refer(target)}()`;
  // Neither an interface nor a class that needs arguments shows its fields, so none could be matched by name.
  const offered =
    definition.source === Object && target !== Object && planner.shapes.of(target).open
      ? `...${code.refer(unstatedOf)}(source, ${code.refer([...definition.fields.keys()])}, ${code.refer(naming)})`
      : '';
  return updates ? `into ?? { ...kept, ${offered} }` : `{ ${offered} }`;
}

/** Whether an existing nested value gives way to a new one: it is immutable, or of another subtype. */
function replacesCode({ definition, target }: Plan, { code }: CodeContext): string {
  if (definition?.settings.factory) return 'true';
  return `!(into instanceof ${code.refer(target)}) && !${code.refer(isPlainObject)}(into)`;
}

/** Whether user code sees the whole source or target, so that nobody can tell which fields it uses. */
export function hasHooks(plan: Plan): boolean {
  return (
    declaresHooks(plan.source) ||
    declaresHooks(plan.target) ||
    (plan.definition?.layers ?? []).some((layer) => layer.factory ?? HOOK_KINDS.some((kind) => layer[kind]))
  );
}

function hookCalls(plan: Plan, kind: 'before' | 'after', context: CodeContext): string[] {
  const defined = (plan.definition?.layers ?? []).flatMap((layer) => layer[kind] ?? []);
  // A target that a factory is yet to make has no methods.
  const isMade = kind === 'after' || !plan.definition?.settings.factory;
  const calls = [
    ...declaredHooks(plan.source, kind).map((name) => `${member('source', name)}?.(target, ${scopeCode('source')})`),
    ...(isMade ? declaredHooks(plan.target, kind) : []).map(
      (name) => `target[${literal(name)}]?.(source, ${scopeCode('target')})`,
    ),
    ...defined.map((hook) => `${context.code.refer(hook)}(source, target, ${scopeCode('target')})`),
  ];
  return calls.map((call) => ownErrors(`${settle(context, call)};`, context));
}

/** What a hook or factory throws belongs to no field, so the mappings around it leave it as it is. */
function ownErrors(statements: string, { code }: CodeContext): string {
  return `try { ${statements} } catch (error) { throw ${code.refer(passOn)}(error); }`;
}

const boundHooks = new WeakMap<Class, BatchHook[]>();

/** A batch is known by its hook, so a class gives the same functions to all of its plans. */
function staticHooks(type: Class): BatchHook[] {
  if (!boundHooks.has(type)) {
    const statics = type as unknown as Record<string, BatchHook>;
    boundHooks.set(
      type,
      declaredHooks(type, 'afterAll').map(
        (name): BatchHook =>
          (...args) =>
            statics[name]!(...args),
      ),
    );
  }
  return boundHooks.get(type)!;
}

function batchHooks({ source, target, definition }: Plan): BatchHook[] {
  const defined = (definition?.layers ?? []).flatMap((layer) => (layer.afterAll as BatchHook | undefined) ?? []);
  return [...new Set([...staticHooks(source), ...staticHooks(target), ...defined])];
}
