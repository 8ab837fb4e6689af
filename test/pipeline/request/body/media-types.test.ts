import { RestResource } from 'restzilla';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { beforeEach, expect, it } from 'vitest';
import { describeApp } from '../../../support/app.js';
import { expectProblem } from '../../../support/assertions.js';

@Entity()
@RestResource()
class Note {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ nullable: true }) text!: string;
}

type Method = 'post' | 'put' | 'patch';

describeApp('media types', { entities: [Note] }, (app) => {
  const send = (method: Method, type: string | undefined, body: string) =>
    app.http[method](method === 'post' ? '/note' : '/note/1')
      .set(type ? { 'Content-Type': type } : {})
      .serialize((bytes) => bytes)
      .send(Buffer.from(body));
  const expectUnchanged = async () => expect(await app.dataSource.manager.find(Note)).toEqual([{ id: 1, text: 'old' }]);

  beforeEach(async () => {
    await app.reset();
    await app.dataSource.manager.insert(Note, { text: 'old' });
  });

  it.each<[Method, string]>([
    ['put', 'application/json; charset=utf-8'],
    ['put', 'Application/JSON;charset="UTF-8"'],
    ['patch', 'application/json'],
    ['patch', 'application/merge-patch+json'],
    ['patch', 'application/merge-patch+json; charset=UTF-8'],
  ])('%s takes %s, with or without a byte-order mark', async (method, type) => {
    await send(method, type, '{"text":"blå"}').expect(200, { id: 1, text: 'blå' });
    await send(method, type, '\uFEFF{"text":"grå"}').expect(200, { id: 1, text: 'grå' });
  });

  it.each<[Method, string | undefined]>([
    ['post', undefined],
    ['post', 'text/plain'],
    ['post', 'application/x-www-form-urlencoded'],
    ['post', 'multipart/form-data; boundary=x'],
    ['post', 'application/merge-patch+json'],
    ['post', 'json'],
    ['put', 'application/xml'],
    ['put', 'application/merge-patch+json'],
    ['patch', 'application/json-patch+json'],
  ])('%s refuses %s, and names the header to send', async (method, type) => {
    const response = await send(method, type, '{"text":"new"}');
    expectProblem(response, 415, 'unsupported_media_type', [], /Content-Type: application\/json/);
    await expectUnchanged();
  });

  it.each<[Method, string]>([
    ['post', ''],
    ['put', ''],
    ['patch', ''],
    ['put', '[]'],
    ['patch', '[{"text":"new"}]'],
  ])('%s refuses the body "%s"', async (method, body) => {
    expectProblem(await send(method, 'application/json', body), 400, 'invalid_body');
    await expectUnchanged();
  });

  it.each(['{"text":', 'null', '"text"', '1', '[null]', '[[]]', '[1]', ' ', '{"__proto__":{"text":"x"}}'])(
    'the body %j is a 400, from the adapter or from the route',
    async (body) => {
      for (const method of ['post', 'put', 'patch'] as const) await send(method, 'application/json', body).expect(400);
      await expectUnchanged();
    },
  );

  it('an oversized body is 413, also as a merge patch', async () => {
    const body = JSON.stringify({ text: 'x'.repeat(1_050_000) });
    for (const type of ['application/json', 'application/merge-patch+json'])
      await send('patch', type, body).expect(413);
    await expectUnchanged();
  });
});
