import type { OpenAPIObject } from '@nestjs/swagger';
import type { Response } from 'supertest';
import { In } from 'typeorm';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { startApp, type TestApp } from '../../support/app.js';
import { databases } from '../../support/databases.js';
import { exampleOf } from './example.js';
import { mariadbSamples } from './mariadb-samples.js';
import { postgresSamples } from './postgres-samples.js';
import { sqliteSamples } from './sqlite-samples.js';
import {
  driverTypes,
  type Field,
  fieldsOf,
  lackedBy,
  type SqlPair,
  typesOf,
  type Way,
  wideEntity,
} from './wide-table.js';

const SAMPLES = { sqlite: sqliteSamples, postgres: postgresSamples, mariadb: mariadbSamples };

const WAYS: Way[] = [
  { path: 'plain' },
  { path: 'heard', hasListener: true },
  { path: 'saved', isSaved: true },
  { path: 'saved_and_heard', isSaved: true, hasListener: true },
];

/** TypeORM's own `find` or `save` fails on arrays of these, and on a zero date. */
const beyondTypeOrm = ({ name }: Field) =>
  /^(geometry|geography|jsonb?|hstore|ltree|box|point|circle|cube|vector|halfvec)(_\w+)?_array$|^datetime_zero$/.test(
    name,
  );

it.each(['sqlite', 'postgres', 'mariadb'] as const)('has samples of every type of the driver for %s', (database) => {
  const sampled = Object.keys(SAMPLES[database]).flatMap(typesOf);
  expect(driverTypes(database).filter((type) => !sampled.includes(type))).toEqual([]);
});

