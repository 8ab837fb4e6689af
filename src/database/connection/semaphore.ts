import { DatabaseUnavailable } from '../dialect/dialects.js';

/** Lets a number of callers in at once, and the others in order of arrival. */
export class Semaphore {
  private readonly waiting = new Set<() => void>();

  constructor(
    private places: number,
    private readonly timeout: number,
  ) {}

  async run<T>(work: () => Promise<T>): Promise<T> {
    if (this.places > 0) this.places--;
    else await this.wait();
    try {
      return await work();
    } finally {
      const [next] = this.waiting;
      if (next) next();
      else this.places++;
    }
  }

  private wait(): Promise<void> {
    return new Promise((resolve, reject) => {
      const enter = (): void => {
        this.waiting.delete(enter);
        clearTimeout(timer);
        resolve();
      };
      const timer = setTimeout(() => {
        this.waiting.delete(enter);
        reject(new DatabaseUnavailable(`No database connection became free within ${this.timeout} ms.`));
      }, this.timeout);
      this.waiting.add(enter);
    });
  }
}
