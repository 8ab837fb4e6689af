import { Body, Controller, Post, ValidationPipe } from '@nestjs/common';
import { IsEmail } from 'class-validator';
import { RestResource, RestzillaModule } from 'restzilla';
import { describe, expect, it } from 'vitest';
import { expectInvalid } from '../../support/assertions.js';
import { adapters, bootWithSwagger, sqlite } from '../../support/boot.js';
import { ann, entities, User } from './entities.js';

class Invitation {
  @IsEmail() email!: string;
}

@Controller('people')
@RestResource({ entityType: User })
class PeopleController {
  @Post('invite') invite(@Body() invitation: Invitation) {
    return invitation;
  }
}

describe.each(adapters)('a strict global ValidationPipe ($name)', ({ Adapter }) => {
  const pipe = new ValidationPipe({
    whitelist: true,
    forbidNonWhitelisted: true,
    forbidUnknownValues: true,
    validateCustomDecorators: true,
    transform: true,
    transformOptions: { enableImplicitConversion: true },
  });
  const start = () =>
    bootWithSwagger(
      { imports: [sqlite({ entities }), RestzillaModule.forRoot()], controllers: [PeopleController] },
      { adapter: new Adapter(), configure: (app) => app.useGlobalPipes(pipe) },
    );

  it('lets columns without validators, arrays and query parameters through', async () => {
    const { http } = await start();
    await http
      .post('/user')
      .send([{ name: 'Ann', age: 30 }])
      .expect(201, [{ ...ann, age: 30 }]);
    await http
      .patch('/user/1')
      .send({ age: 31 })
      .expect(200, { ...ann, age: 31 });
    await http.get('/user?age[gt]=30&sort=name').expect(200, [{ ...ann, age: 31 }]);
  });

  it('neither converts values nor changes the format of errors', async () => {
    const { http } = await start();
    const response = await http.post('/user').send({ name: 'A', age: true, nickname: 'A' });
    expectInvalid(response, { age: /./, name: /./, nickname: /./ });
  });

  it("still checks the hand-written routes of a resource's controller", async () => {
    const { http } = await start();
    const { body } = await http.post('/people/invite').send({ email: 'none' }).expect(400);
    expect(body.message).toEqual(['email must be an email']);
  });
});
