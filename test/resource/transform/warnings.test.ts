import {
  ClassSerializerInterceptor,
  Controller,
  Get,
  SerializeOptions,
  UseGuards,
  UsePipes,
  ValidationPipe,
} from '@nestjs/common';
import { Reflector } from '@nestjs/core';
import { PartialType } from '@nestjs/swagger';
import { Exclude, Expose, Transform, Type } from 'class-transformer';
import { IsEmail, IsNotEmpty, IsString, ValidatePromise } from 'class-validator';
import { createZodDto } from 'nestjs-zod';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Mapping, RestField, RestResource } from 'restzilla';
import { Column, Entity, JoinTable, ManyToMany, ManyToOne, PrimaryGeneratedColumn } from 'typeorm';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { WARNING_KINDS } from '../../../src/resource/declare/warning.js';
import { startApp } from '../../support/app.js';
import { startUpProblems } from '../../support/assertions.js';
import { root } from '../../support/compiler.js';

const text = Column('varchar', { default: '' });

/** A class with these decorators on its properties. */
function classOf(name: string, properties: Record<string, PropertyDecorator[]>) {
  const type = Object.defineProperty(
    class {
      constructor() {
        for (const property of Object.keys(properties)) this[property] = undefined;
      }
    },
    'name',
    { value: name },
  );
  for (const [property, decorators] of Object.entries(properties))
    for (const decorate of decorators) decorate(type.prototype, property);
  return type;
}

function entityOf(name: string, properties: Record<string, PropertyDecorator[]>, options?: object) {
  const type = classOf(name, { id: [PrimaryGeneratedColumn()], ...properties });
  Entity()(type);
  if (options) RestResource(options)(type);
  return type;
}

const user = (properties, options = {}) => ({ entities: [entityOf('User', properties, options)] });

function withController(own: object, options: object) {
  const { entities } = user({ name: [text], role: [text] }, own);
  @Controller('people')
  @RestResource({ entityType: entities[0], ...options })
  class People {}
  return { entities, controllers: [People] };
}

function withOwner(resultType?: object, properties = {}) {
  const Owner = entityOf('Owner', { name: [text], ...properties });
  return {
    entities: [
      entityOf(
        'Car',
        { owner: [ManyToOne(() => Owner, { eager: true })] },
        { readOnly: true, ...(resultType && { resultType }) },
      ),
      Owner,
    ],
  };
}

const withPipe = (pipe, form = {}) => ({
  ...user({ name: [text], bio: [text] }, { inputType: classOf('UserDto', { name: [IsString()], ...form }) }),
  configure: (app) => app.useGlobalPipes(pipe),
});
const withSerializer = (options, properties = { name: [text] }) => ({
  ...user(properties),
  configure: (app) => app.useGlobalInterceptors(new ClassSerializerInterceptor(new Reflector(), options)),
});
const named = () => classOf('UserDto', { name: [] });
const shout = ({ value }) => value.toUpperCase();
const byOwner = ({ user }) => ({ name: user.name });

async function idsOf(setup) {
  const app = await startApp(
    { database: 'sqlite', adapter: 'express' },
    { ...setup, options: { resources: setup.entities.slice(0, 1), ...setup.options } },
  );
  await app.close();
  return app.logs.warn.map((line) => /\[(\S+)\]$/.exec(line)![1]);
}

