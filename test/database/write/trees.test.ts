import fc from 'fast-check';
import { RestResource } from 'restzilla';
import {
  Column,
  Entity,
  JoinColumn,
  PrimaryColumn,
  PrimaryGeneratedColumn,
  Tree,
  TreeChildren,
  TreeParent,
} from 'typeorm';
import { expect, it } from 'vitest';
import { expectInvalid, expectProblem } from '../../support/assertions.js';
import { onDatabases } from '../../support/on-databases.js';

const CYCLE = 'must not be the row itself, or a row below it';
const SECOND_ROOT = 'is required, since this tree has a root already';

function treeOf(kind, name, onDelete, key = PrimaryColumn('varchar', { length: 20 }), keyType = 'varchar') {
  @Entity(name)
  @Tree(kind)
  @RestResource({ basePath: name, bulk: true, include: ['children'] })
  class Node {
    @key id!: string;
    @Column(keyType as never, { nullable: true, length: keyType === 'varchar' ? 20 : undefined }) parentId!: string;
    @TreeParent({ onDelete }) @JoinColumn({ name: 'parentId' }) parent!: Node;
    @TreeChildren({ cascade: true }) children!: Node[];
  }
  return Object.defineProperty(Node, 'name', { value: name });
}

for (const kind of ['closure-table', 'materialized-path', 'nested-set']) {
  const hasOneRoot = kind === 'nested-set';
  const Node = treeOf(kind, 'node', 'CASCADE');
  const Loose = treeOf(kind, 'loose', 'SET NULL');
  const Counted = treeOf(kind, 'counted', 'CASCADE', PrimaryGeneratedColumn(), 'int');
  const Twin = treeOf(kind, 'twin', 'CASCADE', PrimaryGeneratedColumn(), 'int');

  onDatabases(`a ${kind} tree`, { entities: [Node, Loose, Counted, Twin] }, (app) => {
    const post = (id, parent?, path = '/node') => app.http.post(path).send({ id, parent });
    const ids = (rows) => rows.map(({ id }) => id).sort();

    /** TypeORM's TreeRepository reads from the index what the parent column says. */
    async function expectIndexed(entity, parents: Record<string, string | null>) {
      const repository = app.dataSource.getTreeRepository(entity);
      const rows = await repository.find();
      expect(Object.fromEntries(rows.map(({ id, parentId }) => [id, parentId]))).toEqual(parents);
      const line = (id) => (id === null ? [] : [id, ...line(parents[id])]);
      for (const row of rows) {
        const below = rows.filter(({ id }) => line(id).includes(row.id));
        expect(ids(await repository.findDescendants(row))).toEqual(ids(below));
        expect(ids(await repository.findAncestors(row))).toEqual(line(row.id).sort());
      }
      if (!hasOneRoot) return;
      const bounds = await app.dataSource.query(`SELECT nsleft, nsright FROM ${repository.metadata.tableName}`);
      const numbers = bounds.flatMap(Object.values).sort((one, other) => one - other);
      expect(numbers).toEqual(numbers.map((_, index) => index + 1));
    }

    it('keeps its index through any series of inserts, moves and deletes', async () => {
      const key = fc.constantFrom('a', 'b', 'c', 'd', 'e', 'f', 'g');
      const step = fc.tuple(fc.constantFrom('put', 'put', 'put', 'put', 'put', 'delete'), key, fc.nat(), fc.boolean());
      const property = fc.asyncProperty(fc.array(step, { minLength: 20, maxLength: 25 }), async (steps) => {
        await app.reset();
        const parents = {};
        const line = (id) => (id === null ? [] : [id, ...line(parents[id])]);
        for (const [action, id, choice, byColumn] of steps) {
          const choices = [null, ...Object.keys(parents)];
          const parent = choices[choice % choices.length];
          const field = byColumn ? 'parentId' : 'parent';
          if (action === 'delete') {
            await app.http.delete(`/node/${id}`).expect(id in parents ? 204 : 404);
            for (const gone of Object.keys(parents).filter((one) => line(one).includes(id))) delete parents[gone];
            continue;
          }
          const response = await (id in parents ? app.http.patch(`/node/${id}`) : app.http.post('/node')).send({
            id,
            [field]: parent,
          });
          const isSecondRoot = hasOneRoot && parent === null && choices.length > 1 && parents[id] !== null;
          if (line(parent).includes(id)) expectInvalid(response, { [field]: CYCLE });
          else if (isSecondRoot) expectInvalid(response, [[/^parent/, SECOND_ROOT]]);
          else {
            expect(response.body).toEqual({ id, parentId: parent, parent: parent && { id: parent } });
            parents[id] = parent;
          }
        }
        await expectIndexed(Node, parents);
      });
      await fc.assert(property, { seed: 12, numRuns: 4, endOnFailure: true });
    });

    it('stores the very index that save() builds', async () => {
      const twins = app.dataSource.getRepository(Twin);
      for (const parent of [null, 1, 1, 2, 2, 3]) {
        await app.http.post('/counted').send({ parent }).expect(201);
        await twins.save(twins.create({ parent: parent && { id: parent } } as never));
      }
      for (const [id, parent] of [
        [4, 3],
        [6, 2],
      ]) {
        await app.http.patch(`/counted/${id}`).send({ parent }).expect(200);
        await twins.save({ id, parent: { id: parent } } as never);
      }
      const suffix = kind === 'closure-table' ? '_closure' : '';
      const dump = async (table) =>
        (await app.dataSource.query(`SELECT * FROM ${table}${suffix}`)).map((row) => JSON.stringify(row)).sort();
      expect(await dump('counted')).toEqual(await dump('twin'));
    });

    it('indexes nested children, and those that a body adopts or drops', async () => {
      const children = [{ id: 'b', children: [{ id: 'c' }] }, { id: 'd' }, { id: 'e' }, { id: 'f' }];
      await app.http.post('/node').send({ id: 'a', children }).expect(201);
      const parents = { a: null, b: 'a', c: 'b', d: 'a', e: 'a', f: 'a' };
      await expectIndexed(Node, parents);
      expectInvalid(await app.http.patch('/node/c').send({ children: ['a'] }), { 'children.0.parentId': CYCLE });

      const dropped = await app.http.patch('/node/b').send({ children: [] });
      if (hasOneRoot) return expectInvalid(dropped, { parent: SECOND_ROOT });
      await expectIndexed(Node, { ...parents, c: null });
      await app.http
        .patch('/node/d')
        .send({ children: ['c'] })
        .expect(200);
      await expectIndexed(Node, { ...parents, c: 'd' });
    });

    it('takes a key for text, whatever is in it', async () => {
      const odd = "x'); --?$1é😀";
      for (const [id, parent] of [['r'], ['s', 'r'], [odd, 'r'], ['t', odd]]) await post(id, parent).expect(201);
      await app.http
        .patch(`/node/${encodeURIComponent(odd)}`)
        .send({ parent: 's' })
        .expect(200);
      await expectIndexed(Node, { r: null, s: 'r', [odd]: 's', t: odd });
    });

    it('follows ON DELETE SET NULL, unless that would make a second root', async () => {
      for (const [id, parent] of [['a'], ['b', 'a'], ['c', 'b'], ['d', 'c']])
        await post(id, parent, '/loose').expect(201);
      const response = await app.http.delete('/loose/b');
      if (hasOneRoot) expectProblem(response, 409, 'row_in_use');
      await expectIndexed(Loose, hasOneRoot ? { a: null, b: 'a', c: 'b', d: 'c' } : { a: null, c: null, d: 'c' });
    });

    it('deletes several nodes at once', async () => {
      for (const [id, parent] of [['a'], ['b', 'a'], ['c', 'b'], ['d', 'a'], ['e', 'a']])
        await post(id, parent).expect(201);
      await app.http.delete('/node?id=b&id=c&id=e').expect(204);
      await expectIndexed(Node, { a: null, d: 'a' });
    });

    it('lets parallel inserts take turns, and never lets two moves close a circle', async () => {
      for (const [id, parent] of [['r'], ['a', 'r'], ['b', 'r']]) await post(id, parent).expect(201);
      const added = Object.fromEntries([...'cdefgh'].map((id, index) => [id, index % 2 ? 'a' : 'b']));
      await Promise.all(Object.entries(added).map(([id, parent]) => post(id, parent).expect(201)));
      const [one, other] = await Promise.all([
        app.http.patch('/node/a').send({ parent: 'b' }),
        app.http.patch('/node/b').send({ parent: 'a' }),
      ]);
      expect([one.status, other.status].filter((status) => status === 200).length).toBeLessThan(2);
      await expectIndexed(Node, { r: null, a: one.ok ? 'b' : 'r', b: other.ok ? 'a' : 'r', ...added });
    });
  });
}
