import { RestResource } from 'restzilla';
import {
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
  type Relation,
  UpdateDateColumn,
  VersionColumn,
} from 'typeorm';
import { expect, it } from 'vitest';
import { describeShapes } from './shapes.js';

@Entity()
@RestResource()
class Fan {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @ManyToMany(() => Song, (song) => song.stats.likers) liked!: Song[];
  @OneToMany(() => Song, (song) => song.stats.inner.finder) found!: Song[];
  @OneToOne(() => Song, (song) => song.stats.patron) backed!: Relation<Song>;
  @ManyToOne(() => Song, (song) => song.stats.singers, { onDelete: 'SET NULL' }) sings!: Relation<Song>;
}

class Inner {
  @PrimaryColumn() take!: number;
  @Column() watches!: number;
  @ManyToOne(() => Fan, (fan) => fan.found) finder!: Relation<Fan>;
}

class Stats {
  @PrimaryColumn() code!: number;
  @Column() likes!: number;
  @Column(() => Inner) inner!: Inner;
  @ManyToMany(() => Fan, (fan) => fan.liked) @JoinTable() likers!: Fan[];
  @OneToOne(() => Fan, (fan) => fan.backed) @JoinColumn() patron!: Relation<Fan>;
  @OneToMany(() => Fan, (fan) => fan.sings, { cascade: true }) singers!: Fan[];
}

@Entity()
@RestResource()
class Song {
  @PrimaryColumn() id!: number;
  @Column() title!: string;
  @Column(() => Stats) stats!: Stats;
}

class Trail {
  @PrimaryGeneratedColumn() id!: number;
  @CreateDateColumn() createdAt!: Date;
  @UpdateDateColumn() updatedAt!: Date;
  @DeleteDateColumn() deletedAt!: Date;
  @VersionColumn() version!: number;
}

class Flags {
  @Column() isPinned: boolean = false;
}

class Owners {
  @ManyToOne(() => Fan, { nullable: false, eager: true }) author!: Relation<Fan>;
}

class Readers {
  @ManyToMany(() => Fan) @JoinTable() all!: Fan[];
  @ManyToOne(() => Fan) first!: Promise<Fan>;
}

@Entity()
@RestResource({ bulk: true, restore: { enabled: true } })
class Note {
  @Column(() => Trail) trail!: Trail;
  @Column() text!: string;
  @Column(() => Flags) flags!: Flags;
  @Column(() => Owners) owners!: Owners;
  @Column(() => Readers) readers!: Readers;
}

class Slot {
  @PrimaryColumn() id!: number;
}

@Entity()
@RestResource({ bulk: true })
class Leg {
  @Column(() => Slot) start!: Slot;
  @Column(() => Slot) end!: Slot;
  @Column() miles!: number;
}

describeShapes('embedded objects', { entities: [Fan, Song, Note, Leg] }, ({ send, echo, postExample }) => {
  const fan = async () => (await postExample('/fan')).id as number;
  const song = (id: number, stats?: object) =>
    send('POST /song', { id, title: 'a', stats: { code: 2, likes: 0, inner: { take: 3, watches: 0 }, ...stats } });

  it('hold keys', async () => {
    await postExample('/song');
    await echo('/song/1/1/1');
    expect(await send('PATCH /song/1/1/1', { stats: { likes: 5 } })).toMatchObject({ stats: { code: 1, likes: 5 } });
    await send('DELETE /song/1/1/1');
  });

  it('hold relations of every kind', async () => {
    const [a, b] = [await fan(), await fan()];
    await song(2, { likers: [a], patron: b, singers: [a, { name: 'new' }], inner: { take: 3, watches: 0, finder: a } });
    const url = '/song/2/2/3?include=stats.likers,stats.patron,stats.singers,stats.inner.finder';
    expect((await echo(url)).stats).toMatchObject({
      likers: [{ id: a }],
      patron: { id: b },
      singers: [{ id: a }, { name: 'new' }],
      inner: { finder: { id: a } },
    });
    const changes = { likers: [b], patron: null, singers: [{ id: a, name: 'z' }], inner: { finder: { id: b } } };
    expect((await send(`PATCH ${url}`, { stats: changes })).stats).toMatchObject({ ...changes, likers: [{ id: b }] });
    await send('DELETE /song/2/2/3');
  });

  it('are linked from the other side, by a reference or by the whole row', async () => {
    const whole = await song(3);
    const reference = { id: 3, code: 2, take: 3 };
    for (const row of [whole, reference]) {
      const url = `/fan/${await fan()}?include=liked,found,backed,sings`;
      const links = { liked: [{ id: 3 }], found: [{ id: 3 }], backed: { id: 3 }, sings: { id: 3 } };
      expect(await send(`PATCH ${url}`, { liked: [row], found: [row], backed: row, sings: row })).toMatchObject(links);
      await echo(url);
      const none = { liked: [], found: [], backed: null, sings: null };
      expect(await send(`PATCH ${url}`, none)).toMatchObject(none);
    }
  });

  it('hold a generated key, dates and a version', async () => {
    await fan();
    const { id } = (await postExample('/note')).trail;
    await echo(`/note/${id}`);
    expect((await send(`PATCH /note/${id}`, { text: 'b' })).trail.version).toBe(2);
    await send(`DELETE /note/${id}`);
    expect((await send(`POST /note/${id}/restore`)).trail).toMatchObject({ deletedAt: null, version: 4 });
  });

  it('take their initializers when they are left out', async () => {
    const body = { text: 'a', owners: { author: await fan() } };
    const { trail, flags } = await send('POST /note', body);
    expect(flags).toEqual({ isPinned: false });
    await send(`PATCH /note/${trail.id}`, { flags: { isPinned: true } });
    expect((await send(`PUT /note/${trail.id}`, body)).flags).toEqual({ isPinned: false });
  });

  it('hold lazy relations', async () => {
    const id = await fan();
    const body = { text: 'a', owners: { author: id }, readers: { all: [id], first: id } };
    const notes = await send('POST /note?include=readers.all', [body, body, body, body]);
    expect(notes[3].readers).toMatchObject({ all: [{ id }], first: { id } });
    await echo(`/note/${notes[3].trail.id}?include=readers.all,readers.first`);
  });

  it('hold parts of a key that have the same name', async () => {
    await send('POST /leg', { start: { id: 1 }, end: { id: 1 }, miles: 0 });
    const leg = await send('POST /leg', { start: { id: 1 }, end: { id: 2 }, miles: 5 });
    expect(await echo('/leg/1/2')).toEqual(leg);
    expect(await send('PATCH /leg', [{ start_id: 1, end_id: 2, miles: 6 }])).toEqual([{ ...leg, miles: 6 }]);
  });
});
