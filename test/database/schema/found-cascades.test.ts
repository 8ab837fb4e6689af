// Faults that generated schemas have shown in what a deletion reaches.
import { RestResource } from 'restzilla';
import {
  Column,
  DeleteDateColumn,
  Entity,
  ManyToOne,
  OneToMany,
  PrimaryGeneratedColumn,
  type Relation,
  RelationId,
} from 'typeorm';
import { expect, it } from 'vitest';
import { describeShapes } from './shapes.js';

function entitiesWith(option: object, isSoft: boolean) {
  const DeleteDate = isSoft ? DeleteDateColumn() : () => {};

  @Entity()
  @RestResource()
  class Invoice {
    @PrimaryGeneratedColumn() id!: number;
    @Column({ default: '', ...option }) note!: string;
    @DeleteDate deletedAt!: Date;
    @OneToMany(() => Line, (line) => line.invoice, { cascade: ['insert', 'update'] }) lines!: Line[];
  }

  @Entity()
  @RestResource()
  class Line {
    @PrimaryGeneratedColumn() id!: number;
    @DeleteDate deletedAt!: Date;
    @ManyToOne(() => Invoice, (invoice) => invoice.lines, { eager: true, cascade: true, orphanedRowAction: 'delete' })
    invoice!: Relation<Invoice>;
  }
  return [Invoice, Line];
}

const setups = {
  "by Restzilla's SQL": entitiesWith({}, false),
  "by TypeORM's remove": entitiesWith({ future: true }, false),
  softly: entitiesWith({}, true),
};

for (const [way, entities] of Object.entries(setups)) {
  describeShapes(`a dropped child that is deleted ${way}`, { entities }, ({ send }) => {
    it('does not take its parent with it', async () => {
      await send('POST /invoice', { lines: [{}] });
      await send('PATCH /invoice/1', { lines: [] });
      expect(await send('GET /invoice/1?include=lines')).toMatchObject({ id: 1, lines: [] });
    });
  });
}

@Entity()
@RestResource()
class Team {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: '', ...{ future: true } }) name!: string;
  @ManyToOne(() => Player, { eager: true, cascade: ['update'] }) captain!: Relation<Player>;
  @OneToMany(() => Player, (player) => player.team) players!: Player[];
}

@Entity()
@RestResource()
class Player {
  @PrimaryGeneratedColumn() id!: number;
  @DeleteDateColumn() deletedAt!: Date;
  @ManyToOne(() => Team, (team) => team.players, { orphanedRowAction: 'soft-delete' }) team!: Relation<Team>;
  @Column({ nullable: true }) coachId!: number;
  @ManyToOne(() => Player) coach!: Relation<Player>;
  @RelationId((player: Player) => player.coach) coachRef!: number;
}

describeShapes('a soft-deleted row', { entities: [Team, Player] }, ({ send, echo }) => {
  it("is not restored by TypeORM's save, through another relation", async () => {
    await send('POST /player', {});
    await send('POST /team', { captain: 1, players: [1] });
    expect(await send('PATCH /team/1?include=players', { players: [] })).toMatchObject({ captain: null, players: [] });
  });

  it('may be sent back in a @RelationId', async () => {
    const coach = await send('POST /player', {});
    const { id } = await send('POST /player', { coachId: coach.id });
    await send(`DELETE /player/${coach.id}`);
    expect(await echo(`/player/${id}`)).toMatchObject({ coachId: coach.id, coach: null, coachRef: coach.id });
  });
});

@Entity()
@RestResource()
class Album {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: '', ...{ future: true } }) name!: string;
  @DeleteDateColumn() deletedAt!: Date;
  @OneToMany(() => Photo, (photo) => photo.album, { eager: true }) photos!: Photo[];
}

@Entity()
@RestResource()
class Photo {
  @PrimaryGeneratedColumn() id!: number;
  @DeleteDateColumn() deletedAt!: Date;
  @ManyToOne(() => Album, (album) => album.photos) album!: Relation<Album>;
}

describeShapes('a soft delete', { entities: [Album, Photo] }, (client) => {
  it('leaves the children that were deleted before with their parent', async () => {
    await client.send('POST /album', {});
    await client.send('POST /photo', { album: 1 });
    await client.send('DELETE /photo/1');
    await client.send('DELETE /album/1');
    expect(await client.app.dataSource.query('SELECT * FROM photo')).toMatchObject([{ albumId: 1 }]);
  });
});
