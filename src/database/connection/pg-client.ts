// Everything that relies on what `pg` does not document.

export interface PgResult {
  readonly rows: Record<string, unknown>[];
}

export type Send = (...args: unknown[]) => Promise<PgResult>;

export interface NamedStatement {
  readonly name: string;
  readonly text: string;
  readonly values: readonly unknown[];
}

interface Connection {
  readonly parsedStatements: Record<string, string>;
  readonly stream: { destroy(): void };
  parse(message: { text: string }): void;
  bind(message: object): void;
  execute(message: object): void;
  close(message: { type: 'S'; name: string }): void;
}

interface Query {
  name?: string;
  prepare(connection: Connection): void;
  handleCommandComplete(message: unknown, connection: Connection): void;
}

type Callback = (error: Error | null, result: PgResult) => void;

interface Client {
  query: Send;
  readonly processID?: number;
  readonly connection: Connection;
  readonly constructor: { Query: new (text: string, values: readonly unknown[], callback: Callback) => Query };
}

export const BEGIN = 'START TRANSACTION';

/** One connection to PostgreSQL, below TypeORM. */
export class PgClient {
  /** The client's own `query`. */
  readonly send: Send;
  private interceptor?: Send;

  private constructor(private readonly client: Client) {
    this.send = client.query.bind(client);
  }

  /** Gives none for another driver, for `pg-native`, and where the app has wrapped this client itself. */
  static of(connection: object): PgClient | undefined {
    const client = connection as Client;
    const isKnown = client.connection?.parsedStatements && client.constructor.Query && !Object.hasOwn(client, 'query');
    return isKnown ? new PgClient(client) : undefined;
  }

  /** From now on, all that is sent to the client goes here. */
  intercept(query: Send): void {
    this.client.query = this.interceptor = query;
  }

  /** The app has not wrapped the client since. */
  get isOnlyIntercepted(): boolean {
    return this.client.query === this.interceptor;
  }

  /** A pooler greets its clients with a process id of its own making. */
  async isDirect(): Promise<boolean> {
    const answer = await this.send('SELECT pg_backend_pid() AS pid').catch(() => undefined);
    return !!answer && Number(answer.rows[0]!.pid) === this.client.processID;
  }

  /** With `begins`, the same round trip first starts a transaction. */
  sendNamed({ name, text, values }: NamedStatement, begins: boolean): Promise<PgResult> {
    return new Promise((resolve, reject) => {
      let isBeginning = begins;
      const query = new this.client.constructor.Query(text, values, (error, result) => {
        if (isBeginning) this.hangUp();
        if (error) reject(error);
        else resolve(result);
      });
      query.name = name;
      if (begins) {
        const { prepare, handleCommandComplete } = query;
        query.prepare = (connection) => {
          connection.parse({ text: BEGIN });
          connection.bind({});
          connection.execute({});
          prepare.call(query, connection);
        };
        query.handleCommandComplete = (message, connection) => {
          if (!isBeginning) handleCommandComplete.call(query, message, connection);
          isBeginning = false;
        };
      }
      void this.send(query);
    });
  }

  close(name: string): void {
    const { connection } = this.client;
    delete connection.parsedStatements[name];
    connection.close({ type: 'S', name });
  }

  /** For a transaction that has failed to start, whose statements would otherwise each commit. */
  hangUp(): void {
    this.client.connection.stream.destroy();
  }
}
