import { Inject, Injectable } from '@nestjs/common';
import {
  CrudRepository,
  DefaultCrudService,
  type EntityId,
  InjectCrudRepository,
  ListQuery,
  RestRepository,
  RestResource,
  RestService,
  SortingDefault,
} from 'restzilla';
import { Column, Entity, MoreThan, PrimaryGeneratedColumn, Repository } from 'typeorm';
import { beforeEach, expect, it } from 'vitest';
import { describeApp } from '../../support/app.js';
import { expectAnswer, expectProblem, pageOf, stored } from '../../support/assertions.js';

@Entity()
@RestResource({ bulk: true })
class Song {
  @PrimaryGeneratedColumn() id!: number;
  @Column() title!: string;
  @Column({ default: true }) isPublic!: boolean;
}

@Entity()
@RestResource()
class Track {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 0 }) position!: number;
}

@Entity()
@SortingDefault('count', 'desc')
class Play {
  @PrimaryGeneratedColumn() id!: number;
  @Column() count!: number;
}

const calls: string[] = [];

@RestRepository(Song)
class SongRepository extends CrudRepository<Song> {
  constructor(@Inject('suffix') private readonly suffix: string) {
    super();
  }

  override findPage(query = new ListQuery<Song>()) {
    return super.findPage(query.where({ isPublic: true }));
  }

  override save(row: object): Promise<never> {
    const song = row as Song;
    calls.push(`save ${song.title}`);
    song.title += this.suffix;
    return super.save(song) as Promise<never>;
  }

  override remove(song: Song | Song[]): Promise<never> {
    calls.push(`remove ${(song as Song).title}`);
    return super.remove(song as Song) as Promise<never>;
  }
}

@RestRepository(Track)
class TrackRepository extends CrudRepository<Track> {
  async nextPosition() {
    const last = await this.createQueryBuilder('track').orderBy('track.position', 'DESC').getOne();
    return (last?.position ?? 0) + 10;
  }
}

@RestService(Track)
class TrackService extends DefaultCrudService<Track, EntityId, TrackRepository> {
  override async create(track: Track) {
    track.position = await this.repository.nextPosition();
    return super.create(track);
  }
}

@Injectable()
class Charts {
  @InjectCrudRepository(() => Song) readonly songs!: CrudRepository<Song>;

  constructor(@InjectCrudRepository(Play) readonly plays: CrudRepository<Play>) {}
}

const providers = [SongRepository, TrackRepository, TrackService, Charts, { provide: 'suffix', useValue: '!' }];
const [hit, demo] = [
  { id: 1, title: 'Hit', isPublic: true },
  { id: 2, title: 'Demo', isPublic: false },
];

describeApp('a repository override', { entities: [Song, Track, Play], providers }, (app) => {
  beforeEach(async () => {
    await app.reset();
    await app.dataSource.manager.insert(
      Song,
      [hit, demo].map(({ id, ...song }) => song),
    );
    calls.length = 0;
  });

  it('decides through findPage which rows every route has', async () => {
    expectAnswer(await app.http.get('/song?page=0'), 200, pageOf([hit], 0, 10, 1));
    expectAnswer(await app.http.get('/song/1'), 200, hit);
    expectProblem(await app.http.get('/song/2'), 404, 'not_found');
    expectProblem(await app.http.patch('/song/2').send({ title: 'x' }), 404, 'not_found');
    expectProblem(await app.http.delete('/song/2'), 404, 'not_found');
    expect(await stored(app, Song)).toEqual([hit, demo]);
  });

  it('saves and removes each row, single or in bulk', async () => {
    expectAnswer(await app.http.post('/song').send({ title: 'A' }), 201, { id: 3, title: 'A!', isPublic: true });
    await app.http
      .post('/song')
      .send([{ title: 'B' }, { title: 'C' }])
      .expect(201);
    expectAnswer(await app.http.patch('/song/1').send({ title: 'D' }), 200, { ...hit, title: 'D!' });
    await app.http.delete('/song/3').expect(204);
    await app.http.delete('/song?id=4&id=5').expect(204);
    expect(calls).toEqual(['save A', 'save B', 'save C', 'save D', 'remove A!', 'remove B!', 'remove C!']);
    expect(await stored(app, Song)).toEqual([{ ...hit, title: 'D!' }, demo]);
  });

  it('is the repository of a service override, and sees the earlier rows of the request', async () => {
    expectAnswer(await app.http.post('/track').send([{}, {}]), 201, [
      { id: 1, position: 10 },
      { id: 2, position: 20 },
    ]);
  });

  it('is what is injected for its entity', () => {
    expect(app.nest.get(Charts).songs).toBe(app.nest.get(SongRepository));
  });

  it('leaves any other entity a generated TypeORM repository', async () => {
    const { plays } = app.nest.get(Charts);
    expect(plays).toBeInstanceOf(Repository);
    await plays.save([plays.create({ count: 1 }), plays.create({ count: 5 })]);
    await plays.insert({ count: 9 });
    await plays.increment({ id: 1 }, 'count', 1);
    expect(await plays.findBy({ count: MoreThan(5) })).toEqual([{ id: 3, count: 9 }]);
    expect((await plays.findPage()).content.map(({ count }) => count)).toEqual([9, 5, 2]);
    const some = await plays.findPage(new ListQuery<Play>().where([{ count: 2 }, { count: MoreThan(5) }]));
    expect(some.content.map(({ count }) => count)).toEqual([9, 2]);
    await app.http.get('/play').expect(404);
  });

  it('can be extended like any TypeORM repository', async () => {
    const extended = app.nest.get(Charts).plays.extend({
      total() {
        return this.sum('count');
      },
    });
    await app.dataSource.manager.insert(Play, { count: 4 });
    expect(await extended.total()).toBe(4);
  });

  it('follows the manager of withRepository into its transaction', async () => {
    const work = app.dataSource.transaction(async (manager) => {
      await manager.withRepository(app.nest.get(Charts).plays).insert({ count: 4 });
      throw new Error('Undo it.');
    });
    await expect(work).rejects.toThrow('Undo it.');
    expect(await stored(app, Play)).toEqual([]);
  });
});
