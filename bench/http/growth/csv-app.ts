// The same rows as CSV, from Restzilla and from a plain cursor.
import type { ServerResponse } from 'node:http';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { Controller, Get, Res } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { stringify } from 'csv-stringify';
import pg from 'pg';
import { RestResource, RestzillaModule } from 'restzilla';
import { Column, Entity, PrimaryColumn } from 'typeorm';
import { connectionTo, DATABASE_URL, serve } from '../contenders/serve.js';

@Entity()
@RestResource({ csv: true })
class Sale {
  @PrimaryColumn('int') id!: number;
  @Column('varchar') name!: string;
  @Column('decimal', { precision: 10, scale: 2 }) total!: string;
  @Column('int') items!: number;
  @Column('boolean') paid!: boolean;
  @Column('timestamptz') placed!: Date;
}

async function* rowsOf(client: pg.Client): AsyncGenerator<object> {
  await client.query('BEGIN; DECLARE sales CURSOR FOR SELECT * FROM sale ORDER BY id');
  for (;;) {
    const { rows } = await client.query('FETCH 2000 FROM sales');
    if (rows.length === 0) return;
    yield* rows;
  }
}

@Controller('cursor')
class CursorController {
  @Get()
  async download(@Res() response: ServerResponse): Promise<void> {
    const client = new pg.Client(DATABASE_URL);
    await client.connect();
    const cast = { date: (date: Date) => date.toISOString(), boolean: String };
    const csv = stringify({ header: true, bom: true, record_delimiter: 'windows', cast });
    await pipeline(Readable.from(rowsOf(client)), csv, response).finally(() => client.end());
  }
}

await serve({
  imports: [TypeOrmModule.forRoot({ ...connectionTo([Sale]), synchronize: true }), RestzillaModule.forRoot()],
  controllers: [CursorController],
});
