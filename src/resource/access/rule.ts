import type { OperationName, RequestInfo, SecurityRule } from '../declare/request-info.js';
import { type Identity, parseExpression, type Side } from './expression.js';

/** One test of a caller. */
export interface Check {
  /** Only a function can be asynchronous. */
  readonly kind: 'expression' | 'function' | 'groups';
  /** For the API's documentation. */
  readonly description: string;
  test(identity: Identity, info: RequestInfo): unknown;
}

/** Checks that a caller must all pass. */
export type Rule = readonly Check[];

export const OPEN: Rule = [];
export const CLOSED: Rule = [{ kind: 'expression', description: 'denyAll', test: () => false }];

/** Whether a field can be read or written: by nobody, or by those who pass a rule. */
export type Permission = Rule | false;

export function both(one: Permission, other: Permission): Permission {
  return one && other && [...new Set([...one, ...other])];
}

/**
 * A rule that does not parse is reported, and lets nobody in.
 * With `operation`, a function is told that operation even where another resource's route consults it.
 */
export function compileRule(
  source: SecurityRule | undefined,
  report: (problem: string) => void,
  operation?: OperationName,
): Rule {
  if (source === undefined) return OPEN;
  if (typeof source === 'function') {
    return [
      {
        kind: 'function',
        description: 'a custom rule',
        test: (_, info) => source(operation ? { ...info, operation } : info),
      },
    ];
  }
  try {
    if (typeof source !== 'string') throw new SyntaxError('a rule is an expression or a function.');
    return /^\s*permitAll(\(\))?\s*$/.test(source)
      ? OPEN
      : [{ kind: 'expression', description: source, test: parseExpression(source) }];
  } catch (error) {
    report(`has the rule ${JSON.stringify(source)}, which does not parse: ${(error as Error).message}`);
    return CLOSED;
  }
}

/** What `@Expose({ groups })` asks of a caller. */
export function groupRule(groups: readonly string[], side: Side): Rule {
  const test: Check['test'] = (identity) => identity.groupsFor(side).some((group) => groups.includes(group));
  return groups.length === 0 ? OPEN : [{ kind: 'groups', description: `the group ${groups.join(' or ')}`, test }];
}
