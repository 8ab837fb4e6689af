import type { QueryRunner } from 'typeorm';
import { DatabaseUnavailable } from '../dialect/dialects.js';

const CHECKS_PER_WAIT = 10;

/** Bounds the wait for a connection, which pools leave unbounded. One timer serves all, since a timer per query shows in the figures. */
export class ConnectTimeout {
  /** How often each has been found waiting. */
  private readonly waiting = new Map<(error: Error) => void, number>();
  private timer?: NodeJS.Timeout;

  constructor(private readonly timeout: number) {}

  connect(runner: QueryRunner): Promise<void> {
    this.timer ??= setInterval(() => this.turnAway(), this.timeout / CHECKS_PER_WAIT).unref();
    return new Promise((resolve, reject) => {
      this.waiting.set(reject, 0);
      runner.connect().then(
        () => (this.waiting.delete(reject) ? resolve() : runner.release()),
        (cause: unknown) => {
          this.waiting.delete(reject);
          reject(new DatabaseUnavailable(`The database cannot be reached: ${String(cause)}`, { cause }));
        },
      );
    });
  }

  private turnAway(): void {
    for (const [reject, checks] of this.waiting) {
      if (checks < CHECKS_PER_WAIT) this.waiting.set(reject, checks + 1);
      else if (this.waiting.delete(reject)) {
        reject(new DatabaseUnavailable(`No database connection became free within ${this.timeout} ms.`));
      }
    }
    if (this.waiting.size > 0) return;
    clearInterval(this.timer);
    this.timer = undefined;
  }
}
