// Fails when a library gains a decorator or an option that nobody has yet decided to honour or to warn about.
import * as nest from '@nestjs/common';
import * as classTransformer from 'class-transformer';
import * as classValidator from 'class-validator';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { RestResource } from 'restzilla';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { expect, it } from 'vitest';
import { root } from '../../support/compiler.js';
import { start } from '../../support/start.js';

const capitalized = (library: object) =>
  Object.keys(library).filter(
    (name) =>
      /^[A-Z][a-z]/.test(name) && typeof library[name] === 'function' && !/^class\b/.test(String(library[name])),
  );
const sorted = (...lists: string[][]) => lists.flat().toSorted();

function optionsOf(file: string, name: string) {
  const text = readFileSync(join(root, 'node_modules', file), 'utf8');
  const body = text.slice(text.indexOf(`interface ${name} `)).split(/^}/m)[0]!;
  return [...body.matchAll(/^ {4}(\w+)\??:/gm)].map(([, option]) => option!).toSorted();
}

it("knows class-transformer's decorators and their options", () => {
  // The last three wrap a method, and work on a generated handler as on any other.
  expect(capitalized(classTransformer).toSorted()).toEqual(
    sorted(
      ['Exclude', 'Expose', 'Transform', 'Type'],
      ['TransformInstanceToInstance', 'TransformInstanceToPlain', 'TransformPlainToInstance'],
    ),
  );
  const options = (file: string, name: string) =>
    optionsOf(`class-transformer/types/interfaces/${file}.interface.d.ts`, name);
  const [directions, warned] = [
    ['toClassOnly', 'toPlainOnly'],
    ['since', 'until'],
  ];
  expect(options('decorator-options/exclude-options', 'ExcludeOptions')).toEqual(directions);
  expect(options('decorator-options/expose-options', 'ExposeOptions')).toEqual(
    sorted(['name', 'groups'], directions, warned),
  );
  expect(options('decorator-options/transform-options', 'TransformOptions')).toEqual(
    sorted(['groups'], directions, warned),
  );
  expect(options('decorator-options/type-options', 'TypeOptions')).toEqual([
    'discriminator',
    'keepDiscriminatorProperty',
  ]);
});

it("knows class-validator's options, and its kinds of rule", () => {
  expect(optionsOf('class-validator/types/decorator/ValidationOptions.d.ts', 'ValidationOptions')).toEqual(
    sorted(['always', 'each', 'groups', 'message', 'validateIf'], ['context']),
  );
  const kinds = Object.values(classValidator.ValidationTypes).filter((kind) => typeof kind === 'string');
  expect(kinds.toSorted()).toEqual(
    sorted(
      ['conditionalValidation', 'customValidation', 'isDefined', 'nestedValidation', 'whitelistValidation'],
      ['promiseValidation'],
    ),
  );
});

it("knows Nest's decorators for a route", () => {
  const folder = (name: string) =>
    readdirSync(join(root, 'node_modules/@nestjs/common', name)).flatMap(
      (file) => /^(.*)\.decorator\.js$/.exec(file)?.[1] ?? [],
    );
  // Nest applies these itself, since a generated handler is an ordinary one.
  const applied = [
    'exception-filters',
    'header',
    'http-code',
    'redirect',
    'render',
    'set-metadata',
    'use-guards',
    'use-interceptors',
    'version',
  ];
  const warned = ['use-pipes', 'request-mapping', 'sse'];
  const forOtherPlaces = [
    'bind',
    'catch',
    'controller',
    'create-route-param-metadata',
    'dependencies',
    'inject',
    'injectable',
    'optional',
    'route-params',
    'sse-signal',
  ];
  expect(sorted(folder('decorators/core'), folder('decorators/http'), folder('serializer/decorators'))).toEqual(
    sorted(applied, warned, forOtherPlaces, ['serialize-options']),
  );
  expect(
    Object.keys(nest)
      .filter((name) => /^Use[A-Z]/.test(name))
      .toSorted(),
  ).toEqual(['UseFilters', 'UseGuards', 'UseInterceptors', 'UsePipes']);
});

const ARGUMENTS = {
  ...Object.fromEntries(
    [
      'Min',
      'Max',
      'MinLength',
      'MaxLength',
      'Length',
      'IsByteLength',
      'IsDivisibleBy',
      'ArrayMinSize',
      'ArrayMaxSize',
    ].map((name) => [name, [2]]),
  ),
  ...Object.fromEntries(['IsIn', 'IsNotIn', 'ArrayContains', 'ArrayNotContains'].map((name) => [name, [['a']]])),
  ...Object.fromEntries(['Equals', 'NotEquals', 'Contains', 'NotContains', 'Matches'].map((name) => [name, ['a']])),
  ...Object.fromEntries(['IsPassportNumber', 'IsPostalCode', 'IsPhoneNumber'].map((name) => [name, ['NL']])),
  MinDate: [new Date(0)],
  MaxDate: [new Date(0)],
  IsEnum: [{ A: 'a' }],
  IsInstance: [Object],
  IsHash: ['md5'],
  IsIdentityCard: ['ES'],
  IsTaxId: ['en-US'],
  ValidateIf: [() => true],
  Validate: [class {}],
  ValidateBy: [
    {
      name: 'isShort',
      validator: { validate: (value) => value === 'a', defaultMessage: () => '$property is not short' },
    },
  ],
};

const errorsIn = (errors, at: string) =>
  errors.flatMap(({ property, constraints = {}, children }) => [
    ...Object.values<string>(constraints).map((message) => ({
      field: at + property,
      message: message.replace(new RegExp(`^${property} `), ''),
    })),
    ...errorsIn(children, `${at}${property}.`),
  ]);

it('says of each value what every decorator of class-validator says', async () => {
  // The first is for a class, and the second has a warning.
  const names = capitalized(classValidator).filter(
    (name) => !['ValidatorConstraint', 'ValidatePromise'].includes(name),
  );
  @Entity()
  @RestResource()
  class Sample {
    @PrimaryGeneratedColumn() id!: number;
  }
  for (const name of names) {
    Column('simple-json', { nullable: true })(Sample.prototype, name);
    classValidator[name](...(ARGUMENTS[name] ?? []))(Sample.prototype, name);
  }
  const app = await start('sqlite', [Sample]);
  expect(names.length).toBeGreaterThan(100);
  for (const value of ['a', 'ann@example.com', '12', '2024-01-31', '', 3, -1.5, true, ['a', 'a'], {}, null]) {
    const body = Object.fromEntries(names.map((name) => [name, value]));
    const expected = errorsIn(
      await classValidator.validate(Object.assign(new Sample(), body), { forbidUnknownValues: false }),
      '',
    );
    expect((await app.http.post('/sample').send(body)).body.errors).toEqual(expected);
  }
});
