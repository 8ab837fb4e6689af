import { Controller, Get, Inject, Injectable, Module, Scope } from '@nestjs/common';
import { REQUEST } from '@nestjs/core';
import {
  CrudRepository,
  type CrudService,
  DefaultCrudService,
  getCrudRepositoryToken,
  getCrudServiceToken,
  InjectCrudService,
  ListQuery,
  RestRepository,
  RestResource,
  RestService,
  RestzillaModule,
} from 'restzilla';
import { Column, DeleteDateColumn, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { describe, expect, it, onTestFinished } from 'vitest';
import { type AppSetup, startApp, targets } from '../../support/app.js';
import { expectAnswer, startUpProblems } from '../../support/assertions.js';

@Entity()
@RestResource()
class Note {
  @PrimaryGeneratedColumn() id!: number;
  @Column() text!: string;
}

@Injectable()
class Signature {
  readonly text: string = 'signed';
}

@RestService(Note)
class SigningService extends DefaultCrudService<Note> {
  constructor(private readonly signature: Signature) {
    super();
  }

  override create(note: Note) {
    note.text += ` ${this.signature.text}`;
    return super.create(note);
  }
}

type HeaderRequest = { headers: Record<string, string> };

@Injectable({ scope: Scope.REQUEST })
@RestService(Note)
class PerRequestService extends DefaultCrudService<Note> {
  constructor(@Inject(REQUEST) private readonly request: HeaderRequest) {
    super();
  }

  override create(note: Note) {
    note.text += ` ${this.request.headers['x-name']}`;
    return super.create(note);
  }
}

/** Request-scoped only through what it injects. */
@RestRepository(Note)
class PerRequestRepository extends CrudRepository<Note> {
  constructor(@Inject(REQUEST) private readonly request: HeaderRequest) {
    super();
  }

  override findPage(query: ListQuery<Note>) {
    return super.findPage(query.where({ text: this.request.headers['x-name'] }));
  }
}

@Controller('count')
class CountController {
  constructor(@InjectCrudService(Note) private readonly notes: CrudService<Note>) {}

  @Get()
  async count() {
    return { count: (await this.notes.findAll(new ListQuery())).content.length };
  }
}

@Module({ providers: [Signature, SigningService] })
class NoteModule {}

@Module({ imports: [NoteModule] })
class OuterModule {}

@Module({ imports: [RestzillaModule.forFeature([Note])], providers: [Signature, SigningService] })
class FeatureModule {}

describe.each(targets.filter(({ database }) => database === 'sqlite'))('finding overrides ($adapter)', (target) => {
  async function start(setup: Partial<AppSetup>) {
    const app = await startApp(target, { entities: [Note], ...setup });
    onTestFinished(app.close);
    return app;
  }

  it.each<[string, () => Partial<AppSetup>, string]>([
    ['in the root module', () => ({ providers: [Signature, SigningService] }), 'a signed'],
    ['imported before forRoot', () => ({ restzilla: [NoteModule, RestzillaModule.forRoot()] }), 'a signed'],
    ['imported after forRoot', () => ({ imports: [NoteModule] }), 'a signed'],
    ['in a module of a module', () => ({ imports: [OuterModule] }), 'a signed'],
    ['beside forFeature', () => ({ imports: [FeatureModule] }), 'a signed'],
    [
      'with forRootAsync',
      () => ({ restzilla: [RestzillaModule.forRootAsync({ imports: [NoteModule], useFactory: async () => ({}) })] }),
      'a signed',
    ],
    [
      'under another token',
      () => ({ providers: [Signature, { provide: 'notes', useClass: SigningService }] }),
      'a signed',
    ],
    [
      'from a factory',
      () => ({ providers: [{ provide: SigningService, useFactory: () => new SigningService({ text: 'made' }) }] }),
      'a made',
    ],
    ['that this app does not provide', () => ({}), 'a'],
    [
      'whose dependency a test replaces',
      () => ({
        imports: [NoteModule],
        override: (builder) => builder.overrideProvider(Signature).useValue({ text: 'fake' }),
      }),
      'a fake',
    ],
  ])('serves with a service %s', async (_, setup, text) => {
    const app = await start(setup());
    expectAnswer(await app.http.post('/note').send({ text: 'a' }), 201, { id: 1, text });
  });

  const fake = { findAll: async () => ({ content: [{ id: 7, text: 'fake' }] }), findPage: () => fake.findAll() };

  it.each([
    ['the generated service', getCrudServiceToken(Note), []],
    ['the generated repository', getCrudRepositoryToken(Note), []],
    ['an override, by its token', getCrudServiceToken(Note), [NoteModule]],
    ['an override, by its class', SigningService, [NoteModule]],
  ])('lets overrideProvider replace %s', async (_, token, imports) => {
    const app = await start({ imports, override: (builder) => builder.overrideProvider(token).useValue(fake) });
    expectAnswer(await app.http.get('/note'), 200, [{ id: 7, text: 'fake' }]);
  });

  it('lets overrideProvider replace a service by a subclass of the default one', async () => {
    class Shouting extends DefaultCrudService<Note> {
      override create(note: Note) {
        note.text = note.text.toUpperCase();
        return super.create(note);
      }
    }
    RestService(Note)(Shouting);
    const app = await start({
      override: (builder) => builder.overrideProvider(getCrudServiceToken(Note)).useClass(Shouting),
    });
    expectAnswer(await app.http.post('/note').send({ text: 'a' }), 201, { id: 1, text: 'A' });
  });

  it('gives each of many parallel requests its own request-scoped service', async () => {
    const app = await start({ providers: [PerRequestService] });
    const names = Array.from({ length: 20 }, (_, index) => `n${index}`);
    const responses = await Promise.all(
      names.map((name) => app.http.post('/note').set('x-name', name).send({ text: 'by' })),
    );
    expect(responses.map(({ body }) => body.text)).toEqual(names.map((name) => `by ${name}`));
  });

  it('passes the request scope of a repository to generated and hand-written routes', async () => {
    const app = await start({ providers: [PerRequestRepository], controllers: [CountController] });
    await app.dataSource.manager.insert(Note, [{ text: 'ada' }, { text: 'bob' }, { text: 'bob' }]);
    expectAnswer(await app.http.get('/note').set('x-name', 'ada'), 200, [{ id: 1, text: 'ada' }]);
    await app.http.get('/note/1').set('x-name', 'bob').expect(404);
    expectAnswer(await app.http.get('/count').set('x-name', 'bob'), 200, { count: 2 });
  });
});

describe('overrides at start-up', () => {
  it('refuses two of one layer, and names them all', async () => {
    @RestRepository(Note)
    class OtherRepository extends CrudRepository<Note> {}
    const providers = [PerRequestService, PerRequestRepository, OtherRepository];
    expect(await startUpProblems({ entities: [Note], imports: [NoteModule], providers })).toEqual([
      expect.stringMatching(/Note has two service overrides, SigningService and PerRequestService/),
      expect.stringMatching(/Note has two repository overrides, PerRequestRepository and OtherRepository/),
    ]);
  });

  it('refuses a service without restore where that is enabled', async () => {
    @Entity()
    @RestResource({ restore: { enabled: true } })
    class Memo {
      @PrimaryGeneratedColumn() id!: number;
      @DeleteDateColumn() deletedAt!: Date;
    }
    @RestService(Memo)
    class MemoService {}
    const problems = await startUpProblems({ entities: [Memo], providers: [MemoService] });
    expect(problems).toContainEqual(expect.stringMatching(/MemoService has no restore method/));
  });

  it('refuses an override for a class that is no entity', async () => {
    class NoteDto {}
    @RestService(NoteDto)
    class MisplacedService extends DefaultCrudService<NoteDto> {}
    const problems = await startUpProblems({ entities: [Note], providers: [MisplacedService] });
    expect(problems).toEqual([expect.stringMatching(/NoteDto.*entity/)]);
  });
});
