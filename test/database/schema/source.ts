// Writes a blueprint as the entity source that is both run and, on a failure, printed.
import type { DatabaseName } from '../../support/databases.js';
import type { Blueprint, ColumnPlan, EntityPlan } from './blueprints.js';
import { kindsFor, randomText } from './kinds.js';
import { type ClassText, type EntityText, isNameable, type KeyPart, optionsOf, printClass } from './class-text.js';
import { addRelation, addTree } from './source-relations.js';

const NAMES = ['Ant', 'Bee', 'Cow'];
const SUBCLASSES = ['Big', 'Wee'];
const EVENTS = ['Insert', 'Update', 'Remove', 'SoftRemove', 'Recover'].flatMap((on) => [`Before${on}`, `After${on}`]);

const part = (path: string, type: string, options = ''): KeyPart => ({ path, type, options });
const primary = ({ path, type, options }: KeyPart) => `@PrimaryColumn(${optionsOf(options)}) ${path}: ${type};`;

/** `suffix` keeps the class names of one schema apart from those of the others in its app. */
export function sourceOf(blueprint: Blueprint, database: DatabaseName, suffix: number) {
  const kinds = kindsFor(database);
  const classes: ClassText[] = [];
  const entities: EntityText[] = [];
  let columnCount = 0;

  function declare(name: string, decorators: string[], members: string[], heritage?: string) {
    classes.push({ name, decorators, members, heritage });
    return classes.at(-1)!;
  }

  function column(plan: ColumnPlan) {
    const kind = kinds[plan.kind]!;
    const name = `${plan.kind}${++columnCount}`;
    const fallback = plan.hasDefault && kind.default?.[0];
    const initializer = plan.hasInitializer && kind.initializer;
    const isUnfilled = (plan.access === 'hidden' || plan.access === 'no insert') && !fallback;
    const options = optionsOf(
      kind.options,
      plan.renamed && `name: 'the_${name}'`,
      (plan.nullable || isUnfilled) && 'nullable: true',
      fallback && `default: ${fallback}`,
      plan.unique && kind.canBeUnique && !fallback && !initializer && 'unique: true',
      (plan.access === 'hidden' || plan.access === 'write-only') && 'select: false',
      plan.access === 'no insert' && 'insert: false',
      plan.access === 'no update' && 'update: false',
    );
    const rule = plan.access === 'write-only' ? '@RestField({ read: false }) ' : '';
    return `@Column(${options}) ${rule}${name}: ${kind.type}${initializer ? ` = ${initializer}` : ''};`;
  }

  function keyOf(name: string, { key, tree }: EntityPlan): [members: string[], parts: KeyPart[]] {
    const assigned = (...parts: KeyPart[]): [string[], KeyPart[]] => [parts.map(primary), parts];
    const uuid = part('id', 'string', database === 'sqlite' ? '' : `type: 'uuid'`);
    const before = entities.at(-1);
    // TypeORM's trees need a key of one column.
    if (before && isNameable(before.key) && !tree && key.endsWith('shared')) {
      const shared = before.key.map((one, index) => ({ ...one, path: `ownerKey${index}` }));
      return assigned(...shared, ...(key === 'shared' ? [] : [part('line', 'number')]));
    }
    if (key === 'composite' && !tree) return assigned(part('zone', 'string', 'length: 20'), part('seat', 'number'));
    if (key === 'embedded' && !tree) {
      const [members, parts] = assigned(part('shelf', 'number'), part('slot', 'number'));
      declare(`${name}Place`, [], members);
      const inPlace = parts.map((one) => ({ ...one, path: `place.${one.path}` }));
      return [[`@Column(() => ${name}Place) place: ${name}Place;`], inPlace];
    }
    if (key === 'number') return assigned(part('id', 'number'));
    if (key === 'text') return assigned(part('slug', 'string', 'length: 20'));
    if (key === 'date' && !tree) return assigned(part('since', 'string', `type: 'date'`));
    if (key === 'uuid') return [[`@PrimaryGeneratedColumn('uuid') id: string;`], [uuid]];
    if (key === 'initializer') return [[primary(uuid).replace(';', ' = randomUUID();')], [uuid]];
    // On SQLite, TypeORM cannot learn a key from its default, and a generated key is always an integer.
    if (key === 'default' && database !== 'sqlite') {
      return [[primary({ ...uuid, options: `type: 'uuid', default: () => '${randomText(database)}'` })], [uuid]];
    }
    if (key === 'bigint' && database !== 'sqlite') {
      return [[`@PrimaryGeneratedColumn({ type: 'bigint' }) id: string;`], [part('id', 'string', `type: 'bigint'`)]];
    }
    return [['@PrimaryGeneratedColumn() id: number;'], [part('id', 'number')]];
  }

  function embedded(name: string, { columns, inner, bare }: NonNullable<EntityPlan['embedded']>) {
    if (inner) declare(`${name}Lid`, [], inner.map(column));
    const lid = inner ? [`@Column(() => ${name}Lid) lid: ${name}Lid;`] : [];
    declare(`${name}Box`, [], [...columns.map(column), ...lid]);
    return `@Column(() => ${name}Box${bare ? ', { prefix: false }' : ''}) box: ${name}Box;`;
  }

  function computed({ computed: how }: EntityPlan) {
    if (how === 'uuid') return `@Column() @Generated('uuid') serial: string;`;
    const type = database === 'postgres' ? 'STORED' : how;
    return `@Column({ generatedType: '${type}', asExpression: 'upper(label)', insert: false, update: false }) shout: string;`;
  }

  function addObserver(entity: ClassText, { observer, isFuture }: EntityPlan) {
    if (observer === 'subscriber') {
      // On TypeORM's way an assigned key goes through `insert()`, whose event has raw defaults and no `entityId`.
      const call = (on: string) =>
        isFuture && on === 'AfterInsert' ? `heard('${on}', event.entity)` : `told('${on}', event)`;
      const methods = EVENTS.map((on) => `${on[0]!.toLowerCase()}${on.slice(1)}(event) { ${call(on)}; }`);
      declare(`${entity.name}Watch`, ['@EventSubscriber()'], [`listenTo() { return ${entity.name}; }`, ...methods]);
    } else if (observer === 'listeners') {
      entity.members.push(...EVENTS.map((on) => `@${on}() on${on}() { heard('${on}', this); }`));
    } else {
      entity.members.push(
        '@Column() @RestField({ write: false }) edits: number;',
        '@BeforeInsert() start() { this.edits = 0; }',
        '@BeforeUpdate() count() { this.edits++; }',
      );
    }
  }

  for (const [position, plan] of blueprint.entities.entries()) {
    const name = `${NAMES[position]}${suffix}`;
    const [keyMembers, key] = keyOf(name, plan);
    // MariaDB's ON UPDATE also fires for a change to a tree's index.
    const isTouchedByIndex = database === 'mariadb' && plan.tree && plan.tree.type !== 'closure-table';
    const members = [
      ...keyMembers,
      // Names a row on both twins, whatever keys they generate.
      `@Column(${optionsOf('length: 20, unique: true', plan.isFuture && 'future: true')}) label: string;`,
      ...plan.columns.map(column),
      plan.embedded && embedded(name, plan.embedded),
      plan.computed && computed(plan),
      plan.createDate && '@CreateDateColumn() createdAt: Date;',
      plan.updateDate && !isTouchedByIndex && '@UpdateDateColumn() updatedAt: Date;',
      plan.deleteDate && '@DeleteDateColumn() deletedAt: Date;',
      plan.version && '@VersionColumn() version: number;',
    ].filter((member) => typeof member === 'string');
    const resource = `@RestResource(${optionsOf('bulk: true', plan.deleteDate && 'restore: { enabled: true }')})`;
    const root = declare(name, ['@Entity()', resource], members);
    if (plan.subclasses) root.decorators.push(`@TableInheritance({ column: { type: 'varchar', name: 'type' } })`);
    const subclasses = (plan.subclasses ?? []).map((columns, index) =>
      declare(`${SUBCLASSES[index]}${name}`, ['@ChildEntity()', resource], columns.map(column), name),
    );
    const entity = { plan, position, root, subclasses, key };
    if (plan.observer) addObserver(root, plan);
    if (plan.tree) addTree(entity);
    if (key[0]!.path === 'ownerKey0') {
      const kind = plan.key === 'shared' ? 'OneToOne' : 'ManyToOne';
      addRelation('owner', { ...blueprint.keyRelation, kind }, entity, entities.at(-1)!, blueprint.eagerWay);
    }
    entities.push(entity);
  }

  for (const [index, plan] of blueprint.relations.entries()) {
    const [from, to] = [plan.from, plan.to].map((position) => entities[position % entities.length]!);
    addRelation(['mate', 'pal', 'chum'][index]!, plan, from!, to!, blueprint.eagerWay);
  }
  return classes.map(printClass).join('\n\n');
}
