import { AfterMapping, BeforeMapping, defineMapping, Mapping, RestResource } from 'restzilla';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { expect, it } from 'vitest';
import { databases } from '../../support/databases.js';
import { start } from '../../support/start.js';

/** One stored row with a JSON column, made from `prefs`. */
async function withJson(database, inputType, prefs, ...mappings) {
  @Entity()
  @RestResource({ inputType })
  class Row {
    @PrimaryGeneratedColumn() id!: number;
    @Column({ default: '' }) note!: string;
    @Column('simple-json') prefs!: object;
  }
  const app = await start(database, [Row], { mappings });
  const created = await app.http.post('/row').send({ prefs }).expect(201);
  return { created, patch: (body) => app.http.patch('/row/1').send(body) };
}

it.each(databases)('a definition for showing a JSON value is not used for storing it (%s)', async (database) => {
  class Prefs {
    lng!: string;
  }
  class PrefsResult {
    language!: string;
  }
  class RowForm {
    @Mapping() prefs!: Prefs;
  }
  const { created } = await withJson(
    database,
    RowForm,
    { lng: 'nl' },
    defineMapping(Prefs, PrefsResult, { fields: { language: 'lng' } }),
  );
  expect(created.body.prefs).toEqual({ lng: 'nl' });
});

class PrefsForm {
  @Mapping('lng') language!: string;
  size!: number;
}
const prefs = { language: 'nl', size: 1 };

it.each(databases)('compute on the outer form sees the merged JSON form, sent or not (%s)', async (database) => {
  class RowForm {
    @Mapping() prefs!: PrefsForm;
    @Mapping({ compute: (form: RowForm) => `${form.prefs.language}/${form.prefs.size}` }) note!: string;
  }
  const { patch } = await withJson(database, RowForm, prefs);
  expect((await patch({})).body.note).toBe('nl/1');
  expect((await patch({ prefs: { size: 2 } })).body.note).toBe('nl/2');
});

it.each(databases)('a stored null stays when another field is sent (%s)', async (database) => {
  class RowForm {
    @Mapping() prefs!: PrefsForm;
  }
  const { patch } = await withJson(database, RowForm, { language: null, size: 1 });
  expect((await patch({ prefs: { size: 2 } })).body.prefs).toEqual({ lng: null, size: 2 });
});

it.each(databases)('the hooks of the outer form see the whole JSON value of the row (%s)', async (database) => {
  const seen = [];
  class RowForm {
    @Mapping() prefs!: PrefsForm;
    @BeforeMapping() before(row) {
      seen[0] = { ...row.prefs };
    }
    @AfterMapping() after(row) {
      seen[1] = { ...row.prefs };
    }
  }
  await (await withJson(database, RowForm, prefs)).patch({ prefs: { size: 2 } });
  expect(seen).toEqual([
    { lng: 'nl', size: 1 },
    { lng: 'nl', size: 2 },
  ]);
});

it.each(databases)('a PATCH does not give the factory of a JSON value half of its values (%s)', async (database) => {
  class ThemeForm {
    name!: string;
    size!: number;
  }
  class Theme {
    constructor(
      readonly name: string,
      readonly size: number,
    ) {}
  }
  class RowForm {
    @Mapping() prefs!: ThemeForm;
  }
  const theme = defineMapping(ThemeForm, Theme, { factory: ({ name, size }) => new Theme(name.toUpperCase(), size) });
  const { status, body } = await (
    await withJson(database, RowForm, { name: 'a', size: 1 }, theme)
  ).patch({ prefs: { size: 2 } });
  expect([status, body.prefs]).toEqual([200, { name: 'A', size: 2 }]);
});

it.each(databases)('null clears a JSON field with a path of two steps (%s)', async (database) => {
  class DeepForm {
    @Mapping('a.b') x!: string;
    @Mapping('a.c') y!: string;
  }
  class RowForm {
    @Mapping() prefs!: DeepForm;
  }
  const { body } = await (await withJson(database, RowForm, { x: '1', y: '2' })).patch({ prefs: { x: null } });
  expect(body.prefs).toEqual({ a: { c: '2' } });
});

it.each(databases)('compute in a JSON form sees a stored field with a dateFormat (%s)', async (database) => {
  class DayForm {
    @Mapping({ dateFormat: 'dd-MM-yyyy' }) day!: string;
    n!: number;
    @Mapping({ compute: (f) => `${f.day} ${f.n}` }) text!: string;
  }
  class RowForm {
    @Mapping() prefs!: DayForm;
  }
  const { body } = await (await withJson(database, RowForm, { day: '02-01-2020', n: 1 })).patch({ prefs: { n: 2 } });
  expect(body.prefs.text).toBe('02-01-2020 2');
});

it.each(databases)('a PATCH applies no initializer of the target two levels down in JSON (%s)', async (database) => {
  class ThemeForm {
    name!: string;
    size!: number;
  }
  class Theme {
    name = 'plain';
    size = 0;
  }
  class OuterForm {
    @Mapping() theme!: ThemeForm;
  }
  class RowForm {
    @Mapping() prefs!: OuterForm;
  }
  const app = await withJson(database, RowForm, { theme: { name: 'dark', size: 1 } }, defineMapping(ThemeForm, Theme));
  expect((await app.patch({ prefs: { theme: { size: 2 } } })).body.prefs).toEqual({ theme: { name: 'dark', size: 2 } });
});
