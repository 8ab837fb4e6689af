import { createHash } from 'node:crypto';
import type { QueryRunner } from 'typeorm';
import type { DriverError } from '../dialect/dialect.js';
import { postgres } from '../dialect/postgres.js';
import { driverConnectionOf } from '../schema/typeorm-internals.js';

/** What is used of a client of `pg`. That of `pg-native` has no `connection`. */
interface Client {
  query(...args: unknown[]): Promise<{ rows: Record<string, unknown>[] }>;
  readonly processID?: number;
  readonly connection?: {
    readonly parsedStatements: Record<string, string>;
    close(message: { type: 'S'; name: string }): void;
  };
}

/** Clients choose the shapes of statements, and each takes memory on the server. */
const MOST_STATEMENTS = 100;
/** The statement is gone, is there already, or no longer fits the types of its columns. */
const OUTDATED = /^(26000|42P05|0A000|42883|42804|42846|42725)$/;

const ofClient = new WeakMap<object, PreparedStatements>();

/** The named statements of one connection to PostgreSQL. They work below TypeORM, which logs and reports as ever. */
export class PreparedStatements {
  /** By the text of their statement, the longest unused first. */
  private readonly names = new Map<string, string>();
  /** The values of the statement to prepare, which tell it from the app's own. */
  private next?: readonly unknown[];
  private readonly send: Client['query'];

  private constructor(
    private readonly client: Client,
    private isWanted: boolean | undefined,
  ) {
    this.send = client.query.bind(client);
    client.query = (...args) =>
      this.next && args[1] === this.next ? this.run(args[0] as string, this.next) : this.send(...args);
  }

  /** Without a choice, statements are prepared unless a pooler stands between. */
  static attach(connection: object, choice: boolean | undefined): void {
    const client = connection as Client;
    if (ofClient.has(client) || !client.connection?.parsedStatements) return;
    ofClient.set(client, new PreparedStatements(client, choice));
  }

  /** Prepares the statement that is about to run with these values. */
  static offer(runner: QueryRunner, values: readonly unknown[]): void {
    const own = ofClient.get(driverConnectionOf(runner));
    // In a transaction, an outdated statement would fail all that came before it.
    if (!own || own.isWanted === false || runner.isTransactionActive) return;
    // A parameter keeps its type, so a time would lose its zone once its column has gained one.
    if (values.some((value) => value instanceof Date)) return;
    own.next = values;
  }

  private async run(text: string, values: readonly unknown[]): ReturnType<Client['query']> {
    this.next = undefined;
    this.isWanted ??= await this.isDirect();
    if (!this.isWanted) return this.send(text, values);
    try {
      return await this.send({ name: this.nameOf(text), text, values });
    } catch (error) {
      if (!isOutdated(error as DriverError)) throw error;
      this.close(text);
      return this.send(text, values);
    }
  }

  /** A pooler greets its clients with a process id of its own making. */
  private async isDirect(): Promise<boolean> {
    const { rows } = await this.send('SELECT pg_backend_pid() AS pid');
    return Number(rows[0]!.pid) === this.client.processID;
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
    const name = this.names.get(text)!;
    this.names.delete(text);
    delete this.client.connection!.parsedStatements[name];
    this.client.connection!.close({ type: 'S', name });
  }
}

/** Only failures from before the statement ran. One from a trigger or function says `where` it was. */
function isOutdated(error: DriverError): boolean {
  return error.where ? !!postgres.classify(error)?.parameter : OUTDATED.test(String(error.code));
}
