import { Mapping, RestResource } from 'restzilla';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { beforeEach, expect, it } from 'vitest';
import { describeApp } from '../../support/app.js';
import { expectAnswer, expectInvalid } from '../../support/assertions.js';

class BoardForm {
  @Mapping({ type: [[Number]] }) grid!: number[][];
  @Mapping({ type: [Number], collection: 'record' }) scores!: Record<string, number>;
  players!: object;
  @Mapping({ type: [String], values: { RED: 'r' } }) colours?: string[];
}

class PlayerResult {
  name!: string;
}

class BoardResult {
  @Mapping({ type: [[String]] }) grid!: string[][];
  @Mapping({ type: [String], collection: 'record' }) scores!: Record<string, string>;
  @Mapping({ type: () => [[PlayerResult]], collection: 'record' }) players!: Record<string, PlayerResult[]>;
  @Mapping({ compute: () => new Set([{ name: 'Cy' }]), type: () => [PlayerResult] }) guests!: PlayerResult[] | null;
}

@Entity()
@RestResource({ inputType: BoardForm, resultType: BoardResult })
class Board {
  @PrimaryGeneratedColumn() id!: number;
  @Column('simple-json') grid!: number[][];
  @Column('simple-json') scores!: Record<string, number>;
  @Column('simple-json') players!: object;
  @Column('simple-json', { nullable: true }) colours!: string[];
}

const body = { grid: [[1, 2], []], scores: { a: 1 }, players: { red: [{ name: 'Ada', pin: '1' }] } };
const board = {
  grid: [['1', '2'], []],
  scores: { a: '1' },
  players: { red: [{ name: 'Ada' }] },
  guests: [{ name: 'Cy' }],
};

describeApp('records and nested lists on a route', { entities: [Board] }, (app) => {
  beforeEach(async () => {
    await app.reset();
    await app.http.post('/board').send(body).expect(201);
  });

  it('are shown with each element mapped', async () => {
    expectAnswer(await app.http.get('/board/1'), 200, board);
  });

  it('are merged by a PATCH as JSON is', async () => {
    const changes = { grid: [['3']], scores: { a: '1', b: '2' } };
    expectAnswer(await app.http.patch('/board/1').send({ grid: [[3]], scores: { b: 2 } }), 200, {
      ...board,
      ...changes,
    });
  });

  it('have each element translated by values', async () => {
    await app.http
      .patch('/board/1')
      .send({ colours: ['RED'] })
      .expect(200);
    expect((await app.dataSource.manager.findOneByOrFail(Board, { id: 1 })).colours).toEqual(['r']);
    expectInvalid(await app.http.patch('/board/1').send({ colours: 'RED' }), { colours: 'must be an array' });
  });

  it('are checked at every level', async () => {
    expectInvalid(await app.http.patch('/board/1').send({ grid: [1], scores: { a: 'x' } }), {
      grid: 'has an element, at index 0, that must be an array',
      scores: 'has a value, under "a", that must be a number',
    });
    expectInvalid(await app.http.patch('/board/1').send({ scores: [1] }), { scores: 'must be an object' });
  });

  it('are described in OpenAPI', () => {
    expect(app.openApi().components!.schemas!.BoardResult).toMatchObject({
      properties: {
        grid: { type: 'array', items: { type: 'array', items: { type: 'string' } } },
        scores: { type: 'object', additionalProperties: { type: 'string' } },
      },
    });
  });
});
