// Writes relations and trees into the classes at their ends.
import type { RelationPlan } from './blueprints.js';
import { type EntityText, isNameable, type KeyPart, listOf, optionsOf } from './class-text.js';

const LABEL: KeyPart = { path: 'label', type: 'string', options: 'length: 20' };
const INVERSES = { ManyToOne: 'OneToMany', OneToOne: 'OneToOne', ManyToMany: 'ManyToMany' };

const cascadeOf = (cascade: RelationPlan['cascade']) =>
  cascade && `cascade: ${cascade === true || `['${cascade.join(`', '`)}']`}`;

/** The relation named `owner` is the one whose foreign key is in the primary key. */
export function addRelation(name: string, plan: RelationPlan, from: EntityText, to: EntityText, eagerWay: number) {
  const { kind, hasInverse } = plan;
  const isKey = name === 'owner';
  const holder = (!isKey && plan.fromSubclass && from.subclasses[0]) || from.root;
  // A first row could never be made if required links led in a circle.
  const required = isKey || (plan.required && to.position < from.position && holder === from.root);
  const referenced = plan.onLabel && !isKey ? [LABEL] : to.key;
  const inverseName = `${name}Of`;
  const way = Math.sign(to.position - from.position) * eagerWay;
  // TypeORM's lazy loader fails on a composite key, and `save()` sets it off without waiting for it.
  const isLazy = plan.loading === 'lazy' && to.key.length === 1;
  const typeOf = (target: string, isMany: boolean) =>
    `${isLazy ? 'Promise' : 'Relation'}<${target}${isMany ? '[]' : ''}>`;

  const isToOne = kind !== 'ManyToMany';
  const canOrphan = kind === 'ManyToOne' && (plan.orphans !== 'soft-delete' || from.plan.deleteDate);
  const options = optionsOf(
    isToOne && required && 'nullable: false',
    plan.loading === 'eager' && way > 0 && 'eager: true',
    cascadeOf(ownCascade(plan)),
    isToOne && plan.onDelete && !(required && plan.onDelete === 'SET NULL') && `onDelete: '${plan.onDelete}'`,
    canOrphan && plan.orphans && plan.orphans !== 'nullify' && `orphanedRowAction: '${plan.orphans}'`,
  );

  let join = kind === 'OneToOne' ? '@JoinColumn() ' : '';
  if (!isToOne) {
    const side = (column: string) => `{ name: '${column}', referencedColumnName: 'label' }`;
    const onLabels = `{ joinColumn: ${side('near')}, inverseJoinColumn: ${side('far')} }`;
    // `save()` cannot tell old links from new ones where a junction is not on the keys.
    join = `@JoinTable(${plan.onLabel && !from.plan.isFuture && !to.plan.isFuture ? onLabels : ''}) `;
  } else if (isKey || plan.onLabel || (plan.hasColumn && isNameable(to.key))) {
    const columns = referenced.map((part, index) => ({ ...part, name: `${name}Key${index}` }));
    const pairs = columns.map(({ name, path }) => `{ name: '${name}', referencedColumnName: '${path}' }`);
    join = `@JoinColumn([${pairs.join(', ')}]) `;
    for (const { name, type, options } of plan.hasColumn && !isKey ? columns : [])
      holder.members.push(`@Column(${optionsOf(options, !required && 'nullable: true')}) ${name}: ${type};`);
  }

  // Validation must not set a lazy relation off.
  if (isLazy && plan.hasColumn && !required) join += '@IsOptional() ';

  const back = hasInverse && `(row) => row.${inverseName}`;
  const type = typeOf(to.root.name, !isToOne);
  holder.members.push(`@${kind}(${listOf(`() => ${to.root.name}`, back, options)}) ${join}${name}: ${type};`);
  if (plan.hasRelationId && !plan.onLabel && to.key.length === 1) {
    const property = isToOne ? `${name}Ref: ${to.key[0]!.type}` : `${name}Refs: ${to.key[0]!.type}[]`;
    holder.members.push(`@RelationId((row) => row.${name}) ${property};`);
  }

  if (!hasInverse) return;
  const inverse = listOf(
    `() => ${holder.name}`,
    `(row) => row.${name}`,
    optionsOf(plan.loading === 'eager' && way < 0 && 'eager: true', cascadeOf(plan.inverseCascade)),
  );
  to.root.members.push(`@${INVERSES[kind]}(${inverse}) ${inverseName}: ${typeOf(holder.name, kind !== 'OneToOne')};`);
}

/** TypeORM refuses a relation that cascades removal from both sides. */
function ownCascade({ cascade, inverseCascade, hasInverse }: RelationPlan) {
  const removes = (one: typeof cascade) => one === true || (one && one.includes('remove'));
  return hasInverse && removes(cascade) && removes(inverseCascade) ? ['insert', 'update'] : cascade;
}

export function addTree({ plan, root, key: [key] }: EntityText) {
  const { type, hasColumn, cascade, onDelete } = plan.tree!;
  // Children that lose their parent would be further roots, which a nested set cannot have.
  const action = type === 'nested-set' && onDelete ? 'CASCADE' : onDelete;
  const join = hasColumn ? `@JoinColumn({ name: 'parentKey' }) ` : '';
  root.decorators.push(`@Tree('${type}')`);
  root.members.push(
    ...(hasColumn ? [`@Column(${optionsOf(key!.options, 'nullable: true')}) parentKey: ${key!.type};`] : []),
    `@TreeParent(${optionsOf(action && `onDelete: '${action}'`)}) ${join}parent: Relation<${root.name}>;`,
    `@TreeChildren(${optionsOf(cascade && 'cascade: true')}) children: ${root.name}[];`,
  );
}
