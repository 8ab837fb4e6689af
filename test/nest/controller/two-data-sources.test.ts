import { ConflictException, Injectable } from '@nestjs/common';
import { getDataSourceToken, TypeOrmModule } from '@nestjs/typeorm';
import {
  CrudRepository,
  DefaultCrudService,
  InjectCrudRepository,
  RestResource,
  RestService,
  RestzillaModule,
  Transactional,
} from 'restzilla';
import { Column, type DataSource, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { describe, expect, it, onTestFinished } from 'vitest';
import { bootWithSwagger, sqlite } from '../../support/boot.js';
import { createDatabase, databases } from '../../support/databases.js';
import { ann, entities, Team } from './entities.js';

@Entity()
@RestResource({ dataSource: 'audit' })
class Entry {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ unique: true }) text!: string;
}

@Injectable()
class AuditLog {
  constructor(@InjectCrudRepository(Entry) private readonly entries: CrudRepository<Entry>) {}

  @Transactional({ dataSource: 'audit' })
  async record(...texts: string[]) {
    for (const text of texts) await this.entries.insert({ text });
  }
}

@RestService(Team)
class TeamService extends DefaultCrudService<Team> {
  constructor(private readonly audit: AuditLog) {
    super();
  }

  override async create(team: Team): Promise<Team> {
    await super.create(team);
    await this.audit.record(`Refused ${team.name}`);
    throw new ConflictException();
  }
}

describe.each(databases)('two data sources (sqlite and %s)', (name) => {
  async function start() {
    const audit = await createDatabase(name);
    onTestFinished(audit.drop);
    return bootWithSwagger({
      imports: [
        RestzillaModule.forRoot(),
        // Entry is in both, so only its resource can tell where it is served from.
        sqlite({ entities: [...entities, Entry] }),
        TypeOrmModule.forRoot({ ...audit.options, name: 'audit', entities: [Entry], synchronize: true }),
      ],
      providers: [AuditLog, TeamService],
    });
  }

  it('serves each resource from its own', async () => {
    const { http, nest } = await start();
    await http.post('/user').send({ name: 'Ann' }).expect(201, ann);
    await http.post('/entry').send({ text: 'Hello' }).expect(201, { id: 1, text: 'Hello' });
    await http.post('/entry').send({ text: 'Hello' }).expect(409);
    expect(await nest.get<DataSource>(getDataSourceToken('audit')).manager.count(Entry)).toBe(1);
    expect(await nest.get<DataSource>(getDataSourceToken()).manager.count(Entry)).toBe(0);
  });

  it('keeps their transactions apart', async () => {
    const { http } = await start();
    await http.post('/team').send({ name: 'Core' }).expect(409);
    await http.get('/team').expect(200, []);
    await http.get('/entry').expect(200, [{ id: 1, text: 'Refused Core' }]);
  });

  it('rolls back a @Transactional() method of the named one', async () => {
    const { http, nest } = await start();
    await expect(nest.get(AuditLog).record('Twice', 'Twice')).rejects.toThrow(/unique|duplicate/i);
    await http.get('/entry').expect(200, []);
  });
});

it('stops the start-up for a resource whose data source is missing', async () => {
  await expect(
    bootWithSwagger({ imports: [RestzillaModule.forRoot(), sqlite({ entities: [Entry] })] }),
  ).rejects.toThrow(/Entry.*"audit"/);
});
