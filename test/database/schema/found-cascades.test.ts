// Faults that generated schemas have shown in what a deletion reaches.
import { RestResource } from 'restzilla';
import { Column, DeleteDateColumn, Entity, ManyToOne, OneToMany, PrimaryGeneratedColumn, type Relation } from 'typeorm';
import { expect, it } from 'vitest';
import { describeShapes } from './shapes.js';

function entitiesWith(option: object, isSoft: boolean) {
  const DeleteDate = isSoft ? DeleteDateColumn() : () => {};

  @Entity()
  @RestResource()
  class Invoice {
    @PrimaryGeneratedColumn() id!: number;
    @Column({ default: '', ...option }) note!: string;
    @DeleteDate deletedAt!: Date;
    @OneToMany(() => Line, (line) => line.invoice, { cascade: ['insert', 'update'] }) lines!: Line[];
  }

  @Entity()
  @RestResource()
  class Line {
    @PrimaryGeneratedColumn() id!: number;
    @DeleteDate deletedAt!: Date;
    @ManyToOne(() => Invoice, (invoice) => invoice.lines, { eager: true, cascade: true, orphanedRowAction: 'delete' })
    invoice!: Relation<Invoice>;
  }
  return [Invoice, Line];
}

const setups = {
  "by Restzilla's SQL": entitiesWith({}, false),
  "by TypeORM's remove": entitiesWith({ future: true }, false),
  softly: entitiesWith({}, true),
};

for (const [way, entities] of Object.entries(setups)) {
  describeShapes(`a dropped child that is deleted ${way}`, { entities }, ({ send }) => {
    it('does not take its parent with it', async () => {
      await send('POST /invoice', { lines: [{}] });
      await send('PATCH /invoice/1', { lines: [] });
      expect(await send('GET /invoice/1?include=lines')).toMatchObject({ id: 1, lines: [] });
    });
  });
}
