import { Mapping, RestResource } from 'restzilla';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { beforeEach, expect, it } from 'vitest';
import { describeApp } from '../../support/app.js';
import { expectAnswer, expectProblem, stored } from '../../support/assertions.js';

class RoomResult {
  id!: number;
  @Mapping('label') number!: number;
}

@Entity()
@RestResource({ resultType: RoomResult })
class Room {
  @PrimaryGeneratedColumn() id!: number;
  @Column() label!: string;
}

const refusal = { number: 'must be a number that can be held exactly' };

describeApp('a stored value that a result cannot convert', { entities: [Room] }, (app) => {
  beforeEach(async () => {
    await app.reset();
    await app.dataSource.manager.insert(Room, [{ label: '12' }, { label: 'attic' }]);
  });

  it('is a 400 that names the field of the result', async () => {
    expectAnswer(await app.http.get('/room/1'), 200, { id: 1, number: 12 });
    for (const path of ['/room/2', '/room']) expectProblem(await app.http.get(path), 400, 'mapping_failed', refusal);
  });

  it('undoes the write that it would answer', async () => {
    const before = await stored(app, Room);
    expectProblem(await app.http.post('/room').send({ label: 'cellar' }), 400, 'mapping_failed', refusal);
    expectProblem(await app.http.patch('/room/1').send({ label: 'cellar' }), 400, 'mapping_failed', refusal);
    expect(await stored(app, Room)).toEqual(before);
  });
});
