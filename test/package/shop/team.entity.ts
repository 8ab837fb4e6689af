import { RestResource } from 'restzilla';
import { Column, Entity, OneToMany, PrimaryGeneratedColumn, type Relation } from 'typeorm';
import { User } from './user.entity.js';

@Entity()
@RestResource()
export class Team {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ unique: true }) name!: string;
  @OneToMany(() => User, (user) => user.team) members!: Relation<User>[];
}
