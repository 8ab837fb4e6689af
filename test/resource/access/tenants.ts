import { CrudRepository, type ListQuery, type RequestInfo, RestRepository, RestResource } from 'restzilla';
import {
  Column,
  DeleteDateColumn,
  Entity,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToMany,
  PrimaryGeneratedColumn,
  type Relation,
} from 'typeorm';
import { LONG_AGO } from '../../support/exchange.js';

/** Open to everyone, so that only the protection of Note stands between a caller and the notes that it leads to. */
@Entity()
@RestResource()
export class Board {
  @PrimaryGeneratedColumn() id!: number;
  @OneToMany(() => Note, (note) => note.board, { cascade: true }) notes!: Note[];
}

@Entity()
@RestResource({
  secured: "hasRole('MEMBER')",
  scope: ({ user }: RequestInfo) => ({ tenant: user!.tenant }),
  bulk: true,
  restore: { enabled: true },
  searchable: ['title'],
  queries: [
    { parameters: ['title', 'by=derived'], method: 'findAllByTitle' },
    { parameters: ['title', 'by=page'], method: 'pageByTitle' },
    { parameters: ['title', 'by=array'], method: 'arrayByTitle' },
    { parameters: ['title', 'by=row'], method: 'rowByTitle', unique: true },
    { parameters: ['title', 'by=derivedRow'], method: 'findByTitle', unique: true },
  ],
})
export class Note {
  @PrimaryGeneratedColumn() id!: number;
  @Column() tenant!: string;
  @Column() title!: string;
  @ManyToOne(() => Board, (board) => board.notes, { orphanedRowAction: 'soft-delete' }) board!: Relation<Board> | null;
  @DeleteDateColumn() deletedAt!: Date | null;
}

/** Open to everyone too. */
@Entity()
@RestResource()
export class Pin {
  @PrimaryGeneratedColumn() id!: number;
  @ManyToOne(() => Note) note!: Relation<Note> | null;
  @ManyToMany(() => Note) @JoinTable({ name: 'pin_related' }) related!: Note[];
}

@RestRepository(Note)
export class NoteRepository extends CrudRepository<Note> {
  pageByTitle(title: string, query: ListQuery<Note>) {
    return this.findPage(query.where({ title }));
  }

  arrayByTitle(title: string) {
    return this.findBy({ title });
  }

  rowByTitle(title: string) {
    return this.findOneBy({ title });
  }
}

export const tenants = { entities: [Board, Note, Pin], providers: [NoteRepository] };

export const seed = {
  board: [{}],
  note: [
    { tenant: 'acme', title: 'plan', board: { id: 1 } },
    { tenant: 'acme', title: 'agenda' },
    { tenant: 'acme', title: 'old', board: { id: 1 }, deletedAt: LONG_AGO },
    { tenant: 'bolt', title: 'memo' },
  ],
  pin: [{ note: { id: 1 } }, { note: { id: 2 } }, { note: null }],
  pin_related: [{ pinId: 1, noteId: 1 }],
};
