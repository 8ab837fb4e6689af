import { Controller, Injectable, UseGuards } from '@nestjs/common';
import { JwtService } from '@nestjs/jwt';
import { AuthGuard, PassportModule, PassportStrategy } from '@nestjs/passport';
import { ExtractJwt, Strategy } from 'passport-jwt';
import { RestResource } from 'restzilla';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { beforeEach, expect, it } from 'vitest';
import { describeApp } from '../../support/app.js';
import { expectProblem } from '../../support/assertions.js';
import { created, exchange, noContent, ok, reseed } from '../../support/exchange.js';

const SECRET = 'only for this test';

@Injectable()
class JwtStrategy extends PassportStrategy(Strategy) {
  constructor() {
    super({ jwtFromRequest: ExtractJwt.fromAuthHeaderAsBearerToken(), secretOrKey: SECRET });
  }

  validate({ sub, roles }: { sub: string; roles: string[] }) {
    return { id: sub, roles };
  }
}

class JwtGuard extends AuthGuard('jwt') {}

@Entity()
@RestResource({
  decorators: [UseGuards(JwtGuard)],
  secured: "hasRole('WRITER')",
  scope: ({ user }) => ({ ownerId: user.id }),
})
class Diary {
  @PrimaryGeneratedColumn() id!: number;
  @Column('int') ownerId!: number;
}

@Entity()
@RestResource({ delete: { decorators: [UseGuards(JwtGuard)], secured: "hasRole('ADMIN')" } })
class Poster {
  @PrimaryGeneratedColumn() id!: number;
}

@Controller('admin/diaries')
@UseGuards(JwtGuard)
@RestResource({ entityType: Diary, secured: "hasRole('ADMIN')", scope: () => ({}) })
class AdminController {}

const bearer = (roles: string[], secret = SECRET, expiresIn = 600) => ({
  authorization: `Bearer ${new JwtService({ secret }).sign({ sub: '1', roles }, { expiresIn })}`,
});
const rejected = { status: 401, body: { message: 'Unauthorized', statusCode: 401 }, changes: {} };
const setup = {
  entities: [Diary, Poster],
  imports: [PassportModule.register({})],
  providers: [JwtStrategy],
  controllers: [AdminController],
};

describeApp('a Passport JWT guard', setup, (app) => {
  beforeEach(() => reseed(app, { diary: [{ ownerId: 1 }, { ownerId: 2 }], poster: [{}] }));

  it('rejects a missing, forged or expired token before any rule', async () => {
    for (const headers of [{}, bearer(['WRITER'], 'another secret'), bearer(['WRITER'], SECRET, -1)])
      expect(await exchange(app, headers, 'DELETE /diary/1')).toEqual(rejected);
  });

  it('gives its user to the rule and the scope, with the id as text', async () => {
    const writer = bearer(['WRITER']);
    expectProblem(await exchange(app, bearer([]), 'GET /diary'), 403, 'forbidden');
    expect(await exchange(app, writer, 'GET /diary')).toEqual(ok([{ id: 1, ownerId: 1 }]));
    expectProblem(await exchange(app, writer, 'DELETE /diary/2'), 404, 'not_found');
    expect(await exchange(app, writer, 'POST /diary', {})).toEqual(
      created({ id: 3, ownerId: 1 }, { 'diary 3': { ownerId: 1 } }),
    );
    expect(await exchange(app, writer, 'PUT /diary/1', { id: 1, ownerId: 1 })).toEqual(ok({ id: 1, ownerId: 1 }));
  });

  it('guards a single operation', async () => {
    expect(await exchange(app, {}, 'GET /poster')).toEqual(ok([{ id: 1 }]));
    expect(await exchange(app, {}, 'DELETE /poster/1')).toEqual(rejected);
    expectProblem(await exchange(app, bearer([]), 'DELETE /poster/1'), 403, 'forbidden');
    expect(await exchange(app, bearer(['ADMIN']), 'DELETE /poster/1')).toEqual(noContent({ 'poster 1': 'gone' }));
  });

  it('guards the generated routes of a controller', async () => {
    expect(await exchange(app, {}, 'GET /admin/diaries/2')).toEqual(rejected);
    expectProblem(await exchange(app, bearer(['WRITER']), 'GET /admin/diaries/2'), 403, 'forbidden');
    expect(await exchange(app, bearer(['ADMIN']), 'GET /admin/diaries/2')).toEqual(ok({ id: 2, ownerId: 2 }));
  });
});
