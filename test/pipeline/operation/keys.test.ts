import { RestResource } from 'restzilla';
import { Column, Entity, PrimaryColumn, PrimaryGeneratedColumn } from 'typeorm';
import { beforeEach, expect, it } from 'vitest';
import { describeApp, type Target } from '../../support/app.js';
import { expectAnswer, expectInvalid, expectProblem } from '../../support/assertions.js';

abstract class Labelled {
  @Column() label!: string;
}

@Entity()
@RestResource()
class Counter extends Labelled {
  @PrimaryColumn() number!: number;
}

@Entity()
@RestResource()
class Ledger extends Labelled {
  @PrimaryColumn('bigint') id!: string;
}

@Entity()
@RestResource()
class Visit extends Labelled {
  @PrimaryGeneratedColumn({ type: 'bigint' }) id!: string;
}

@Entity()
@RestResource()
class Device extends Labelled {
  @PrimaryGeneratedColumn('uuid') uuid!: string;
}

@Entity()
@RestResource()
class Tag extends Labelled {
  @PrimaryColumn({ length: 150 }) code!: string;
}

@Entity()
@RestResource()
class Seat extends Labelled {
  @PrimaryColumn() row!: number;
  @PrimaryColumn() number!: number;
}

@Entity()
@RestResource()
class Rate extends Labelled {
  @PrimaryColumn({ length: 3 }) currency!: string;
  @PrimaryColumn('date') day!: string;
}

const UUID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/;

// SQLite cannot generate a bigint key.
const setup = ({ database }: Target) => ({
  entities: [Counter, Ledger, Device, Tag, Seat, Rate, ...(database === 'sqlite' ? [] : [Visit])],
});

describeApp('keys', setup, (app, { database }) => {
  beforeEach(() => app.reset());

  async function expectReachable(location: string, key: object) {
    await app.http.get(location).expect(200, { ...key, label: 'a' });
    await app.http
      .put(location)
      .send({ label: 'b' })
      .expect(200, { ...key, label: 'b' });
    await app.http
      .patch(location)
      .send({ ...key, label: 'c' })
      .expect(200, { ...key, label: 'c' });
    await app.http.delete(location).expect(204);
    await app.http.get(location).expect(404);
  }

  it.each([
    ['/counter', { number: 0 }, '0'],
    ['/counter', { number: -7 }, '-7'],
    ['/ledger', { id: '12' }, '12'],
    ['/ledger', { id: '9007199254740993' }, '9007199254740993'],
    ['/tag', { code: '007' }, '007'],
    ['/tag', { code: 'a/b c?d#e%f+g' }, 'a%2Fb%20c%3Fd%23e%25f%2Bg'],
    ['/tag', { code: "o'neil.v1" }, "o'neil.v1"],
    ['/tag', { code: 'øl' }, '%C3%B8l'],
    ['/tag', { code: 'null' }, 'null'],
    ['/seat', { row: 4, number: 12 }, '4/12'],
    ['/rate', { currency: 'NOK', day: '2024-02-29' }, 'NOK/2024-02-29'],
  ])('%s takes the key %j, once', async (path, key, segment) => {
    const row = { ...key, label: 'a' };
    await app.http.post(path).send(row).expect(201, row).expect('Location', `${path}/${segment}`);
    const errors = Object.fromEntries(Object.keys(key).map((name) => [name, /taken/]));
    expectProblem(await app.http.post(path).send({ ...key, label: 'again' }), 409, 'unique_violation', errors);
    await expectReachable(`${path}/${segment}`, key);
  });

  it.skipIf(database === 'sqlite')('generates a bigint, as text', async () => {
    await app.http.post('/visit').send({ label: 'a' }).expect(201, { id: '1', label: 'a' });
    await expectReachable('/visit/1', { id: '1' });
  });

  it('generates a UUID, and finds it in either letter case', async () => {
    const response = await app.http.post('/device').send({ label: 'a' });
    expectAnswer(response, 201, { uuid: expect.stringMatching(UUID), label: 'a' });
    const { uuid } = response.body;
    expect(response.headers.location).toBe(`/device/${uuid}`);
    const copy = await app.http.post('/device').send({ uuid, label: 'copy' }).expect(201);
    expect(copy.body.uuid).not.toBe(uuid);
    await expectReachable(`/device/${uuid.toUpperCase()}`, { uuid });
  });

  it('tells apart bigints that are the same as numbers', async () => {
    const [even, odd] = ['9007199254740992', '9007199254740993'].map((id) => ({ id, label: 'a' }));
    await app.http.post('/ledger').send([odd, even]).expect(201, [odd, even]);
    await expectReachable(`/ledger/${odd!.id}`, { id: odd!.id });
    await app.http.get('/ledger').expect(200, [even]);
  });

  it('uses every part of a composite key', async () => {
    const seat = (row: number, number: number) => ({ row, number, label: 'a' });
    await app.http
      .post('/seat')
      .send([seat(2, 1), seat(1, 2), seat(1, 1), seat(2, 2)])
      .expect(201);
    expectInvalid(await app.http.patch('/seat/1/2').send({ row: 1, number: 3 }), { number: /differs/ });
    await expectReachable('/seat/1/2', { row: 1, number: 2 });
    await app.http.get('/seat/1').expect(404);
    await app.http.get('/seat').expect(200, [seat(1, 1), seat(2, 1), seat(2, 2)]);
  });

  it('needs a key that is not generated', async () => {
    expectInvalid(await app.http.post('/counter').send({ label: 'a' }), { number: 'is required' });
    expectInvalid(await app.http.post('/seat').send({ row: null, label: 'a' }), { row: /null/, number: 'is required' });
  });

  it('answers 404 to an id that no row could have', async () => {
    await app.dataSource.manager.insert(
      Counter,
      [0, 1].map((number) => ({ number, label: 'a' })),
    );
    const paths = [
      ...['abc', '1abc', '1.5', '1e0', '0x1', '%201', '99999999999', 'undefined'].map((id) => `/counter/${id}`),
      ...['/ledger/9223372036854775808', '/device/1', '/tag/%00', '/seat/1/x', '/rate/NOK/2023-02-29'],
    ];
    for (const path of paths) {
      expectProblem(await app.http.get(path), 404, 'not_found');
      expectProblem(await app.http.patch(path).send({ label: 'b' }), 404, 'not_found');
      expectProblem(await app.http.delete(path), 404, 'not_found');
    }
    expect(await app.dataSource.manager.countBy(Counter, { label: 'a' })).toBe(2);
  });
});
