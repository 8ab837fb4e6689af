import { RestResource } from 'restzilla';
import {
  Column,
  Entity,
  Index,
  JoinColumn,
  ManyToOne,
  OneToMany,
  PrimaryGeneratedColumn,
  type Relation,
  VersionColumn,
} from 'typeorm';

@Entity()
@RestResource({ bulk: true })
export class Counter {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 0 }) total!: number;
  @VersionColumn() version!: number;
}

@Entity()
@RestResource({ bulk: true })
export class Invoice {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ unique: true }) code!: string;
  @Column({ type: 'json', nullable: true }) details!: object | null;
  @OneToMany(() => Line, (line) => line.invoice, { cascade: true }) lines!: Relation<Line>[];
}

@Entity()
@RestResource()
export class Line {
  @PrimaryGeneratedColumn() id!: number;
  @Column() product!: string;
  @ManyToOne(() => Invoice, (invoice) => invoice.lines, { onDelete: 'CASCADE' })
  @JoinColumn({ name: 'invoice_id' })
  @Index()
  invoice!: Relation<Invoice>;
}

export const entities = [Counter, Invoice, Line];

/** A body that takes statements on two tables to write. */
export const invoiceWithLines = (code: string) => ({ code, lines: ['a', 'b', 'c'].map((product) => ({ product })) });
