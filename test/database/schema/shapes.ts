// For schemas that are written by hand.
import { afterAll, beforeAll, describe, expect } from 'vitest';
import { answerChecker } from '../../support/conformance.js';
import { ApiDocument } from '../../support/document.js';
import { type AppSetup, startApp, type TestApp } from '../../support/app.js';
import { type DatabaseName, databases } from '../../support/databases.js';

class Client {
  app!: TestApp;
  private document!: ApiDocument;
  private check!: ReturnType<typeof answerChecker>;

  async start(database: DatabaseName, setup: AppSetup) {
    this.app = await startApp({ database, adapter: 'express' }, setup);
    this.document = new ApiDocument(this.app.openApi());
    this.check = answerChecker(this.document);
  }

  /** Sends a request such as `GET /post/1`, which has to succeed with an answer that the document describes. */
  send = async (request: string, body?: object) => {
    const [method, url] = request.split(' ') as [string, string];
    const answer = await this.app.http[method.toLowerCase() as 'get'](url).send(body);
    expect(answer.ok, `${request}: ${this.app.logs.error.splice(0)[0] ?? answer.text}`).toBe(true);
    expect(this.check(method, url, answer), `${request}: ${answer.text}`).toEqual([]);
    return answer.body;
  };

  /** Posts the document's example, with `changes`. */
  postExample = (path: string, changes?: object) => {
    const { example } = this.document.operation(`POST ${path}`).requestBody!.content['application/json']!;
    return this.send(`POST ${path}`, { ...(example as object), ...changes });
  };

  /** Gets a row and puts it back, which must change nothing. */
  echo = async (url: string) => {
    const row = await this.send(`GET ${url}`);
    const queries = await this.app.queriesOf(async () => expect(await this.send(`PUT ${url}`, row)).toEqual(row));
    expect(queries.filter((sql) => /^(INSERT|UPDATE|DELETE)/.test(sql))).toEqual([]);
    return row;
  };
}

/** Declares `suite` once for every database, around one running app. */
export function describeShapes(title: string, setup: AppSetup, suite: (client: Client) => void, only = databases) {
  describe.each(databases.filter((database) => only.includes(database)))(`${title} (%s)`, (database) => {
    const client = new Client();
    beforeAll(() => client.start(database, setup));
    afterAll(() => client.app?.close());
    suite(client);
  });
}
