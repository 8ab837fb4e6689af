// An app whose forms, results, guards and routes differ from its tables.
import { type CanActivate, Controller, type ExecutionContext, Get, Injectable, UseGuards } from '@nestjs/common';
import { APP_GUARD } from '@nestjs/core';
import { IsInt, IsOptional, IsString } from 'class-validator';
import { DefaultCrudService, Mapping, RestAction, RestResource, RestService, RestzillaModule } from 'restzilla';
import { RestzillaAdminModule } from 'restzilla/admin';
import {
  Column,
  DataSource,
  Entity,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToMany,
  PrimaryGeneratedColumn,
  type Relation,
} from 'typeorm';
import { boot, sqlite } from '../support/boot.js';

@Entity()
@RestResource<Team>({ lookup: 'slug' })
class Team {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @Column({ unique: true }) slug!: string;
}

@RestService(Team)
class TeamService extends DefaultCrudService<Team> {
  @RestAction()
  retire(team: Team) {
    team.slug = `old-${team.slug}`;
  }
}

@Entity()
@RestResource()
class Tag {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
}

class CardForm {
  @IsOptional() @IsString() code?: string;
}

class CardResult {
  code!: string;
}

class TagResult {
  id!: number;
  name!: string;
}

class MemberForm {
  @IsString() name!: string;
  @IsOptional() @IsString() nick?: string;
  @IsOptional() @IsInt() @Mapping('team') teamId?: number;
  @IsOptional() @IsInt({ each: true }) @Mapping('tags') tagIds?: number[];
  @Mapping({ type: () => [CardForm] }) cards?: CardForm[];
}

class MemberResult {
  id!: number;
  name!: string;
  @Mapping('nick') alias!: string;
  @Mapping('team') teamId!: number;
  @Mapping({ type: () => [TagResult] }) tags!: TagResult[];
  @Mapping({ type: () => [CardResult] }) cards!: CardResult[];
}

@Entity()
@RestResource({ inputType: MemberForm, resultType: MemberResult, patch: false })
class Member {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @Column({ nullable: true }) nick!: string;
  @ManyToOne(() => Team) team!: Team;
  @ManyToMany(() => Tag) @JoinTable() tags!: Tag[];
  @OneToMany(() => Card, (card) => card.member, { cascade: true }) cards!: Card[];
}

@Entity()
class Card {
  @PrimaryGeneratedColumn() id!: number;
  @Column() code!: string;
  @ManyToOne(() => Member, (member) => member.cards, { nullable: false }) member!: Relation<Member>;
}

@Entity()
@RestResource({ secured: "hasRole('ADMIN')" })
class Vault {
  @PrimaryGeneratedColumn() id!: number;
}

class Venue {
  @Column({ nullable: true }) city!: string;
}

@Entity()
@RestResource<Match>({ patch: false, include: ['rounds'] })
export class Match {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @Column({ nullable: true }) referee!: string;
  @Column('datetime', { nullable: true }) startsAt!: Date;
  @Column('simple-json', { nullable: true }) data!: object;
  @Column(() => Venue) venue!: Venue;
  @ManyToOne(() => Vault) vault!: Vault;
  @OneToMany(() => Round, (round) => round.match, { cascade: true }) rounds!: Round[];
}

@Entity()
class Round {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ nullable: true }) score!: string;
  @ManyToOne(() => Match, (match) => match.rounds) match!: Relation<Match>;
  @ManyToMany(() => Tag) @JoinTable() tags!: Tag[];
}

class DonorResult {
  id!: number;
  name!: string;
  @Mapping({ convert: (card: string) => `***${card.slice(-2)}` }) card!: string;
}

@Entity()
@RestResource({ resultType: DonorResult, patch: false })
export class Donor {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @Column() card!: string;
}

@Entity()
@RestResource()
class Fee {
  @PrimaryGeneratedColumn() id!: number;
}

@Entity()
@RestResource()
class Fine {
  @PrimaryGeneratedColumn() id!: number;
}

@Controller('fine')
class OwnController {
  @Get()
  @UseGuards({ canActivate: () => false })
  list() {
    return [];
  }
}

@Injectable()
class NameGuard implements CanActivate {
  canActivate = (context: ExecutionContext) => !context.getClass().name.startsWith('Fee');
}

export async function startClub(main?: Parameters<typeof boot>[1]) {
  const entities = [Team, Tag, Member, Card, Vault, Match, Round, Donor, Fee, Fine];
  const { nest, http } = await boot(
    {
      imports: [sqlite({ entities }), RestzillaModule.forRoot(), RestzillaAdminModule.forRoot()],
      controllers: [OwnController],
      providers: [TeamService, { provide: APP_GUARD, useClass: NameGuard }],
    },
    main,
  );
  const { manager } = nest.get(DataSource);
  await manager.save(Team, [
    { name: 'Lions', slug: 'lions' },
    { name: 'Bears', slug: 'bears' },
  ]);
  await manager.save(
    Tag,
    Array.from({ length: 30 }, (_, n) => ({ name: `T${n + 101}` })),
  );
  await manager.save(Member, {
    name: 'Ann',
    nick: 'annie',
    team: { id: 1 },
    tags: [{ id: 1 }],
    cards: [{ code: 'A1' }],
  });
  await manager.save(Donor, { name: 'Bo', card: '123456' });
  await manager.save(Match, {
    name: 'Final',
    referee: '',
    // The second time that Amsterdam's clocks show 02:30 that night.
    startsAt: new Date('2024-10-27T01:30:00Z'),
    data: { id: 7, rain: null },
    venue: { city: '' },
    vault: await manager.save(Vault, {}),
    rounds: [{ score: '', tags: [{ id: 1 }] }],
  });
  return { http, manager, url: await nest.getUrl() };
}
