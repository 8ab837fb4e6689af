// Collects what a run finds.
import { isDeepStrictEqual } from 'node:util';

export interface Fault {
  seed: number;
  source: string;
  title: string;
  differences: string[];
  /** The requests that led to it, ending with the one that failed. */
  requests: string[];
}

const isNested = (value: unknown): value is Record<string, unknown> =>
  Array.isArray(value) || (!!value && Object.getPrototypeOf(value) === Object.prototype);

/** Stands for null, an empty list or nothing: what a row may show for a field of another subclass. */
export const BLANK = '<blank>';

export function differences(got: unknown, right: unknown, path = ''): string[] {
  if (right === BLANK && [got ?? []].flat().length === 0) return [];
  if (isDeepStrictEqual(got, right)) return [];
  if (!isNested(got) || !isNested(right) || Array.isArray(got) !== Array.isArray(right))
    return [`${path}: got ${JSON.stringify(got) ?? 'nothing'}, but should be ${JSON.stringify(right) ?? 'absent'}`];
  const names = new Set([...Object.keys(got), ...Object.keys(right)]);
  return [...names].flatMap((name) => differences(got[name], right[name], path ? `${path}.${name}` : name));
}

export class Report {
  /** Why TypeORM itself could not run them. */
  readonly skippedSchemas: string[] = [];
  readonly skippedSteps: string[] = [];
  /** The names of the steps that the judge has done, and of those that it has refused with reason. */
  readonly doneSteps: string[] = [];
  readonly refusedSteps: string[] = [];
  private readonly faults = new Map<string, Fault[]>();

  /** Faults that differ only in names and numbers count as one. */
  add(fault: Fault) {
    const likeness = `${fault.title.replace(/^.*?: /, '')} ${fault.differences[0]}`
      .replace(/"field":".*?"|"detail":"\d.*?"|\},\{.*| 20\d \W.*|\S+ got .*<blank>/g, '')
      .replace(/<.*?>|[\da-f-]{36}|\d+/g, '')
      .replace(/(big|wee)?[_-]?(ant|bee|cow)|mate|pal|chum/gi, '')
      .replace(/ \S*\.(\w+: got)| \/\S*/, ' $1')
      .replace(/ +/g, ' ')
      .replace(/(got|should be) [[{"].*?(?=, but|$)/g, '$1');
    this.faults.set(likeness, [...(this.faults.get(likeness) ?? []), fault]);
  }

  /** The shortest example of each fault. */
  describeFaults() {
    const size = ({ source, requests }: Fault) => source.length + requests.join().length;
    return [...this.faults.values()].map((alike) => {
      const { seed, source, title, differences, requests } = alike.toSorted(
        (one, other) => size(one) - size(other),
      )[0]!;
      return [
        `=== ${title} (seen ${alike.length} times; repeat with SCHEMA_SEED=${seed} SCHEMA_RUNS=1)`,
        differences.join('\n'),
        source,
        requests.join('\n'),
      ].join('\n\n');
    });
  }
}
