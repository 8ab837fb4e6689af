import { Controller } from '@nestjs/common';
import { Mapping, RestResource } from 'restzilla';
import { Column, Entity, PrimaryGeneratedColumn, VirtualColumn } from 'typeorm';
import { it } from 'vitest';
import { expectAnswer } from '../../support/assertions.js';
import { onDatabases } from '../../support/on-databases.js';

const over = (value: string) => ({ query: () => `SELECT ${value} FROM shelf other` });

@Entity()
@RestResource()
class Shelf {
  @PrimaryGeneratedColumn() id!: number;
  @Column() books!: number;
  @VirtualColumn('int', over('COUNT(*)')) shelves!: number;
  @VirtualColumn('int', over('SUM(other.books)')) total!: number;
  @VirtualColumn('float', over('AVG(other.books)')) mean!: number;
  @VirtualColumn('boolean', over('COUNT(*) > 5')) isCrowded!: boolean;
  @VirtualColumn('bigint', over('COUNT(*)')) big!: string;
  @VirtualColumn('int', over('MAX(NULLIF(other.id, other.id))')) none!: number | null;
}

class ShelfResult {
  @Mapping('total') sum!: number;
}

@Controller('result')
@RestResource({ entityType: Shelf, resultType: ShelfResult, readOnly: true })
class ResultController {}

onDatabases('a @VirtualColumn', { entities: [Shelf], controllers: [ResultController] }, (app) => {
  it('is shown as its declared type, whichever its query has', async () => {
    await app.http.post('/shelf').send({ books: 1 }).expect(201);
    const shown = { id: 2, books: 2, shelves: 2, total: 3, mean: 1.5, isCrowded: false, big: '2', none: null };
    const created = await app.http.post('/shelf').send({ books: 2 });
    expectAnswer(created, 201, shown);
    expectAnswer(await app.http.get('/shelf/2'), 200, shown);
    expectAnswer(await app.http.get('/result/2'), 200, { sum: 3 });
  });
});
