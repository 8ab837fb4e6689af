import type { IncomingMessage } from 'node:http';
import { Injectable, type MiddlewareConsumer, Module, type NestMiddleware, type NestModule } from '@nestjs/common';
import { RestField, RestResource } from 'restzilla';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { beforeEach, it } from 'vitest';
import { describeApp } from '../../support/app.js';
import { expectAnswer, expectProblem } from '../../support/assertions.js';

@Entity()
@RestResource({
  secured: { read: 'isAuthenticated()', modify: "hasRole('EDITOR')" },
  scope: ({ user }) => ({ ownerId: user.id }),
})
class Note {
  @PrimaryGeneratedColumn() id!: number;
  @Column() ownerId!: number;
  @Column({ default: 0 }) @RestField({ read: "hasRole('EDITOR')" }) score!: number;
}

const users: Record<string, object> = { ann: { id: 1, roles: ['EDITOR'] }, bob: { id: 2 } };

@Injectable()
class Authentication implements NestMiddleware {
  use(request: IncomingMessage & { user?: object }, _response: unknown, next: () => void) {
    request.user = users[request.headers.authorization ?? ''];
    next();
  }
}

@Module({})
class AuthenticationModule implements NestModule {
  configure(consumer: MiddlewareConsumer) {
    consumer.apply(Authentication).forRoutes('{*path}');
  }
}

const [ann, bob] = [{ authorization: 'ann' }, { authorization: 'bob' }];

describeApp('a user that middleware sets', { entities: [Note], imports: [AuthenticationModule] }, (app) => {
  beforeEach(async () => {
    await app.reset();
    await app.dataSource.manager.insert(Note, [{ ownerId: 1 }, { ownerId: 2 }]);
  });

  it('is missing without credentials', async () => {
    expectProblem(await app.http.get('/note'), 401, 'unauthorized');
  });

  it('is who rules are checked for', async () => {
    expectProblem(await app.http.post('/note').set(bob).send({}), 403, 'forbidden');
    expectAnswer(await app.http.post('/note').set(ann).send({}), 201, { id: 3, ownerId: 1, score: 0 });
  });

  it('decides on rows and fields', async () => {
    expectAnswer(await app.http.get('/note').set(ann), 200, [{ id: 1, ownerId: 1, score: 0 }]);
    expectAnswer(await app.http.get('/note').set(bob), 200, [{ id: 2, ownerId: 2 }]);
  });
});
