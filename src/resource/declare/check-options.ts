import { isPlainObject } from '../../foundation/class.js';
import { didYouMean } from '../../foundation/nearest-name.js';
import { compileRule } from '../access/rule.js';
import type { Declaration } from './declarations.js';
import {
  OPERATION_OPTIONS,
  QUERY_OPTIONS,
  RESOURCE_OPTIONS,
  type Secured,
  WRITE_OPTIONS,
  type WriteOptions,
} from './options.js';
import { OPERATIONS, type SecurityRule } from './request-info.js';

/** Finds what is wrong with a declaration's options by themselves. */
export function checkOptions({ target, options }: Declaration, problems: Set<string>): void {
  const report = (problem: string): void => void problems.add(`${target.name} ${problem}`);
  const check = (stated: object | undefined, known: readonly string[]): void => {
    checkNames(stated, known, report);
    for (const [name, value] of Object.entries(stated ?? {})) {
      if (name.endsWith('Type') && value === undefined) {
        report(`has an undefined ${name}, as a circular import gives. Write ${name}: () => TheClass.`);
      }
    }
  };
  check(options, RESOURCE_OPTIONS);
  for (const name of OPERATIONS) {
    const operation = options[name];
    if (operation !== undefined && !isPlainObject(operation)) {
      report(`has ${name}: ${String(operation)}. Write ${name}: { enabled: ${!!operation} }.`);
    } else check(operation, name === 'create' || name === 'update' ? WRITE_OPTIONS : OPERATION_OPTIONS);
    const groups: unknown = (operation as WriteOptions | undefined)?.validationGroups ?? [];
    if (!Array.isArray(groups)) {
      report(`has validationGroups that are not a list. Write validationGroups: ['${String(groups)}'].`);
    }
    compileRule(operation?.secured as SecurityRule | undefined, report);
  }
  for (const query of options.queries ?? []) check(query, QUERY_OPTIONS);
  checkSecured(options.secured, report);
  if (options.scope !== undefined && typeof options.scope !== 'function') {
    report('has a scope that is not a function. Write scope: ({ user }) => ({ … }).');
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
