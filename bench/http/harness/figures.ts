import { cpus, totalmem } from 'node:os';
import { quantile } from '../../mapper/timing.js';
import type { Database } from './database.js';

/** Each entry's figures, by round. Every round starts with another entry. */
export async function interleave<Entry>(
  entries: readonly Entry[],
  rounds: number,
  measure: (entry: Entry) => Promise<number>,
): Promise<number[][]> {
  const figures = entries.map((): number[] => []);
  for (let round = 0; round < rounds; round++) {
    for (let turn = 0; turn < entries.length; turn++) {
      const index = (round + turn) % entries.length;
      figures[index]!.push(await measure(entries[index]!));
    }
  }
  return figures;
}

export const median = (values: number[]): number => quantile(values, 0.5);

/** Round by round, so that a slow spell of the machine affects both sides. */
export const ratios = (a: number[], b: number[]): number[] => a.map((value, round) => value / b[round]!);

export const format = (value: number, digits = 0): string =>
  value.toLocaleString('en', { minimumFractionDigits: digits, maximumFractionDigits: digits });

export function spread(values: number[], unit: string, digits = 2): string {
  const [low, middle, high] = [0.25, 0.5, 0.75].map((fraction) => format(quantile(values, fraction), digits));
  return `${middle}${unit} (${low} to ${high})`;
}

export const verdict = (isMet: boolean): string => (isMet ? 'met' : '**missed**');

export function printTable(header: string[], rows: string[][]): void {
  const lines = [header, header.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`);
  console.log(`\n${lines.join('\n')}`);
}

export async function printHardware(database: Database): Promise<void> {
  const postgres = await database.value<string>(`SELECT split_part(current_setting('server_version'), ' ', 1)`);
  const machine = `${cpus().length} × ${cpus()[0]?.model}, ${format(totalmem() / 2 ** 30)} GiB`;
  console.log(`${machine}, Node.js ${process.version}, PostgreSQL ${postgres}. Medians, with quartiles in brackets.`);
}
