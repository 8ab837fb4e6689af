// Validation of a JSON value that is part sent and part stored, where the caller cannot read all that is stored.
import { Controller } from '@nestjs/common';
import { Exclude, Transform, Type } from 'class-transformer';
import { IsOptional, IsString, MaxLength, ValidateBy, ValidateNested } from 'class-validator';
import { RestField, RestResource } from 'restzilla';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { beforeEach, expect, it } from 'vitest';
import { z } from 'zod';
import { describeApp } from '../../support/app.js';
import { expectInvalid, stored } from '../../support/assertions.js';

const Masked = () => Transform(({ value }) => value && `**${value.slice(-2)}`, { toPlainOnly: true });
const AfterFrom = () =>
  ValidateBy(
    { name: 'afterFrom', validator: { validate: (to, about) => to > about!.object['from'] } },
    { message: 'must be after from' },
  );

class Term {
  from!: number;
  @AfterFrom() to!: number;
  @Masked() @MaxLength(4) iban!: string;
  @Exclude() @IsOptional() @MaxLength(4) seed?: string;
}

@Entity()
@RestResource()
class Lease {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: '' }) title!: string;
  @Column() @Masked() code!: string;
  @Column('simple-json') @Type(() => Term) @ValidateNested() term!: Term;
  @Column('simple-json') @RestField({ read: false }) @Type(() => Term) @ValidateNested() option!: Term;
  @Column('simple-json') extras!: object | null;
}

const term = z.strictObject({ from: z.number(), to: z.number(), iban: z.string().max(4) });

@Controller('checked')
@RestResource({
  entityType: Lease,
  inputType: z.object({
    title: z.string().max(4, { error: ({ input }) => `is too long: ${input}` }),
    code: z.string(),
    term: term.refine(({ from, to }) => to > from, { path: ['to'], message: 'must be after from' }),
  }),
})
class CheckedController {}

@Controller('derived')
@RestResource({
  entityType: Lease,
  inputType: z.object({ term: term.transform((all) => ({ ...all, last: all.iban.slice(-2) })) }),
})
class DerivedController {}

class Extra {
  @IsString() name!: string;
  @IsString() size!: string;
}

class ExtrasForm {
  @Type(() => Extra) @ValidateNested() extras!: Extra | null;
}

@Controller('extras')
@RestResource({ entityType: Lease, inputType: ExtrasForm })
class ExtrasController {}

const setup = { entities: [Lease], controllers: [CheckedController, DerivedController, ExtrasController] };

describeApp('a JSON value with parts that are hidden and invalid', setup, (app) => {
  const old = { from: 1, to: 5, iban: 'too-long-12', seed: 'too-long' };
  const extras = { name: 'a', size: 'b' };
  const row = async () => (await stored(app, Lease))[0];
  beforeEach(async () => {
    await app.dataSource.getRepository(Lease).save({ id: 1, code: 'secret', term: old, option: old, extras });
  });

  it.each(['/lease/1', '/checked/1'])('gives no verdict on them at %s, and keeps them', async (path) => {
    const { body } = await app.http
      .patch(path)
      .send({ term: { from: 2 } })
      .expect(200);
    expect((await row()).term).toEqual({ ...old, from: 2 });
    await app.http
      .put(path)
      .send({ ...body, term: { ...body.term, from: 3 } })
      .expect(200);
    expect((await row()).term).toEqual({ ...old, from: 3 });
  });

  it.each(['/lease/1', '/checked/1'])(
    'judges what is sent to %s, and the readable parts that it makes invalid',
    async (path) => {
      const { body } = await app.http.get(path);
      const late = { 'term.to': 'must be after from' };
      expectInvalid(await app.http.patch(path).send({ term: { from: 9 } }), late);
      expectInvalid(await app.http.put(path).send({ ...body, term: { ...body.term, from: 9 } }), late);
      expectInvalid(await app.http.patch(path).send({ term: { iban: old.iban } }), { 'term.iban': expect.any(String) });
    },
  );

  it('gives none in a column that is hidden whole', async () => {
    await app.http
      .patch('/lease/1')
      .send({ option: { from: 2 } })
      .expect(200);
    expect((await row()).option).toEqual({ ...old, from: 2 });
  });

  it('quotes a right guess as it does a wrong one', async () => {
    for (const title of ['secret', 'public']) {
      expectInvalid(await app.http.patch('/checked/1').send({ title }), { title: `is too long: ${title}` });
    }
  });

  it('stores nothing that a schema derives from a made-up part', async () => {
    expectInvalid(await app.http.patch('/derived/1').send({ term: { from: 2 } }), {
      'term.iban': 'has to be sent with this change, since the schema needs it',
    });
  });

  it("validates a form's plain JSON field in its merged state", async () => {
    await app.http
      .patch('/extras/1')
      .send({ extras: { size: 'c' } })
      .expect(200);
    expect((await row()).extras).toEqual({ name: 'a', size: 'c' });
    expectInvalid(await app.http.patch('/extras/1').send({ extras: { size: null } }), {
      'extras.size': 'must be a string',
    });
  });
});
