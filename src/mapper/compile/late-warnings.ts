// Doubts that only a value can raise, because nothing declares what a field will hold.
import { isPlainObject } from '../../foundation/class.js';
import type { MappingDefinition } from '../definition/definition.js';
import type { Collection } from '../definition/options.js';
import type { Assignment } from '../plan/assignment.js';
import { sourceOf } from '../plan/registry.js';
import { DEFINE_FIELDS } from '../plan/sides.js';
import type { CodeContext } from './code-context.js';

type Context = Pick<CodeContext, 'plan' | 'planner' | 'warn'>;

/** Looks at the first source for properties that a target with unseen fields may be meant to get. */
export function unreadWatcher({ plan, warn }: Context): (source: object) => void {
  const read = plan.assignments.flatMap(({ from, options }) => [
    ...(from ? [from[0]!.name, ...(from[0]!.aliases ?? [])] : []),
    ...(options.needs ?? []).map((path) => path.split('.')[0]),
  ]);
  const known = new Set([...read, ...plan.definition!.fields.keys()]);
  let hasLooked = false;
  return (source) => {
    const unread = hasLooked ? [] : Object.keys(source).filter((name) => !known.has(name));
    hasLooked = true;
    if (unread.length === 0) return;
    const subject = plan.target.name;
    const message = `${subject} does not show its fields, so it gets only those that its definition states, and not ${JSON.stringify(unread)}. State them in fields, or ${DEFINE_FIELDS}. If it has none of them, set unmapped: 'ignore'.`;
    warn({ kind: 'fields-lost', subject, message });
  };
}

/** A Set or Map in a field that is meant to be an array would turn into `{}` in JSON. */
export function kindWatcher({ name }: Assignment, { plan, warn }: Context): (kind: Collection) => void {
  const subject = `${plan.target.name}.${name}`;
  const messageFor = (kind: string): string =>
    `${subject} has no known kind of collection, so it is a ${kind} like its source, even if it is declared as an array. Add collection: '${kind}' or collection: 'array' to its options.`;
  const messages = { set: messageFor('set'), map: messageFor('map') };
  return (kind) => {
    if (kind === 'set' || kind === 'map') warn({ kind: 'collection-kind', subject, message: messages[kind] });
  };
}

/** Tells whether a nested value is a plain object that the only one of `candidates` is to map. */
export function plainObjectWatcher(
  { name, type }: Assignment,
  candidates: readonly MappingDefinition<never, unknown>[],
  { plan, planner, warn }: Context,
): (value: unknown) => boolean {
  const subject = `${plan.target.name}.${name}`;
  const sources = candidates.map((candidate) => sourceOf(candidate).name).join(' and ');
  const doubt = (finding: string): void =>
    warn({
      kind: 'mapping-unclear',
      subject,
      message: `${subject} got a plain object, ${finding}. Give the field the definition that is meant as its type.`,
    });
  if (candidates.length > 1) {
    return (value) => {
      if (isPlainObject(value)) {
        doubt(`which is mapped by name, since the definitions from ${sources} could all be for it`);
      }
      return false;
    };
  }
  const { source, assignments } = planner.plan(sourceOf(candidates[0]!), candidates[0]!);
  const { fields } = planner.shapes.of(source);
  const renamed = assignments.flatMap(({ from, to }) => (from && !fields.has(to[0]!.name) ? [to[0]!.name] : []));
  return (value) => {
    if (!isPlainObject(value)) return false;
    const lost = renamed.find((field) => Object.hasOwn(value, field));
    if (lost) doubt(`whose "${lost}" is lost, since the definition from ${sources} to ${type!.name} does not read it`);
    return true;
  };
}
