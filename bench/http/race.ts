import { mkdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { checkEqualData } from './equal-data.js';
import { checkRules } from './equal-rules.js';
import type { Database } from './harness/database.js';
import { interleave } from './harness/figures.js';
import { applyLoad } from './harness/load.js';
import type { Products } from './harness/products.js';
import { Server } from './harness/server.js';
import { type Contender, scriptOf, type Variant } from './lineup.js';
import type { Options } from './options.js';
import type { Outcome } from './report.js';
import type { Scenario } from './scenarios.js';

const PROFILE_SECONDS = 5;
const PROFILES = fileURLToPath(new URL('../profiles/', import.meta.url));

/** The contenders of one variant. Their processes serve every scenario, as an app serves all its routes. */
export class Race {
  private readonly servers = new Map<Contender, Server>();

  constructor(
    private readonly variant: Variant,
    private readonly database: Database,
    private readonly products: Products,
  ) {}

  async enter(contender: Contender): Promise<void> {
    const server = await Server.start(scriptOf(contender, this.variant), this.database);
    this.servers.set(contender, server);
    await checkRules(contender, this.variant, server);
  }

  check(scenario: Scenario): Promise<void> {
    return checkEqualData(scenario, this.variant, this.servers, this.products);
  }

  async time(scenario: Scenario, { warmUp, rounds, seconds }: Options): Promise<Outcome> {
    const contenders = [...this.servers.keys()];
    if (warmUp > 0) for (const contender of contenders) await this.turn(scenario, contender, warmUp);
    const rates = await interleave(contenders, rounds, (contender) => this.turn(scenario, contender, seconds));
    return { scenario, rates: new Map(contenders.map((contender, index) => [contender, rates[index]!])) };
  }

  /** In a turn of its own, so that the profiler slows none that counts. */
  async profile(scenario: Scenario, name: string): Promise<void> {
    const server = this.servers.get('restzilla');
    if (!server) return;
    const file = `${PROFILES}${this.variant}-${name}.cpuprofile`;
    mkdirSync(PROFILES, { recursive: true });
    await server.tell({ kind: 'startProfile' });
    await this.turn(scenario, 'restzilla', PROFILE_SECONDS);
    await server.tell({ kind: 'writeProfile', file });
    console.error(`Wrote ${file}`);
  }

  async end(): Promise<void> {
    for (const server of this.servers.values()) await server.stop();
  }

  /** Gives the requests per second, and leaves the tables as they were seeded. */
  private async turn(scenario: Scenario, contender: Contender, seconds: number): Promise<number> {
    const load = scenario.load(contender, this.variant);
    const { answers, rate } = await applyLoad(this.servers.get(contender)!, load, seconds).catch((error: Error) => {
      throw new Error(`${contender}: ${error.message}`);
    });
    await this.database.settle();
    if (load.method === 'GET') return rate;

    const written = await this.products.countWritten();
    if (written < (load.method === 'PATCH' ? Math.min(answers, load.keys.count) : answers))
      throw new Error(`${contender} answered ${answers} requests to ${load.method}, but wrote ${written} rows.`);
    await this.products.restore();
    return rate;
  }
}
