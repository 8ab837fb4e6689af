import { parseArgs } from 'node:util';
import { choose, keysOf, wholeNumber } from './harness/command-line.js';
import { CONTENDERS, VARIANTS } from './lineup.js';
import { SCENARIOS } from './scenarios.js';

export type Options = ReturnType<typeof readOptions>;

export function readOptions() {
  const { values } = parseArgs({
    options: {
      variants: { type: 'string' },
      scenarios: { type: 'string' },
      contenders: { type: 'string' },
      rounds: { type: 'string', default: '7' },
      seconds: { type: 'string', default: '1' },
      'warm-up': { type: 'string', default: '5' },
      profile: { type: 'boolean', default: false },
    },
  });
  return {
    variants: choose('variants', values.variants, keysOf(VARIANTS)),
    scenarios: choose('scenarios', values.scenarios, keysOf(SCENARIOS)),
    contenders: choose('contenders', values.contenders, keysOf(CONTENDERS)),
    rounds: wholeNumber('rounds', values.rounds, 1, 100),
    seconds: wholeNumber('seconds', values.seconds, 1, 60),
    warmUp: wholeNumber('warm-up', values['warm-up'], 0, 60),
    profile: values.profile,
  };
}
