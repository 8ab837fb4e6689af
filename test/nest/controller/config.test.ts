import { Injectable } from '@nestjs/common';
import { ConfigModule, ConfigService, registerAs } from '@nestjs/config';
import { TypeOrmModule } from '@nestjs/typeorm';
import { RestzillaModule, type RestzillaOptionsFactory } from 'restzilla';
import { describe, expect, it } from 'vitest';
import { bootWithSwagger } from '../../support/boot.js';
import { Team, User } from './entities.js';

const restConfig = registerAs('rest', () => ({ defaultPageSize: 3 }));

@Injectable()
class RestOptions implements RestzillaOptionsFactory {
  constructor(private readonly config: ConfigService) {}

  createRestzillaOptions() {
    return { defaultPageSize: this.config.getOrThrow<number>('rest.defaultPageSize') };
  }
}

const configured = () => [
  ConfigModule.forRoot({ ignoreEnvFile: true, load: [restConfig, () => ({ database: ':memory:' })] }),
  TypeOrmModule.forRootAsync({
    imports: [ConfigModule],
    inject: [ConfigService],
    useFactory: (config: ConfigService) => ({
      type: 'better-sqlite3',
      database: config.getOrThrow<string>('database'),
      autoLoadEntities: true,
      synchronize: true,
    }),
  }),
  TypeOrmModule.forFeature([User, Team]),
];

describe('@nestjs/config', () => {
  it.each(
    Object.entries({
      useFactory: () =>
        RestzillaModule.forRootAsync({
          imports: [ConfigModule],
          inject: [ConfigService],
          useFactory: async (config: ConfigService) => ({
            defaultPageSize: config.get<number>('rest.defaultPageSize'),
          }),
        }),
      useClass: () => RestzillaModule.forRootAsync({ imports: [ConfigModule], useClass: RestOptions }),
      asProvider: () => RestzillaModule.forRootAsync(restConfig.asProvider()),
    }),
  )('gives the options through %s', async (_name, restzilla) => {
    const { http } = await bootWithSwagger({ imports: [restzilla(), ...configured()] });
    expect((await http.get('/user?page=0').expect(200)).body.size).toBe(3);
  });

  it('stops the start-up for a number that is still the text of an environment variable', async () => {
    const restzilla = RestzillaModule.forRootAsync({
      useFactory: () => ({ maxPageSize: new ConfigService({ MAX_PAGE_SIZE: '50' }).get<number>('MAX_PAGE_SIZE') }),
    });
    await expect(bootWithSwagger({ imports: [restzilla, ...configured()] })).rejects.toThrow('maxPageSize: "50"');
  });
});
