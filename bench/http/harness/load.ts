import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { STOCK_LIMIT } from './products.js';
import { type Request, type Server, TOKEN } from './server.js';

export const CONNECTIONS = 16;

/** A request in which `{key}` cycles through the keys, and `{serial}` counts up from past the seeded stocks. */
export interface Load extends Request {
  readonly keys: { readonly first: number; readonly step: number; readonly count: number };
}

interface Summary {
  readonly answers: number;
  readonly seconds: number;
  /** The last status that was not a 2xx, or 0. */
  readonly refused: number;
  readonly broken: number;
}

const SCRIPT = fileURLToPath(new URL('../../../harness/load.lua', import.meta.url));
/** The answers before the clock starts. A slow server answers all connections in one burst, so it starts after one. */
const RAMP = CONNECTIONS;

/** The request that wrk makes at this position. */
export function requestAt({ method, path, body, keys }: Load, index: number): Request {
  return {
    method,
    path: path.replace('{key}', String(keys.first + keys.step * (index % keys.count))),
    body: body?.replace('{serial}', String(STOCK_LIMIT + index)),
  };
}

export async function applyLoad(
  server: Server,
  load: Load,
  duration: number,
): Promise<{ answers: number; rate: number }> {
  const { method, path, body = '', keys } = load;
  const options = ['-t1', `-c${CONNECTIONS}`, `-d${duration}s`, '--timeout=10s', `-HAuthorization: Bearer ${TOKEN}`];
  const scriptArguments = [method, path, body, keys.first, keys.step, keys.count, STOCK_LIMIT, RAMP].map(String);
  const { stdout } = await promisify(execFile)(
    'wrk',
    [...options, '-s', SCRIPT, server.url, '--', ...scriptArguments],
    {
      timeout: (duration + 10) * 1000,
    },
  ).catch((error: NodeJS.ErrnoException) => {
    throw error.code === 'ENOENT' ? new Error('The benchmark needs wrk: apt install wrk, or brew install wrk.') : error;
  });

  const { answers, seconds, refused, broken } = JSON.parse(stdout.slice(stdout.lastIndexOf('{'))) as Summary;
  if (refused) throw new Error(`${method} ${path} answered ${refused} under load.`);
  if (broken) throw new Error(`${method} ${path} had ${broken} broken connections or timeouts under load.`);
  if (answers === 0) throw new Error(`${method} ${path} got no answer in time. Raise --seconds.`);
  return { answers, rate: answers < 2 * RAMP ? answers / duration : (answers - RAMP) / seconds };
}
