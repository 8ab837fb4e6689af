import { RestField, RestResource, SortingDefault } from 'restzilla';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { expect, it } from 'vitest';
import { describeApp } from '../../support/app.js';

@Entity()
@SortingDefault('score')
@RestResource()
class Player {
  @PrimaryGeneratedColumn() id!: number;
  @Column() @RestField({ read: false }) score!: number;
}

describeApp('a cursor over a hidden column', { entities: [Player] }, (app) => {
  it('gives the same page whatever value a client puts in it', async () => {
    await app.dataSource.getRepository(Player).insert([{ score: 10 }, { score: 20 }, { score: 30 }]);
    const { nextCursor } = (await app.http.get('/player?size=1&cursor=')).body;
    const parts = JSON.parse(Buffer.from(nextCursor, 'base64url').toString());
    for (const guess of [5, 25, 35]) {
      const cursor = Buffer.from(JSON.stringify(parts.with(2, guess))).toString('base64url');
      expect((await app.http.get(`/player?size=1&cursor=${cursor}`)).body.content).toEqual([{ id: 2 }]);
    }
  });
});
