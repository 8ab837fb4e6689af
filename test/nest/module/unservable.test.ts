import { TypeOrmModule } from '@nestjs/typeorm';
import { RestResource, RestzillaModule } from 'restzilla';
import { Column, DataSource, Entity, PrimaryGeneratedColumn, ViewColumn, ViewEntity } from 'typeorm';
import { describe, expect, it } from 'vitest';
import { startUpProblems } from '../../support/assertions.js';
import { boot, sqlite } from '../../support/boot.js';

@Entity()
@RestResource()
class Book {
  @PrimaryGeneratedColumn() id!: number;
  @Column() title!: string;
}

@ViewEntity({ expression: 'SELECT title FROM book' })
@RestResource()
class Title {
  @ViewColumn() title!: string;
}

@ViewEntity({ expression: 'SELECT COUNT(*) AS shelves FROM shelf' })
class Total {
  @ViewColumn() shelves!: number;
}

@Entity()
@RestResource({ queryType: Total })
class Shelf {
  @PrimaryGeneratedColumn() id!: number;
}

describe('a view without a key stops the start-up', () => {
  it('as a resource', async () => {
    expect(await startUpProblems({ entities: [Book, Title] })).toEqual([
      'Title has no key. Give it a primary column, or a column named "id".',
    ]);
  });

  it('as a queryType', async () => {
    expect(await startUpProblems({ entities: [Shelf, Total] })).toEqual([
      'Shelf has the queryType Total, which lacks its key. Give it the column id.',
    ]);
  });
});

describe('a database of an unsupported type', () => {
  /** Knows its entities, but never connects. CockroachDB uses PostgreSQL's driver, so nothing else is needed. */
  class Unconnected extends DataSource {
    override async initialize() {
      await this.buildMetadatas();
      return this;
    }
  }

  const cockroach = (name?: string) =>
    TypeOrmModule.forRootAsync({
      name,
      useFactory: () => ({ name, retryAttempts: 0 }),
      dataSourceFactory: async () =>
        new Unconnected({ type: 'cockroachdb', timeTravelQueries: false, entities: [Book] }),
    });

  it('stops the start-up if it holds a resource', async () => {
    const problems = await boot({ imports: [cockroach(), RestzillaModule.forRoot()] }).then(
      () => [],
      (error) => error.problems,
    );
    expect(problems).toEqual([
      expect.stringMatching(/^Book is in a "cockroachdb" database\. Restzilla supports postgres, mysql/),
    ]);
  });

  it('is passed over where a supported one has the entity too', async () => {
    const { http } = await boot({
      imports: [cockroach('other'), sqlite({ entities: [Book] }), RestzillaModule.forRoot()],
    });
    await http.get('/book').expect(200, []);
  });
});
