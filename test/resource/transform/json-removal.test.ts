// A key that the caller may not write does not go with the object around it.
import { Controller } from '@nestjs/common';
import { Exclude, Expose, Type } from 'class-transformer';
import { IsOptional } from 'class-validator';
import { Mapping, RestField, RestResource } from 'restzilla';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { as } from '../../support/app.js';
import { expectProblem, stored } from '../../support/assertions.js';
import { onDatabases } from '../../support/on-databases.js';

const user = as({ id: 2 });
const admin = as({ id: 1, roles: ['ADMIN'] });

class Billing {
  city?: string;
  @RestField({ write: "hasRole('ADMIN')" }) plan?: string;
  @Expose({ groups: ['ADMIN'] }) limit?: number;
  @Exclude() seed?: string;
  @Exclude({ toPlainOnly: true }) pin?: string;
}

class Settings {
  lang?: string;
  @Type(() => Billing) billing?: Billing;
  @Type(() => Billing) earlier?: Billing[];
}

class Stamp {
  @Exclude({ toClassOnly: true }) by?: string;
}

class Archive {
  @Column('simple-json', { nullable: true }) @Type(() => Stamp) stamp!: Stamp | null;
}

@Entity()
class Tenant {
  @PrimaryGeneratedColumn() id!: number;
  @Column('simple-json', { nullable: true }) @Type(() => Settings) settings!: Settings | null;
  @Column('simple-json', { nullable: true, select: false })
  @RestField({ read: false })
  @Type(() => Billing)
  hidden!: Billing | null;
  @Column(() => Archive) archive!: Archive;
}

class PlainForm {
  @IsOptional() settings?: object;
}

class BillingForm {
  @IsOptional() city?: string;
}

class SettingsForm {
  @IsOptional() lang?: string;
  @Type(() => BillingForm) billing?: BillingForm;
}

class NestedForm {
  @Type(() => SettingsForm) settings?: SettingsForm;
}

class FlatForm {
  @Mapping('settings.billing') billing?: object;
}

const billing = z.object({ city: z.string().optional() }).nullish();
const controllers = Object.entries({
  entity: undefined,
  plain: PlainForm,
  nested: NestedForm,
  schema: z.object({ settings: z.object({ lang: z.string().optional(), billing }).nullish() }),
  flat: FlatForm,
}).map(([path, inputType]) => {
  @Controller(path)
  @RestResource({ entityType: Tenant, ...(inputType && { inputType }) })
  class TenantController {}
  return Object.defineProperty(TenantController, 'name', { value: `${path}Controller` });
});

const options = { groups: (info) => info.user?.roles ?? [] };

onDatabases('removing an object from a JSON column', { entities: [Tenant], controllers, options }, (app) => {
  const store = (settings, stamp: Stamp | null = null) =>
    app.dataSource.manager.save(Tenant, { settings, archive: { stamp } });
  const row = async () => (await stored(app, Tenant))[0];

  describe.each(['/entity/1', '/plain/1', '/nested/1', '/schema/1'])('through %s', (path) => {
    it.each([{ plan: 'free' }, { limit: 3 }, { seed: 's' }])('is refused if it holds %j', async (guarded) => {
      const settings = { lang: 'en', billing: { city: 'Rome', ...guarded } };
      await store(settings);
      for (const method of ['patch', 'put'] as const) {
        for (const body of [{ settings: null }, { settings: { billing: null } }]) {
          expectProblem(await app.http[method](path).set(user).send(body), 403, 'forbidden');
        }
      }
      expect((await row()).settings).toEqual(settings);
    });

    it('works for a caller who may write all that it holds', async () => {
      await store({ lang: 'en', billing: { plan: 'free', limit: 3, pin: '1' } });
      await app.http
        .patch(path)
        .set(admin)
        .send({ settings: { billing: null } })
        .expect(200);
      expect((await row()).settings).toEqual({ lang: 'en' });
      await app.http.patch(path).set(user).send({ settings: null }).expect(200);
      expect((await row()).settings).toBeNull();
    });

    it('does not follow from a PUT that leaves it out', async () => {
      const billing = { city: 'Rome', plan: 'free', seed: 's' };
      await store({ lang: 'en', billing });
      await app.http
        .put(path)
        .set(user)
        .send({ settings: { lang: 'de' } })
        .expect(200);
      expect((await row()).settings).toEqual({ lang: 'de', billing });
    });
  });

  it('is refused whatever takes its place, and by whichever way', async () => {
    const [settings, archive] = [{ billing: { plan: 'free' } }, { stamp: { by: 'Ann' } }];
    await store(settings, archive.stamp);
    for (const body of [{ settings: 'none' }, { settings: { billing: [] } }, { archive: null }]) {
      expectProblem(await app.http.patch('/entity/1').set(user).send(body), 403, 'forbidden');
    }
    expectProblem(await app.http.patch('/flat/1').set(user).send({ billing: null }), 403, 'forbidden');
    await app.http.put('/entity/1').set(user).send({}).expect(200);
    expect(await row()).toEqual({ id: 1, settings, archive });
  });

  it('is the same in a column that responses do not show', async () => {
    const { manager } = app.dataSource;
    await manager.save(Tenant, { hidden: { city: 'Rome', plan: 'free' } });
    expectProblem(await app.http.patch('/entity/1').set(user).send({ hidden: null }), 403, 'forbidden');
    await app.http.put('/entity/1').set(user).send({ hidden: {} }).expect(200);
    const [{ hidden }] = await manager.find(Tenant, { select: { id: true, hidden: true } });
    expect(hidden).toEqual({ plan: 'free' });
  });

  it('works for the elements of a list', async () => {
    await store({ earlier: [{ plan: 'free' }] });
    await app.http
      .patch('/entity/1')
      .set(user)
      .send({ settings: { earlier: null } })
      .expect(200);
    expect((await row()).settings).toEqual({});
  });
});
