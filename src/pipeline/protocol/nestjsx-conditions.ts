// The `filter`, `or` and `s` of nestjsx/crud. Its operators are those of SQL, so none but `$isnull` finds a null.
import { isPlainObject } from '../../foundation/class.js';
import { didYouMean } from '../../foundation/names.js';
import type { Limits } from '../../resource/declare/options.js';
import type { Term } from '../request/query/comparison.js';
import { tooManyTerms } from '../request/query/filters.js';
import { type Filter, queryProblem } from '../request/query/parameters.js';

type Meaning = Omit<Term, 'operands'> & { readonly takesList?: boolean };

const TEXT = { starts: 'startsWith', ends: 'endsWith', cont: 'contains', excl: 'contains' } as const;

const MEANINGS = new Map<string, Meaning>([
  ...(['eq', 'gt', 'gte', 'lt', 'lte'] as const).map((operator): [string, Meaning] => [operator, { operator }]),
  ['ne', { operator: 'eq', isOpposite: true }],
  ['in', { operator: 'in', takesList: true }],
  ['notin', { operator: 'in', takesList: true, isOpposite: true }],
  ['eqL', { operator: 'eq', letters: 'lower' }],
  ['neL', { operator: 'eq', letters: 'lower', isOpposite: true }],
  ['inL', { operator: 'in', letters: 'lower', takesList: true }],
  ['notinL', { operator: 'in', letters: 'lower', takesList: true, isOpposite: true }],
  ['contArr', { operator: 'hasAll', takesList: true }],
  ['intersectsArr', { operator: 'hasAny', takesList: true }],
  ...Object.entries(TEXT).flatMap(([name, operator]): [string, Meaning][] => [
    [name, { operator, letters: 'asStored', isOpposite: name === 'excl' }],
    [`${name}L`, { operator, isOpposite: name === 'excl' }],
  ]),
]);

export const NESTJSX_OPERATORS = [...MEANINGS.keys(), 'between', 'isnull', 'notnull'].map((name) => `$${name}`);

export class ConditionReader {
  private terms = 0;

  constructor(
    private readonly parameter: string,
    private readonly limits: Limits,
    /** The whole path of a field that is named by the last step of a join. */
    private readonly pathOf: (field: string) => string,
  ) {}

  /** `field||$operator||value` */
  condition(text: string): Filter {
    const [field = '', operator = '', ...rest] = text.split('||');
    const [name, value] = [operator.replace(/^\$/, ''), rest.join('||')];
    const takesList = name === 'between' || MEANINGS.get(name)?.takesList;
    const values = takesList ? value.split(',') : [value];
    if (!operator || (values.includes('') && name !== 'isnull' && name !== 'notnull')) {
      throw queryProblem(this.parameter, 'must be written as field||$operator||value');
    }
    return this.term(field, operator, takesList ? values : value);
  }

  search(text: string): Filter {
    let json: unknown;
    try {
      json = JSON.parse(text);
    } catch {
      throw queryProblem(this.parameter, 'is not valid JSON');
    }
    return this.node(json, 0);
  }

  private node(json: unknown, depth: number): Filter {
    const filters = this.entriesOf(json, depth).map(([key, value]): Filter => {
      if (!['$and', '$or', '$not'].includes(key)) return this.onField(key, value, 'allOf', depth + 1);
      if (!Array.isArray(value)) throw queryProblem(this.parameter, `must give ${key} an array`);
      // An empty object asks for nothing, also among alternatives.
      const inner = value
        .map((item) => this.node(item, depth + 1))
        .filter((one) => one.kind === 'term' || one.filters.length > 0);
      const all: Filter = { kind: key === '$or' && inner.length > 0 ? 'anyOf' : 'allOf', filters: inner };
      return key === '$not' && inner.length > 0 ? opposite(all) : all;
    });
    return { kind: 'allOf', filters: filters.filter((one) => one.kind === 'term' || one.filters.length > 0) };
  }

  private onField(field: string, json: unknown, kind: 'allOf' | 'anyOf', depth: number): Filter {
    if (!isPlainObject(json)) return this.term(field, '$eq', json);
    const filters = this.entriesOf(json, depth).map(([operator, value]) =>
      operator === '$or' ? this.onField(field, value, 'anyOf', depth + 1) : this.term(field, operator, value),
    );
    return { kind, filters };
  }

  private entriesOf(json: unknown, depth: number): [string, unknown][] {
    if (depth > this.limits.filterTerms) throw tooManyTerms(this.limits);
    if (!isPlainObject(json)) throw queryProblem(this.parameter, 'must have a JSON object for each condition');
    return Object.entries(json);
  }

  private term(field: string, operator: string, value: unknown): Filter {
    const { parameter } = this;
    if (++this.terms > this.limits.filterTerms) throw tooManyTerms(this.limits);
    const name = operator.replace(/^\$/, '');
    const term = (meaning: Meaning, operands: readonly string[]): Filter => ({
      kind: 'term',
      parameter,
      path: this.pathOf(field),
      ...meaning,
      operands,
    });
    if (!NESTJSX_OPERATORS.includes(`$${name}`)) {
      throw queryProblem(
        parameter,
        `has the unknown operator "${operator}".${didYouMean(`$${name}`, NESTJSX_OPERATORS)}`,
      );
    }
    // There, null stands for `$isnull` whatever the operator is.
    if (name === 'isnull' || name === 'notnull' || value === null) {
      return term({ operator: 'null' }, [String(name !== 'notnull' || value === null)]);
    }

    const meaning = MEANINGS.get(name);
    const values: unknown[] = Array.isArray(value) ? value : [value];
    const fits =
      name === 'between' ? values.length === 2 : Array.isArray(value) === !!meaning!.takesList && values.length > 0;
    if (!fits || values.some((one) => typeof one === 'object')) {
      const wanted = name === 'between' ? 'two values' : meaning!.takesList ? 'a list of values' : 'one value';
      throw queryProblem(parameter, `must give ${operator} on "${field}" ${wanted}`);
    }
    const operands = values.map(String);
    if (meaning) return term(meaning, operands);
    return {
      kind: 'allOf',
      filters: [term({ operator: 'gte' }, operands.slice(0, 1)), term({ operator: 'lte' }, operands.slice(1))],
    };
  }
}

function opposite(filter: Filter): Filter {
  if (filter.kind !== 'term') {
    return { kind: filter.kind === 'allOf' ? 'anyOf' : 'allOf', filters: filter.filters.map(opposite) };
  }
  return filter.operator === 'null'
    ? { ...filter, operands: [String(filter.operands[0] !== 'true')] }
    : { ...filter, isOpposite: !filter.isOpposite };
}
