import { didYouMean } from '../../foundation/names.js';
import { checkNames, checkSecured, checkStated } from './check-options.js';
import { type Limits, MODULE_OPTIONS, type RestzillaOptions } from './options.js';
import type { RestzillaUser } from './request-info.js';
import { WARNING_KINDS } from './warning.js';

/** The module's options, with their defaults. */
export interface Settings extends Pick<RestzillaOptions, 'secured' | 'groups' | 'protocol'> {
  readonly defaultPageSize: number;
  readonly maxPageSize: number;
  readonly roles: (user: RestzillaUser) => unknown;
  readonly ignoreParameters: ReadonlySet<string>;
  readonly limits: Limits;
}

const DEFAULT_LIMITS: Limits = {
  rows: 10_000,
  csvRows: 1_000_000,
  includedRows: 100_000,
  bulk: 1000,
  includeDepth: 3,
  filterTerms: 100,
  bodyDepth: 32,
};
export function resolveSettings(options: RestzillaOptions, report: (problem: string) => void): Settings {
  checkStated(options, MODULE_OPTIONS, report);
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
    protocol: options.protocol,
    roles: options.roles ?? ((user: RestzillaUser) => user.roles ?? user.role),
    ignoreParameters: new Set(options.ignoreParameters ?? ['_']),
  });
}
