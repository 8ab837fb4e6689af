import { Mapper, Mapping } from 'restzilla';
import {
  Column,
  DeleteDateColumn,
  Entity,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToMany,
  PrimaryGeneratedColumn,
  type Relation,
} from 'typeorm';
import { beforeAll, expect, it } from 'vitest';
import { describeApp } from '../../support/app.js';

@Entity()
class Topic {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @DeleteDateColumn() deletedAt!: Date;
}

@Entity()
class Author {
  @PrimaryGeneratedColumn('uuid') id!: string;
}

@Entity()
class Essay {
  @PrimaryGeneratedColumn() id!: number;
  @ManyToOne(() => Author) author!: Author;
  @ManyToOne(() => Topic) topic!: Topic;
  @ManyToMany(() => Topic) @JoinTable() asides!: Topic[];
  @OneToMany(() => Section, (section) => section.essay) sections!: Relation<Section>[];
}

@Entity()
class Section {
  @PrimaryGeneratedColumn() id!: number;
  @ManyToOne(() => Essay, (essay) => essay.sections) essay!: Essay;
  @ManyToOne(() => Topic) topic!: Topic;
}

class SectionForm {
  @Mapping('topic.id') topicId!: number;
}

class EssayForm {
  @Mapping('author') authorId?: string;
  @Mapping('topic') topicId?: number | null;
  @Mapping('asides') asideIds?: number[];
  @Mapping({ type: () => [SectionForm] }) sections?: SectionForm[];
}

class EssayResult {
  @Mapping() topic!: number;
  @Mapping('topic') topicText!: string;
  @Mapping('asides') asideIds!: number[];
}

const form = (values: object) => Object.assign(new EssayForm(), values);
const sectionsOn = (...ids: number[]) => ids.map((topicId) => Object.assign(new SectionForm(), { topicId }));
const [art, law] = ['art', 'law'].map((name, index) => ({ id: index + 1, name, deletedAt: null }));

describeApp('the injected Mapper with entities', { entities: [Topic, Author, Essay, Section] }, (app) => {
  const mapper = () => app.nest.get(Mapper);

  beforeAll(async () => {
    await app.dataSource.manager.insert(Topic, [{ name: 'art' }, { name: 'law' }, { name: 'old' }]);
    await app.dataSource.manager.softDelete(Topic, 3);
  });

  it('loads the rows of one entity in one query, for nested forms too', async () => {
    const source = form({ topicId: 1, asideIds: [2, 1], sections: sectionsOn(2, 1) });
    let essay!: Essay;
    expect(await app.queriesOf(async () => (essay = await mapper().mapAsync(source, Essay)))).toHaveLength(1);
    expect(essay).toEqual({ topic: art, asides: [law, art], sections: [{ topic: law }, { topic: art }] });
  });

  it('links another row in place, and leaves the old row and other relations alone', async () => {
    const essay = await mapper().mapAsync(form({ topicId: 1, asideIds: [1] }), Essay);
    const { topic } = essay;
    expect(await mapper().mapIntoAsync(form({ topicId: 2 }), essay)).toEqual({ topic: law, asides: [art] });
    expect(topic).toEqual(art);
  });

  it.each([{ topicId: 99 }, { topicId: 3 }, { topicId: 'abc' }, { topicId: 1e12 }, { authorId: 'abc' }])(
    'finds no row for %j',
    async (values) => {
      await expect(mapper().mapAsync(form(values), Essay)).rejects.toMatchObject({
        name: 'MappingError',
        path: Object.keys(values)[0],
        reason: 'refers to a row that does not exist',
      });
    },
  );

  it('gives the whole path of a nested id with no row', async () => {
    const source = form({ sections: sectionsOn(1, 99) });
    await expect(mapper().mapAsync(source, Essay)).rejects.toMatchObject({ path: 'sections[1].topicId' });
    await expect(mapper().mapAllAsync([form({}), source], Essay)).rejects.toMatchObject({
      path: '[1].sections[1].topicId',
    });
  });

  it('maps a plain object as the nested form that is declared for it', async () => {
    const source = form({ sections: [{ topicId: 2, id: 7 }] });
    expect(await mapper().mapAsync(source, Essay)).toEqual({ sections: [{ topic: law }] });
  });

  it('gives the key of a relation in the type of the field, without waiting', async () => {
    const essay = await mapper().mapAsync(form({ topicId: 1, asideIds: [2, 1] }), Essay);
    expect(mapper().map(essay, EssayResult)).toEqual({ topic: 1, topicText: '1', asideIds: [2, 1] });
    expect(mapper().map(essay, EssayForm)).toEqual({ topicId: 1, asideIds: [2, 1] });
  });

  it('refuses a synchronous call that has to load a row, and names its twin', () => {
    expect(() => mapper().map(form({ sections: sectionsOn(1) }), Essay)).toThrow('Use mapAsync().');
    expect(() => mapper().mapAll([form({ asideIds: [1] })], Essay)).toThrow('Use mapAllAsync().');
    expect(() => mapper().mapInto(form({ topicId: 1 }), new Essay())).toThrow('Use mapIntoAsync().');
  });

  it('clears relations in a synchronous call', () => {
    expect(mapper().map(form({ topicId: null, asideIds: [] }), Essay)).toEqual({ topic: null, asides: [] });
  });
});
