import { compare, type Condition } from '../../../database/sql/condition.js';
import { tryParseOperand } from '../../../database/value/value-type.js';
import type { Caller } from '../../../resource/access/caller.js';
import type { PathEnd } from '../../../resource/model/entity-path.js';
import type { Finder, Resource } from '../../../resource/model/resource.js';
import { across } from './comparison.js';
import { type Parameters, queryProblem } from './parameters.js';

/** The custom query that a list request selects, if any. */
export function matchFinder({ finders }: Resource, parameters: Parameters): Finder | undefined {
  const isGiven = ({ name, fixed }: Finder['parameters'][number]): boolean => {
    const values = parameters.peek(name);
    return !!values && (fixed === undefined || values.every((value) => value === fixed));
  };
  return finders.find((finder) => finder.parameters.every(isGiven));
}

export function takeArguments({ parameters: declared }: Finder, parameters: Parameters): unknown[] {
  return declared.flatMap(({ name, fixed, type }) => {
    const text = parameters.takeOne(name)!;
    const refuse = (message: string): never => {
      throw queryProblem(name, message);
    };
    return fixed === undefined ? [tryParseOperand(type, text, refuse)] : [];
  });
}

/** What a derived query asks of its rows. */
export function criteriaOf(caller: Caller, { implementation }: Finder, values: readonly unknown[]): Condition[] {
  return implementation.kind === 'derived'
    ? implementation.properties.map((end, index) => equality(caller, end, values[index]))
    : [];
}

function equality(caller: Caller, end: PathEnd, value: unknown): Condition {
  if (end.kind === 'column') return across(caller, end.joins, compare(end.column, '=', value));
  const { relation } = end as Extract<PathEnd, { kind: 'relation' }>;
  const own = relation.isOwner
    ? compare(relation.sourceColumns[0]!, '=', value)
    : across(caller, [relation], compare(relation.keys[0]!, '=', value));
  return across(caller, end.joins, own);
}
