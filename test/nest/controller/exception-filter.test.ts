import { type ArgumentsHost, Catch, type ExceptionFilter, HttpException } from '@nestjs/common';
import { APP_FILTER, HttpAdapterHost } from '@nestjs/core';
import { DefaultCrudService, RestService, RestzillaModule } from 'restzilla';
import { describe, expect, it } from 'vitest';
import { adapters, bootWithSwagger, sqlite } from '../../support/boot.js';
import { entities, Team } from './entities.js';

class NameIsReserved extends Error {}

@RestService(Team)
class TeamService extends DefaultCrudService<Team> {
  override async create(team: Team): Promise<Team> {
    await super.create(team);
    throw new NameIsReserved(team.name);
  }
}

@Catch()
class EnvelopeFilter implements ExceptionFilter {
  constructor(private readonly adapterHost: HttpAdapterHost) {}

  catch(error: unknown, host: ArgumentsHost) {
    const reply = (body: unknown, status: number) =>
      this.adapterHost.httpAdapter.reply(host.switchToHttp().getResponse(), { failure: body }, status);
    if (error instanceof HttpException) reply(error.getResponse(), error.getStatus());
    else if (error instanceof NameIsReserved) reply(`${error.message} is reserved`, 422);
    else reply('unexpected', 500);
  }
}

describe.each(adapters)('a global exception filter ($name)', ({ Adapter }) => {
  const start = () =>
    bootWithSwagger(
      {
        imports: [sqlite({ entities }), RestzillaModule.forRoot()],
        providers: [TeamService, { provide: APP_FILTER, useClass: EnvelopeFilter }],
      },
      { adapter: new Adapter() },
    );

  it('gets every problem as an HttpException, those of the database too', async () => {
    const { http } = await start();
    await http.post('/user').send({ name: 'Ann' }).expect(201);
    const answers = [
      await http.get('/user/2'),
      await http.get('/user?sort=nmae'),
      await http.post('/user').send({ name: 'A' }),
      await http.post('/user').send({ name: 'Ann' }),
      await http.post('/user').type('text').send('Ann'),
    ];
    expect(answers.map(({ status, body }) => [status, body.failure.code])).toEqual([
      [404, 'not_found'],
      [400, 'invalid_query'],
      [400, 'validation_failed'],
      [409, 'unique_violation'],
      [415, 'unsupported_media_type'],
    ]);
  });

  it("gets an override's own error as it was thrown, after the rollback", async () => {
    const { http } = await start();
    await http.post('/team').send({ name: 'Core' }).expect(422, { failure: 'Core is reserved' });
    await http.get('/team').expect(200, []);
  });
});
