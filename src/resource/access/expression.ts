import { didYouMean } from '../../foundation/names.js';

export type Side = 'read' | 'write';

export interface Identity {
  readonly isAuthenticated: boolean;
  hasRole(role: string): boolean;
  /** The caller's class-transformer groups. */
  groupsFor(side: Side): readonly string[];
}

export type Predicate = (identity: Identity) => boolean;

interface Term {
  readonly roles: readonly [min: number, max: number];
  readonly build: (roles: readonly string[]) => Predicate;
}

const anyRole: Term['build'] = (roles) => (identity) => roles.some((role) => identity.hasRole(role));

const TERMS = new Map<string, Term>([
  ['hasRole', { roles: [1, 1], build: anyRole }],
  ['hasAnyRole', { roles: [1, Infinity], build: anyRole }],
  ['isAuthenticated', { roles: [0, 0], build: () => (identity) => identity.isAuthenticated }],
  ['isAnonymous', { roles: [0, 0], build: () => (identity) => !identity.isAuthenticated }],
  ['permitAll', { roles: [0, 0], build: () => () => true }],
  ['denyAll', { roles: [0, 0], build: () => () => false }],
]);

const MAX_TOKENS = 1000;

export function withoutRolePrefix(role: string): string {
  return role.startsWith('ROLE_') ? role.slice('ROLE_'.length) : role;
}

/** Parses a rule expression, in which `not` binds tighter than `and`, and `and` tighter than `or`. Throws a SyntaxError. */
export function parseExpression(text: string): Predicate {
  const tokens = text.match(/'[^']*'|"[^"]*"|\w+|\S/g) ?? [];
  if (tokens.length > MAX_TOKENS) throw new SyntaxError('it is too long');
  let position = 0;

  const fail = (expected: string, hint = ''): never => {
    const found = position < tokens.length ? `"${tokens[position]}"` : 'the end';
    throw new SyntaxError(`expected ${expected} but found ${found}.${hint}`);
  };
  const accept = (token: string): boolean => tokens[position]?.toLowerCase() === token && ++position > 0;
  const expect = (token: string): boolean => accept(token) || fail(`"${token}"`);
  const separated = <T>(separator: string, item: () => T): T[] => {
    const items = [item()];
    while (accept(separator)) items.push(item());
    return items;
  };

  const role = (): string => {
    if (!/^(['"]).+\1$/s.test(tokens[position] ?? '')) fail('a role in quotes');
    return withoutRolePrefix(tokens[position++]!.slice(1, -1));
  };
  const call = (): Predicate => {
    const name = tokens[position] ?? '';
    const term = TERMS.get(name) ?? fail(`one of ${[...TERMS.keys()].join(', ')}`, didYouMean(name, TERMS.keys()));
    position++;
    const [min, max] = term.roles;
    const hasBrackets = min > 0 ? expect('(') : accept('(');
    const roles = min > 0 ? separated(',', role) : [];
    if (roles.length > max) throw new SyntaxError(`${name} takes one role. Use hasAnyRole for several.`);
    if (hasBrackets) expect(')');
    return term.build(roles);
  };
  const operand = (): Predicate => {
    if (accept('not')) {
      const negated = operand();
      return (identity) => !negated(identity);
    }
    if (!accept('(')) return call();
    const inner = disjunction();
    expect(')');
    return inner;
  };
  const disjunction = (): Predicate => {
    const alternatives = separated('or', () => separated('and', operand));
    return (identity) => alternatives.some((all) => all.every((predicate) => predicate(identity)));
  };

  const predicate = disjunction();
  return position === tokens.length ? predicate : fail('"and" or "or"');
}
