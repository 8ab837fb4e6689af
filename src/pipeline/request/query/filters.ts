import type { ExpressionNode } from '@rsql/ast';
import { parse as parseRsql } from '@rsql/parser';
import { allOf, anyOf, type Condition, NO_ROW } from '../../../database/sql/condition.js';
import { attempt } from '../../../database/value/value-type.js';
import { didYouMean } from '../../../foundation/names.js';
import { limitProblem, Problem } from '../../../foundation/problem.js';
import type { Caller } from '../../../resource/access/caller.js';
import type { Limits } from '../../../resource/declare/options.js';
import { LIST_PARAMETERS } from '../../../resource/model/resource.js';
import { isSearchable, type View } from '../../../resource/model/view.js';
import { comparison, LIST_OPERATORS, type Operator, OPERATORS, type Term } from './comparison.js';
import { type FieldPath, resolvePath } from './field-path.js';
import { type Filter, type Parameters, queryProblem } from './parameters.js';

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
    ...parameters.filters.map((filter) => parser.filter(filter)),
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
    const term = (operands: readonly string[]): Condition => this.term(name, field, { operator, operands });
    if (LIST_OPERATORS.includes(operator)) {
      return term(values.flatMap((value) => (value === '' ? [] : value.split(','))));
    }
    return operator === 'eq' || operator === 'ne' ? term(values) : allOf(...values.map((value) => term([value])));
  }

  filter(filter: Filter): Condition {
    if (filter.kind !== 'term') {
      return (filter.kind === 'allOf' ? allOf : anyOf)(...filter.filters.map((one) => this.filter(one)));
    }
    const { parameter, path } = filter;
    const field = resolvePath(this.caller, this.view, path, parameter);
    return this.term(parameter, field, filter, parameter.startsWith(path) ? '' : path);
  }

  search(word: string): Condition {
    const { searchable } = this.caller.resource;
    this.count();
    const fields = searchable.flatMap((path) => this.searchField(path) ?? []);
    if (fields.length === 0) throw queryProblem('q', 'is not available, since this resource has no searchable fields');
    return anyOf(
      ...fields.map((path) => {
        const column = path.field.kind === 'value' ? path.field.column : undefined;
        if (!column || path.keys || isSearchable(column)) {
          return this.compare('q', '', path, { operator: 'contains', operands: [word] });
        }
        // A word that is no such number or UUID may still be in another field.
        const isWhole = column.type.kind === 'uuid' || /^-?\d+$/.test(word);
        return isWhole
          ? attempt(
              () => comparison(this.caller, path, { operator: 'eq', operands: [word] }),
              () => NO_ROW,
            )
          : NO_ROW;
      }),
    );
  }

  expression(text: string): Condition {
    let depth = 0;
    for (const [token] of text.matchAll(RSQL_TOKENS)) {
      depth += token === '(' ? 1 : token === ')' ? -1 : 0;
      if (depth > this.limits.filterTerms) throw tooManyTerms(this.limits);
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
    if (depth > this.limits.filterTerms) throw tooManyTerms(this.limits);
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
    if (Array.isArray(value) && !LIST_OPERATORS.includes(operator)) {
      throw queryProblem('filter', `gives "${selector}" a list, which only =in= and =out= take`);
    }
    return this.term('filter', field, { operator, operands: [value].flat() }, selector);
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

  private term(parameter: string, field: FieldPath, term: Term, selector = ''): Condition {
    const { operator, operands } = term;
    // Each element that is looked for is a condition of its own.
    this.count(operator.startsWith('has') ? operands.length : 1);
    if (operands.length > this.limits.bulk) {
      throw limitProblem('bulk', this.limits.bulk, 'values in one list', 'Split them over several requests.');
    }
    return this.compare(parameter, selector, field, term);
  }

  private compare(parameter: string, selector: string, field: FieldPath, term: Term): Condition {
    return attempt(
      () => comparison(this.caller, field, term),
      (message) => {
        throw queryProblem(parameter, selector ? `has a condition on "${selector}", which ${message}` : message);
      },
    );
  }

  private count(terms = 1): void {
    if ((this.terms += terms) > this.limits.filterTerms) throw tooManyTerms(this.limits);
  }
}

export function tooManyTerms({ filterTerms }: Limits): Error {
  return limitProblem(
    'filterTerms',
    filterTerms,
    'conditions in one request',
    'Simplify the filter, or use an "in" list.',
  );
}
