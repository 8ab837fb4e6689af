import { createHash } from 'node:crypto';
import type { DriverError } from '../dialect/dialect.js';
import { postgres } from '../dialect/postgres.js';
import { BEGIN, type PgClient, type PgResult } from './pg-client.js';

/** Clients choose the shapes of statements, and each takes memory on the server. */
const MOST_STATEMENTS = 100;
/** The statement is gone, is there already, or no longer fits the types of its columns. */
const OUTDATED = /^(26000|42P05|0A000|42883|42804|42846|42725)$/;

/**
 * The named statements of one connection to PostgreSQL. Of a transaction only the first is prepared, since an outdated
 * one fails all that came before it.
 */
export class PreparedStatements {
  /** By the text of their statement, the longest unused first. */
  private readonly names = new Map<string, string>();
  /** The start of a transaction is held back, to share a round trip with its first statement. */
  private holdsBegin = false;
  /** That round trip. All else waits for it, since it may have to start over. */
  private opening?: Promise<void>;

  /** Without a choice, statements are prepared unless a pooler stands between. */
  constructor(
    readonly client: PgClient,
    private isWanted: boolean | undefined,
  ) {
    client.intercept((...args) => this.send(...args));
  }

  /** Starts a transaction before whatever is sent next. */
  begin(): void {
    this.holdsBegin = true;
  }

  sendPrepared(text: string, values: readonly unknown[], isInTransaction: boolean): Promise<PgResult> {
    const begins = this.holdsBegin;
    if (this.isWanted === false || (isInTransaction && !begins)) return this.send(text, values);
    const result = this.run(text, values, begins);
    if (begins) this.open(result);
    return result;
  }

  /** Takes what the `query` of a client takes. */
  send(...args: unknown[]): Promise<PgResult> {
    if (this.holdsBegin) this.open(this.start(BEGIN));
    if (!this.opening) return this.client.send(...args);
    const result = this.opening.then(() => this.client.send(...args));
    // A cursor or a stream is its own result.
    return (args[0] as { submit?: unknown }).submit ? (args[0] as never) : result;
  }

  private open(roundTrip: Promise<unknown>): void {
    this.holdsBegin = false;
    const end = (): void => (this.opening = undefined);
    this.opening = roundTrip.then(end, end);
  }

  private start(sql: string): Promise<unknown> {
    return this.client.send(sql).catch(() => this.client.hangUp());
  }

  private async run(text: string, values: readonly unknown[], begins: boolean): Promise<PgResult> {
    const { client } = this;
    if ((this.isWanted ??= await client.isDirect())) {
      try {
        return await client.sendNamed({ name: this.nameOf(text), text, values }, begins);
      } catch (error) {
        if (!isOutdated(error as DriverError)) throw error;
        this.close(text);
        if (begins) await this.start(`ROLLBACK; ${BEGIN}`);
      }
    } else if (begins) await this.start(BEGIN);
    return client.send(text, values);
  }

  private nameOf(text: string): string {
    const { names } = this;
    // A name says what it stands for, so no pooler can pair it with another client's statement.
    const name = names.get(text) ?? `restzilla_${createHash('sha256').update(text).digest('hex').slice(0, 32)}`;
    names.delete(text);
    names.set(text, name);
    if (names.size > MOST_STATEMENTS) this.close(names.keys().next().value!);
    return name;
  }

  private close(text: string): void {
    this.client.close(this.names.get(text)!);
    this.names.delete(text);
  }
}

/** Only failures from before the statement ran. One from a trigger or function says `where` it was. */
function isOutdated(error: DriverError): boolean {
  return error.where ? !!postgres.classify(error)?.parameter : OUTDATED.test(String(error.code));
}
