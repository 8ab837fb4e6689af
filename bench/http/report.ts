import { format, median, printTable, ratios, spread, verdict } from './harness/figures.js';
import { type Contender, CONTENDERS, type Rival, type Variant, VARIANTS } from './lineup.js';
import type { Scenario } from './scenarios.js';

/** What Restzilla's requests per second should be, divided by the hand-written controller's, in the other variants. */
const TARGET_GAIN = 1.25;

export interface Outcome {
  readonly scenario: Scenario;
  /** Requests per second, by round. */
  readonly rates: ReadonlyMap<Contender, number[]>;
}

export function report(variant: Variant, contenders: Contender[], outcomes: Outcome[]): void {
  console.log(`\n### ${VARIANTS[variant].title}`);
  printTable(
    ['Requests per second', ...contenders.map((contender) => CONTENDERS[contender])],
    outcomes.map(({ scenario, rates }) => [
      scenario.title,
      ...contenders.map((contender) => spread(rates.get(contender)!, '', 0)),
    ]),
  );

  const rivals = contenders.filter((contender) => contender !== 'restzilla');
  if (rivals.length === 0 || !contenders.includes('restzilla')) return;
  printTable(
    ['Restzilla against', ...rivals.map((rival) => CONTENDERS[rival])],
    outcomes.map((outcome) => [outcome.scenario.title, ...rivals.map((rival) => compare(outcome, variant, rival))]),
  );
}

function compare({ scenario, rates }: Outcome, variant: Variant, rival: Rival): string {
  const gains = ratios(rates.get('restzilla')!, rates.get(rival)!);
  if (rival === 'driver') {
    const percentages = gains.map((gain) => gain * 100);
    return `${spread(percentages, '%', 0)}, target ${format(scenario.target * 100)}%: ${verdict(median(gains) >= scenario.target)}`;
  }
  const target = variant === 'plain' ? '' : `, target ${TARGET_GAIN}×: ${verdict(median(gains) >= TARGET_GAIN)}`;
  return spread(gains, '×') + target;
}
