// As in tenants.ts, only the protection of Sheet stands between a caller and the sheets that other routes lead to.
import { DefaultCrudService, type ListQuery, RestAction, RestResource, RestService } from 'restzilla';
import {
  Column,
  Entity,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToMany,
  PrimaryGeneratedColumn,
  type Relation,
} from 'typeorm';

const ofTenant = { secured: "hasRole('MEMBER')", scope: ({ user }) => ({ tenant: user.tenant }) };
const whileDraft = { scope: () => ({ state: 'draft' }) };

@Entity()
@RestResource({ nested: ['sheets', 'starred', 'cover'] })
class Binder {
  @PrimaryGeneratedColumn() id!: number;
  @OneToMany(() => Sheet, (sheet) => sheet.binder, { cascade: true }) sheets!: Sheet[];
  @ManyToMany(() => Sheet) @JoinTable({ name: 'starred' }) starred!: Sheet[];
  @ManyToOne(() => Sheet, { createForeignKeyConstraints: false }) cover!: Relation<Sheet>;
}

@Entity()
@RestResource()
class Stamp {
  @PrimaryGeneratedColumn() id!: number;
}

@Entity()
@RestResource({
  ...ofTenant,
  bulk: true,
  nested: ['cells', 'stamps', 'binder'],
  create: whileDraft,
  update: whileDraft,
  delete: whileDraft,
})
class Sheet {
  @PrimaryGeneratedColumn() id!: number;
  @Column() tenant!: string;
  @Column() state!: string;
  @ManyToOne(() => Binder, (binder) => binder.sheets) binder!: Relation<Binder>;
  @OneToMany(() => Cell, (cell) => cell.sheet, { cascade: true }) cells!: Cell[];
  @ManyToMany(() => Stamp) @JoinTable({ name: 'stamped' }) stamps!: Stamp[];
}

@Entity()
class Cell {
  @PrimaryGeneratedColumn() id!: number;
  @Column() text!: string;
  @ManyToOne(() => Sheet, (sheet) => sheet.cells) sheet!: Relation<Sheet>;
}

@Entity()
@RestResource({ ...ofTenant, basePath: 'shelf/:shelf/leaflet', params: { shelf: 'binder.id' }, lookup: 'slug' })
class Leaflet {
  @PrimaryGeneratedColumn() id!: number;
  @Column() tenant!: string;
  @Column({ unique: true }) slug!: string;
  @ManyToOne(() => Binder) binder!: Binder;
}

@RestService(Sheet)
class SheetService extends DefaultCrudService<Sheet> {
  @RestAction() sign(sheet: Sheet) {
    sheet.state = 'signed';
  }

  @RestAction({ method: 'GET' }) state({ state }: Sheet) {
    return { state };
  }

  @RestAction({ method: 'GET', on: 'list' }) async count(query: ListQuery<Sheet>) {
    return { count: (await this.findAll(query)).content.length };
  }

  @RestAction({ on: 'list', path: 'sign' }) async signAll(query: ListQuery<Sheet>) {
    for (const { id } of (await this.findAll(query)).content) await this.repository.update(id, { state: 'signed' });
  }
}

export const tenantRoutes = { entities: [Binder, Stamp, Sheet, Cell, Leaflet], providers: [SheetService] };

export const routesSeed = {
  binder: [{ cover: { id: 1 } }, { cover: null }],
  stamp: [{}, {}],
  sheet: [
    { tenant: 'acme', state: 'draft', binder: { id: 1 } },
    { tenant: 'acme', state: 'final', binder: { id: 1 } },
    { tenant: 'acme', state: 'draft', binder: { id: 2 } },
  ],
  cell: [
    { text: 'a', sheet: { id: 1 } },
    { text: 'b', sheet: { id: 2 } },
  ],
  leaflet: [{ tenant: 'acme', slug: 'intro', binder: { id: 1 } }],
  starred: [{ binderId: 1, sheetId: 1 }],
  stamped: [{ sheetId: 1, stampId: 1 }],
};
