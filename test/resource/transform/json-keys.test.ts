// An entity's class for a JSON column has names, rules and masks. Forms and results describe the column otherwise.
import { Controller } from '@nestjs/common';
import { Exclude, Expose, Transform, Type } from 'class-transformer';
import { IsObject, IsOptional, ValidateNested } from 'class-validator';
import { Mapping, RestField, RestResource } from 'restzilla';
import { ChildEntity, Column, Entity, PrimaryGeneratedColumn, TableInheritance, ViewColumn, ViewEntity } from 'typeorm';
import { beforeEach, describe, expect, it } from 'vitest';
import { z } from 'zod';
import { as, describeApp } from '../../support/app.js';
import { stored } from '../../support/assertions.js';

const ADMINS = "hasRole('ADMIN')";
const admin = as({ id: 1, roles: ['ADMIN'] });

class Device {
  name!: string;
  @Exclude() token?: string;
}

class Settings {
  lang!: string;
  @Expose({ name: 'time_zone' }) zone?: string;
  @Transform(({ value }) => value && `**${value.slice(-2)}`, { toPlainOnly: true }) pin?: string;
  @Exclude() seed?: string;
  @RestField({ write: ADMINS }) plan?: string;
  @RestField({ read: ADMINS }) note?: string;
  @Type(() => Device) devices?: Device[];
}

@Entity()
class Tenant {
  @PrimaryGeneratedColumn() id!: number;
  @Column('simple-json') @Type(() => Settings) settings!: Settings;
}

class DeviceForm {
  @IsOptional() name?: string;
}

class SettingsForm {
  @IsOptional() lang?: string;
  @IsOptional() zone?: string;
  @IsOptional() pin?: string;
  @IsOptional() plan?: string;
  @IsOptional() @ValidateNested() @Type(() => DeviceForm) devices?: DeviceForm[];
}

class NestedForm {
  @ValidateNested() @Type(() => SettingsForm) settings!: SettingsForm;
}

class SameForm {
  @Type(() => Settings) settings!: Settings;
}

class PlainForm {
  @IsObject() settings!: object;
}

const text = z.string().optional();
const devices = z.array(z.object({ name: text })).optional();
const schema = z.object({ settings: z.object({ lang: text, zone: text, pin: text, plan: text, devices }) });

class FlatForm {
  @Mapping('settings.plan') plan!: string;
}

@ViewEntity({ expression: 'SELECT id, settings FROM tenant' })
class TenantView {
  @ViewColumn() id!: number;
  @ViewColumn({ transformer: { from: (text) => JSON.parse(text), to: (value) => value } }) settings!: object;
}

class FlatResult {
  @Mapping('settings.lang') lang!: string;
  @Mapping('settings.pin') pin!: string;
  @Mapping('settings.seed') seed!: string;
  @Mapping('settings.note') note!: string;
}

class SettingsResult {
  @Expose() lang!: string;
  @Expose() pin!: string;
  @Expose() seed!: string;
  @Expose() note!: string;
  @Expose() devices!: object[];
}

class NestedResult {
  @Expose() @Type(() => SettingsResult) settings!: SettingsResult;
}

const controllers = Object.entries({
  nested: { inputType: NestedForm },
  same: { inputType: SameForm },
  plain: { inputType: PlainForm },
  schema: { inputType: schema },
  flat: { inputType: FlatForm, resultType: FlatResult },
  shown: { inputType: NestedForm, resultType: NestedResult },
  viewed: { readOnly: true, queryType: TenantView, resultType: FlatResult },
}).map(([path, options]) => {
  @Controller(path)
  @RestResource({ entityType: Tenant, ...options })
  class TenantController {}
  return Object.defineProperty(TenantController, 'name', { value: `${path}Controller` });
});

