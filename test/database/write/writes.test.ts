import { setTimeout } from 'node:timers/promises';
import { DefaultCrudService, RestResource, RestService } from 'restzilla';
import {
  BeforeUpdate,
  ChildEntity,
  Column,
  CreateDateColumn,
  DeleteDateColumn,
  Entity,
  JoinColumn,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToMany,
  OneToOne,
  PrimaryColumn,
  PrimaryGeneratedColumn,
  TableInheritance,
  VersionColumn,
} from 'typeorm';
import { expect, it } from 'vitest';
import { expectAnswer, expectInvalid, expectProblem, stored } from '../../support/assertions.js';
import { onDatabases, UNLISTED } from '../../support/on-databases.js';

for (const [way, options] of [
  ['its own SQL', {}],
  ['TypeORM', UNLISTED],
] as const) {
  @Entity()
  class Topic {
    @PrimaryGeneratedColumn() id!: number;
    @Column('varchar', { unique: true }) slug!: string;
  }

  @Entity()
  @RestResource({ include: ['topics'] })
  class Book {
    @PrimaryColumn('varchar') isbn!: string;
    @Column('varchar', { unique: true, ...options }) code!: string;
    @ManyToMany(() => Topic)
    @JoinTable({ joinColumn: { referencedColumnName: 'code' }, inverseJoinColumn: { referencedColumnName: 'slug' } })
    topics!: Topic[];
    @ManyToOne(() => Topic, { persistence: false }) shelf!: Topic;
  }

  @Entity()
  @TableInheritance({ column: { type: 'varchar', name: 'type' } })
  @RestResource()
  class Pet {
    @PrimaryGeneratedColumn() id!: number;
    @Column('varchar', options) name!: string;
  }

  @ChildEntity()
  class Dog extends Pet {
    @Column('varchar') breed!: string;
  }

  @Entity()
  class Badge {
    @PrimaryGeneratedColumn() id!: number;
    @Column('varchar') label!: string;
    @OneToOne(() => Member, (member) => member.badge, { cascade: ['insert', 'update'] }) member!: object;
  }

  @Entity()
  @RestResource({ include: ['badge', 'visits'] })
  class Member {
    @PrimaryGeneratedColumn() id!: number;
    @Column('varchar', options) name!: string;
    @OneToOne(() => Badge, (badge) => badge.member, { cascade: true }) @JoinColumn() badge!: Badge;
    @OneToMany(() => Visit, (visit) => visit.member, { cascade: true }) visits!: object[];
    @ManyToOne(() => Topic) topic!: Topic;
  }

  @Entity()
  class Visit {
    @PrimaryGeneratedColumn() id!: number;
    @ManyToOne(() => Member, (member) => member.visits) member!: Member;
  }

  @RestService(Member)
  class MemberService extends DefaultCrudService<Member> {
    override create(member: Member) {
      member.badge = Object.assign(new Badge(), { label: member.name }, member.name === 'circle' && { member });
      member.visits = [Object.assign(new Visit(), { member })];
      member.topic = 1 as never;
      return super.create(member);
    }
  }

  const setup = { entities: [Topic, Book, Pet, Dog, Badge, Member, Visit], providers: [MemberService] };
  onDatabases(`rows written by ${way}`, setup, (app) => {
    const addTopics = () => app.dataSource.manager.insert(Topic, [{ slug: 'x' }, { slug: 'y' }]);

    it('go that way', async () => {
      await app.http.post('/pet').send({ name: 'a' }).expect(201);
      const queries = await app.queriesOf(() => app.http.patch('/pet/1').send({ name: 'b' }).expect(200));
      expect(queries.some((sql) => /^UPDATE \S+ AS t0/.test(sql))).toBe(way !== 'TypeORM');
    });

    it('are linked on other columns than their assigned key', async () => {
      await addTopics();
      const book = { isbn: '1', code: 'c', shelf: null };
      const created = await app.http.post('/book?include=topics').send({ ...book, topics: [1] });
      expectAnswer(created, 201, { ...book, topics: [{ id: 1, slug: 'x' }] });
      // save() itself removes no link of this kind.
      if (way === 'TypeORM') return;
      const changed = await app.http.patch('/book/1?include=topics').send({ topics: [2] });
      expectAnswer(changed, 200, { ...book, topics: [{ id: 2, slug: 'y' }] });
    });

    it('leave a relation with persistence: false as it is', async () => {
      await addTopics();
      expectAnswer(await app.http.post('/book').send({ isbn: '1', code: 'c', shelf: 1 }), 201, {
        isbn: '1',
        code: 'c',
        shelf: null,
      });
    });

    it.each(['', '.', '..'])('cannot have the key "%s"', async (isbn) => {
      const message = 'must not be empty, "." or "..", since it is part of a URL';
      expectInvalid(await app.http.post('/book').send({ isbn, code: 'c' }), { isbn: message });
      expectInvalid(await app.http.post('/book').send([{ isbn, code: 'c' }]), { '0.isbn': message });
    });

    it('of a base class go back as they came, without the fields of subclasses', async () => {
      await app.http
        .post('/pet')
        .send([{ name: 'a' }, { name: 'b', type: 'Dog', breed: 'pug' }])
        .expect(201);
      const pet = { id: 1, name: 'a', type: 'Pet' };
      expectAnswer(await app.http.get('/pet'), 200, [pet, { id: 2, name: 'b', type: 'Dog', breed: 'pug' }]);
      expectAnswer(await app.http.put('/pet/1').send(pet), 200, pet);
      expectAnswer(await app.http.put('/pet/1').send({ ...pet, breed: null }), 200, pet);
      expectInvalid(await app.http.put('/pet/1').send({ ...pet, breed: 'pug' }), { breed: 'is not a field of Pet' });
    });

    it.each(['line', 'circle'])('bring along, once, what an override has put on them in a %s', async (name) => {
      await addTopics();
      await app.http.post('/member').send({ name }).expect(201);
      expect(await stored(app, Member, 'badge', 'visits', 'topic')).toEqual([
        { id: 1, name, badge: { id: 1, label: name }, visits: [{ id: 1 }], topic: { id: 1, slug: 'x' } },
      ]);
      expect([await stored(app, Badge), await stored(app, Visit)].map(({ length }) => length)).toEqual([1, 1]);
    });
  });
}

