import { defineMapping, Mapping, MappingError, RestResource } from 'restzilla';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { beforeEach, expect, it } from 'vitest';
import { describeApp } from '../../support/app.js';
import { expectAnswer, expectInvalid, stored } from '../../support/assertions.js';

function seal(pin: string) {
  if (pin.length < 2) throw new MappingError('is too short');
  return `#${pin}`;
}

class ScreenForm {
  @Mapping('w') width?: number;
  @Mapping('h') height?: number;
  @Mapping({ compute: ({ width, height }: ScreenForm) => `${width}x${height}` }) size?: string;
}

class PrefsForm {
  @Mapping({ convert: seal }) pin?: string;
  @Mapping({ ignore: true }) pinAgain?: string;
  @Mapping('lng') language?: string | null;
  @Mapping({ type: () => ScreenForm }) screen?: ScreenForm | null;
}

class LinkForm {
  @Mapping('href') url!: string;
  @Mapping({ convert: seal }) pin?: string;
}

class ThemeForm {
  colour?: string;
  font?: string;
}

class Theme {
  hue?: string;
  face?: string;
  title!: string;
}

class AccountForm {
  @Mapping({ type: () => PrefsForm }) prefs?: PrefsForm | null;
  @Mapping({ type: () => [LinkForm] }) links?: LinkForm[] | null;
  @Mapping({ type: () => ThemeForm }) theme?: ThemeForm | null;
}

@Entity()
@RestResource({ inputType: AccountForm })
class Account {
  @PrimaryGeneratedColumn() id!: number;
  @Column('simple-json', { nullable: true }) prefs!: object | null;
  @Column('simple-json', { nullable: true }) links!: object[] | null;
  @Column('json', { nullable: true }) theme!: Theme | null;
}

const mappings = [
  defineMapping(ThemeForm, Theme, {
    fields: { hue: 'colour', face: 'font', title: { compute: ({ colour, font }) => `${colour} ${font}` } },
  }),
];

const body = {
  prefs: { pin: '12', pinAgain: '12', language: 'nl', screen: { width: 4, height: 3 } },
  links: [{ url: '/a', pin: '34' }, { url: '/b' }],
  theme: { colour: 'red', font: 'serif' },
};
const screen = { w: 4, h: 3, size: '4x3' };
const prefs = { pin: '#12', lng: 'nl', screen };
const account = {
  id: 1,
  prefs,
  links: [{ href: '/a', pin: '#34' }, { href: '/b' }],
  theme: { hue: 'red', face: 'serif', title: 'red serif' },
};

describeApp('nested forms in JSON columns', { entities: [Account], options: { mapper: { mappings } } }, (app) => {
  beforeEach(async () => {
    await app.reset();
    await app.http.post('/account').send(body).expect(201);
  });

  it('are stored after their renames and converters, or by their definition', async () => {
    expect(await stored(app, Account)).toEqual([account]);
  });

  it.each([
    [{}, {}],
    [{ prefs: {} }, {}],
    [{ prefs: { language: 'de' } }, { prefs: { ...prefs, lng: 'de' } }],
    [{ prefs: { pin: '99' } }, { prefs: { ...prefs, pin: '#99' } }],
    [{ prefs: { language: null } }, { prefs: { pin: '#12', screen } }],
    [{ prefs: { screen: null } }, { prefs: { pin: '#12', lng: 'nl' } }],
    [{ links: [{ url: '/c' }] }, { links: [{ href: '/c' }] }],
    [{ links: [] }, { links: [] }],
    [
      { prefs: null, links: null, theme: null },
      { prefs: null, links: null, theme: null },
    ],
  ])('merge a PATCH of %j', async (patch, changes) => {
    expectAnswer(await app.http.patch('/account/1').send(patch), 200, { ...account, ...changes });
    expect(await stored(app, Account)).toEqual([{ ...account, ...changes }]);
  });

  it('give compute the merged state of a PATCH, two levels down and in a definition', async () => {
    const patch = { prefs: { screen: { height: 9 } }, theme: { font: 'mono' } };
    expectAnswer(await app.http.patch('/account/1').send(patch), 200, {
      ...account,
      prefs: { ...prefs, screen: { w: 4, h: 9, size: '4x9' } },
      theme: { hue: 'red', face: 'mono', title: 'red mono' },
    });
  });

  it('fill an empty column in a PATCH', async () => {
    await app.http.post('/account').send({}).expect(201);
    expectAnswer(await app.http.patch('/account/2').send(body), 200, { ...account, id: 2 });
  });

  it('are replaced whole by a PUT', async () => {
    const replacement = { prefs: { screen: { width: 1, height: 2 } }, theme: { colour: 'blue', font: 'mono' } };
    expectAnswer(await app.http.put('/account/1').send(replacement), 200, {
      id: 1,
      prefs: { screen: { w: 1, h: 2, size: '1x2' } },
      links: null,
      theme: { hue: 'blue', face: 'mono', title: 'blue mono' },
    });
  });

  it.each([
    [{ prefs: { pin: '1' } }, { 'prefs.pin': 'is too short' }],
    [{ links: [{ url: '/a' }, { url: '/b', pin: '1' }] }, { 'links.1.pin': 'is too short' }],
    [{ prefs: { screen: { width: 'wide' } } }, { 'prefs.screen.width': 'must be a number' }],
  ])('refuse %j under the names of the forms', async (patch, fields) => {
    expectInvalid(await app.http.patch('/account/1').send(patch), fields);
    expect(await stored(app, Account)).toEqual([account]);
  });
});
