import { Injectable, Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { RestResource, RestzillaModule, type RestzillaOptionsFactory } from 'restzilla';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { describe, expect, it } from 'vitest';
import { pageOf } from '../../support/assertions.js';
import { boot, sqlite } from '../../support/boot.js';

@Entity()
@RestResource()
class User {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
}

@RestResource()
@Entity()
class Team {
  @PrimaryGeneratedColumn() id!: number;
}

@Injectable()
class Config {
  readonly pageSize = 3;
}

@Injectable()
class OptionsFromConfig implements RestzillaOptionsFactory {
  constructor(private readonly config: Config) {}

  async createRestzillaOptions() {
    return { defaultPageSize: this.config.pageSize };
  }
}

@Module({ providers: [Config], exports: [Config] })
class ConfigModule {}

@Module({ imports: [ConfigModule], providers: [OptionsFromConfig], exports: [OptionsFromConfig] })
class OptionsModule {}

@Module({ imports: [TypeOrmModule.forFeature([User, Team])] })
class PeopleModule {}

const entities = [User, Team];

function wrapped(imports: Parameters<typeof Module>[0]['imports']) {
  @Module({ imports })
  class CoreModule {}
  return CoreModule;
}

describe('forRoot', () => {
  const slowDatabase = () =>
    TypeOrmModule.forRootAsync({
      async useFactory() {
        await new Promise((resolve) => setTimeout(resolve, 20));
        return { type: 'better-sqlite3', database: ':memory:', synchronize: true, entities };
      },
    });

  it.each([
    ['after TypeORM', () => [sqlite({ entities }), RestzillaModule.forRoot()]],
    ['before TypeORM', () => [RestzillaModule.forRoot(), sqlite({ entities })]],
    ['before a data source that is configured later', () => [RestzillaModule.forRoot(), slowDatabase()]],
    ['in modules of their own', () => [wrapped([RestzillaModule.forRoot()]), wrapped([wrapped([slowDatabase()])])]],
    [
      'first, with autoLoadEntities',
      () => [RestzillaModule.forRoot(), sqlite({ autoLoadEntities: true }), PeopleModule],
    ],
    [
      'last, with autoLoadEntities',
      () => [PeopleModule, sqlite({ autoLoadEntities: true }), RestzillaModule.forRoot()],
    ],
  ])('serves every resource when imported %s', async (_, imports) => {
    const { http, warnings } = await boot({ imports: imports() });
    await http.post('/user').send({ name: 'Ada' }).expect(201, { id: 1, name: 'Ada' });
    await http.get('/user').expect(200, [{ id: 1, name: 'Ada' }]);
    await http.post('/team').send({}).expect(201, { id: 1 });
    expect(warnings).toEqual([]);
  });

  it('serves only the listed resources, and logs only their routes', async () => {
    const { http, logs, warnings } = await boot({
      imports: [sqlite({ entities }), RestzillaModule.forRoot({ resources: [() => Team] })],
    });
    await http.get('/team').expect(200, []);
    await http.get('/user').expect(404);
    expect(logs.filter((line) => line.startsWith('Mapped')).sort()).toEqual([
      'Mapped {/team, GET} route',
      'Mapped {/team, POST} route',
      'Mapped {/team/:id, DELETE} route',
      'Mapped {/team/:id, GET} route',
      'Mapped {/team/:id, PATCH} route',
      'Mapped {/team/:id, PUT} route',
    ]);
    expect(warnings).toEqual([]);
  });

  it('warns about a resource that belongs to no data source', async () => {
    const { http, warnings } = await boot({ imports: [sqlite({ entities: [User] }), RestzillaModule.forRoot()] });
    await http.get('/team').expect(404);
    expect(warnings).toEqual([expect.stringMatching(/^Team .*no data source.*"entities"/)]);
  });

  it('warns about every resource when there is no data source at all', async () => {
    const { warnings } = await boot({ imports: [RestzillaModule.forRoot()] });
    expect(warnings).toEqual([expect.stringMatching(/^User .*no data/), expect.stringMatching(/^Team .*no data/)]);
  });

  it('refuses to be imported twice', async () => {
    const imports = [sqlite({ entities }), RestzillaModule.forRoot(), wrapped([RestzillaModule.forRoot({})])];
    await expect(boot({ imports })).rejects.toThrow(/forRoot\(\) is imported more than once/);
  });
});

describe('forRootAsync', () => {
  const useFactory = ({ pageSize }: Config) => ({ defaultPageSize: pageSize });

  it.each([
    ['useFactory', { imports: [ConfigModule], inject: [Config], useFactory }],
    ['an async useFactory', { useFactory: async () => ({ defaultPageSize: 3 }) }],
    ['useClass', { imports: [ConfigModule], useClass: OptionsFromConfig }],
    ['useExisting', { imports: [OptionsModule], useExisting: OptionsFromConfig }],
  ])('takes its options from %s', async (_, options) => {
    const { http } = await boot({ imports: [RestzillaModule.forRootAsync(options), sqlite({ entities })] });
    await http.get('/user?page=0').expect(200, pageOf([], 0, 3));
  });

  it('honours a list of resources that comes late', async () => {
    const restzilla = RestzillaModule.forRootAsync({ useFactory: async () => ({ resources: [User] }) });
    const { http } = await boot({ imports: [restzilla, sqlite({ entities })] });
    await http.get('/user').expect(200, []);
    await http.get('/team').expect(404);
  });

  it('fails with the error of its factory', async () => {
    const restzilla = RestzillaModule.forRootAsync({ useFactory: () => Promise.reject(new Error('No vault')) });
    await expect(boot({ imports: [restzilla] })).rejects.toThrow('No vault');
  });

  it('says what it needs when it gets no source of options', () => {
    expect(() => RestzillaModule.forRootAsync({})).toThrow(/useFactory, useClass or useExisting/);
  });
});

describe('several apps in one process', () => {
  it('keep their own resources, options and rows', async () => {
    const one = await boot({ imports: [sqlite({ entities }), RestzillaModule.forRoot({ defaultPageSize: 2 })] });
    const other = await boot({
      imports: [sqlite({ entities: [User] }), RestzillaModule.forRoot({ ignoreParameters: ['lang'] })],
    });
    await one.http.post('/user').send({ name: 'Ada' }).expect(201);

    await one.http.get('/user?page=0').expect(200, pageOf([{ id: 1, name: 'Ada' }], 0, 2));
    await other.http.get('/user?page=0&lang=nl').expect(200, pageOf([]));
    await one.http.get('/user?lang=nl').expect(400);
    await one.http.get('/team').expect(200, []);
    await other.http.get('/team').expect(404);
  });

  it('can be made from one module definition', async () => {
    let started = 0;
    const resources = () => [started++ === 0 ? User : Team];
    const imports = [
      sqlite({ entities }),
      RestzillaModule.forRootAsync({ useFactory: () => ({ resources: resources() }) }),
    ];
    const one = await boot({ imports });
    const other = await boot({ imports });

    await one.http.post('/user').send({ name: 'Ada' }).expect(201, { id: 1, name: 'Ada' });
    await one.http.get('/team').expect(404);
    await other.http.get('/team').expect(200, []);
    await other.http.get('/user').expect(404);
  });
});
