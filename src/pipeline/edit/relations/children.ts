import { byKey, type Column, identify, identifyRow, keyIn } from '../../../database/schema/column.js';
import { relatedRows, type Relation } from '../../../database/schema/relation.js';
import { noteLinked } from '../../../database/schema/snapshot.js';
import { tryParse } from '../../../database/value/value-type.js';
import { isPlainObject, type Properties } from '../../../foundation/class.js';
import { joinPath } from '../../../foundation/dotted-path.js';
import { scopeOn } from '../../../resource/access/permissions.js';
import { WHOLE_TABLE } from '../../../resource/access/scope.js';
import { guardedInput } from '../../../resource/model/guarded-input.js';
import { columnsOf, type Input, type RelationInput } from '../../../resource/model/input.js';
import { fieldNamed, type View } from '../../../resource/model/view.js';
import { tooManyWrites } from '../../request/body/body.js';
import { type Draft, fieldOf, isAtOrBelow } from '../../request/body/draft.js';
import { type Body, readDrafts } from '../../request/body/read-drafts.js';
import { withoutIdleDefaults } from '../../request/body/schema-defaults.js';
import { type Changeset, type Edit, requireWrite } from '../edit.js';
import { isChanged } from '../save.js';
import { startEdit } from '../start-edit.js';
import {
  isReference,
  type Match,
  matchChildren,
  OTHER_PARENT,
  placeStrangers,
  resolveReferences,
} from './child-matches.js';
import { type Child, dropChildren, scheduleChildren } from './child-writes.js';
import { loadCurrent, readItems, requireReadable, visibleRows } from './related-rows.js';

type Apply = (changeset: Changeset, edits: readonly Edit[]) => Promise<void>;

/** The children of one parent: those that it has, by whether the caller can see them, and those that the body lists. */
interface Family {
  readonly shown: readonly object[];
  readonly hidden: readonly object[];
  readonly children: Child[];
}

/** Edits the items that bodies give for a relation as rows of their own. */
export async function editChildren(
  changeset: Changeset,
  field: RelationInput,
  parents: readonly Edit[],
  apply: Apply,
): Promise<void> {
  const { relation } = field;
  await resolveReferences(changeset, field, parents);
  await loadCurrent(relation, parents);
  const visible = await visibleRows(changeset, relation, parents);
  const families = new Map<Edit, Family>();
  const matches: Match[] = [];
  for (const parent of parents) {
    const items = readItems(changeset, parent, field, relation.target.keys);
    if (!items) continue;
    // A reference is shown to everyone who sees the parent, and may be sent back.
    if (!relation.isOwner || !items.every(isReference)) await requireReadable(changeset, parent, field);
    const current = parent.previous ? relatedRows(relation, parent.row) : [];
    const shown = current.filter((row) => visible.has(row));
    families.set(parent, { shown, hidden: current.filter((row) => !visible.has(row)), children: [] });
    matches.push(...matchChildren(changeset, relation, parent, items, shown));
  }

  const placed = await placeStrangers(changeset, relation, matches);
  const bodies: Body[] = [];
  for (const match of placed) {
    const defaults = defaultsAround(match.parent);
    const body = bodyOf(changeset, field, match, defaults);
    const json = defaults && (await withoutIdleDefaults(changeset.caller, body.source, body.json, defaults));
    bodies.push(json ? { ...body, json } : body);
  }
  const edits: Edit[] = [];
  for (const [index, draft] of (await readDrafts(changeset.caller, bodies)).entries()) {
    const match = placed[index]!;
    edits.push(await startChild(changeset, relation, match, draft, bodies[index]!.source.views[0]!));
    families.get(match.parent)!.children.push({ edit: edits.at(-1)!, isAdopted: !!match.isAdopted });
  }
  await apply(changeset, edits);
  for (const [parent, family] of families) await settleFamily(changeset, field, parent, family);
}

async function settleFamily(
  changeset: Changeset,
  field: RelationInput,
  parent: Edit,
  { shown, hidden, children }: Family,
): Promise<void> {
  const { relation } = field;
  const rows = new Set(children.map(({ edit }) => edit.row));
  const dropped = shown.filter((row) => !rows.has(row));
  const isSame = dropped.length === 0 && !children.some(({ edit, isAdopted }) => isAdopted || isChanged(edit));
  await requireWrite(changeset, parent, field, isSame);
  if (!relation.isMany && hidden.length > 0 && children.length > 0) {
    changeset.errors.push({ field: fieldOf(parent.draft, field), message: 'cannot be replaced' });
  }

  const staying = dropped.length > 0 && (await dropChildren(changeset, parent, field, dropped)) ? dropped : [];
  const all = [...rows, ...hidden, ...staying];
  if (relation.isMany) relation.set(parent.row, all);
  else if (relation.isOwner) relation.link(parent.row, all[0] ?? null);
  else relation.set(parent.row, rows.size > 0 ? all[0] : undefined);
  for (const { edit, isAdopted } of children) if (isAdopted && relation.isOwner) noteLinked(relation, edit.row);
  if (parent.previous) shareEarlierStates(relation, parent.previous, children);
  await scheduleChildren(changeset, parent, field, children);
}

