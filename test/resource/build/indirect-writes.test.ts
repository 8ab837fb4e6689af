// A definition or converter can set a property that no form field is mapped to directly. Its rules still hold.
import { defineMapping, Mapping, RestField, RestResource } from 'restzilla';
import { Column, CreateDateColumn, Entity, ManyToOne, PrimaryGeneratedColumn } from 'typeorm';
import { expect, it } from 'vitest';
import { as } from '../../support/app.js';
import { expectAnswer, expectInvalid, stored } from '../../support/assertions.js';
import { databases } from '../../support/databases.js';
import { start } from '../../support/start.js';

@Entity()
class Tag {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
}

it.each(databases)(
  'a field read twice keeps the write rule of a column in an embedded object (%s)',
  async (database) => {
    class Wish {
      @Column({ default: 1 }) salary!: number;
    }
    class Pay {
      @RestField({ write: "hasRole('HR')" }) @Column({ default: 1 }) salary!: number;
    }
    class PayForm {
      salary!: number;
    }
    class RowForm {
      @Mapping() wish!: PayForm;
    }
    @Entity()
    @RestResource({ inputType: RowForm })
    class Row {
      @PrimaryGeneratedColumn() id!: number;
      @Column(() => Wish) wish!: Wish;
      @Column(() => Pay) pay!: Pay;
    }
    const app = await start(database, [Row], {
      mappings: [defineMapping(RowForm, Row, { fields: { wish: 'wish', pay: 'wish' } })],
    });
    await app.http
      .post('/row')
      .set(as({ roles: [] }))
      .send({ wish: { salary: 99 } })
      .expect(403);
  },
);

it.each(databases)(
  'a field picked apart keeps the write rule of a column in an embedded object (%s)',
  async (database) => {
    class Pay {
      @RestField({ write: "hasRole('HR')" }) @Column({ default: 1 }) salary!: number;
    }
    class RowForm {
      job!: { pay: { salary: number } };
    }
    @Entity()
    @RestResource({ inputType: RowForm })
    class Row {
      @PrimaryGeneratedColumn() id!: number;
      @Column(() => Pay) pay!: Pay;
    }
    const app = await start(database, [Row], {
      mappings: [defineMapping(RowForm, Row, { fields: { pay: 'job.pay' } })],
    });
    await app.http
      .post('/row')
      .set(as({ roles: [] }))
      .send({ job: { pay: { salary: 99 } } })
      .expect(403);
  },
);

async function pickedApart(database, fields) {
  class RowForm {
    info!: object;
  }
  @Entity()
  @RestResource({ inputType: RowForm })
  class Row {
    @PrimaryGeneratedColumn() id!: number;
    @Column({ length: 3, default: '' }) code!: string;
    @CreateDateColumn() createdAt!: Date;
  }
  return start(database, [Row], { mappings: [defineMapping(RowForm, Row, { fields })] });
}

it.each(databases)('a field picked apart sets no column that the server owns (%s)', async (database) => {
  const app = await pickedApart(database, { createdAt: 'info.at' });
  const { body } = await app.http.post('/row').send({ info: { at: '2000-01-01T00:00:00Z' } });
  expect(new Date(body.createdAt).getFullYear()).toBeGreaterThan(2000);
});

it.each(databases)('a field picked apart is checked against its column (%s)', async (database) => {
  const app = await pickedApart(database, { code: 'info.code' });
  await app.http
    .post('/row')
    .send({ info: { code: 'too long' } })
    .expect(400);
});

it.each(databases)('an id that is read twice links both relations (%s)', async (database) => {
  class RowForm {
    tagId!: number;
  }
  @Entity()
  @RestResource({ inputType: RowForm })
  class Row {
    @PrimaryGeneratedColumn() id!: number;
    @ManyToOne(() => Tag) tag!: Tag;
    @ManyToOne(() => Tag) first!: Tag;
  }
  const app = await start(database, [Row, Tag], {
    mappings: [defineMapping(RowForm, Row, { fields: { tag: 'tagId', first: 'tagId' } })],
  });
  await app.add(Tag, { name: 'a' });
  expectAnswer(await app.http.post('/row').send({ tagId: 1 }), 201, { id: 1, tag: { id: 1 }, first: { id: 1 } });
});

it.each(databases)('the factory of a form keeps the link that the body made (%s)', async (database) => {
  class RowForm {
    tagId!: number;
  }
  @Entity()
  @RestResource({ inputType: RowForm })
  class Row {
    @PrimaryGeneratedColumn() id!: number;
    @ManyToOne(() => Tag) tag: Tag | null = null;
  }
  const app = await start(database, [Row, Tag], {
    mappings: [defineMapping(RowForm, Row, { fields: { tag: 'tagId' }, factory: () => new Row() })],
  });
  await app.add(Tag, { name: 'a' });
  expectAnswer(await app.http.post('/row').send({ tagId: 1 }), 201, { id: 1, tag: { id: 1 } });
});

it.each(databases)('a PUT clears a link that a converter makes (%s)', async (database) => {
  class RowForm {
    @Mapping() tag?: string;
  }
  @Entity()
  @RestResource({ inputType: RowForm })
  class Row {
    @PrimaryGeneratedColumn() id!: number;
    @ManyToOne(() => Tag) tag!: Tag;
  }
  const app = await start(database, [Row, Tag], { converters: [{ from: String, to: Tag, convert: () => tag }] });
  const tag = await app.add(Tag, { name: 'a' });
  await app.http.post('/row').send({ tag: 'a' }).expect(201);
  expectAnswer(await app.http.put('/row/1').send({}), 200, { id: 1, tag: null });
});

it.each(databases)(
  'an object that is picked from a field only names a row, which has to exist (%s)',
  async (database) => {
    class RowForm {
      info!: { tag: Tag };
    }
    @Entity()
    @RestResource({ inputType: RowForm })
    class Row {
      @PrimaryGeneratedColumn() id!: number;
      @ManyToOne(() => Tag, { cascade: true }) tag!: Tag;
    }
    const app = await start(database, [Row, Tag], {
      mappings: [defineMapping(RowForm, Row, { fields: { tag: 'info.tag' } })],
    });
    await app.add(Tag, { name: 'a' });
    const post = (id) => app.http.post('/row').send({ info: { tag: { id, name: 'changed' } } });
    expectInvalid(await post(9), { 'info.tag': 'refers to a row that does not exist' });
    expectAnswer(await post(1), 201, { id: 1, tag: { id: 1 } });
    expect(await stored(app, Tag)).toEqual([{ id: 1, name: 'a' }]);
  },
);
