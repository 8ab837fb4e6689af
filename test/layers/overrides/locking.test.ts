import { DefaultCrudService, RestResource, RestService } from 'restzilla';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { expect, it } from 'vitest';
import { describeApp } from '../../support/app.js';
import { stored } from '../../support/assertions.js';

abstract class Edited {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: '' }) title!: string;
  @Column({ default: '' }) body!: string;
  @Column({ default: 0 }) edits!: number;
}

@Entity()
@RestResource()
class Draft extends Edited {}

@Entity()
@RestResource()
class Letter extends Edited {}

@RestService(Draft)
class DraftService extends DefaultCrudService<Draft> {
  override update(draft: Draft, previous: Readonly<Draft>) {
    draft.edits = previous.edits + 1;
    return super.update(draft, previous);
  }
}

/** Reads and saves in TypeORM's own way, which takes no lock. */
@RestService(Letter)
class LetterService extends DefaultCrudService<Letter, number> {
  override findOne(id: number) {
    return this.repository.findOneBy({ id });
  }

  override update(letter: Letter) {
    return this.repository.save({ ...letter, edits: letter.edits + 1 });
  }
}

describeApp(
  'the row that an override changes',
  { entities: [Draft, Letter], providers: [DraftService, LetterService] },
  (app) => {
    it.each([
      ['draft', Draft],
      ['letter', Letter],
    ])('is locked, so that no parallel change of a %s is lost', async (path, entity) => {
      await app.dataSource.manager.insert(entity, { title: 'old' });
      const bodies = Array.from({ length: 30 }, (_, index) => (index === 7 ? { title: 'new' } : { body: `v${index}` }));
      await Promise.all(bodies.map((body) => app.http.patch(`/${path}/1`).send(body).expect(200)));
      expect(await stored(app, entity)).toEqual([
        { id: 1, title: 'new', body: expect.stringMatching(/^v/), edits: 30 },
      ]);
    });
  },
);
