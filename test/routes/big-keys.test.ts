import { DefaultCrudService, RestResource, RestService } from 'restzilla';
import { BeforeRemove, BeforeUpdate, Column, DeleteDateColumn, Entity, PrimaryColumn } from 'typeorm';
import { beforeEach, describe, it } from 'vitest';
import { describeApp } from '../support/app.js';
import { expectAnswer } from '../support/assertions.js';

abstract class Row {
  @PrimaryColumn('bigint') id!: string;
  @Column() name!: string;
}

@Entity()
@RestResource()
class Plain extends Row {}

@Entity()
@RestResource()
class Heard extends Row {
  @BeforeUpdate() @BeforeRemove() listen() {}
}

@Entity()
@RestResource()
class Served extends Row {}

@Entity()
@RestResource()
class Soft extends Row {
  @DeleteDateColumn({ select: false }) deletedAt?: Date;
}

@RestService(Served)
class ServedService extends DefaultCrudService<Served> {
  override update(row: Served, previous: Served) {
    return super.update(row, previous);
  }

  override delete(row: Served) {
    return super.delete(row);
  }
}

// As doubles, the two keys are the same.
const neighbour = { id: '9007199254740992', name: 'neighbour' };
const row = { id: '9007199254740993', name: 'row' };

const setup = { entities: [Plain, Heard, Served, Soft], providers: [ServedService] };

describeApp('a key above 2^53', setup, (app, { database }) => {
  // On SQLite, TypeORM's save() and softRemove() read the key back as a double, and do not find the row.
  const isSqlite = database === 'sqlite';

  describe.each(['/plain', '/heard', '/served', '/soft'])('at %s', (path) => {
    beforeEach(async () => {
      await app.reset();
      expectAnswer(await app.http.post(path).send([neighbour, row]), 201, [neighbour, row]);
    });

    it.skipIf(isSqlite && path === '/heard')('updates its own row', async () => {
      const changed = { ...row, name: 'changed' };
      expectAnswer(await app.http.patch(`${path}/${row.id}`).send({ name: 'changed' }), 200, changed);
      expectAnswer(await app.http.get(path), 200, [neighbour, changed]);
    });

    it.skipIf(isSqlite && path === '/soft')('deletes its own row', async () => {
      await app.http.delete(`${path}/${row.id}`).expect(204);
      expectAnswer(await app.http.get(path), 200, [neighbour]);
    });
  });
});
