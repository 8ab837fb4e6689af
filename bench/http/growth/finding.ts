import { format, interleave, median, ratios, spread } from '../harness/figures.js';

export interface Finding {
  readonly title: string;
  readonly from: string;
  readonly to: string;
  readonly change: string;
  readonly target: string;
  readonly isMet: boolean;
}

/** Gives the milliseconds that its work took. */
export type Timer = () => Promise<number>;

/** The mean time of `repeats` runs, one after another. */
export async function time(work: () => Promise<unknown>, repeats = 1): Promise<number> {
  const start = performance.now();
  for (let run = 0; run < repeats; run++) await work();
  return (performance.now() - start) / repeats;
}

/** A third as many rounds go first, as a warm-up. */
export async function compareTimes(title: string, most: number, from: Timer, to: Timer, rounds = 15): Promise<Finding> {
  await interleave([from, to], Math.floor(rounds / 3), (timer) => timer());
  const [before, after] = (await interleave([from, to], rounds, (timer) => timer())) as [number[], number[]];
  const growth = ratios(after, before);
  return {
    title,
    from: `${format(median(before), 1)} ms`,
    to: `${format(median(after), 1)} ms`,
    change: spread(growth, '×'),
    target: `at most ${most}×`,
    isMet: median(growth) <= most,
  };
}
