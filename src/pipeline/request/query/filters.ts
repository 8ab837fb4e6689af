import type { ExpressionNode } from '@rsql/ast';
import { parse as parseRsql } from '@rsql/parser';
import { allOf, anyOf, type Condition } from '../../../database/sql/condition.js';
import { attempt } from '../../../database/value/value-type.js';
import { didYouMean } from '../../../foundation/names.js';
import { limitProblem, Problem } from '../../../foundation/problem.js';
import type { Caller } from '../../../resource/access/caller.js';
import type { Limits } from '../../../resource/declare/options.js';
import { LIST_PARAMETERS } from '../../../resource/model/resource.js';
import type { View } from '../../../resource/model/view.js';
import { comparison, type Operator, OPERATORS } from './comparison.js';
import { type FieldPath, resolvePath } from './field-path.js';
import { type Parameters, queryProblem } from './parameters.js';

const RSQL_OPERATORS = new Map<string, Operator>([
  ...OPERATORS.map((operator) => [`=${operator.toLowerCase()}=`, operator] as const),
  ...(Object.entries({
    '==': 'eq',
    '!=': 'ne',
    '<': 'lt',
    '<=': 'lte',
    '>': 'gt',
    '>=': 'gte',
    '=le=': 'lte',
    '=ge=': 'gte',
    '=out=': 'nin',
  }) as [string, Operator][]),
]);

/** Quoted values, brackets and named operators. */
const RSQL_TOKENS = /"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|[()]|=[a-zA-Z]+=/gs;

/** Reads `filter`, `q` and every parameter that no earlier step has taken. */
export function parseFilters(caller: Caller, view: View, parameters: Parameters): Condition {
  const parser = new FilterParser(caller, view);
  return allOf(
    ...parameters
      .takeAll('filter')
      .filter(Boolean)
      .map((text) => parser.expression(text)),
    ...parameters
      .takeAll('q')
      .flatMap((text) => text.split(/\s+/).filter(Boolean))
      .map((word) => parser.search(word)),
    ...[...parameters.rest()].map(([name, values]) => parser.parameter(name, values)),
  );
}

class FilterParser {
  private readonly limits: Limits;
  private terms = 0;

  constructor(
    private readonly caller: Caller,
    private readonly view: View,
  ) {
    this.limits = caller.catalog.settings.limits;
  }

  parameter(name: string, values: readonly string[]): Condition {
    const [, path = name, stated = 'eq'] = /^(.*)\[([^[\]]*)\]$/s.exec(name) ?? [];
    const selectors = this.caller.resource.finders.flatMap(({ parameters }) => parameters.map((one) => one.name));
    const field = resolvePath(this.caller, this.view, path, name, [...LIST_PARAMETERS, ...selectors]);
    const operator = OPERATORS.find((known) => known === stated);
    if (!operator) {
      throw queryProblem(
        name,
        `has the unknown operator "${stated}".${didYouMean(stated, OPERATORS)} The operators are ${OPERATORS.join(', ')}`,
      );
    }
    if (operator === 'in' || operator === 'nin') {
      return this.term(
        name,
        field,
        operator,
        values.flatMap((value) => (value === '' ? [] : value.split(','))),
      );
    }
    if (operator === 'eq' || operator === 'ne') return this.term(name, field, operator, values);
    return allOf(...values.map((value) => this.term(name, field, operator, [value])));
  }

  search(word: string): Condition {
    const { searchable } = this.caller.resource;
    this.count();
    const fields = searchable.flatMap((path) => this.searchField(path) ?? []);
    if (fields.length === 0) throw queryProblem('q', 'is not available, since this resource has no searchable fields');
    return anyOf(...fields.map((field) => this.compare('q', '', field, 'contains', [word])));
  }

  expression(text: string): Condition {
    let depth = 0;
    for (const [token] of text.matchAll(RSQL_TOKENS)) {
      depth += token === '(' ? 1 : token === ')' ? -1 : 0;
      if (depth > this.limits.filterTerms) throw this.tooManyTerms();
    }
    let root: ExpressionNode;
    try {
      // The parser knows operators in lower case only.
      root = parseRsql(text.replace(RSQL_TOKENS, (token) => (token.startsWith('=') ? token.toLowerCase() : token)));
    } catch (error) {
      throw queryProblem('filter', `is not valid RSQL: ${(error as Error).message.replace(/ in ".*$/s, '')}`);
    }
    return this.node(root, 0);
  }

  private node(node: ExpressionNode, depth: number): Condition {
    if (depth > this.limits.filterTerms) throw this.tooManyTerms();
    if (node.type === 'LOGIC') {
      const combine = node.operator === ';' || node.operator === 'and' ? allOf : anyOf;
      return combine(this.node(node.left, depth + 1), this.node(node.right, depth + 1));
    }
    const { selector } = node.left;
    const field = resolvePath(this.caller, this.view, selector, 'filter');
    const operator = RSQL_OPERATORS.get(node.operator);
    if (!operator) {
      throw queryProblem(
        'filter',
        `has the unknown operator "${node.operator}".${didYouMean(node.operator, RSQL_OPERATORS.keys())}`,
      );
    }
    const { value } = node.right;
    if (Array.isArray(value) && operator !== 'in' && operator !== 'nin') {
      throw queryProblem('filter', `gives "${selector}" a list, which only =in= and =out= take`);
    }
    return this.term('filter', field, operator, [value].flat(), selector);
  }

  /** A field that the caller may not read is left out of the search. */
  private searchField(path: string): FieldPath | undefined {
    try {
      return resolvePath(this.caller, this.view, path, 'q');
    } catch (error) {
      if (error instanceof Problem && error.code !== 'limit_exceeded') return undefined;
      throw error;
    }
  }

  private term(
    parameter: string,
    field: FieldPath,
    operator: Operator,
    operands: readonly string[],
    selector = '',
  ): Condition {
    this.count();
    if (operands.length > this.limits.bulk) {
      throw limitProblem('bulk', this.limits.bulk, 'values in one list', 'Split them over several requests.');
    }
    return this.compare(parameter, selector, field, operator, operands);
  }

  private compare(
    parameter: string,
    selector: string,
    field: FieldPath,
    operator: Operator,
    operands: readonly string[],
  ): Condition {
    return attempt(
      () => comparison(this.caller, field, operator, operands),
      (message) => {
        throw queryProblem(parameter, selector ? `has a condition on "${selector}", which ${message}` : message);
      },
    );
  }

  private count(): void {
    if (++this.terms > this.limits.filterTerms) throw this.tooManyTerms();
  }

  private tooManyTerms(): Error {
    return limitProblem(
      'filterTerms',
      this.limits.filterTerms,
      'conditions in one request',
      'Simplify the filter, or use an "in" list.',
    );
  }
}
