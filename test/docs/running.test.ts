// Runs examples of the manual as they stand there.
import { APP_FILTER } from '@nestjs/core';
import { randomUUID } from 'node:crypto';
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { HeaderResolver, I18nLoader, I18nModule } from 'nestjs-i18n';
import { RestResource } from 'restzilla';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { expect, it, onTestFinished } from 'vitest';
import { startApp, targets } from '../support/app.js';
import { expectInvalid } from '../support/assertions.js';
import { boot } from '../support/boot.js';
import { root } from '../support/compiler.js';

/** The exports of the first example on a page that has `marker` in it. */
async function exampleWith(page: string, marker: string, edit = (code: string) => code) {
  const blocks = [...readFileSync(join(root, page), 'utf8').matchAll(/^```ts\n(.*?)^```/gms)];
  const file = join(root, 'test/docs/build', `${randomUUID()}.ts`);
  mkdirSync(join(file, '..'), { recursive: true });
  writeFileSync(file, edit(blocks.find(([code]) => code.includes(marker))![1]!));
  return import(file).finally(() => rmSync(file));
}

it("starts the README's first app with strict", async () => {
  const { AppModule } = await exampleWith('README.md', 'strict: true', (code) =>
    code.replace('app.sqlite', ':memory:'),
  );
  const { http, warnings } = await boot({ imports: [AppModule] });
  await http.post('/user').send({ name: 'Ann' }).expect(201, { id: 1, name: 'Ann' });
  expect(warnings).toEqual([]);
});

class Dutch extends I18nLoader {
  languages = async () => ['en', 'nl'];
  load = async () => ({
    en: { validation: { MIN: '{value} is less than {constraints.0}' } },
    nl: { validation: { MIN: '{property}: {value} is minder dan {constraints.0}' } },
  });
}

it.each(targets.filter(({ database }) => database === 'sqlite'))(
  'translates messages with nestjs-i18n ($adapter)',
  async (target) => {
    const { StockForm, TranslatingFilter } = await exampleWith('docs/validation.md', 'nestjs-i18n');
    @Entity()
    @RestResource({ inputType: StockForm })
    class Stock {
      @PrimaryGeneratedColumn() id!: number;
      @Column() amount!: number;
    }
    const app = await startApp(target, {
      entities: [Stock],
      imports: [
        I18nModule.forRoot({
          fallbackLanguage: 'en',
          loader: Dutch,
          loaderOptions: {},
          resolvers: [new HeaderResolver(['x-lang'])],
        }),
      ],
      providers: [{ provide: APP_FILTER, useClass: TranslatingFilter }],
    });
    onTestFinished(app.close);
    expectInvalid(await app.http.post('/stock').set('x-lang', 'nl').send({ amount: 0, other: 1 }), {
      amount: 'amount: 0 is minder dan 1',
      other: 'is not a known field',
    });
    expectInvalid(await app.http.post('/stock').send({ amount: 0 }), { amount: '0 is less than 1' });
    await app.http.get('/stock/1').expect(404);
  },
);
