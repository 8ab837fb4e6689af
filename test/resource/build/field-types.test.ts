import { IsDateString, IsInt, IsOptional, Min } from 'class-validator';
import { AfterMapping, Mapping, RestResource } from 'restzilla';
import { Column, Entity, PrimaryGeneratedColumn, type Relation, VersionColumn } from 'typeorm';
import { beforeEach, expect, it } from 'vitest';
import { describeApp } from '../../support/app.js';
import { expectAnswer, expectInvalid, expectProblem, stored } from '../../support/assertions.js';

class PartForm {
  name!: string;
  @Mapping({ type: Number }) @IsInt() quantity!: number;
}

class OfferForm {
  @Mapping({ path: 'cents', convert: (euros: number) => Math.round(euros * 100) }) @Min(0) euros!: number;
  @Mapping({ type: Number }) rate!: number;
  @IsDateString() validUntil!: string;
  @Mapping({ type: () => [PartForm] }) @IsOptional() parts?: PartForm[];
  first!: string;
  last!: string;
  @Mapping({ compute: (form: Relation<OfferForm>) => `${form.first} ${form.last}` }) contact?: string;

  @AfterMapping()
  shorten(offer: Relation<Offer>) {
    offer.initials = offer.first.charAt(0) + offer.last.charAt(0);
  }
}

class OfferResult {
  @Mapping({ type: String }) id!: string;
  @Mapping({ path: 'cents', convert: (cents: number) => cents / 100 }) euros!: number;
  @Mapping({ type: Number }) rate!: number;
  validUntil!: Date;
  first!: string;
  last!: string;
  @Mapping('version') revision!: number;
  @Mapping({ path: 'note', default: 'none' }) remark!: string;
  @Mapping({ constant: 'EUR' }) currency!: string;
}

@Entity()
@RestResource({ inputType: OfferForm, resultType: OfferResult })
class Offer {
  @PrimaryGeneratedColumn() id!: number;
  @Column() cents!: number;
  @Column({ type: 'decimal', precision: 5, scale: 2 }) rate!: string;
  @Column() validUntil!: Date;
  @Column({ type: 'simple-json', nullable: true }) parts!: object[] | null;
  @Column() first!: string;
  @Column() last!: string;
  @Column() contact!: string;
  @Column() initials!: string;
  @Column({ type: 'varchar', nullable: true }) note!: string | null;
  @VersionColumn() version!: number;
}

const body = { euros: 19.99, rate: 1.5, validUntil: '2030-01-31T12:00:00.000Z', first: 'Ada', last: 'Byron' };
const shown = { ...body, id: '1', revision: 1, remark: 'none', currency: 'EUR' };

describeApp('fields whose type is not that of their column', { entities: [Offer] }, (app) => {
  const patch = (changes: object) => app.http.patch('/offer/1').send(changes);
  const offer = async () => (await stored(app, Offer))[0]!;

  beforeEach(async () => {
    await app.reset();
    await app.http
      .post('/offer')
      .send({ ...body, parts: [{ name: 'bolt', quantity: '2' }] })
      .expect(201);
  });

  it('converts them in both directions', async () => {
    expectAnswer(await app.http.get('/offer/1'), 200, shown);
    expect(await offer()).toMatchObject({
      cents: 1999,
      validUntil: new Date(body.validUntil),
      parts: [{ name: 'bolt', quantity: 2 }],
      contact: 'Ada Byron',
      initials: 'AB',
    });
  });

  it('changes nothing, not even the version, when a response is sent back', async () => {
    const before = await offer();
    expectAnswer(await app.http.put('/offer/1').send(shown), 200, shown);
    expect(await offer()).toEqual(before);
  });

  it('knows the version by the name in the result', async () => {
    expectAnswer(await patch({ revision: 1, euros: 5 }), 200, { ...shown, euros: 5, revision: 2 });
    expectProblem(await patch({ revision: 1, euros: 6 }), 409, 'version_conflict', { revision: expect.any(String) });
  });

  it('computes from the merged state of a PATCH', async () => {
    await patch({ last: 'Lovelace' }).expect(200);
    expect(await offer()).toMatchObject({ contact: 'Ada Lovelace', initials: 'AL', cents: 1999 });
  });

  it.each([
    [{ euros: -1 }, { euros: 'must not be less than 0' }],
    [{ euros: 1e17 }, { euros: expect.stringMatching(/^must be between/) }],
    [{ rate: 1.234 }, { rate: expect.any(String) }],
    [{ validUntil: 'tomorrow' }, { validUntil: expect.stringContaining('ISO 8601') }],
    [
      {
        parts: [
          { name: 'a', quantity: 1 },
          { name: 'b', quantity: 'x' },
        ],
      },
      { 'parts.1.quantity': expect.any(String) },
    ],
    [{ parts: [{ name: 'a' }] }, { 'parts.0.quantity': 'must be an integer number' }],
    [{ parts: {} }, { parts: 'must be an array' }],
  ])('refuses %j', async (changes, errors) => {
    expectInvalid(await patch(changes), errors);
    expectAnswer(await app.http.get('/offer/1'), 200, shown);
  });
});
