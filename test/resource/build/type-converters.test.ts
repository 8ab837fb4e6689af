import { Injectable } from '@nestjs/common';
import { type Converter, Mapping, MappingError, RestResource } from 'restzilla';
import { Column, DataSource, Entity, ManyToOne, PrimaryGeneratedColumn } from 'typeorm';
import { beforeEach, expect, it } from 'vitest';
import { describeApp } from '../../support/app.js';
import { expectAnswer, expectInvalid, stored } from '../../support/assertions.js';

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

  it.each([
    ['at=1970-01-03T00:00:00Z', [late]],
    ['armed=true', [early]],
    ['sort=at,desc', [late, early]],
  ])('leave %s to the stored value', async (query, alarms) => {
    expectAnswer(await app.http.get(`/alarm?${query}`), 200, alarms);
  });

  it('give OpenAPI the types of the fields, not of the columns', () => {
    const properties = { at: { type: 'number' }, armed: { type: 'string' } };
    expect(app.openApi().components!.schemas).toMatchObject({
      AlarmDto: { properties },
      CreateAlarmDto: { properties },
    });
  });
});

class Stamp {
  iso!: string;
}

class Badge {
  text!: string;
}

class Pitch {
  @Column({ default: 1 }) number!: number;
}

@Entity()
class Team {
  @PrimaryGeneratedColumn() id!: number;
  @Column() code!: string;
}

@Injectable()
class ToTeam implements Converter<string, Team> {
  constructor(private readonly dataSource: DataSource) {}

  async convert(code: string) {
    const team = await this.dataSource.manager.findOneBy(Team, { code });
    if (!team) throw new MappingError('is no team');
    return team;
  }
}

class GameForm {
  @Mapping() startsAt!: string;
  @Mapping() team?: string;
}

class GameResult {
  @Mapping() startsAt!: Stamp;
  @Mapping() team!: string;
  @Mapping('team') badge!: Badge;
  @Mapping() pitch!: string;
}

@Entity()
@RestResource({ inputType: GameForm, resultType: GameResult })
class Game {
  @PrimaryGeneratedColumn() id!: number;
  @Column() startsAt!: Date;
  @ManyToOne(() => Team) team!: Team;
  @Column(() => Pitch) pitch!: Pitch;
}

const ofObjects = [
  { from: String, to: Date, convert: (text: string) => new Date(Number(text.slice(1))) },
  { from: Date, to: Stamp, convert: (date: Date) => ({ iso: date.toISOString() }) },
  { from: String, to: Team, convert: ToTeam },
  { from: Team, to: String, convert: (team: Team) => team.code },
  { from: Team, to: Badge, convert: (team: Team) => ({ text: `Team ${team.code}` }) },
  { from: Pitch, to: String, convert: (pitch: Pitch) => `Pitch ${pitch.number}` },
];

const game = {
  startsAt: { iso: '1970-01-01T00:00:00.000Z' },
  team: 'red',
  badge: { text: 'Team red' },
  pitch: 'Pitch 1',
};

describeApp(
  'the converters of the module for dates, rows and embedded objects',
  { entities: [Team, Game], providers: [ToTeam], options: { mapper: { converters: ofObjects } } },
  (app) => {
    beforeEach(async () => {
      await app.reset();
      await app.dataSource.manager.insert(Team, [{ code: 'red' }, { code: 'blue' }]);
      await app.http.post('/game').send({ startsAt: '@0', team: 'red' }).expect(201);
    });

    it('get the text of a body as it was sent', async () => {
      expect(await stored(app, Game, 'team')).toEqual([
        { id: 1, startsAt: new Date(0), team: { id: 1, code: 'red' }, pitch: { number: 1 } },
      ]);
    });

    it('get the columns of a related row and of an embedded object', async () => {
      expectAnswer(await app.http.get('/game/1'), 200, game);
    });

    it('link the row that they give', async () => {
      const blue = { ...game, team: 'blue', badge: { text: 'Team blue' } };
      expectAnswer(await app.http.patch('/game/1').send({ team: 'blue' }), 200, blue);
      expectInvalid(await app.http.patch('/game/1').send({ team: 'green' }), { team: 'is no team' });
    });

    it('leave null to clear a link', async () => {
      expectAnswer(await app.http.patch('/game/1').send({ team: null }), 200, { ...game, team: null, badge: null });
    });

    it('take as many queries to show 11 rows as one', async () => {
      const list = () => app.queriesOf(() => app.http.get('/game').expect(200));
      const few = await list();
      await app.http
        .post('/game')
        .send(Array(10).fill({ startsAt: '@0', team: 'blue' }))
        .expect(201);
      expect(await list()).toHaveLength(few.length);
    });

    it('leave open in OpenAPI the type of an object that they give', () => {
      expect(app.openApi().components!.schemas!.GameResult).toHaveProperty('properties.startsAt', {});
    });
  },
);
