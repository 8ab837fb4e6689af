import type { DataSource, EntityManager, QueryRunner } from 'typeorm';
import { remember } from '../../foundation/maps.js';
import { areOriginal } from '../../foundation/original-methods.js';
import type { Dialect } from '../dialect/dialect.js';
import { DIALECTS } from '../dialect/dialects.js';
import { postgres } from '../dialect/postgres.js';
import { discardConnection, readIntegersExactly, watchesTransactions } from '../schema/typeorm-internals.js';
import { ConnectTimeout } from './connect-timeout.js';
import { context } from './context.js';
import { useDirectQuery } from './direct-query.js';
import { queuedManager } from './queued-manager.js';
import { Semaphore } from './semaphore.js';
import { openTransaction, runEffects, Transaction } from './transaction.js';

const DEFAULT_POOL_SIZE = 10;
const DEFAULT_TIMEOUT = 10_000;

interface PoolOptions {
  readonly poolSize?: number;
  readonly connectTimeoutMS?: number;
  readonly connectTimeout?: number;
  readonly timeout?: number;
  readonly isolationLevel?: string;
  readonly url?: string;
  readonly extra?: {
    readonly max?: number;
    readonly connectionLimit?: number;
    readonly connectionTimeoutMillis?: number;
    readonly query_timeout?: number;
  };
}

const databases = new WeakMap<DataSource, Database>();

/** The connections and transactions of one data source. */
export class Database {
  readonly dialect: Dialect;
  /** The app's `preparedStatements`. */
  prepares?: boolean;
  private schemaFacts: ReadonlySet<string> = new Set();
  private readonly options: PoolOptions;
  private readonly connecting: ConnectTimeout;
  private readonly writers: Semaphore;
  private readonly queued?: EntityManager;
  private sample?: QueryRunner;

  private constructor(readonly dataSource: DataSource) {
    this.dialect = DIALECTS[dataSource.options.type]!;
    const { extra, poolSize, connectTimeoutMS, connectTimeout, timeout } = (this.options =
      dataSource.options as PoolOptions);
    const wait = extra?.connectionTimeoutMillis || connectTimeoutMS || connectTimeout || timeout || DEFAULT_TIMEOUT;
    const connections = this.dialect.hasOneConnection
      ? 1
      : (extra?.max ?? extra?.connectionLimit ?? poolSize ?? DEFAULT_POOL_SIZE);
    // If transactions held every connection, one that queries outside of itself would wait forever.
    this.writers = new Semaphore(Math.max(1, connections - 1), wait);
    this.connecting = new ConnectTimeout(wait);
    if (this.dialect.hasOneConnection) {
      this.queued = queuedManager(this, (work) => this.writers.run(work));
      readIntegersExactly(dataSource.createQueryRunner(), () => this.currentTransaction?.isShared ?? false);
    }
  }

  static of(dataSource: DataSource): Database {
    return remember(databases, dataSource, () => new Database(dataSource));
  }

  get currentTransaction(): Transaction | undefined {
    return openTransaction(this);
  }

  /** TypeORM's API, inside the running transaction if there is one. */
  get manager(): EntityManager {
    const transaction = this.currentTransaction;
    if (!transaction) return this.queued ?? this.dataSource.manager;
    transaction.isShared = true;
    return transaction.runner.manager;
  }

  /** Shows which methods a runner has. It is never asked to connect. */
  get sampleRunner(): QueryRunner {
    return (this.sample ??= this.dataSource.driver.createQueryRunner('master'));
  }

  /** Whether the app could not tell a lone statement from a transaction with only that statement. */
  get hasPlainTransactions(): boolean {
    const { dataSource } = this;
    const { isolationLevel, extra, url } = this.options;
    // A statement that pg has given up on goes on running, and would commit.
    if (isolationLevel || extra?.query_timeout || url?.includes('query_timeout')) return false;
    return (
      !watchesTransactions(dataSource) &&
      [dataSource, dataSource.driver].every((maker) => areOriginal(maker, 'createQueryRunner')) &&
      areOriginal(this.sampleRunner, 'startTransaction', 'commitTransaction')
    );
  }

  /** Looks up what single-statement writes have to know about the real schema, which entities do not tell. */
  async inspectSchema(): Promise<void> {
    const { schemaQuery } = this.dialect;
    const facts = schemaQuery
      ? await this.dataSource.query<{ table: string; column: string | null; target: string | null }[]>(schemaQuery)
      : [];
    this.schemaFacts = new Set(
      facts.map(({ table, column, target }) => (column === null ? table : [table, column, target].join('\0'))),
    );
  }

  /** Whether a statement may do more or less than it says, as with a trigger, or cannot be undone. */
  isIrregular(tablePath: string): boolean {
    return this.schemaFacts.has(tablePath);
  }

  hasForeignKey(tablePath: string, column: string, targetPath: string): boolean {
    return this.schemaFacts.has([tablePath, column, targetPath].join('\0'));
  }

  returns(statement: 'insert' | 'update'): boolean {
    return this.dialect.returns(statement, this.dataSource.driver);
  }

  escape(name: string): string {
    return this.dataSource.driver.escape(name);
  }

  escapePath(path: string): string {
    return path
      .split('.')
      .map((part) => this.escape(part))
      .join('.');
  }

  /** Runs `work` on the running transaction's connection, or else on one of its own. */
  connect<T>(purpose: 'read' | 'write', work: (runner: QueryRunner) => Promise<T>): Promise<T> {
    const runner = this.currentTransaction?.runner ?? this.queued?.queryRunner;
    return runner
      ? work(runner)
      : this.borrow(purpose === 'read' ? this.dataSource.defaultReplicationModeForReads() : 'master', work);
  }

  /** Runs `work` in the running transaction, or else in a new one. */
  async transaction<T>(work: () => Promise<T>): Promise<T> {
    if (this.currentTransaction) return work();
    const store = context.getStore();
    let transaction!: Transaction;
    const result = await this.writers.run(() =>
      this.borrow('master', (runner) => {
        transaction = new Transaction(this, runner, store?.transaction);
        return context.run({ caller: store?.caller, request: store?.request, work: store?.work, transaction }, () =>
          this.commitOrRollBack(transaction, work),
        );
      }),
    );
    if (transaction.effects.length > 0) void runEffects(transaction.effects);
    return result;
  }

  private async commitOrRollBack<T>(transaction: Transaction, work: () => Promise<T>): Promise<T> {
    const { runner } = transaction;
    try {
      const isolationLevel = this.options.isolationLevel ? undefined : this.dialect.isolationLevel;
      await (this.dialect.begin?.(runner) ?? runner.startTransaction(isolationLevel));
      const result = await work();
      await transaction.commit();
      return result;
    } catch (error) {
      // The first error is the one that tells; a lost connection has rolled back by itself.
      await runner.rollbackTransaction().catch(() => undefined);
      throw error;
    } finally {
      transaction.isOpen = false;
    }
  }

  private async borrow<T>(mode: 'master' | 'slave', work: (runner: QueryRunner) => Promise<T>): Promise<T> {
    const runner = this.dataSource.createQueryRunner(mode);
    await this.connecting.connect(runner);
    if (this.dialect === postgres) useDirectQuery(this.dataSource, runner, this.prepares);
    try {
      return await work(runner);
    } finally {
      // The rollback has failed, so the next to take the connection would write into this transaction.
      if (runner.isTransactionActive) discardConnection(runner);
      void runner.release();
    }
  }
}
