export type Contender<Source> = (source: Source) => unknown;

const ROUNDS = 21;
const WARM_UP_ROUNDS = 3;
const SLICE_MS = 25;

type Loop = (map: unknown, sources: unknown[], results: unknown[], passes: number) => void;

let loops = 0;

/**
 * A loop of its own lets V8 inline each contender. A shared one would add the same overhead to all and flatter the
 * slower ones. Results are kept, so that no allocation is optimized away.
 */
function createLoop(): Loop {
  const body = `// ${loops++}
    for (let pass = 0; pass < passes; pass++) for (let i = 0; i < sources.length; i++) results[i] = map(sources[i]);`;
  return new Function('map', 'sources', 'results', 'passes', body) as Loop;
}

/** A function that runs the contender for about one slice and gives the nanoseconds per call. */
function createTimer<Source>(map: Contender<Source>, sources: Source[]): () => number {
  const loop = createLoop();
  const results = sources.map(map);
  let passes = 1;
  return () => {
    const start = performance.now();
    let elapsed = 0;
    let calls = 0;
    while (elapsed < SLICE_MS) {
      loop(map, sources, results, passes);
      calls += passes * sources.length;
      elapsed = performance.now() - start;
    }
    // Reading the clock about ten times a slice keeps its cost out of the figure.
    passes = Math.ceil((calls / sources.length / 10) * (SLICE_MS / elapsed));
    return (elapsed * 1e6) / calls;
  };
}

/** Each contender's nanoseconds per call, by round. Every round starts with another contender. */
export function timeInterleaved<Source>(contenders: Contender<Source>[], sources: Source[]): number[][] {
  const timers = contenders.map((contender) => createTimer(contender, sources));
  const times = timers.map((): number[] => []);
  for (let round = 0; round < WARM_UP_ROUNDS + ROUNDS; round++) {
    for (let turn = 0; turn < timers.length; turn++) {
      const index = (round + turn) % timers.length;
      const time = timers[index]!();
      if (round >= WARM_UP_ROUNDS) times[index]!.push(time);
    }
  }
  return times;
}

export function quantile(values: number[], fraction: number): number {
  return values.toSorted((a, b) => a - b)[Math.round((values.length - 1) * fraction)]!;
}
