import { Body, ConflictException, Controller, Post } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import {
  afterCommit,
  CrudRepository,
  type CrudService,
  InjectCrudRepository,
  InjectCrudService,
  RestResource,
  RestzillaModule,
  Transactional,
} from 'restzilla';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { describe, expect, it, onTestFinished } from 'vitest';
import { bootWithSwagger, sqlite } from '../../support/boot.js';
import { createDatabase, databases } from '../../support/databases.js';

@Entity()
@RestResource()
class Note {
  @PrimaryGeneratedColumn() id!: number;
  @Column() text!: string;
}

@Entity()
@RestResource({ dataSource: 'audit' })
class Entry {
  @PrimaryGeneratedColumn() id!: number;
  @Column() text!: string;
}

@Controller('write')
class WriteController {
  readonly committed: string[] = [];

  constructor(
    @InjectCrudRepository(Note) private readonly notes: CrudRepository<Note>,
    @InjectCrudService(Entry) private readonly entries: CrudService<Entry>,
  ) {}

  @Post('audit')
  @Transactional({ dataSource: 'audit' })
  async audit(@Body('text') text: string) {
    await this.entries.create(Object.assign(new Entry(), { text }));
    await this.notes.insert({ text });
    afterCommit(() => this.committed.push(text));
    if (text === 'bad') throw new ConflictException();
  }

  @Post('both')
  @Transactional()
  @Transactional({ dataSource: 'audit' })
  both(@Body('text') text: string) {
    return this.audit(text);
  }
}

describe.each(databases)('@Transactional() on a second data source (%s)', (name) => {
  async function write(path: string, text: string) {
    const audit = await createDatabase(name);
    onTestFinished(audit.drop);
    const { http, nest } = await bootWithSwagger({
      imports: [
        RestzillaModule.forRoot(),
        sqlite({ entities: [Note] }),
        TypeOrmModule.forRoot({ ...audit.options, name: 'audit', entities: [Entry], synchronize: true }),
      ],
      controllers: [WriteController],
    });
    const { status } = await http.post(path).send({ text });
    const [notes, entries] = [await http.get('/note'), await http.get('/entry')];
    return { status, notes: notes.body, entries: entries.body, committed: nest.get(WriteController).committed };
  }

  it.each(['/write/audit', '/write/both'])('commits %s, and then runs its effects', async (path) => {
    const rows = [{ id: 1, text: 'good' }];
    expect(await write(path, 'good')).toEqual({ status: 201, notes: rows, entries: rows, committed: ['good'] });
  });

  it('rolls back the named one only', async () => {
    const notes = [{ id: 1, text: 'bad' }];
    expect(await write('/write/audit', 'bad')).toEqual({ status: 409, notes, entries: [], committed: [] });
  });

  it('rolls back both where it is stacked', async () => {
    expect(await write('/write/both', 'bad')).toEqual({ status: 409, notes: [], entries: [], committed: [] });
  });
});

it('names a data source that the app does not have, and runs nothing', async () => {
  @Controller()
  class Lost {
    @Transactional({ dataSource: 'archive' })
    async run() {
      throw new Error('It ran.');
    }
  }
  const { nest } = await bootWithSwagger({
    imports: [RestzillaModule.forRoot(), sqlite({ entities: [Note] })],
    controllers: [Lost],
  });
  await expect(nest.get(Lost).run()).rejects.toThrow(/Lost\.run needs the data source "archive"/);
});
