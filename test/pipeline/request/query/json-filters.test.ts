// Generated filters on JSON values and lists, against a plain computation over the same rows.
import { Exclude, Expose, Type } from 'class-transformer';
import fc from 'fast-check';
import { RestResource } from 'restzilla';
import { Column, Entity, PrimaryColumn } from 'typeorm';
import { beforeAll, expect, it } from 'vitest';
import { describeApp } from '../../../support/app.js';
import { expectProblem } from '../../../support/assertions.js';

const SEED = Number(process.env.FILTER_SEED ?? 1);
const KEYS = ['a', 'A', '0', 'é', 'x y', 'q"\\', '*', "$'"];
const TEXTS = ['dark', 'Dark', 'dark ', '3', 'true', 'null', '', 'é"\\', '50%', '_'];
const NUMBERS = [3, 10, -1.5, 0];
const WORDS = ['red', 'Red', 'reddish', 'é'];
const isLower = (text: string) => text === text.toLowerCase();
const [key, word] = [fc.constantFrom(...KEYS), fc.constantFrom(...WORDS)];
const scalar = fc.constantFrom<unknown>(...TEXTS, ...NUMBERS, true, false, null);
const list = fc.array(fc.oneof(scalar, scalar, fc.array(scalar, { maxLength: 1 })), { maxLength: 4 });
const objectOf = (value) => fc.dictionary(key, value, { minKeys: 3, noNullPrototype: true });
const json = fc.oneof(
  ...[1, 2, 3].map(() => objectOf(fc.oneof(scalar, scalar, list, objectOf(scalar)))),
  list,
  fc.constant(null),
);
const ROWS = fc
  .sample(fc.record({ json, words: fc.option(fc.uniqueArray(word)) }), { seed: SEED, numRuns: 60 })
  .map(({ json, words }, id) => ({ id, prefs: json, plain: json, words, native: words && words.filter(isLower) }));

class Look {
  @Expose({ name: 'colour_name' }) colour?: string;
}
class Vault {
  @Exclude() pin?: string;
}

function docFor(database: string) {
  @Entity()
  @RestResource({ searchable: ['id', 'label'] })
  class Doc {
    @PrimaryColumn() id!: number;
    @Column({ default: '' }) label!: string;
    @Column({ type: database === 'postgres' ? 'jsonb' : 'json', nullable: true }) prefs!: object;
    @Column({ type: 'simple-json', nullable: true }) plain!: object;
    @Column({ type: 'simple-array', nullable: true }) words!: string[];
    @Column({ type: 'simple-json', nullable: true }) @Type(() => Look) look!: Look;
    @Column({ type: 'simple-json', nullable: true }) @Type(() => Vault) vault!: Vault;
  }
  const own = {
    postgres: { type: 'varchar', array: true },
    mariadb: { type: 'set', enum: WORDS.filter(isLower) },
  }[database];
  Column({ type: 'simple-array', ...own, nullable: true } as never)(Doc.prototype, 'native');
  return Doc;
}

const isSpelt = (value, text: string) =>
  value !== null && typeof value !== 'object' && value !== undefined && String(value) === text;
const inOrder =
  (test: (sign: number) => boolean) =>
  (value, [text]: string[]) =>
    /^-?[\d.]+$/.test(text!)
      ? typeof value === 'number' && test(value - Number(text))
      : typeof value === 'string' && test(Buffer.compare(Buffer.from(value), Buffer.from(text!)));
const onText =
  (method: string) =>
  (value, [text]: string[]) =>
    typeof value === 'string' && value.toLowerCase()[method](text!.toLowerCase());
const has = (value, text: string) => Array.isArray(value) && value.some((item) => isSpelt(item, text));
const JUDGES: Record<string, (value, texts: string[]) => boolean> = {
  eq: (value, [text]) => isSpelt(value, text!),
  ne: (value, [text]) => !isSpelt(value, text!),
  in: (value, texts) => texts.some((text) => isSpelt(value, text)),
  nin: (value, texts) => !texts.some((text) => isSpelt(value, text)),
  gt: inOrder((sign) => sign > 0),
  gte: inOrder((sign) => sign >= 0),
  lt: inOrder((sign) => sign < 0),
  lte: inOrder((sign) => sign <= 0),
  null: (value, [text]) => (value === null || value === undefined) === (text === 'true'),
  contains: onText('includes'),
  startsWith: onText('startsWith'),
  endsWith: onText('endsWith'),
  has: (value, [text]) => has(value, text!),
  hasAny: (value, texts) => texts.some((text) => has(value, text)),
  hasAll: (value, texts) => texts.every((text) => has(value, text)),
};