for (const database of databases) {
  const lacked = await lackedBy(database, SAMPLES[database]);
  const all = Object.entries(SAMPLES[database]).flatMap(([names, sample]) =>
    lacked.has(names) ? [] : fieldsOf(database, names, sample),
  );
  const fieldsFor = ({ isSaved }: Way) => all.filter((field) => !isSaved || !beyondTypeOrm(field));

  describe(`every column type (${database})`, () => {
    let app: TestApp;
    let document: OpenAPIObject;
    beforeAll(async () => {
      // The samples of timestamps without a zone are in UTC.
      vi.stubEnv('TZ', 'UTC');
      const entities = WAYS.map((way) => wideEntity(way, fieldsFor(way)));
      app = await startApp({ database, adapter: 'express' }, { entities });
      document = app.openApi();
    });
    afterAll(() => app?.close());

    for (const [names, what] of lacked) it.skip(`${names} needs ${what}`);

    describe.each(WAYS)('$path', (way) => {
      const { path } = way;
      const fields = fieldsFor(way);
      const escape = (name: string) => app.dataSource.driver.escape(name);
      const each = (value: (field: Field) => unknown) =>
        Object.fromEntries(fields.map((one) => [one.name, value(one)]));

      /** As many rows as it takes to use each pair of each field. */
      function rowsOf(pairsOf: (field: Field) => SqlPair[]) {
        const count = Math.max(4, ...fields.map((field) => pairsOf(field).length));
        return Array.from({ length: count }, (_, index) => {
          const pair = (field: Field) => pairsOf(field)[index % pairsOf(field).length]!;
          return { json: each((field) => pair(field)[0]), sql: fields.map((field) => pair(field)[1]) };
        });
      }
      const NULL: SqlPair = [null, 'NULL'];
      function writable({ type, values, accepted, options }: Field): SqlPair[] {
        if (options.nullable === false) return accepted;
        // After an insert, `save` parses the JSON of a column with a default twice.
        const isParsedTwice = ([json]: SqlPair) =>
          way.isSaved && type.includes('json') && typeof json === 'string' && type !== 'jsonpath';
        return [...values.filter((pair) => !isParsedTwice(pair)), ...accepted, NULL];
      }

      async function insert(sql: string[]): Promise<number> {
        const names = fields.map(({ name }) => escape(name));
        const query = `INSERT INTO ${path} (${names.join()}) VALUES (${sql.join()})`;
        await app.dataSource.query(query);
        return (await app.dataSource.query(`SELECT MAX(id) AS id FROM ${path}`))[0].id;
      }

      async function textOf(id: number) {
        const text = ({ name, type }: Field) =>
          ({
            postgres: `${escape(name)}::text`,
            sqlite: `quote(${escape(name)})`,
            mariadb: `HEX(CONCAT(${escape(name)}${type === 'float' ? ' + 0e0' : ''}))`,
          })[database];
        const list = fields.map((field) => `${text(field)} AS ${escape(field.name)}`);
        return (await app.dataSource.query(`SELECT ${list.join()} FROM ${path} WHERE id = ${id}`))[0];
      }

      /** For each row, the database's text and what TypeORM finds. */
      async function statesOf(ids: number[]) {
        const select = { id: true, ...each((field) => !beyondTypeOrm(field)) };
        const rows = await app.dataSource.getRepository(path).find({ select, where: { id: In(ids) } });
        const states = new Map<number, object>();
        for (const { id, ...found } of rows) states.set(id, { text: await textOf(id), found });
        return ids.map((id) => states.get(id)!);
      }

      async function send(method: 'post' | 'put' | 'patch', id: number | '', body: object) {
        const response = await app.http[method](`/${path}/${id}`).send(body);
        expect(response.status, response.text + app.logs.error.splice(0).join()).toBe(method === 'post' ? 201 : 200);
        return response.body;
      }

      async function columnsUpdatedBy(action: () => Promise<unknown>) {
        const updates = (await app.queriesOf(action)).filter((query) => query.startsWith('UPDATE'));
        return updates.flatMap((query) =>
          [...query.split(' WHERE ')[0]!.matchAll(/["`](\w+)["`] = /g)].map(([, name]) => name),
        );
      }

      it('shows what SQL has stored, and never writes it back', async () => {
        // TypeORM's own read fails on a geometry that GeoJSON cannot hold.
        const isReadable = ({ type }: Field, [, sql]: SqlPair) =>
          !way.isSaved || type !== 'geometry' || !/CIRC|NaN|TIN|\(GEOM/.test(sql);
        for (const { json, sql } of rowsOf((field) => [
          ...field.special.filter((pair) => isReadable(field, pair)),
          ...field.values,
        ])) {
          const id = await insert(sql);
          const before = await textOf(id);
          const { body } = await app.http.get(`/${path}/${id}`);
          expect.soft(body, app.logs.error.splice(0).join()).toEqual({ id, note: 0, ...json });
          expect.soft(await columnsUpdatedBy(() => send('put', id, body))).toEqual([]);
          expect.soft(await columnsUpdatedBy(() => send('put', id, { ...body, note: 1 }))).toEqual(['note']);
          expect.soft(await columnsUpdatedBy(() => send('patch', id, { note: 2 }))).toEqual(['note']);
          expect.soft(await textOf(id)).toEqual(before);
        }
      });

      // With both, only what stays unchanged takes a way of its own.
      if (way.isSaved && way.hasListener) return;

      it('takes its OpenAPI example', async () => {
        const example = exampleOf(document, `/${path}`);
        expect(Object.keys(example)).toEqual(['note', ...fields.map(({ name }) => name)]);
        const { id } = await send('post', '', example);
        // The example of an array is empty.
        await send(
          'put',
          id,
          each(({ name, options }) => (options.array ? [example[name.replace(/_array$/, '')]] : example[name])),
        );
      });

      it('stores a value as SQL would, by POST, PUT and a bulk POST', async () => {
        const rows = rowsOf(writable);
        const together = await send(
          'post',
          '',
          rows.map(({ json }) => json),
        );
        const { id } = await send('post', '', {});
        for (const [index, { json, sql }] of rows.entries()) {
          const reference = await insert(sql);
          const shown = (await app.http.get(`/${path}/${reference}`)).body;
          const answers = [await send('post', '', json), await send('put', id, json), together[index]];
          const [expected, ...states] = await statesOf([reference, ...answers.map((answer) => answer.id)]);
          expect.soft(answers).toEqual(answers.map((answer) => ({ ...shown, id: answer.id })));
          expect.soft(states).toEqual(answers.map(() => expected));
        }
      });

      it('takes the defaults for what a POST or PUT leaves out', async () => {
        const defaults = { note: 0, ...each(({ values }) => values[0]![0]) };
        const created = await send('post', '', {});
        expect.soft(created).toEqual({ id: created.id, ...defaults });
        const id = await insert(fields.map((field) => writable(field).at(-1)![1]));
        expect.soft(await send('put', id, {})).toEqual({ id, ...defaults });
        expect.soft(await textOf(id)).toEqual(await textOf(created.id));
      });

      it('refuses junk, and names its field', async () => {
        const { id } = await send('post', '', {});
        const before = await textOf(id);
        const named = async (request: PromiseLike<Response>): Promise<string[]> => {
          const { status, body } = await request;
          return status === 400 ? (body.errors ?? []).map(({ field }) => field) : [`status ${status}`];
        };
        for (let index = 0; fields.some(({ junk }) => index < junk.length); index++) {
          const body = each(({ junk }) => junk[index]);
          const refused = await named(app.http.post(`/${path}`).send(body));
          // The database stops at the first value that it refuses.
          for (const [name, junk] of Object.entries(body)) {
            if (junk === undefined || refused.includes(name)) continue;
            const request = way.hasListener ? app.http.patch(`/${path}/${id}`) : app.http.post(`/${path}`);
            expect
              .soft(await named(request.send({ [name]: junk })), `${name}: ${JSON.stringify(junk)}`)
              .toEqual([name]);
          }
        }
        expect(await textOf(id)).toEqual(before);
      });
    });
  });
}
