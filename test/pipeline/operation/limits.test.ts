import { RestResource } from 'restzilla';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { beforeEach, expect, it } from 'vitest';
import { describeApp } from '../../support/app.js';
import { expectProblem, pageOf } from '../../support/assertions.js';

@Entity()
@RestResource()
class Note {
  @PrimaryGeneratedColumn() id!: number;
  @Column('simple-json', { nullable: true }) data!: unknown;
}

const notes = (length: number) => Array.from({ length }, (_, index) => ({ id: index + 1, data: index }));
const nested = (levels: number) => `{"data":${'['.repeat(levels - 1)}${']'.repeat(levels - 1)}}`;

describeApp(
  'stated limits',
  { entities: [Note], options: { defaultPageSize: 2, maxPageSize: 4, limits: { rows: 3, bulk: 3, bodyDepth: 3 } } },
  (app) => {
    beforeEach(() => app.reset());

    it('rows bounds an unpaged list, and not a page', async () => {
      await app.http.post('/note').send(notes(3)).expect(201);
      await app.http.get('/note').expect(200, notes(3));
      await app.http.post('/note').send({ data: 3 }).expect(201);
      expectProblem(await app.http.get('/note'), 400, 'limit_exceeded', [], /"rows" .* 3 .*page=/);
      await app.http.get('/note?page=0').expect(200, pageOf(notes(2), 0, 2, 4));
      await app.http.get('/note?size=9').expect(200, pageOf(notes(4), 0, 4));
    });

    it('bulk refuses before it touches the database', async () => {
      const queries = await app.queriesOf(async () => {
        expectProblem(await app.http.post('/note').send(notes(4)), 400, 'limit_exceeded', [], /"bulk" .* 3 /);
      });
      expect(queries).toEqual([]);
    });

    it('bodyDepth bounds every write', async () => {
      const row = { id: 1, data: [[]] };
      await app.http.post('/note').type('json').send(nested(3)).expect(201, row);
      for (const send of [() => app.http.post('/note'), () => app.http.put('/note/1'), () => app.http.patch('/note/1')])
        expectProblem(await send().type('json').send(nested(4)), 400, 'limit_exceeded', [], /"bodyDepth" .* 3 /);
      await app.http.get('/note').expect(200, [row]);
    });
  },
);

describeApp('default limits', { entities: [Note] }, (app) => {
  beforeEach(() => app.reset());

  it('allow 1,000 rows in a write and 10,000 in a list', async () => {
    expectProblem(await app.http.post('/note').send(notes(1001)), 400, 'limit_exceeded', [], /"bulk"/);
    await app.http.post('/note').send(notes(1000)).expect(201, notes(1000));
    await app.dataSource.query(`INSERT INTO note (data) SELECT a.data FROM note a, note b WHERE b.id <= 9`);
    expect((await app.http.get('/note').expect(200)).body).toHaveLength(10_000);
    await app.http.post('/note').send({}).expect(201);
    expectProblem(await app.http.get('/note'), 400, 'limit_exceeded', [], /"rows"/);
  });

  it('allow 32 levels in a body', async () => {
    await app.http.post('/note').type('json').send(nested(32)).expect(201);
    for (const levels of [33, 20_000]) {
      const response = await app.http.post('/note').type('json').send(nested(levels));
      expectProblem(response, 400, 'limit_exceeded', [], /"bodyDepth"/);
    }
  });
});