describeApp('the keys of a JSON column', { entities: [Tenant, TenantView], controllers }, (app) => {
  const [a, b] = ['a', 'b'].map((name) => ({ name, token: `token-${name}` }));
  const old = { lang: 'en', zone: 'UTC', pin: '1234', seed: 's', plan: 'free', note: 'n', devices: [a, b] };
  const settings = async () => (await stored(app, Tenant))[0].settings;
  beforeEach(async () => {
    await app.dataSource.getRepository(Tenant).save({ id: 1, settings: old });
  });

  describe.each(['/nested', '/same', '/plain', '/schema'])('through the form of %s', (path) => {
    it('keep their write rules', async () => {
      const body = { settings: { plan: 'gold' } };
      await app.http.post(path).send(body).expect(401);
      await app.http.patch(`${path}/1`).send(body).expect(401);
      await app.http
        .patch(`${path}/1`)
        .send({ settings: { seed: 'mine' } })
        .expect(400);
      expect(await settings()).toEqual(old);
      await app.http.patch(`${path}/1`).set(admin).send(body).expect(200);
      expect(await settings()).toEqual({ ...old, plan: 'gold' });
    });

    it('can be sent back with changes, and stay where they are hidden', async () => {
      const { body } = await app.http.get(`${path}/1`);
      const changes = { lang: 'de', time_zone: 'CET', devices: [{ name: 'b' }, { name: 'a' }] };
      await app.http
        .put(`${path}/1`)
        .send({ settings: { ...body.settings, ...changes } })
        .expect(200);
      expect(await settings()).toEqual({ ...old, lang: 'de', zone: 'CET', devices: [b, a] });
      await app.http
        .put(`${path}/1`)
        .send({ settings: { lang: 'fr' } })
        .expect(200);
      expect(await settings()).toEqual({ lang: 'fr', seed: 's', plan: 'free', note: 'n' });
    });
  });

  it('keep their rules and masks at the end of a path', async () => {
    await app.http.patch('/flat/1').send({ plan: 'gold' }).expect(401);
    for (const path of ['/flat/1', '/viewed/1']) await app.http.get(path).expect(200, { lang: 'en', pin: '**34' });
    await app.http
      .patch('/flat/1')
      .set(admin)
      .send({ plan: 'gold' })
      .expect(200, { lang: 'en', pin: '**34', note: 'n' });
    expect(await settings()).toEqual({ ...old, plan: 'gold' });
  });

  it('keep them in a nested result', async () => {
    const shown = { lang: 'en', pin: '**34', devices: [{ name: 'a' }, { name: 'b' }] };
    await app.http.get('/shown').expect(200, [{ settings: shown }]);
    await app.http
      .get('/shown/1')
      .set(admin)
      .expect(200, { settings: { ...shown, note: 'n' } });
    await app.http
      .put('/shown/1')
      .send({ settings: { ...shown, lang: 'de' } })
      .expect(200);
    expect(await settings()).toEqual({ ...old, lang: 'de' });
  });

  it('are named at start-up where a result asks for a hidden one', () => {
    const ids = app.logs.warn.flatMap((line) => /\[((?:hidden-source|transform-skipped):\S+)\]$/.exec(line)?.[1] ?? []);
    expect(ids.toSorted()).toEqual(['hidden-source:FlatResult.seed', 'hidden-source:SettingsResult.seed']);
  });
});

@Entity()
@TableInheritance({ column: { type: 'varchar', name: 'type' } })
@RestResource({ inputType: PlainForm })
class Site {
  @PrimaryGeneratedColumn() id!: number;
  @Column('simple-json') settings!: object;
}

@ChildEntity()
class Store extends Site {
  @Type(() => Settings) override settings: Settings = { lang: 'en' };
}

describeApp("the keys that a subclass describes, through its parent's form", { entities: [Site, Store] }, (app) => {
  it('keep their rules on the rows of that subclass only', async () => {
    const settings = { plan: 'gold' };
    await app.http.post('/site').send({ type: 'Store', settings }).expect(401);
    await app.http.post('/site').send({ type: 'Site', settings }).expect(201);
    const { body } = await app.http
      .post('/site')
      .send({ type: 'Store', settings: { lang: 'de' } })
      .expect(201);
    await app.http.patch(`/site/${body.id}`).send({ settings }).expect(401);
  });
});
