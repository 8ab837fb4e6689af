import fc from 'fast-check';
import { RestField, RestResource } from 'restzilla';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { describe, expect, it } from 'vitest';
import { parseExpression } from '../../../src/resource/access/expression.js';
import { describeApp } from '../../support/app.js';
import { startUpProblems } from '../../support/assertions.js';
import { ok, seeded } from '../../support/exchange.js';

type Roles = string[] | undefined;

interface Rule {
  text: string;
  /** 0 for `or`, 1 for `and`, 2 for anything that needs no brackets. */
  tightness: number;
  holds(roles: Roles): boolean;
}

const term = (text: string, holds: Rule['holds']): Rule => ({ text, holds, tightness: 2 });
const bracketed = (rule: Rule, tightness: number) => (rule.tightness < tightness ? `(${rule.text})` : rule.text);
const role = fc.constantFrom('A', 'B', 'C');
const prefix = fc.constantFrom('', 'ROLE_');
const space = fc.constantFrom(' ', '  ', '\n', '\t');

const { rule: anyRule } = fc.letrec<{ rule: Rule }>((tie) => ({
  rule: fc.oneof(
    { maxDepth: 4 },
    fc.tuple(prefix, role).map(([before, name]) => term(`hasRole('${before}${name}')`, (r) => !!r?.includes(name))),
    fc
      .array(role, { minLength: 1, maxLength: 3 })
      .map((names) => term(`hasAnyRole('${names.join("', '")}')`, (r) => names.some((name) => r?.includes(name)))),
    fc.constantFrom(
      term('isAuthenticated()', (roles) => !!roles),
      term('isAnonymous()', (roles) => !roles),
      term('permitAll', () => true),
      term('denyAll', () => false),
    ),
    tie('rule').map((inner) => term(`not ${bracketed(inner, 2)}`, (roles) => !inner.holds(roles))),
    tie('rule').map((inner) => term(`( ${inner.text} )`, inner.holds)),
    fc.tuple(tie('rule'), space, tie('rule')).map(([left, gap, right]) => ({
      text: [bracketed(left, 1), 'and', bracketed(right, 1)].join(gap),
      tightness: 1,
      holds: (roles: Roles) => left.holds(roles) && right.holds(roles),
    })),
    fc.tuple(tie('rule'), space, tie('rule')).map(([left, gap, right]) => ({
      text: [left.text, 'or', right.text].join(gap),
      tightness: 0,
      holds: (roles: Roles) => left.holds(roles) || right.holds(roles),
    })),
  ),
}));

const everyCaller: Roles[] = [undefined, ...['', 'A', 'B', 'C', 'AB', 'AC', 'BC', 'ABC'].map((names) => [...names])];
const rules = fc.sample(anyRule, { seed: 20_261, numRuns: 150 });

/** One column for each rule, so that one response shows which of them a caller passes. */
@Entity()
@RestResource()
class Panel {
  @PrimaryGeneratedColumn() id!: number;
}
rules.forEach(({ text }, index) => {
  Column('int', { default: 1 })(Panel.prototype, `rule${index}`);
  RestField({ read: text })(Panel.prototype, `rule${index}`);
});

describeApp('random rule expressions', { entities: [Panel] }, (app) => {
  const call = seeded(app, { panel: [{}] });

  it.each(everyCaller.map((roles) => ({ roles })))(
    'agree with boolean logic for the roles $roles',
    async ({ roles }) => {
      const passed = rules.flatMap((rule, index) => (rule.holds(roles) ? [[`rule${index}`, 1]] : []));
      expect(await call(roles && { roles }, 'GET /panel/1')).toEqual(ok({ id: 1, ...Object.fromEntries(passed) }));
    },
  );
});