// Each app has the finding, or else has followed its remedy.
const FINDINGS: Record<string, (isMended: boolean) => object> = {
  'secret-shown:User.resetToken': (isMended) =>
    user({
      resetToken: [text, ...(isMended ? [Exclude({ toPlainOnly: true })] : [])],
      hashtag: [text],
      tokenCount: [Column('int')],
      hasPassword: [Column('boolean')],
    }),
  'secret-shown:Owner.api_key': (isMended) =>
    withOwner(undefined, { api_key: [text, ...(isMended ? [Exclude()] : [])] }),
  'secret-shown:UserDto.key': (isMended) =>
    user(
      { passwordHash: [text] },
      { readOnly: true, resultType: classOf('UserDto', isMended ? { id: [] } : { key: [Mapping('passwordHash')] }) },
    ),
  'row-shown:CarResult.owner': (isMended) =>
    withOwner(classOf('CarResult', { owner: [Mapping(isMended ? { type: named() } : {})] })),
  'unseen-write:User.isAdmin': (isMended) =>
    user(
      {
        name: [text],
        isAdmin: [text, ...(isMended ? [RestField({ write: false })] : [])],
        pin: [text, RestField({ read: false })],
      },
      { resultType: named() },
    ),
  'hidden-source:UserDto.name': (isMended) =>
    user(
      { name: [text, Exclude()] },
      { readOnly: true, resultType: classOf('UserDto', { id: [], name: isMended ? [Exclude()] : [] }) },
    ),
  'not-whitelisted:UserDto.bio': (isMended) =>
    withPipe(new ValidationPipe({ whitelist: true, transform: true }), { bio: isMended ? [Exclude()] : [] }),
  'entity-validators:User.name': (isMended) =>
    user(
      { name: [text, IsEmail()] },
      { inputType: classOf('UserDto', { name: isMended ? [IsEmail()] : [IsString()] }) },
    ),
  'validation-groups:User.name': (isMended) =>
    user(
      { name: [text, IsNotEmpty({ groups: ['new'] })] },
      isMended ? { create: { validationGroups: ['new'] }, update: { enabled: false } } : { update: { enabled: false } },
    ),
  'controller-scope:People': (isMended) => withController({ scope: byOwner }, isMended ? {} : { scope: () => ({}) }),
  'controller-operation:People.delete': (isMended) =>
    withController({ delete: { enabled: false } }, isMended ? { delete: { enabled: false } } : {}),
  'controller-operation:People.create': (isMended) => {
    const create = { decorators: [UseGuards({ canActivate: () => false })] };
    return withController({ create }, isMended ? { create } : {});
  },
  'controller-column:People.role': (isMended) =>
    withController({ inputType: named() }, isMended ? { inputType: named() } : {}),
  'controller-column:People.name': (isMended) => {
    const shown = { readOnly: true, resultType: classOf('UserDto', { id: [], role: [] }) };
    return withController(shown, isMended ? shown : { readOnly: true });
  },
  'path-parameter:User.club': (isMended) =>
    user({ team: [text] }, { basePath: 'club/:club/user', params: isMended ? { club: 'team' } : undefined }),
  'required-unfilled:User.role': (isMended) =>
    user({ name: [text], role: [isMended ? text : Column('varchar')] }, { inputType: named(), scope: byOwner }),
  'relation-unloadable:User.friends': (isMended) =>
    user({ name: [text], friends: [ManyToMany('User'), ...(isMended ? [JoinTable()] : [])] }),
  'transform-both-ways:User.name': (isMended) => user({ name: [text, Transform(shout, { toClassOnly: isMended })] }),
  'transform-skipped:UserDto.name': (isMended) =>
    user(
      { name: [text, Transform(shout, { toPlainOnly: true })] },
      {
        readOnly: true,
        resultType: classOf('UserDto', {
          name: [Mapping({ convert: String.raw }), ...(isMended ? [Transform(shout)] : [])],
        }),
      },
    ),
  'key-transformed:User.id': (isMended) =>
    user({ id: [PrimaryGeneratedColumn(), ...(isMended ? [] : [Transform(shout, { toPlainOnly: true })])] }),
  'metadata-ignored:User.toJSON': (isMended) =>
    user({ name: [text, (prototype) => isMended || Object.assign(prototype, { toJSON: () => ({}) })] }),
  'metadata-ignored:User.name': (isMended) => user({ name: [text, Expose(isMended ? {} : { since: 2 })] }),
  'metadata-ignored:User.bio': (isMended) =>
    user({ bio: [text, Transform(shout, { toClassOnly: true, until: isMended ? undefined : 2 })] }),
  'metadata-ignored:User.email': (isMended) =>
    user({ email: [text, IsEmail({}, isMended ? {} : { context: { code: 7 } })] }),
  'metadata-ignored:User.city': (isMended) => user({ city: [text, ...(isMended ? [] : [ValidatePromise()])] }),
  'metadata-ignored:User.confirm': (isMended) => user(isMended ? {} : { confirm: [IsString()] }),
  'metadata-ignored:Notes.mine': (isMended) => {
    const Notes = classOf('Notes', { mine: [RestField({ read: isMended ? 'isAuthenticated()' : () => true })] });
    return user({ notes: [Column('simple-json'), Type(() => Notes)] });
  },
  'metadata-ignored:User.findAll': (isMended) => user({}, { findAll: { decorators: isMended ? [] : [Get('all')] } }),
  'pipe-skipped:User.ValidationPipe': (isMended) =>
    user({}, { decorators: isMended ? [] : [UsePipes(new ValidationPipe())] }),
  'pipe-skipped:TrimPipe': (isMended) =>
    withPipe(
      isMended
        ? new ValidationPipe()
        : new (class TrimPipe {
            transform() {}
          })(),
    ),
  'pipe-option:ValidationPipe.groups': (isMended) => withPipe(new ValidationPipe(isMended ? {} : { groups: ['new'] })),
  'list-unknown:UserDto.notes': (isMended) => {
    const Note = named();
    const notes = [Type(() => Note), ...(isMended ? [Mapping({ type: () => [Note] })] : [])];
    return user({ notes: [Column('simple-json', { nullable: true })] }, { inputType: classOf('UserDto', { notes }) });
  },
  'metadata-ignored:UpdateDto.schema': (isMended) => {
    class CreateDto extends createZodDto(z.object({ name: z.string() })) {}
    class UpdateDto extends (isMended ? createZodDto(CreateDto.schema.partial()) : PartialType(CreateDto)) {}
    return user({ name: [text] }, { inputType: UpdateDto });
  },
  'metadata-ignored:UserResult.schema': (isMended) => {
    class UserResult extends createZodDto(z.object({ name: z.string() })) {
      override name = '';
    }
    return user({ name: [text] }, { readOnly: true, resultType: isMended ? named() : UserResult });
  },
  'pipe-option:ValidationPipe.exceptionFactory': (isMended) =>
    withPipe(new ValidationPipe(isMended ? {} : { exceptionFactory: () => new Error() })),
  'serializer-option:User.excludeExtraneousValues': (isMended) =>
    withSerializer(
      { excludeExtraneousValues: true },
      {
        id: [PrimaryGeneratedColumn(), Expose()],
        name: [text, (prototype) => isMended && Exclude()(prototype.constructor)],
      },
    ),
  'serializer-option:User.excludePrefixes': (isMended) => withSerializer(isMended ? {} : { excludePrefixes: ['_'] }),
  'serializer-option:User.type': (isMended) =>
    user(
      { name: [text] },
      isMended ? { readOnly: true, resultType: named() } : { decorators: [SerializeOptions({ type: named() })] },
    ),
};

