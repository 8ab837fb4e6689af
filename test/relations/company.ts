import { RestResource } from 'restzilla';
import {
  Column,
  DeleteDateColumn,
  Entity,
  JoinColumn,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToMany,
  OneToOne,
  PrimaryGeneratedColumn,
  type Relation,
} from 'typeorm';
import { LONG_AGO } from '../security/exchange.js';

/** No resource. */
@Entity()
export class Country {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
}

@Entity()
@RestResource()
export class Team {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @ManyToOne(() => Country) country!: Relation<Country> | null;
  @OneToMany(() => Worker, (worker) => worker.team) workers!: Worker[];
}

@Entity()
@RestResource()
export class Skill {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @ManyToMany(() => Worker, (worker) => worker.skills) workers!: Worker[];
  @DeleteDateColumn({ select: false }) deletedAt!: Date | null;
}

@Entity()
@RestResource()
export class Desk {
  @PrimaryGeneratedColumn() id!: number;
  @OneToOne(() => Worker, (worker) => worker.desk) worker!: Relation<Worker> | null;
}

@Entity()
@RestResource({ include: ['team.country'], bulk: true })
export class Worker {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @ManyToOne(() => Team, (team) => team.workers) team!: Relation<Team> | null;
  @OneToOne(() => Desk, (desk) => desk.worker) @JoinColumn() desk!: Relation<Desk> | null;
  @ManyToMany(() => Skill, (skill) => skill.workers, { cascade: true })
  @JoinTable({ name: 'worker_skill' })
  skills!: Skill[];
}

export const entities = [Country, Team, Skill, Desk, Worker];

export const seed = {
  country: [{ name: 'Norway' }],
  team: [{ name: 'Core', country: { id: 1 } }, { name: 'Docs' }],
  skill: [{ name: 'a' }, { name: 'b' }, { name: 'c' }, { name: 'retired', deletedAt: LONG_AGO }],
  desk: [{}, {}],
  worker: [{ name: 'Ann', team: { id: 1 }, desk: { id: 1 } }, { name: 'Bob', team: { id: 1 } }, { name: 'Cy' }],
  worker_skill: [1, 2, 4].map((skillId) => ({ workerId: 1, skillId })),
};

export const core = { id: 1, name: 'Core', country: { id: 1 } };
export const docs = { id: 2, name: 'Docs', country: null };
export const ann = { id: 1, name: 'Ann', team: { id: 1 }, desk: { id: 1 } };
export const bob = { id: 2, name: 'Bob', team: { id: 1 }, desk: null };
export const cy = { id: 3, name: 'Cy', team: null, desk: null };
export const skills = (...ids: number[]) => ids.map((id) => ({ id, name: 'abc'[id - 1] }));