const operand = fc.constantFrom(...TEXTS, ...NUMBERS.map(String), 'false', 'DA');
const onJson = fc.record({
  path: fc
    .tuple(fc.constantFrom('prefs', 'plain'), key, fc.option(key, { freq: 2 }))
    .map((steps) => steps.filter((step) => step !== null)),
  operator: fc.constantFrom(...Object.keys(JUDGES)),
  texts: fc.tuple(operand, operand),
});
const onList = fc.record({
  path: fc.constantFrom(['words'], ['native'], ['prefs']),
  operator: fc.constantFrom('has', 'hasAny', 'hasAll'),
  texts: fc.oneof(fc.tuple(word, word), fc.tuple(operand, word)),
});

describeApp(
  'filters on JSON and lists',
  ({ database }) => ({ entities: [docFor(database)] }),
  (app) => {
    beforeAll(async () => {
      const rows = ROWS.map((row) => ({
        ...structuredClone(row),
        look: { colour: row.id === 7 ? 'red' : 'blue' },
        vault: { pin: '1' },
      }));
      await app.dataSource.getRepository('Doc').insert(rows);
    });
    const ids = async (query: Record<string, string>) =>
      (
        await app.http
          .get('/doc')
          .query({ ...query, fields: 'id' })
          .expect(200)
      ).body.map(({ id }) => id);

    it('find what a plain computation finds', async () => {
      let hits = 0;
      const property = fc.asyncProperty(
        fc.oneof(onJson, onJson, onList),
        fc.boolean(),
        async ({ path, operator, texts: given }, asRsql) => {
          const isList = /^(n?in|hasA)/.test(operator);
          const texts = operator === 'null' ? [String(given[0] < given[1])] : isList ? given : [given[0]];
          const at = (row) =>
            path.reduce((value, step) => (value?.constructor === Object ? value[step] : undefined), row);
          const expected = ROWS.filter((row) => JUDGES[operator]!(at(row), texts)).map(({ id }) => id);
          const quoted = texts.map((text) => JSON.stringify(text)).join();
          const query =
            asRsql && /^[\w.é]+$/.test(path.join('.'))
              ? { filter: `${path.join('.')}=${operator}=${isList ? `(${quoted})` : quoted}` }
              : { [`${path.join('.')}[${operator}]`]: texts.join() };
          expect(await ids(query), JSON.stringify(query)).toEqual(expected);
          if (expected.length > 0 && expected.length < ROWS.length) hits++;
        },
      );
      await fc.assert(property, { seed: SEED, numRuns: Number(process.env.FILTER_RUNS ?? 250) });
      expect(hits).toBeGreaterThan(60);
    });

    it('use the names of the response, and keep out of a value with hidden parts', async () => {
      expect(await ids({ 'look.colour_name': 'red' })).toEqual([7]);
      for (const name of ['vault.pin', 'vault.other', 'id.a', 'words.a', 'prefs..a', 'id[has]']) {
        expectProblem(await app.http.get('/doc').query({ [name]: '1' }), 400, 'invalid_query', [name]);
      }
      expectProblem(await app.http.get('/doc?sort=prefs.a'), 400, 'invalid_query', ['sort']);
    });

    it('search an integer as a whole word', async () => {
      expect([await ids({ q: '1' }), await ids({ q: 'one' }), await ids({ q: '99999999999' })]).toEqual([[1], [], []]);
    });

    it.each(['limit', 'offset', 'per_page'])('name size and page for %s', async (name) => {
      expectProblem(await app.http.get(`/doc?${name}=5`), 400, 'invalid_query', { [name]: /"size" and "page"/ });
    });
  },
);
