import { Injectable } from '@nestjs/common';
import { type Converter, Mapping, MappingError, RestResource } from 'restzilla';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { beforeEach, expect, it } from 'vitest';
import { describeApp } from '../support/app.js';
import { expectAnswer, expectInvalid, stored } from '../support/assertions.js';

@Injectable()
class Answers {
  readonly known: Record<string, boolean> = { Y: true, N: false };
}

@Injectable()
class ToBoolean implements Converter<string, boolean> {
  constructor(private readonly answers: Answers) {}

  async convert(text: string) {
    const answer = this.answers.known[text];
    if (answer === undefined) throw new MappingError('must be Y or N');
    return answer;
  }
}

const converters = [
  { from: Date, to: Number, convert: (date: Date) => date.getTime() / 1000 },
  { from: Number, to: Date, convert: (seconds: number) => new Date(seconds * 1000) },
  { from: Boolean, to: String, convert: (flag: boolean) => (flag ? 'Y' : 'N') },
  { from: String, to: Boolean, convert: ToBoolean },
];

class AlarmDto {
  id!: number;
  @Mapping('ringsAt') at!: number;
  @Mapping('isArmed') armed!: string;
}

@Entity()
@RestResource({ inputType: AlarmDto, resultType: AlarmDto })
class Alarm {
  @PrimaryGeneratedColumn() id!: number;
  @Column() ringsAt!: Date;
  @Column() isArmed!: boolean;
}

const setup = { entities: [Alarm], providers: [Answers, ToBoolean], options: { mapper: { converters } } };
const early = { id: 1, at: 86_400, armed: 'Y' };
const late = { id: 2, at: 172_800, armed: 'N' };

describeApp('the converters of the module on routes', setup, (app) => {
  beforeEach(async () => {
    await app.reset();
    await app.http
      .post('/alarm')
      .send([early, late].map(({ at, armed }) => ({ at, armed })))
      .expect(201);
  });

  it('convert in both directions', async () => {
    expect(await stored(app, Alarm)).toEqual([
      { id: 1, ringsAt: new Date('1970-01-02T00:00:00Z'), isArmed: true },
      { id: 2, ringsAt: new Date('1970-01-03T00:00:00Z'), isArmed: false },
    ]);
    expectAnswer(await app.http.get('/alarm'), 200, [early, late]);
  });

  it('leave alone what a PATCH does not send', async () => {
    expectAnswer(await app.http.patch('/alarm/1').send({ armed: 'N' }), 200, { ...early, armed: 'N' });
  });

  it('write nothing for a PUT of what a GET gave', async () => {
    const queries = await app.queriesOf(() => app.http.put('/alarm/1').send(early).expect(200, early));
    expect(queries.filter((sql) => sql.startsWith('UPDATE'))).toEqual([]);
  });

  it('refuse a value under the name of the form', async () => {
    expectInvalid(await app.http.patch('/alarm/1').send({ armed: 'maybe' }), { armed: 'must be Y or N' });
  });

  it('give OpenAPI the types of the fields, not of the columns', () => {
    const properties = { at: { type: 'number' }, armed: { type: 'string' } };
    expect(app.openApi().components!.schemas).toMatchObject({
      AlarmDto: { properties },
      CreateAlarmDto: { properties },
    });
  });
});
