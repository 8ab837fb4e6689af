import { Logger } from '@nestjs/common';
import type { QueryRunner } from 'typeorm';
import { context } from './context.js';
import type { Database } from './database.js';

export class Transaction {
  /** Work that outlives its transaction, such as a timer, must not use the connection any more. */
  isOpen = true;
  /** Other code has had the connection, so it may have changed any row. */
  isShared = false;
  readonly effects: (() => unknown)[] = [];
  private hasFailedStatement = false;

  constructor(
    readonly database: Database,
    readonly runner: QueryRunner,
    readonly outer: Transaction | undefined,
  ) {
    if (!database.dialect.abortsOnError) return;
    const query = runner.query.bind(runner) as (...args: unknown[]) => Promise<unknown>;
    const noteFailure = (error: unknown): never => {
      this.hasFailedStatement = true;
      throw error;
    };
    Object.assign(runner, { query: (...args: unknown[]) => query(...args).catch(noteFailure) });
  }

  async commit(): Promise<void> {
    // If user code has caught an error that aborted the transaction, COMMIT would roll back without a word.
    if (this.hasFailedStatement) await this.runner.query('SELECT 1');
    await this.runner.commitTransaction();
  }
}

export function openTransaction(database?: Database): Transaction | undefined {
  let transaction = context.getStore()?.transaction;
  while (transaction && !(transaction.isOpen && transaction.database === (database ?? transaction.database))) {
    transaction = transaction.outer;
  }
  return transaction;
}

/**
 * Runs `effect` once the running transaction has committed, and never if it rolls back. With no transaction, runs it now.
 * The answer does not wait for it, and its failure is logged.
 */
export function afterCommit(effect: () => unknown): void {
  const transaction = openTransaction();
  if (transaction) transaction.effects.push(effect);
  else void runEffects([effect]);
}

export async function runEffects(effects: readonly (() => unknown)[]): Promise<void> {
  await Promise.all(
    effects.map(async (effect) => {
      try {
        await effect();
      } catch (error) {
        new Logger('Restzilla').error(
          `An afterCommit effect failed: ${String(error)}`,
          (error as Error | undefined)?.stack,
        );
      }
    }),
  );
}