@Entity()
@RestResource({ restore: { enabled: true } })
class Folder {
  @PrimaryGeneratedColumn() id!: number;
  @DeleteDateColumn() deletedAt!: Date;
  @OneToMany(() => Sheet, (sheet) => sheet.folder, { eager: true, cascade: true }) sheets!: object[];
  @OneToMany(() => Clip, (clip) => clip.folder, { eager: true, cascade: true }) clips!: object[];
}

@Entity()
@RestResource()
class Sheet {
  @PrimaryGeneratedColumn() id!: number;
  @DeleteDateColumn({ select: false }) deletedAt!: Date;
  @ManyToOne(() => Folder, (folder) => folder.sheets) folder!: Folder;
}

@Entity()
class Clip {
  @PrimaryGeneratedColumn() id!: number;
  @ManyToOne(() => Folder, (folder) => folder.clips) folder!: Folder;
}

@Entity()
@RestResource()
class Page {
  @PrimaryColumn('varchar') slug!: string;
  @Column('varchar') text!: string;
  @VersionColumn() version!: number;
  @CreateDateColumn() createdAt!: Date;
}

onDatabases('rows that come and go', { entities: [Folder, Sheet, Clip, Page] }, (app) => {
  it('restores with a parent only the children that were deleted with it', async () => {
    await app.http
      .post('/folder')
      .send({ sheets: [{}, {}], clips: [{}] })
      .expect(201);
    await app.http.delete('/sheet/1').expect(204);
    // Delete dates are told apart by their milliseconds.
    await setTimeout(5);
    await app.http.delete('/folder/1').expect(204);
    expectAnswer(await app.http.get('/sheet'), 200, []);
    const { body } = await app.http.post('/folder/1/restore').expect(200);
    expect([body.sheets, body.clips]).toMatchObject([[{ id: 2 }], [{ id: 1 }]]);
  });

  it('refuses a write with If-None-Match where such a row exists', async () => {
    const { headers } = await app.http.post('/page').send({ slug: 'a', text: 'first' }).expect(201);
    for (const tag of ['*', headers.etag]) {
      for (const method of ['put', 'patch', 'delete']) {
        expectProblem(
          await app.http[method]('/page/a').set('If-None-Match', tag).send({ text: 'x' }),
          412,
          'precondition_failed',
        );
      }
    }
    await app.http.patch('/page/a').set('If-None-Match', '"9.other"').send({ text: 'x' }).expect(200);
  });

  it('tells a row from an earlier one with its key by its create date', async () => {
    await app.dataSource.manager.insert(Page, { slug: 'a', text: 'first', createdAt: new Date('2020-01-01') });
    const old = (await app.http.get('/page/a?fields=text')).headers.etag;
    await app.http.delete('/page/a').set('If-Match', old).expect(204);
    const { etag } = (await app.http.post('/page').send({ slug: 'a', text: 'second' })).headers;
    expectProblem(await app.http.put('/page/a').set('If-Match', old).send({ text: 'x' }), 412, 'precondition_failed');
    await app.http.put('/page/a').set('If-Match', etag).send({ text: 'x' }).expect(200);
    await app.http.put('/page/a').set('If-Match', '"2.tagOfTheOldShape"').send({ text: 'y' }).expect(200);
  });
});

