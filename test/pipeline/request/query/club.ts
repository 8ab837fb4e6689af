import fc from 'fast-check';
import { RestResource } from 'restzilla';
import {
  Column,
  DeleteDateColumn,
  Entity,
  type EntityManager,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToMany,
  PrimaryColumn,
} from 'typeorm';
import type { DatabaseName } from '../../../support/databases.js';

export type Value = string | number | boolean | null;
export type Row = { id: number; [field: string]: Value | Partial<Row> | Row[] | undefined };

/** Few values per type, so that ties and matches are common. Each list but that of text is in ascending order. */
export const VALUES = {
  text: [
    '',
    'an',
    'An',
    'Jan',
    'jan ',
    'é',
    'É',
    'e',
    'René',
    '50%',
    '500',
    'a_n',
    'a\\n',
    'a!n',
    '*',
    '[a]',
    'a?',
    `'"`,
    'a,n',
    '😀',
  ],
  integer: [-5, 0, 1, 2, 18, 2147483647],
  float: [-1.5, 0, 0.1, 0.30000000000000004, 1e21],
  decimal: ['-10.00', '0.00', '0.10', '9.99', '10.00'],
  bigint: ['-9007199254740993', '2', '10', '9007199254740992', '9007199254740993'],
  boolean: [false, true],
  enum: ['back', 'keeper', 'striker'],
  date: ['1969-12-31', '1990-05-01', '2024-02-29'],
  timestamp: ['2023-12-31T23:59:59.999Z', '2024-01-01T00:00:00.000Z', '2024-01-01T00:00:00.001Z'],
  key: [1, 2, 3, 4],
} satisfies Record<string, Value[]>;

export const PATHS: Record<string, keyof typeof VALUES> = {
  id: 'key',
  name: 'text',
  age: 'integer',
  rating: 'float',
  fee: 'decimal',
  licence: 'bigint',
  active: 'boolean',
  role: 'enum',
  born: 'date',
  seenAt: 'timestamp',
  'home.city': 'text',
  team: 'key',
  'team.name': 'text',
  'team.league': 'key',
  'team.league.name': 'text',
  'skills.name': 'text',
  'goals.minute': 'integer',
  'goals.against': 'key',
  'goals.against.name': 'text',
  'team.players.age': 'integer',
};

export function clubEntities(database: DatabaseName) {
  // MariaDB's default collation would equate "e" with "É", and "jan" with "jan ".
  const collation = database === 'mariadb' ? 'utf8mb4_nopad_bin' : undefined;
  const Text = () => Column('varchar', { nullable: true, collation });
  const nullable = true;

  class Home {
    @Text() city!: string;
  }

  @Entity()
  @RestResource()
  class League {
    @PrimaryColumn() id!: number;
    @Text() name!: string;
    @DeleteDateColumn() deletedAt!: Date;
  }

  @Entity()
  @RestResource()
  class Team {
    @PrimaryColumn() id!: number;
    @Text() name!: string;
    @ManyToOne(() => League) league!: League;
    @OneToMany(() => Player, (player) => player.team) players!: object[];
  }

  @Entity()
  @RestResource()
  class Skill {
    @PrimaryColumn() id!: number;
    @Text() name!: string;
  }

  @Entity()
  @RestResource({ searchable: ['name', 'home.city', 'team.name'] })
  class Player {
    @PrimaryColumn() id!: number;
    @Text() name!: string;
    @Column('int', { nullable }) age!: number;
    @Column('double precision', { nullable }) rating!: number;
    @Column('decimal', { nullable, precision: 10, scale: 2 }) fee!: string;
    @Column('bigint', { nullable }) licence!: string;
    @Column('boolean', { nullable }) active!: boolean;
    @Column('simple-enum', { nullable, enum: ['keeper', 'back', 'striker'] }) role!: string;
    @Column('date', { nullable }) born!: string;
    @Column(database === 'postgres' ? 'timestamptz' : 'datetime', { nullable, precision: 3 }) seenAt!: Date;
    @Column(() => Home) home!: Home;
    @ManyToOne(() => Team, (team) => team.players) team!: Team;
    @ManyToMany(() => Skill) @JoinTable() skills!: Skill[];
    @OneToMany(() => Goal, (goal) => goal.player) goals!: object[];
  }

  @Entity()
  @RestResource()
  class Goal {
    @PrimaryColumn() id!: number;
    @Column('int', { nullable }) minute!: number;
    @ManyToOne(() => Player, (player) => player.goals) player!: Player;
    @ManyToOne(() => Team) against!: Team;
    @DeleteDateColumn() deletedAt!: Date;
  }

  return [League, Team, Skill, Player, Goal];
}

/** Stores a random club, and gives its players as a caller can reach them: without soft-deleted rows. */
export async function seedClub(manager: EntityManager, seed: number): Promise<Row[]> {
  const any = <T>(values: readonly T[]) => fc.option(fc.constantFrom(...values), { freq: 5 });
  const rows = (count: number, fields: Record<string, fc.Arbitrary<unknown>>) =>
    fc
      .sample(fc.record(fields, { noNullPrototype: true }), { seed: seed + count, numRuns: count, unbiased: true })
      .map((row, index) => ({ ...row, id: index + 1 }) as Row);
  const reference = (row: unknown) => row && { id: (row as Row).id };
  const deletedAt = new Date('2024-01-01T00:00:00Z');

  const leagues = rows(3, { name: any(VALUES.text) });
  const teams = rows(7, { name: any(VALUES.text) });
  for (const team of teams) team.league = leagues[team.id % 4] ?? null;
  const skills = VALUES.text.map((name, index) => ({ id: index + 1, name }));
  const own = Object.entries(PATHS).filter(([path, type]) => !path.includes('.') && type !== 'key');
  const players = rows(40, {
    ...Object.fromEntries(own.map(([path, type]) => [path, any<Value>(VALUES[type])])),
    home: fc.record({ city: any(VALUES.text) }, { noNullPrototype: true }),
    team: any(teams),
    skills: fc.subarray(skills, { maxLength: 3 }),
  });
  const goals = rows(50, { minute: any(VALUES.integer), player: any(players), against: any(teams) });
  const isLive = ({ id }: Row) => id % 3 !== 0;
  const stored = (row: Row) => ({ ...row, deletedAt: isLive(row) ? null : deletedAt });

  await manager.insert('League', leagues.map(stored));
  await manager.insert('Team', structuredClone(teams));
  await manager.insert('Skill', structuredClone(skills));
  await manager.save(
    'Player',
    players.map((row) => ({ ...structuredClone(row), seenAt: row.seenAt && new Date(row.seenAt as string) })),
  );
  await manager.insert(
    'Goal',
    goals.map((goal) => ({
      ...stored(goal),
      player: reference(goal.player),
      against: reference(goal.against),
    })) as never,
  );

  for (const team of teams) {
    team.players = players.filter((player) => player.team === team);
    if (team.league && !isLive(team.league as Row)) team.league = null;
  }
  for (const player of players) player.goals = goals.filter((goal) => goal.player === player && isLive(goal));
  return players;
}