describe('the rule parser', () => {
  const parses = (text: string) => {
    try {
      return typeof parseExpression(text)({ isAuthenticated: true, hasRole: () => true }) === 'boolean';
    } catch (error) {
      if (error instanceof SyntaxError) return false;
      throw error;
    }
  };

  it('accepts a random run of words exactly when the grammar does', () => {
    const terms = ["hasRole('A')", 'isAnonymous()', 'hasAnyRole("A","B")'];
    const words = fc.constantFrom(...terms, 'and', 'or', 'not', '(', ')', ',', "'A'", '&&', 'constructor');
    const reduce = (text: string): string => {
      const shorter = text.replace(/not T|T (and|or) T|\( T \)/, 'T');
      return shorter === text ? text : reduce(shorter);
    };
    fc.assert(
      fc.property(fc.array(words, { maxLength: 7 }), (run) => {
        const isGrammatical = reduce(run.map((word) => (terms.includes(word) ? 'T' : word)).join(' ')) === 'T';
        expect(parses(run.join(' '))).toBe(isGrammatical);
      }),
      { seed: 7, numRuns: 20_000 },
    );
  });

  it('refuses a valid rule that has lost a bracket or gained a stray sign', () => {
    fc.assert(
      fc.property(anyRule, fc.nat(), fc.constantFrom(...';!&|=+`$#.'), ({ text }, pick, sign) => {
        const brackets = [...`(${text})`.matchAll(/[()]/g)].map(({ index }) => index);
        const at = brackets[pick % brackets.length]!;
        const replaceBracket = (by: string) => [...`(${text})`].with(at, by).join('');
        expect([parses(text), parses(replaceBracket(' ')), parses(replaceBracket(sign))]).toEqual([true, false, false]);
      }),
      { seed: 11, numRuns: 2000 },
    );
  });

  it('refuses arbitrary text and endless nesting with a syntax error', () => {
    const texts = fc.sample(fc.string({ unit: 'binary' }), { seed: 13, numRuns: 2000 });
    expect([...texts, '('.repeat(100_000), 'not '.repeat(100_000)].filter(parses)).toEqual([]);
  });
});

describe('a rule that does not parse', () => {
  @Entity()
  @RestResource({
    secured: { read: "hasRol('A')", modify: '' },
    delete: { secured: 'hasRole(ADMIN)' },
    queries: [{ parameters: ['name'], method: 'findAllByName', secured: "hasRole('A') && hasRole('B')" }],
  })
  class Broken {
    @PrimaryGeneratedColumn() id!: number;
    @Column() @RestField({ read: 'globalThis.ruleWasRun = true', write: "hasRole('A', 'B')" }) name!: string;
  }

  @Entity()
  @RestResource()
  class Plain {
    @PrimaryGeneratedColumn() id!: number;
  }

  it('stops the start-up, with each such rule listed once and none of them run', async () => {
    const expected = [
      /Broken.*hasRol\('A'\).*Did you mean "hasRole"/,
      /Broken.*rule ""/,
      /Broken.*hasRole\(ADMIN\)/,
      /Broken.*&&/,
      /Broken\.name.*ruleWasRun/,
      /Broken\.name.*hasAnyRole/,
    ];
    const problems = await startUpProblems({ entities: [Broken] });
    expect(problems).toEqual(expect.arrayContaining(expected.map((pattern) => expect.stringMatching(pattern))));
    expect(problems).toHaveLength(expected.length);
    expect(globalThis).not.toHaveProperty('ruleWasRun');
  });

  it.each([
    ['a module rule', 'isAuthenticated() and', /isAuthenticated\(\) and/],
    ['a misspelt half', { read: 'permitAll', write: 'denyAll' }, /"write"/],
    ['a list of roles', ['ADMIN'], /./],
    ['a boolean', true, /true/],
  ])('stops the start-up as %s', async (_, secured, pattern) => {
    const problems = await startUpProblems({ entities: [Plain], options: { secured: secured as string } });
    expect(problems).toContainEqual(expect.stringMatching(pattern));
  });
});
