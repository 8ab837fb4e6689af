import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import { Agent, request } from 'node:http';
import { buffer } from 'node:stream/consumers';
import type { Command } from '../contenders/serve.js';
import type { Database } from './database.js';

export interface Request {
  readonly method: 'GET' | 'POST' | 'PATCH' | 'DELETE';
  readonly path: string;
  readonly body?: string;
  readonly token?: string;
}

export const TOKEN = 'seller';

const TIMEOUT_MS = 60_000;

const agent = new Agent({ keepAlive: true, timeout: TIMEOUT_MS });

/** An app in a process of its own, on a free loopback port. */
export class Server {
  private constructor(
    private readonly child: ChildProcess,
    readonly url: string,
  ) {}

  static async start(script: URL, database: Database, ...args: string[]): Promise<Server> {
    const env = { ...process.env, NODE_ENV: 'production', BENCH_DATABASE_URL: database.url };
    const child = fork(script, args, { env, execArgv: ['--expose-gc'] });
    return new Server(child, await nextMessage<string>(child));
  }

  send({ method, path, body, token = TOKEN }: Request): Promise<{ status: number; body: Buffer }> {
    const headers = { authorization: `Bearer ${token}`, ...(body && { 'content-type': 'application/json' }) };
    return new Promise((resolve, reject) => {
      const outgoing = request(this.url + path, { method, headers, agent }, (answer) =>
        buffer(answer).then((bytes) => resolve({ status: answer.statusCode!, body: bytes }), reject),
      );
      outgoing.setTimeout(TIMEOUT_MS, () => outgoing.destroy(new Error(`${method} ${path} got no answer.`)));
      outgoing.on('error', reject).end(body);
    });
  }

  /** The body of a 2xx answer. Any other answer is an error. */
  async fetch(request: Request): Promise<Buffer> {
    const { status, body } = await this.send(request);
    if (status < 200 || status > 299) throw new Error(`${request.method} ${request.path} answered ${status}: ${body}`);
    return body;
  }

  async json<Answer>(request: Request): Promise<Answer> {
    return JSON.parse(String(await this.fetch(request))) as Answer;
  }

  tell(command: Command): Promise<number | null> {
    this.child.send(command);
    return nextMessage(this.child);
  }

  async stop(): Promise<void> {
    if (this.child.kill()) await once(this.child, 'exit');
  }
}

function nextMessage<Message>(child: ChildProcess): Promise<Message> {
  return new Promise((resolve, reject) => {
    const fail = (): void => reject(new Error(`A server ended unexpectedly: ${child.spawnargs.join(' ')}`));
    child.once('exit', fail).once('message', (message) => {
      child.off('exit', fail);
      resolve(message as Message);
    });
  });
}
