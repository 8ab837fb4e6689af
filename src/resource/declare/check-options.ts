import { isPlainObject } from '../../foundation/class.js';
import { didYouMean } from '../../foundation/names.js';
import { compileRule } from '../access/rule.js';
import type { DeclaredAction } from './actions.js';
import type { Declaration } from './declarations.js';
import {
  ACTION_OPTIONS,
  OPERATION_OPTIONS,
  PROTOCOL_NAMES,
  QUERY_OPTIONS,
  RESOURCE_OPTIONS,
  SCOPED_OPTIONS,
  type Secured,
  WRITE_OPTIONS,
  type WriteOptions,
} from './options.js';
import { type OperationName, OPERATIONS, type SecurityRule } from './request-info.js';

const KNOWN_OPTIONS: Partial<Record<OperationName, readonly string[]>> = {
  create: WRITE_OPTIONS,
  update: WRITE_OPTIONS,
  delete: SCOPED_OPTIONS,
  restore: SCOPED_OPTIONS,
};

/** Finds what is wrong with a declaration's options by themselves. */
export function checkOptions({ target, options }: Declaration, problems: Set<string>): void {
  const report = (problem: string): void => void problems.add(`${target.name} ${problem}`);
  const check = (stated: object | undefined, known: readonly string[]): void => checkStated(stated, known, report);
  check(options, RESOURCE_OPTIONS);
  for (const name of OPERATIONS) {
    const operation = options[name];
    if (operation !== undefined && !isPlainObject(operation)) {
      report(`has ${name}: ${String(operation)}. Write ${name}: { enabled: ${!!operation} }.`);
    } else if (name.startsWith('find') && operation && 'scope' in operation) {
      report(`has a scope on ${name}, but reading has only that of the resource. Move it there.`);
    } else check(operation, KNOWN_OPTIONS[name] ?? OPERATION_OPTIONS);
    const groups: unknown = (operation as WriteOptions | undefined)?.validationGroups ?? [];
    if (!Array.isArray(groups)) {
      report(`has validationGroups that are not a list. Write validationGroups: ['${String(groups)}'].`);
    }
    compileRule(operation?.secured as SecurityRule | undefined, report);
  }
  for (const query of options.queries ?? []) check(query, QUERY_OPTIONS);
  checkSecured(options.secured, report);
  if (options.nested !== undefined && !Array.isArray(options.nested)) {
    report(`has nested that is not a list. Write nested: ['${String(options.nested)}'].`);
  }
}

export function checkAction({ name, options, path }: DeclaredAction, report: (problem: string) => void): void {
  checkStated(options, ACTION_OPTIONS, report);
  compileRule(options.secured, report);
  const { method = 'POST', on = 'row' } = options;
  if (method !== 'POST' && method !== 'GET') report(`has the method "${String(method)}". Use "POST" or "GET".`);
  if (on !== 'row' && on !== 'list') report(`has on: "${String(on)}". Use "row" or "list".`);
  if (!/^[\w-][\w.~-]*(\/[\w-][\w.~-]*)*$/.test(path)) {
    report(`has the path "${path}". Use letters, digits and hyphens, and put values in its inputType.`);
  }
  if (OPERATIONS.some((operation) => operation === name)) {
    report(`is a method that the ${name} route calls, so it cannot be an action too. Give the action its own method.`);
  }
}

export function checkStated(
  stated: object | undefined,
  known: readonly string[],
  report: (problem: string) => void,
): void {
  checkNames(stated, known, report);
  for (const [name, value] of Object.entries(stated ?? {})) {
    if (name.endsWith('Type') && value === undefined) {
      report(`has an undefined ${name}, as a circular import gives. Write ${name}: () => TheClass.`);
    } else if (name === 'scope' && value !== undefined && typeof value !== 'function') {
      report('has a scope that is not a function. Write scope: ({ user }) => ({ … }).');
    } else if (name === 'protocol' && value !== undefined && !PROTOCOL_NAMES.includes(value)) {
      report(`has the unknown protocol "${value}". Use one of ${PROTOCOL_NAMES.join(', ')}.`);
    }
  }
}

/** A misspelt `secured` must not leave a route open, and JavaScript or a spread gets past the compiler. */
export function checkNames(
  options: object | undefined,
  known: readonly string[],
  report: (problem: string) => void,
): void {
  for (const name of Object.keys(options ?? {})) {
    if (!known.includes(name)) report(`has the unknown option "${name}".${didYouMean(name, known)}`);
  }
}

/** Reports a rule under the name of the one who states it, whether or not a route comes to use it. */
export function checkSecured(secured: Secured | undefined, report: (problem: string) => void): void {
  const hasSides = isPlainObject(secured);
  if (hasSides) checkNames(secured, ['read', 'modify'], report);
  for (const rule of hasSides ? Object.values(secured) : [secured]) {
    compileRule(rule as SecurityRule | undefined, report);
  }
}
