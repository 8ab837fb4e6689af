import { Exclude } from 'class-transformer';
import { MinLength } from 'class-validator';
import { RestResource } from 'restzilla';
import { Column, Entity, ManyToOne, PrimaryGeneratedColumn } from 'typeorm';

@Entity()
@RestResource()
export class Team {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
}

@Entity()
@RestResource({ bulk: true })
export class User {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ unique: true }) @MinLength(2) name!: string;
  @Column({ type: 'int', nullable: true }) age!: number | null;
  @Column({ default: 'secret' }) @Exclude() token!: string;
  @ManyToOne(() => Team) team!: Team | null;
}

export const entities = [Team, User];

export const ann = { id: 1, name: 'Ann', age: null, team: null };

export const MERGE_PATCH = 'application/merge-patch+json';
