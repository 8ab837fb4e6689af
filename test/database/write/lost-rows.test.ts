import { Exclude } from 'class-transformer';
import { RestResource } from 'restzilla';
import { Column, Entity, ManyToOne, OneToMany, PrimaryColumn, type Relation, ViewColumn, ViewEntity } from 'typeorm';
import { expect, it } from 'vitest';
import { describeApp } from '../../support/app.js';
import { expectProblem, stored } from '../../support/assertions.js';

@Entity()
@RestResource({ bulk: true })
class Part {
  @PrimaryColumn() id!: number;
  @Column({ default: 0 }) weight!: number;
  @ManyToOne(() => Part, (part) => part.parts, { onDelete: 'CASCADE', orphanedRowAction: 'delete' })
  whole!: Relation<Part>;
  @OneToMany(() => Part, (part) => part.whole) parts!: Part[];
}

@ViewEntity({ expression: 'SELECT 0 - id AS hidden, id AS shown FROM part' })
@RestResource({ readOnly: true })
class Listing {
  @ViewColumn() @Exclude() hidden!: number;
  @ViewColumn() shown!: number;
}

describeApp('rows', { entities: [Part, Listing] }, (app) => {
  it('are not lost when one part of a body deletes what another changes', async () => {
    for (const part of [{ id: 1 }, { id: 2, whole: 1 }, { id: 3, whole: 2 }])
      await app.http.post('/part').send(part).expect(201);
    const body = [
      { id: 1, parts: [] },
      { id: 3, weight: 5 },
    ];
    expectProblem(await app.http.patch('/part').send(body), 409, 'write_conflict');
    expect(await stored(app, Part)).toHaveLength(3);
  });

  it('of a view without a key do not show the order of a hidden column', async () => {
    expect((await app.http.get('/listing')).body).toEqual([{ shown: 1 }, { shown: 2 }, { shown: 3 }]);
  });
});
