// Entities that are shown and written as they are.
import { Controller, SerializeOptions } from '@nestjs/common';
import { Exclude, Expose, Type } from 'class-transformer';
import { IsOptional, ValidateNested } from 'class-validator';
import { CrudRepository, RestField, RestRepository, RestResource, SortingDefault } from 'restzilla';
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
  VersionColumn,
} from 'typeorm';
import { byOwner, byTenant, ForAuditors, ForHr, Masked, QuotesObject, QuotesValue } from './hiding.js';

export const Text = (options = {}) => Column({ type: 'varchar', default: 'none', ...options });
export const Count = (options = {}) => Column({ type: 'int', default: 0, ...options });
// Rows outside the scope differ in what they refer to, so a foreign key that refused a delete would tell of them.
export const LOOSE = { onDelete: 'SET NULL' } as const;

@Entity()
@RestResource({ secured: "hasRole('HR')" })
export class Vault {
  @PrimaryGeneratedColumn() id!: number;
  @Text() label!: string;
}

@Entity()
@RestResource({ scope: byTenant, searchable: ['title'], bulk: true, nested: ['members', 'goals'] })
export class Team {
  @PrimaryGeneratedColumn() id!: number;
  @Count() tenant!: number;
  @Text() title!: string;
  @Count() @ForHr() budget!: number;
  @Text({ select: false }) invite!: string;
  @OneToMany(() => Person, (person) => person.team) members!: Person[];
  @OneToMany(() => Goal, (goal) => goal.team, { cascade: ['insert', 'update'] }) goals!: Goal[];
  // The clock differs between the worlds.
  @DeleteDateColumn() @Exclude() deletedAt!: Date;
}

/** No resource, so only its team's rules guard it. */
@Entity()
export class Goal {
  @PrimaryGeneratedColumn() id!: number;
  @Text() @IsOptional() @QuotesObject() aim!: string;
  @Count() @ForHr() bonus!: number;
  @Text() @Masked() @IsOptional() @QuotesValue() voucher!: string;
  @Text() @Exclude() doubt!: string;
  @ManyToOne(() => Team, (team) => team.goals, LOOSE) team!: Relation<Team>;
}

@Entity()
@RestResource({ scope: byTenant })
export class Tag {
  @PrimaryGeneratedColumn() id!: number;
  @Count() tenant!: number;
  @Text() word!: string;
}

@Entity()
@Exclude()
export class Badge {
  @PrimaryGeneratedColumn() @Expose() id!: number;
  @Text() @Expose() @IsOptional() @QuotesObject() colour!: string;
  @Text() serial!: string;
}

class Address {
  @Text() @IsOptional() @QuotesObject() city!: string;
  @Text() @ForHr() street!: string;
  @Text() @Masked() @IsOptional() @QuotesValue() door!: string;
  @Text({ select: false }) alarm!: string;
}

class Health {
  @Text() blood!: string;
}

class Contact {
  @IsOptional() @QuotesObject() kind!: string;
  @Masked() @IsOptional() @QuotesValue() phone!: string;
  @Exclude() carrier!: string;
}

export class Profile {
  @IsOptional() @QuotesObject() theme!: string;
  @Exclude() @IsOptional() @QuotesValue() seed!: string;
  @Masked() @IsOptional() @QuotesValue() iban!: string;
  @Expose({ groups: ['audit'], name: 'risk_note' }) riskNote!: string;
  @ForHr() grade!: string;
  @Type(() => Contact) @ValidateNested() contacts!: Contact[];
}

@Entity()
@SortingDefault('score')
@RestResource({
  scope: byTenant,
  bulk: true,
  include: ['badge'],
  nested: ['tasks', 'tags', 'team', 'mentor', 'vault', 'badge'],
  searchable: ['name', 'review', 'tax_no', 'address.street', 'team.title'],
  restore: { enabled: true, secured: "hasRole('AUDITOR')" },
  queries: [
    { parameters: ['by=name', 'name'], method: 'findAllByName' },
    { parameters: ['by=one', 'name'], method: 'findOneNamed', unique: true },
    { parameters: ['by=salary', 'salary'], method: 'findAllBySalary', secured: "hasRole('HR')" },
    { parameters: ['by=array'], method: 'findEveryone' },
  ],
})
export class Person {
  @PrimaryGeneratedColumn() id!: number;
  @VersionColumn({ default: 1 }) version!: number;
  @Count() tenant!: number;
  @Text() @QuotesObject() name!: string;
  @Text() @Expose({ name: 'nick_name' }) nickname!: string;
  @Text({ select: false, nullable: true }) pin!: string;
  @Text({ nullable: true }) @Exclude() remark!: string;
  @Text() @Exclude({ toPlainOnly: true }) @IsOptional() @QuotesValue() recovery!: string;
  @Text() @RestField({ read: false }) @IsOptional() @QuotesValue() password!: string;
  @Count() @ForHr() salary!: number;
  @Column({ default: false }) @ForHr() flagged!: boolean;
  @Count() @RestField({ read: "hasRole('HR')", write: false }) score!: number;
  @Text({ nullable: true }) @ForAuditors() review!: string;
  @Text() @Expose({ groups: ['audit'], name: 'tax_no' }) taxNumber!: string;
  @Text() @Expose({ groups: ['dossier'] }) history!: string;
  @Text() @Masked() @Expose({ name: 'card_no' }) @IsOptional() @QuotesValue() card!: string;
  @Column(() => Address) address!: Address;
  @Column(() => Health) @ForAuditors() health!: Health;
  @Column({ type: 'json', nullable: true }) @Type(() => Profile) @ValidateNested() profile!: Profile;
  @ManyToOne(() => Team, (team) => team.members, { eager: true, ...LOOSE }) team!: Relation<Team>;
  @ManyToOne(() => Vault, { eager: true, ...LOOSE }) vault!: Vault;
  @ManyToOne(() => Person, LOOSE) @ForHr() mentor!: Person;
  @OneToOne(() => Badge, { eager: true, cascade: true, ...LOOSE }) @JoinColumn() badge!: Badge;
  @ManyToMany(() => Tag) @JoinTable() tags!: Tag[];
  @OneToMany(() => Task, (task) => task.person, { cascade: ['insert', 'update'] }) tasks!: Task[];
  @DeleteDateColumn() @Exclude() deletedAt!: Date;
}

@Entity()
@SortingDefault('person.score', 'DESC')
@RestResource({ scope: byOwner, bulk: true, searchable: ['subject', 'person.name'] })
export class Task {
  @PrimaryGeneratedColumn() id!: number;
  @Count() ownerId!: number;
  @Text() @IsOptional() @QuotesObject() subject!: string;
  @Count() @ForAuditors() cost!: number;
  @Text() @Masked() @IsOptional() @QuotesValue() ticket!: string;
  @Text() @RestField({ read: false }) answer!: string;
  @Column({ type: 'json', nullable: true }) @Type(() => Profile) @ValidateNested() profile!: Profile;
  @ManyToOne(() => Person, (person) => person.tasks, LOOSE) person!: Relation<Person>;
}

@RestRepository(Person)
export class PersonRepository extends CrudRepository<Person> {
  findOneNamed(name) {
    return this.findOneBy({ name });
  }

  findEveryone() {
    return this.find({ order: { id: 'ASC' }, relations: { tasks: true, tags: true } });
  }
}

@Controller('dossier')
@SerializeOptions({ groups: ['dossier'] })
@RestResource({ entityType: Person, secured: "hasRole('HR')", readOnly: true, searchable: ['history'] })
export class DossierController {}
