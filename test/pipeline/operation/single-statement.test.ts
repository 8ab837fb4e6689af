import { Transform } from 'class-transformer';
import { IsInt, IsOptional, IsString, Length, Min } from 'class-validator';
import fc from 'fast-check';
import { DefaultCrudService, Mapping, RestField, RestResource, RestService } from 'restzilla';
import { Column, Entity, PrimaryColumn, VersionColumn } from 'typeorm';
import { expect, it } from 'vitest';
import { as } from '../../support/app.js';
import { onDatabases } from '../../support/on-databases.js';

abstract class Row {
  @PrimaryColumn() id!: number;
  @Column('varchar', { length: 8 }) title!: string;
  @Column('varchar', { length: 8, nullable: true }) note: string | null = 'entity';
  @Column({ default: 5 }) stock!: number;
  @Column({ default: false }) @RestField({ write: "hasRole('ADMIN')" }) featured!: boolean;
  @VersionColumn() version!: number;
}

class PlainForm {
  @IsInt() id!: number;
  @Mapping('title') @IsString() @Length(2, 6) name!: string;
  @IsOptional() @IsString() note?: string | null;
  @IsOptional() @Min(0) stock?: number;
  @IsOptional() featured?: boolean;
}

class InitializedForm extends PlainForm {
  override stock?: number = 7;
}

class TransformedForm extends PlainForm {
  @Transform(({ value }) => value?.toUpperCase?.() ?? value) declare note?: string | null;
}

class ConvertedForm extends PlainForm {
  @Mapping({ convert: (stock: number) => stock * 2 }) declare stock?: number;
}

class DefaultedForm extends PlainForm {
  @Mapping({ default: 'none' }) declare note?: string | null;
}

abstract class RowWithSetter extends Row {
  @Column('varchar', { length: 8, nullable: true }) slug!: string | null;
  @Column('varchar', { length: 8, default: '' })
  get name(): string {
    return this.slug?.toUpperCase() ?? '';
  }
  set name(name: string) {
    this.slug = name.toLowerCase();
  }
}

const KINDS = {
  entity: [Row, undefined],
  plain: [Row, PlainForm],
  initialized: [Row, InitializedForm],
  transformed: [Row, TransformedForm],
  converted: [Row, ConvertedForm],
  defaulted: [Row, DefaultedForm],
  setter: [RowWithSetter, undefined],
} as const;

function resource(name: string, base, inputType) {
  const type = Object.defineProperty(class extends base {}, 'name', { value: name });
  Entity(name)(type);
  RestResource({ basePath: name, ...(inputType && { inputType }) })(type);
  return type;
}

/** Each kind twice. The twin's service does nothing, but makes every write go the ordinary way. */
const twins = Object.entries(KINDS).map(([name, [base, form]]) => {
  const entities = [resource(name, base, form), resource(`${name}_twin`, base, form)];
  @RestService(entities[1]!)
  class Service extends DefaultCrudService<object> {
    override create = (row: object) => super.create(row);
    override update = (row: object, previous: object) => super.update(row, previous);
  }
  return { entities, Service };
});

const text = fc.constantFrom('Ab', 'cde', 'Fgh', 'Ab', 'x', 'too long a text', null);
const bodyOf = (kind: string) =>
  fc.record(
    {
      ...(KINDS[kind][1] ? {} : { title: text }),
      ...(kind === 'entity' ? {} : { name: text }),
      note: text,
      stock: fc.constantFrom(0, 3, 5, 9, -1, null),
      featured: fc.boolean(),
    },
    { requiredKeys: [] },
  );

onDatabases(
  'a write in one statement',
  { entities: twins.flatMap(({ entities }) => entities), providers: twins.map(({ Service }) => Service) },
  (app, database) => {
    it('serves a form that only copies its fields', async () => {
      const queries = await app.queriesOf(async () => {
        await app.http.post('/plain').send({ id: 1, name: 'Ab', note: null }).expect(201);
        const row = { id: 1, title: 'Cd', note: null, stock: 5, featured: false, version: 2 };
        await app.http.patch('/plain/1').send({ name: 'Cd' }).expect(200, row);
      });
      expect(queries.map((sql) => sql.split(' ')[0])).toEqual(
        // MariaDB has RETURNING for an insert only.
        database === 'mariadb'
          ? ['INSERT', 'SET', 'START', 'SELECT', 'UPDATE', 'SELECT', 'COMMIT']
          : ['INSERT', 'UPDATE'],
      );
    });

    it.each(Object.keys(KINDS))('answers and stores what a transaction would: %s', async (kind) => {
      let id = 0;
      const named = KINDS[kind][1] ? { name: 'First' } : { title: 'First' };
      const property = fc.asyncProperty(bodyOf(kind), bodyOf(kind), fc.boolean(), async (created, patch, isAdmin) => {
        id++;
        const user = as({ roles: isAdmin ? ['ADMIN'] : [] });
        const outcomes: unknown[] = [];
        for (const name of [kind, `${kind}_twin`]) {
          const create = (body) =>
            app.http
              .post(`/${name}`)
              .set(user)
              .send({ id, ...named, ...body });
          const answers = [await create(created)];
          if (answers[0]!.status !== 201) await create({});
          answers.push(await app.http.patch(`/${name}/${id}`).set(user).send(patch));
          const stored = await app.dataSource.query(`SELECT * FROM ${name} WHERE id = ${id}`);
          outcomes.push([answers.map(({ status, body }) => [status, status < 300 ? body : body.errors]), stored]);
        }
        expect(outcomes[0]).toEqual(outcomes[1]);
      });
      await fc.assert(property, { seed: 18, numRuns: 25, endOnFailure: true });
    });
  },
);