/** What has been loaded into a child since its parent was read is no change for a cascade to write. */
function shareEarlierStates(relation: Relation, previous: object, children: readonly Child[]): void {
  const { keys } = relation.target;
  const earlier = byKey(
    children.flatMap(({ edit }) => edit.previous ?? []),
    keys,
  );
  const states = relatedRows(relation, previous).map((copy) => earlier.get(identifyRow(copy, keys)) ?? copy);
  if (states.length > 0) relation.set(previous, relation.isMany ? states : states[0]);
}

/** The places that the schemas of a row and of those above it have filled in. */
function defaultsAround({ draft: { defaults }, parent }: Edit): ReadonlySet<string> | undefined {
  const above = parent && defaultsAround(parent);
  return above && defaults ? new Set([...above, ...defaults]) : (above ?? defaults);
}

function bodyOf(changeset: Changeset, field: RelationInput, match: Match, defaults?: ReadonlySet<string>): Body {
  const { caller } = changeset;
  const { catalog } = caller;
  const { parent, item, stored } = match;
  const { target } = field.relation;
  const write = stored ? 'update' : 'create';
  const operation = caller.operationOn(target, write);
  const own = operation?.resource.entity === target ? operation : undefined;
  const ownView = own?.resource.operations.findOne.view ?? catalog.viewOf(target);
  const shown = fieldNamed(parent.view, field.name);
  const view = shown?.kind === 'object' && shown.view.entity === target ? shown.view : ownView;
  const views = own ? [view, ownView] : [view];
  const input = guardedInput(field.childInput?.() ?? catalog.inputOf(target, own?.form), views);

  const json = ownFields(changeset, field.relation, input, match);
  const saysMore = Object.keys(json).some((name) => !defaults || !isAtOrBelow(defaults, joinPath(item.at, name)));
  const { bulk } = catalog.settings.limits;
  if ((!stored || saysMore) && ++changeset.rowCount > bulk) throw tooManyWrites(bulk);
  const mode = !stored ? 'create' : parent.draft.mode === 'replace' && saysMore ? 'replace' : 'patch';
  // class-validator hands a body's groups down to the objects in it.
  const stated =
    (field.childInput ? undefined : own?.validationGroups) ?? caller.resource.operations[write].validationGroups;
  return {
    source: {
      input,
      mode,
      grouping: { write, stated },
      at: item.at,
      views,
      handled: [...item.keyNames, ...backNamesOf(field.relation, input)],
    },
    json,
    stored,
  };
}

async function startChild(
  changeset: Changeset,
  { target, inverse }: Relation,
  { parent, stored }: Match,
  draft: Draft,
  view: View,
): Promise<Edit> {
  const { caller } = changeset;
  const scope = (await scopeOn(caller, target, draft.grouping.write)) ?? WHOLE_TABLE;
  return startEdit(changeset, draft, stored, {
    scope,
    view,
    parent,
    inverse,
    service: await changeset.serviceOf(target),
  });
}

/** The names by which a child's body could point at its parent. */
function backNamesOf({ isOwner, inverse, targetColumns }: Relation, input: Input): string[] {
  const isBack = (column: Column): boolean => targetColumns.includes(column);
  const backLeaves = isOwner
    ? []
    : input.leaves.filter(
        (leaf) =>
          columnsOf(leaf).some(isBack) &&
          // Another relation may share a column with this one, such as a tenant's.
          (leaf.kind !== 'relation' || columnsOf(leaf).every(isBack)),
      );
  return [
    ...backLeaves.flatMap(({ name, property }) => [name, property]),
    ...(inverse ? [inverse.shownName, inverse.propertyName] : []),
  ];
}

/** An item without its key, and without what it says about its parent, which may only agree with where it stands. */
function ownFields(
  { errors }: Changeset,
  relation: Relation,
  input: Input,
  { parent, item, stored, isAdopted }: Match,
): Properties {
  const { isOwner, sourceColumns, targetColumns } = relation;
  const backNames = backNamesOf(relation, input);
  const [parentKey, further] = sourceColumns;
  const namesAnother = (name: string): boolean => {
    const json = item.json[name];
    const part = isPlainObject(json) ? (json[parentKey!.shownName] ?? json[parentKey!.propertyName]) : json;
    if (part === undefined || (part === null && isAdopted)) return false;
    // A stored child may spell the key otherwise than its parent.
    const own = [keyIn(parent.row, sourceColumns), ...(stored && !isAdopted ? [keyIn(stored, targetColumns)] : [])];
    const named = identify([tryParse(parentKey!.type, part, () => null)], sourceColumns);
    return own.every((key) => identify(key, sourceColumns) !== named);
  };
  if (!isOwner && !further && backNames.some(namesAnother)) errors.push({ field: item.at, message: OTHER_PARENT });
  const passedOver = [...backNames, ...(stored ? item.keyNames : [])];
  return Object.fromEntries(Object.entries(item.json).filter(([name]) => !passedOver.includes(name)));
}
