import {
  defineMapping,
  Mapping,
  type MapperOptions,
  plainObject,
  RestResource,
  type RestResourceOptions,
} from 'restzilla';
import { Column, Entity, ManyToOne, PrimaryGeneratedColumn } from 'typeorm';
import { describe, expect, it } from 'vitest';
import { startUpProblems } from '../../support/assertions.js';

@Entity()
class Owner {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
}

class Size {
  @Column({ default: 0 }) width!: number;
}

class SizeForm {
  width!: number;
}

/** The problems of an app with one resource, which is a class of its own since decorators cannot be taken back. */
function problemsOf(options: RestResourceOptions, mappingsOf: (entity) => MapperOptions['mappings'] = () => []) {
  @Entity()
  @RestResource(options)
  class Shelf {
    @PrimaryGeneratedColumn() id!: number;
    @Column({ default: '' }) kind!: string;
    @Column('simple-json', { nullable: true }) data!: object;
    @Column(() => Size) size!: Size;
    @ManyToOne(() => Owner) owner!: Owner;
  }
  return startUpProblems({ entities: [Owner, Shelf], options: { mapper: { mappings: mappingsOf(Shelf) } } });
}

const starting = (...texts: string[]) => texts.map((text) => expect.stringMatching(`^${text}`));

describe('what a route cannot do is named at start-up', () => {
  it('when on a relation or an embedded object of a form', async () => {
    class ShelfForm {
      @Mapping({ path: 'owner', when: () => false }) ownerId!: number;
      @Mapping({ type: SizeForm, when: () => false }) size!: SizeForm;
    }
    expect(await problemsOf({ inputType: ShelfForm })).toEqual(
      starting('ShelfForm.ownerId has a when', 'ShelfForm.size has a when'),
    );
  });

  it.each([{ type: [[SizeForm]] }, { type: [SizeForm], collection: 'record' }] as const)(
    'forms in %o',
    async (options) => {
      class ShelfForm {
        @Mapping(options) data!: object;
      }
      expect(await problemsOf({ inputType: ShelfForm })).toEqual(
        starting('ShelfForm.data holds forms in a record or in nested'),
      );
    },
  );

  it.each([
    ['by a discriminator', defineMapping(SizeForm, Size, { discriminator: 'width', subtypes: { 1: Size } })],
    ['from an interface', defineMapping(plainObject<SizeForm>(), Size)],
  ])('a field of a form that is mapped %s', async (how, type) => {
    class DecoratedForm {
      @Mapping({ type }) data!: object;
    }
    class DefinedForm {
      data!: object;
    }
    const mappingsOf = (Shelf) => [
      defineMapping(DefinedForm, Shelf, { unmapped: 'ignore', fields: { data: { type } } } as never),
    ];
    expect(await problemsOf({ inputType: DecoratedForm })).toEqual(starting(`DecoratedForm.data is mapped ${how}`));
    expect(await problemsOf({ inputType: DefinedForm }, mappingsOf)).toEqual(
      starting(`DefinedForm.data is mapped ${how}`),
    );
  });

  it('a field of a form that only its definition knows of', async () => {
    class ShelfForm {
      declare label: string;
    }
    const mappingsOf = (Shelf) => [
      defineMapping(ShelfForm, Shelf, { unmapped: 'ignore', fields: { kind: 'label' } } as never),
    ];
    expect(await problemsOf({ inputType: ShelfForm }, mappingsOf)).toEqual(starting('ShelfForm.label cannot be seen'));
  });

  it('a discriminator for a whole form', async () => {
    class ShelfForm {
      kind!: string;
    }
    const mappingsOf = (Shelf) => [
      defineMapping(ShelfForm, Shelf, { unmapped: 'ignore', discriminator: 'kind', subtypes: { a: Shelf } }),
    ];
    expect(await problemsOf({ inputType: ShelfForm }, mappingsOf)).toEqual(
      starting('ShelfForm.kind is a discriminator'),
    );
  });

  it('a relation or an embedded object below a path or in a record of a result', async () => {
    class ShelfResult {
      about!: object;
      sizes!: object;
    }
    const fields = { 'about.owner': 'owner', sizes: { path: 'size', collection: 'record' } };
    const mappingsOf = (Shelf) => [defineMapping(Shelf, ShelfResult, { fields } as never)];
    expect(await problemsOf({ resultType: ShelfResult }, mappingsOf)).toEqual(
      starting('ShelfResult.about.owner shows a relation', 'ShelfResult.sizes shows a relation'),
    );
  });

  it('a search through when', async () => {
    class OwnerResult {
      name!: string;
    }
    class ShelfResult {
      @Mapping({ type: OwnerResult, when: () => false }) owner!: OwnerResult;
    }
    expect(await problemsOf({ resultType: ShelfResult, searchable: ['owner.name'] })).toEqual([
      expect.stringContaining('which has a when. Search another field.'),
    ]);
  });
});
