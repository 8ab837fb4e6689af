import { exitAfter } from './harness/command-line.js';
import { withDatabase } from './harness/database.js';
import { format, printHardware } from './harness/figures.js';
import { CONNECTIONS } from './harness/load.js';
import { Products } from './harness/products.js';
import { VARIANTS } from './lineup.js';
import { readOptions } from './options.js';
import { Race } from './race.js';
import { type Outcome, report } from './report.js';
import { REVIEWS_EACH, ROWS, SCENARIOS } from './scenarios.js';

async function main(): Promise<void> {
  const options = readOptions();
  await withDatabase(async (database) => {
    const products = new Products(database, ROWS);
    await products.seed(REVIEWS_EACH);
    await printHardware(database);
    console.log(`Express, ${format(ROWS)} rows, ${CONNECTIONS} connections, ${options.rounds} × ${options.seconds} s.`);

    for (const variant of options.variants) {
      const contenders = options.contenders.filter((contender) => VARIANTS[variant].contenders.includes(contender));
      if (contenders.length === 0) continue;
      const race = new Race(variant, database, products);
      const outcomes: Outcome[] = [];
      for (const contender of contenders) await race.enter(contender);
      for (const name of options.scenarios) await race.check(SCENARIOS[name]);
      for (const name of options.scenarios) {
        console.error(`Timing ${variant}, ${name}`);
        outcomes.push(await race.time(SCENARIOS[name], options));
        if (options.profile) await race.profile(SCENARIOS[name], name);
      }
      await race.end();
      report(variant, contenders, outcomes);
    }
  });
}

exitAfter(main());
