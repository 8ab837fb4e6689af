import { IsEmail, IsOptional } from 'class-validator';
import { RestResource } from 'restzilla';
import { Column, Entity, ManyToOne, PrimaryGeneratedColumn, type Relation, VersionColumn } from 'typeorm';
import { Team } from './team.entity.js';

@Entity()
@RestResource({ bulk: true })
export class User {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @Column({ type: 'text', nullable: true }) @IsOptional() @IsEmail() email!: string | null;
  @Column({ type: 'jsonb', default: {} }) settings!: Record<string, unknown>;
  @ManyToOne(() => Team, (team) => team.members) team!: Relation<Team> | null;
  @VersionColumn() version!: number;
}
