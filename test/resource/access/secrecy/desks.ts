// A resource below a parameter, with a lookup, scopes per operation and actions.
import { IsOptional } from 'class-validator';
import { DefaultCrudService, type ListQuery, RestAction, RestField, RestResource, RestService } from 'restzilla';
import { Column, Entity, ManyToOne, PrimaryGeneratedColumn } from 'typeorm';
import { Account, Shop } from './accounts.js';
import { Doc } from './documents.js';
import { byOwner, byTenant, ForHr, Masked, QuotesObject, QuotesValue } from './hiding.js';
import { Count, LOOSE, Person, Task, Team, Text, Vault } from './people.js';

@Entity()
@RestResource({
  basePath: 'floor/:floor/desk',
  params: { floor: 'team.id' },
  lookup: 'seat',
  scope: byTenant,
  searchable: ['plate'],
  create: { scope: byOwner },
  update: { scope: byOwner },
  delete: { scope: byOwner },
})
export class Desk {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ unique: true }) seat!: number;
  @Count() tenant!: number;
  @Count() ownerId!: number;
  @Text() @IsOptional() @QuotesObject() plate!: string;
  @Count() @ForHr() rent!: number;
  @Text() @Masked() @IsOptional() @QuotesValue() drawer!: string;
  @Text() @RestField({ read: false }) login!: string;
  @ManyToOne(() => Team, LOOSE) team!: Team;
  @ManyToOne(() => Person, { eager: true, ...LOOSE }) sitter!: Person;
}

class PlateForm {
  @QuotesObject() plate!: string;
}

/** Careless about whose rows it links and gives. */
@RestService(Desk)
export class DeskService extends DefaultCrudService<Desk> {
  private all(type) {
    return this.repository.manager.find<object>(type, { order: { id: 'ASC' }, withDeleted: true });
  }

  @RestAction({ inputType: PlateForm })
  engrave(desk: Desk, { plate }: PlateForm) {
    desk.plate = plate;
  }

  @RestAction({ method: 'GET' })
  async around(desk: Desk) {
    const rows = await Promise.all([Desk, Person, Team, Task, Vault, Doc, Account, Shop].map((type) => this.all(type)));
    return { desk, sitter: desk.sitter ?? null, rows };
  }

  @RestAction({ method: 'GET', on: 'list' })
  async summary(query: ListQuery<Desk>) {
    const { content, totalElements } = await this.findAll(query);
    return { totalElements, first: content[0] };
  }

  @RestAction({ on: 'list' })
  async lend(query: ListQuery<Desk>) {
    const page = await this.findAll(query);
    const sitter = await this.repository.manager.findOneBy(Person, { id: 4 });
    for (const desk of page.content) await this.repository.save(Object.assign(desk, { sitter }));
    return page;
  }
}
