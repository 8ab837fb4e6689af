import { ConflictException, Inject } from '@nestjs/common';
import { InjectRepository, TypeOrmModule } from '@nestjs/typeorm';
import { afterCommit, DefaultCrudService, RestResource, RestService } from 'restzilla';
import { Column, DataSource, Entity, PrimaryGeneratedColumn, Repository } from 'typeorm';
import { beforeEach, expect, it, vi } from 'vitest';
import { describeApp } from '../support/app.js';
import { stored } from '../support/assertions.js';

@Entity()
class Entry {
  @PrimaryGeneratedColumn() id!: number;
  @Column() text!: string;
}

@Entity()
@RestResource()
class Sale {
  @PrimaryGeneratedColumn() id!: number;
  @Column() isFine!: boolean;
}

@RestService(Sale)
class SaleService extends DefaultCrudService<Sale> {
  constructor(
    @InjectRepository(Entry) private readonly entries: Repository<Entry>,
    @Inject(DataSource) private readonly dataSource: DataSource,
  ) {
    super();
  }

  override async create(sale: Sale) {
    const { entries, dataSource } = this;
    const created = await super.create(sale);
    await entries.save({ text: `sees ${await dataSource.manager.countBy(Sale, { id: created.id })}` });
    await entries.createQueryBuilder().insert().values({ text: 'builder' }).execute();
    await dataSource.createQueryBuilder().insert().into(Entry).values({ text: 'own builder' }).execute();
    await dataSource.query("INSERT INTO entry (text) VALUES ('query')");
    await dataSource.transaction((manager) => manager.insert(Entry, { text: 'inner' }));
    const failing = dataSource.transaction(async () => {
      await entries.insert({ text: 'undone' });
      throw new Error('Only this part.');
    });
    await failing.catch(() => undefined);
    afterCommit(() => entries.insert({ text: 'after' }));
    if (!sale.isFine) throw new ConflictException();
    return created;
  }
}

describeApp(
  'shareTransaction',
  {
    entities: [Entry, Sale],
    imports: [TypeOrmModule.forFeature([Entry])],
    providers: [SaleService],
    options: { shareTransaction: true },
  },
  (app) => {
    beforeEach(() => app.reset());
    const texts = async () => (await stored(app, Entry)).map(({ text }) => text);

    it("commits the app's own writes with the request", async () => {
      await app.http.post('/sale').send({ isFine: true }).expect(201);
      await vi.waitFor(async () =>
        expect(await texts()).toEqual(['sees 1', 'builder', 'own builder', 'query', 'inner', 'after']),
      );
    });

    it('rolls them back with it', async () => {
      await Promise.all([1, 2, 3].map(() => app.http.post('/sale').send({ isFine: false }).expect(409)));
      expect([await texts(), await stored(app, Sale)]).toEqual([[], []]);
    });
  },
);
