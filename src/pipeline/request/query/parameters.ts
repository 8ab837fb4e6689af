import { remember } from '../../../foundation/maps.js';
import { didYouMean } from '../../../foundation/names.js';
import { fieldProblem, type Problem } from '../../../foundation/problem.js';
import type { Term } from './comparison.js';

export function queryProblem(parameter: string, message: string): Problem {
  return fieldProblem('invalid_query', parameter, message);
}

/** Conditions as a request words them. `parameter` is where errors are reported. */
export type Filter =
  | { readonly kind: 'allOf' | 'anyOf'; readonly filters: readonly Filter[] }
  | ({ readonly kind: 'term'; readonly parameter: string; readonly path: string } & Term);

/** Gives a request's parameters anew, since a step that is run again has taken some. */
export type ReadParameters = () => Parameters;

/** The parameters of a query string. Each step takes those that it understands, so that none is dropped silently. */
export class Parameters {
  // What a protocol has read that our own parameters have no words for.
  readonly filters: Filter[] = [];
  readonly fields: string[] = [];
  range?: { readonly offset: number; readonly size: number };
  private readonly values = new Map<string, string[]>();

  constructor(query: string, ignored: ReadonlySet<string>) {
    for (const pair of query === '' ? [] : query.split('&')) {
      const equals = pair.includes('=') ? pair.indexOf('=') : pair.length;
      // Some clients write a list as id[]=1&id[]=2.
      const name = decode(pair.slice(0, equals), pair).replace(/\[\]$/, '');
      if (pair === '' || ignored.has(name)) continue;
      remember(this.values, name, () => []).push(decode(pair.slice(equals + 1), name));
    }
  }

  add(name: string, ...values: readonly string[]): void {
    if (values.length > 0) remember(this.values, name, () => []).push(...values);
  }

  peek(name: string): readonly string[] | undefined {
    return this.values.get(name);
  }

  takeAll(name: string): readonly string[] {
    const values = this.values.get(name) ?? [];
    this.values.delete(name);
    return values;
  }

  takeOne(name: string): string | undefined {
    const [value, another] = this.takeAll(name);
    if (another !== undefined) throw queryProblem(name, 'must be given once');
    return value;
  }

  /** The comma-separated items of all its values. */
  takeList(name: string): string[] {
    return this.takeAll(name).flatMap((value) =>
      value
        .split(',')
        .map((item) => item.trim())
        .filter(Boolean),
    );
  }

  rest(): ReadonlyMap<string, readonly string[]> {
    return this.values;
  }

  refuseRest(known: readonly string[]): void {
    for (const name of this.values.keys()) {
      throw queryProblem(name, `is not a parameter of this route.${didYouMean(name, known)}`);
    }
  }
}

function decode(text: string, parameter: string): string {
  try {
    return /[%+]/.test(text) ? decodeURIComponent(text.replaceAll('+', ' ')) : text;
  } catch {
    throw queryProblem(parameter, 'is not percent-encoded correctly. Write a percent sign as %25');
  }
}