it.each(Object.keys(FINDINGS))('warns of %s, until its remedy is followed', async (id) => {
  expect(await idsOf(FINDINGS[id]!(false))).toEqual([id]);
  expect(await idsOf(FINDINGS[id]!(true))).toEqual([]);
});

describe('the module', () => {
  const leaky = (options: object) => {
    const setup = {
      ...user({ token: [text], salt: [text] }),
      configure: (app) => app.useGlobalPipes(new ValidationPipe({ groups: ['a'] })),
    };
    return { ...setup, options: { resources: setup.entities, ...options } };
  };

  it('stops the start-up for every warning with strict, and lists them all', async () => {
    const problems = await startUpProblems(leaky({ strict: true }));
    expect(problems).toEqual([
      expect.stringMatching(/^User.token is named like a secret.*@Exclude.* \[secret-shown:User.token\]$/),
      expect.stringContaining('[secret-shown:User.salt]'),
      expect.stringContaining('[pipe-option:ValidationPipe.groups]'),
    ]);
  });

  it('ignores warnings by their id or their kind', async () => {
    expect(await idsOf(leaky({ ignoreWarnings: ['secret-shown:User.salt', 'pipe-option'] }))).toEqual([
      'secret-shown:User.token',
    ]);
    expect(await startUpProblems(leaky({ strict: true, ignoreWarnings: ['secret-shown', 'pipe-option'] }))).toEqual([]);
    expect(await startUpProblems(leaky({ ignoreWarnings: ['secret-show'] }))).toEqual([
      expect.stringContaining('Did you mean "secret-shown"?'),
    ]);
  });
});

it('has every kind of warning in the manual', () => {
  const page = readFileSync(join(root, 'docs/existing-apps.md'), 'utf8');
  expect([...page.matchAll(/^- `([a-z-]+)`: /gm)].map(([, kind]) => kind).toSorted()).toEqual(
    [...WARNING_KINDS].toSorted(),
  );
});
