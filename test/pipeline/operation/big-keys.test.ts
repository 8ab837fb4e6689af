import { DefaultCrudService, RestResource, RestService } from 'restzilla';
import {
  BeforeRemove,
  BeforeUpdate,
  Column,
  DeleteDateColumn,
  Entity,
  JoinTable,
  ManyToMany,
  PrimaryColumn,
} from 'typeorm';
import { beforeEach, describe, it } from 'vitest';
import { describeApp } from '../../support/app.js';
import { expectAnswer } from '../../support/assertions.js';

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
@RestResource({ restore: { enabled: true } })
class Soft extends Row {
  @DeleteDateColumn({ select: false }) deletedAt?: Date;
}

@Entity()
@RestResource()
class Linked extends Row {
  @ManyToMany(() => Plain) @JoinTable() plains!: Plain[];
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

const setup = { entities: [Plain, Heard, Served, Soft, Linked], providers: [ServedService] };

describeApp('a key above 2^53', setup, (app) => {
  describe.each(['/plain', '/heard', '/served', '/soft'])('at %s', (path) => {
    beforeEach(async () => {
      await app.reset();
      expectAnswer(await app.http.post(path).send([neighbour, row]), 201, [neighbour, row]);
    });

    it('updates its own row', async () => {
      const changed = { ...row, name: 'changed' };
      expectAnswer(await app.http.patch(`${path}/${row.id}`).send({ name: 'changed' }), 200, changed);
      expectAnswer(await app.http.get(path), 200, [neighbour, changed]);
    });

    it('deletes its own row', async () => {
      await app.http.delete(`${path}/${row.id}`).expect(204);
      expectAnswer(await app.http.get(path), 200, [neighbour]);
    });
  });

  it('restores its own row', async () => {
    await app.reset();
    await app.dataSource.manager.insert(
      Soft,
      [neighbour, row].map((one) => ({ ...one, deletedAt: new Date() })),
    );
    expectAnswer(await app.http.post(`/soft/${row.id}/restore`), 200, row);
    expectAnswer(await app.http.get('/soft'), 200, [row]);
  });

  it('links and unlinks its own row', async () => {
    await app.reset();
    for (const path of ['/plain', '/linked']) await app.http.post(path).send([neighbour, row]).expect(201);
    for (const plains of [[neighbour, row], [neighbour], [row]]) {
      await app.http
        .patch(`/linked/${row.id}`)
        .send({ plains: plains.map(({ id }) => id) })
        .expect(200);
      expectAnswer(await app.http.get('/linked?include=plains'), 200, [
        { ...neighbour, plains: [] },
        { ...row, plains },
      ]);
    }
  });
});
