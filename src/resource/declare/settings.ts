import { isPlainObject } from '../../foundation/class.js';
import { didYouMean } from '../../foundation/nearest-name.js';
import { compileRule } from '../access/rule.js';
import type { Limits, RestzillaOptions, Secured } from './options.js';
import type { RestzillaUser, SecurityRule } from './request-info.js';
import { WARNING_KINDS } from './warning.js';

/** The module's options, with their defaults. */
export interface Settings extends Pick<RestzillaOptions, 'secured' | 'groups'> {
  readonly defaultPageSize: number;
  readonly maxPageSize: number;
  readonly roles: (user: RestzillaUser) => unknown;
  readonly ignoreParameters: ReadonlySet<string>;
  readonly limits: Limits;
}

const DEFAULT_LIMITS: Limits = {
  rows: 10_000,
  includedRows: 100_000,
  bulk: 1000,
  includeDepth: 3,
  filterTerms: 100,
  bodyDepth: 32,
};
const OPTIONS = [
  'resources',
  'defaultPageSize',
  'maxPageSize',
  'secured',
  'roles',
  'groups',
  'ignoreParameters',
  'limits',
  'mapper',
  'strict',
  'ignoreWarnings',
];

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

export function resolveSettings(options: RestzillaOptions, report: (problem: string) => void): Settings {
  checkNames(options, OPTIONS, report);
  checkNames(options.limits, Object.keys(DEFAULT_LIMITS), report);
  checkSecured(options.secured, report);
  for (const [kind = ''] of [options.ignoreWarnings ?? []].flat().map((id) => String(id).split(':'))) {
    if (!WARNING_KINDS.some((known) => known === kind)) {
      report(`has "${kind}" in ignoreWarnings, which is no kind of warning.${didYouMean(kind, WARNING_KINDS)}`);
    }
  }
  if (options.groups !== undefined && typeof options.groups !== 'function') {
    report('has groups that are not a function. Write groups: ({ user }) => [ … ].');
  }
  const maxPageSize = options.maxPageSize ?? Math.max(250, options.defaultPageSize ?? 0);
  const defaultPageSize = options.defaultPageSize ?? Math.min(10, maxPageSize);
  const stated = Object.entries(options.limits ?? {}).filter(([, value]) => value !== undefined);
  const limits = { ...DEFAULT_LIMITS, ...Object.fromEntries(stated) };
  for (const [name, value] of Object.entries({ defaultPageSize, maxPageSize, ...limits })) {
    if (!Number.isSafeInteger(value) || value < 1) {
      report(
        `has ${name}: ${typeof value === 'string' ? JSON.stringify(value) : value}. Make it a whole number of at least 1.`,
      );
    }
  }
  if (defaultPageSize > maxPageSize) report('has a defaultPageSize above its maxPageSize. Lower it.');
  return Object.freeze({
    defaultPageSize,
    maxPageSize,
    limits,
    secured: options.secured,
    groups: options.groups,
    roles: options.roles ?? ((user: RestzillaUser) => user.roles ?? user.role),
    ignoreParameters: new Set(options.ignoreParameters ?? ['_']),
  });
}
