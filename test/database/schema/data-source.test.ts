import { RestResource } from 'restzilla';
import {
  Column,
  DataSource,
  DefaultNamingStrategy,
  Entity,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToMany,
  PrimaryGeneratedColumn,
  type Relation,
  Tree,
  TreeChildren,
  TreeParent,
} from 'typeorm';
import { expect, it } from 'vitest';
import { describeShapes } from './shapes.js';

/** Names that are only valid SQL when they are quoted. */
class Spaced extends DefaultNamingStrategy {
  override materializedPathColumnName = 'the path';
  override tableName(type: string, own: string | undefined) {
    return `the ${own ?? type}`;
  }
  override columnName(property: string, own: string | undefined, prefixes: string[]) {
    return ['the', ...prefixes, own ?? property].join(' ');
  }
  override joinColumnName(relation: string, referenced: string) {
    return `${relation}-${referenced}`;
  }
}

function entitiesIn(schema?: string) {
  class Size {
    @Column() width!: number;
  }

  @Entity({ schema })
  @RestResource()
  @Tree('closure-table')
  class Topic {
    @PrimaryGeneratedColumn() id!: number;
    @TreeParent() parent!: Relation<Topic>;
    @TreeChildren() children!: Topic[];
  }

  @Entity({ schema })
  @RestResource({ bulk: true })
  class Post {
    @PrimaryGeneratedColumn() id!: number;
    @Column() title: string = 'untitled';
    @Column(() => Size) size!: Size;
    @ManyToMany(() => Topic) @JoinTable() topics!: Promise<Topic[]>;
    @OneToMany(() => Reply, (reply) => reply.post, { cascade: true, eager: true }) replies!: Reply[];
  }

  @Entity()
  @RestResource()
  class Reply {
    @PrimaryGeneratedColumn('uuid') id!: string;
    @Column() text!: string;
    @ManyToOne(() => Post, (post) => post.replies, { nullable: false }) post!: Promise<Post>;
  }
  return [Topic, Post, Reply];
}

const suite: Parameters<typeof describeShapes>[2] = ({ send, echo, postExample }) => {
  it('holds for rows, links, children and trees', async () => {
    const [root, other] = [await postExample('/topic'), await postExample('/topic')];
    const leaf = await send('POST /topic', { parent: root });
    await send(`PATCH /topic/${leaf.id}`, { parent: other });
    const body = { size: { width: 1 }, topics: [leaf.id], replies: [{ text: 'a' }] };
    const [{ id }] = await send('POST /post', [body, body, body, body]);
    const url = `/post/${id}?include=topics`;
    expect(await echo(url)).toMatchObject({ ...body, title: 'untitled', topics: [{ parent: { id: other.id } }] });
    expect(await send(`PATCH ${url}`, { topics: [root], replies: [] })).toMatchObject({ topics: [root], replies: [] });
    await postExample('/reply');
    await send(`DELETE /post/${id}`);
    await send(`DELETE /topic/${root.id}`);
  });
};

describeShapes(
  'a naming strategy with a prefix',
  { entities: entitiesIn(), dataSource: { namingStrategy: new Spaced(), entityPrefix: 'my_' } },
  suite,
);

describeShapes(
  'a schema of some tables',
  {
    entities: entitiesIn('other'),
    dataSource: { synchronize: false },
    async configure(app) {
      const dataSource = app.get(DataSource);
      await dataSource.query('CREATE SCHEMA other');
      await dataSource.synchronize();
    },
  },
  suite,
  ['postgres'],
);

class Money {
  @Column() cents: number;
  constructor(amount: { cents: number }) {
    this.cents = amount.cents;
  }
}

@Entity()
@RestResource()
class Bill {
  @PrimaryGeneratedColumn() id!: number;
  @Column() payer: string;
  @Column(() => Money) total: Money;
  constructor(payer: string, cents: number) {
    this.payer = payer.trim();
    this.total = new Money({ cents });
  }
}

describeShapes(
  'entitySkipConstructor',
  { entities: [Bill], dataSource: { entitySkipConstructor: true } },
  ({ send, echo, postExample }) => {
    it('allows constructors that need arguments', async () => {
      const { id } = await postExample('/bill');
      await echo(`/bill/${id}`);
      const bill = { id, payer: 'a', total: { cents: 5 } };
      expect(await send(`PUT /bill/${id}`, bill)).toEqual(bill);
      await send(`DELETE /bill/${id}`);
    });
  },
);