@Entity()
@RestResource()
class Cached {
  @PrimaryGeneratedColumn() id!: number;
  @Column('varchar') name!: string;
  @BeforeUpdate() listen() {}
}

onDatabases(
  'with the query cache always on',
  { entities: [Cached], dataSource: { cache: { alwaysEnabled: true, duration: 60_000 } } },
  (app) => {
    it('a row can go back to an earlier value', async () => {
      await app.http.post('/cached').send({ name: 'a' }).expect(201);
      for (const name of 'baba') expectAnswer(await app.http.patch('/cached/1').send({ name }), 200, { id: 1, name });
    });
  },
);

@Entity()
class Team {
  @PrimaryGeneratedColumn() id!: number;
}

@Entity()
@RestResource()
class Player {
  @PrimaryGeneratedColumn() id!: number;
  @ManyToOne(() => Team, { createForeignKeyConstraints: false }) team!: Team;
}

@Entity()
@RestResource()
class Event {
  @PrimaryColumn('int') id!: number;
}

const SCHEMA = `CREATE TABLE team (id serial PRIMARY KEY); CREATE TABLE player (id serial PRIMARY KEY, "teamId" int);
  CREATE TABLE event (id int); CREATE TABLE event_part () INHERITS (event);
  CREATE FUNCTION divert() RETURNS trigger AS 'BEGIN INSERT INTO event_part VALUES (NEW.*); RETURN NULL; END' LANGUAGE plpgsql;
  CREATE TRIGGER divert BEFORE INSERT ON event FOR EACH ROW EXECUTE FUNCTION divert();
  CREATE SCHEMA other; CREATE TABLE other.player ("teamId" int REFERENCES team)`;

class Tables {
  name = 'Tables1700000000000';
  async up(runner) {
    await runner.query(SCHEMA);
  }
  async down() {}
}

onDatabases(
  'a schema that entities do not tell of',
  { entities: [Team, Player, Event], dataSource: { synchronize: false, migrations: [Tables], migrationsRun: true } },
  (app) => {
    it('has a link checked, whatever a table of that name in another schema has', async () => {
      expectInvalid(await app.http.post('/player').send({ team: 999 }), {
        team: 'refers to a row that does not exist',
      });
    });

    it('gets a row once where a trigger puts it in another table', async () => {
      expectAnswer(await app.http.post('/event').send({ id: 1 }), 201, { id: 1 });
      await app.http
        .post('/event')
        .send([2, 3, 4, 5].map((id) => ({ id })))
        .expect(201);
      expect(await stored(app, Event)).toEqual([1, 2, 3, 4, 5].map((id) => ({ id })));
    });
  },
  ['postgres'],
);
