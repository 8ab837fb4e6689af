import { identify, identifyRow, isComplete, type Key, keyIn } from '../entity/column.js';
import { type Relation, relatedRows } from '../entity/relation.js';
import { allOf, hasKey, rowsOf } from '../repository/condition.js';
import { readByKeys, readRows } from '../repository/reader.js';
import { Selection } from '../repository/selection.js';
import { tooManyWrites } from '../request/body.js';
import { fieldOf, readDraft, type WriteMode } from '../request/draft.js';
import type { RelationInput } from '../resource/input.js';
import { WHOLE_TABLE } from '../security/scope.js';
import { childOperation, dropChild, scheduleChildren } from './child-writes.js';
import type { Edit, Editing } from './edit.js';
import { MISSING_ROW } from './links.js';
import { byKey, FOR_WRITING, type Item, loadCurrent, readItems, visibleRows } from './related-rows.js';
import { isChanged } from './save.js';
import { startEdit } from './start-edit.js';
import { requireWrite } from './write-rules.js';

type Apply = (editing: Editing, edits: readonly Edit[]) => Promise<void>;

/** An item of the body, and the stored row that it is about. */
interface Match {
  readonly parent: Edit;
  readonly item: Item;
  stored?: object;
  /** The row is stored, but has no parent yet. */
  isAdopted?: boolean;
}

/** Matches the items of a relation with the children that each row has, by key, and edits them as rows of their own. */
export async function editChildren(
  editing: Editing,
  field: RelationInput,
  parents: readonly Edit[],
  apply: Apply,
): Promise<void> {
  const { relation } = field;
  await loadCurrent(relation, parents);
  const visible = await visibleRows(editing, relation, parents);
  const families = parents.flatMap((parent) => {
    const current = parent.previous ? relatedRows(relation, parent.row) : [];
    const items = readItems(editing, parent, field, relation.target.keys);
    return items
      ? [
          {
            parent,
            current,
            matches: match(
              editing,
              relation,
              parent,
              items,
              current.filter((row) => visible.has(row)),
            ),
          },
        ]
      : [];
  });
  const matches = await placeStrangers(
    editing,
    relation,
    families.flatMap((family) => family.matches),
  );

  const edits = new Map<Match, Edit>();
  for (const found of matches) edits.set(found, await startChild(editing, field, found));
  await apply(editing, [...edits.values()]);

  for (const { parent, current, matches: own } of families) {
    const children = own.flatMap((found) =>
      edits.has(found) ? [{ edit: edits.get(found)!, isAdopted: !!found.isAdopted }] : [],
    );
    const rows = new Set(children.map(({ edit }) => edit.row));
    const hidden = current.filter((row) => !visible.has(row));
    const dropped = current.filter((row) => visible.has(row) && !rows.has(row));
    const changed = children.filter(({ edit, isAdopted }) => isAdopted || isChanged(edit));
    await requireWrite(editing, parent, field, changed.length === 0 && dropped.length === 0);
    if (!relation.isMany && hidden.length > 0 && children.length > 0)
      editing.errors.push({ field: fieldOf(parent.draft, field), message: 'cannot be replaced' });

    const staying: object[] = [];
    for (const row of dropped) if (await dropChild(editing, parent, field, row)) staying.push(row);
    const all = [...rows, ...hidden, ...staying];
    if (relation.isMany) relation.set(parent.row, all);
    else if (relation.isOwner) relation.link(parent.row, all[0] ?? null);
    else relation.set(parent.row, rows.size > 0 ? all[0] : undefined);
    await scheduleChildren(editing, parent, field, changed);
  }
}

function match(
  { errors }: Editing,
  relation: Relation,
  parent: Edit,
  items: readonly Item[],
  current: readonly object[],
): Match[] {
  const { keys } = relation.target;
  const known = byKey(current, keys);
  const seen = new Set<string>();
  return items.flatMap((given): Match[] => {
    const item = { ...given, key: withParentKey(relation, parent, given.key) };
    // There is only one that an object without a key can mean.
    if (!isComplete(item.key))
      return [{ parent, item, stored: !relation.isMany && relation.metadata.isCascadeUpdate ? current[0] : undefined }];
    const id = identify(item.key, keys);
    const isRepeat = seen.has(id);
    seen.add(id);
    if (isRepeat) errors.push({ field: item.at, message: 'repeats an earlier row' });
    return isRepeat ? [] : [{ parent, item, stored: known.get(id) }];
  });
}

/** A child's key may contain its parent's, which a client need not repeat. */
function withParentKey({ isOwner, target, targetColumns, sourceColumns }: Relation, parent: Edit, key: Key): Key {
  return isOwner
    ? key
    : key.map((part, index) => part ?? sourceColumns[targetColumns.indexOf(target.keys[index]!)]?.get(parent.row));
}

/** Looks up the keys that are not among a parent's children, and keeps the matches that can go ahead. */
async function placeStrangers(editing: Editing, relation: Relation, matches: readonly Match[]): Promise<Match[]> {
  const { caller, errors } = editing;
  const { target, metadata } = relation;
  const strangers = matches.filter(({ stored, item }) => !stored && isComplete(item.key));
  const keys = strangers.map(({ item }) => item.key);
  const anywhere = await readByKeys(Selection.standard(target), keys, rowsOf(target, 'include'), FOR_WRITING);
  const where = anywhere.some(Boolean)
    ? await caller.decide(() => caller.admit(caller.readingOf(target), `link "${strangers[0]!.item.at}"`).condition)
    : undefined;
  const inReach = where ? await readByKeys(Selection.flat(target), keys, allOf(rowsOf(target), where)) : [];
  const isTaken = await parentsOf(
    relation,
    anywhere.flatMap((row) => row ?? []),
  );

  const refused = new Set<Match>();
  const refuse = (found: Match, message: string): void =>
    void (refused.add(found) && errors.push({ field: found.item.at, message }));
  const adopted = new Set<object>();
  strangers.forEach((found, index) => {
    const row = anywhere[index];
    if (!row)
      return target.keys.some((key) => key.metadata.isGenerated) || !metadata.isCascadeInsert
        ? refuse(found, MISSING_ROW)
        : undefined;
    if (!inReach[index]) return refuse(found, MISSING_ROW);
    if (isTaken(row) || adopted.has(row)) return refuse(found, 'belongs to another parent');
    adopted.add(row);
    Object.assign(found, { stored: row, isAdopted: true });
  });
  for (const found of matches) {
    if (!found.stored && !refused.has(found) && !metadata.isCascadeInsert)
      refuse(found, `must name a row by its ${found.item.keyNames[0]}, since new rows cannot be created here`);
  }
  return matches.filter((found) => !refused.has(found));
}

/** Tells which of the rows have a parent already. */
async function parentsOf(
  { isOwner, entity, sourceColumns, targetColumns }: Relation,
  rows: readonly object[],
): Promise<(row: object) => boolean> {
  if (!isOwner || rows.length === 0) return (row) => isComplete(keyIn(row, targetColumns));
  const owners = await readRows({
    selection: Selection.flat(entity),
    where: hasKey(
      sourceColumns,
      rows.map((row) => keyIn(row, targetColumns)),
    ),
  });
  const taken = byKey(owners, sourceColumns);
  return (row) => taken.has(identifyRow(row, targetColumns));
}

async function startChild(editing: Editing, field: RelationInput, { parent, item, stored }: Match): Promise<Edit> {
  const { caller } = editing;
  const { catalog } = caller.operation.resource;
  const { relation } = field;
  const { target, inverse } = relation;
  const operation = childOperation(caller, target, stored ? 'update' : 'create');
  const input =
    field.childInput?.() ??
    catalog.inputs.of(target, operation?.resource.entity === target ? operation.form : undefined);
  const shown = parent.view.fields.get(field.name);
  const ownView =
    operation?.resource.entity === target
      ? operation.resource.operations.findOne.presentation.view
      : catalog.viewOf(target);
  const view = shown?.kind === 'object' ? shown.view : ownView;

  // The parent decides where a child belongs, so what the child says about that is not applied.
  const backNames = relation.isOwner
    ? []
    : input.leaves
        .filter((leaf) =>
          leaf.kind === 'relation' ? leaf.relation === inverse : relation.targetColumns.includes(leaf.column!),
        )
        .map(({ name }) => name);
  const passedOver = [...backNames, ...(inverse ? [inverse.propertyName] : []), ...(stored ? item.keyNames : [])];
  const json = Object.fromEntries(Object.entries(item.json).filter(([name]) => !passedOver.includes(name)));
  const mode: WriteMode = !stored
    ? 'create'
    : parent.draft.mode === 'replace' && Object.keys(json).length > 0
      ? 'replace'
      : 'patch';
  const { bulk } = catalog.settings.limits;
  if ((!stored || Object.keys(json).length > 0) && ++editing.rowCount > bulk) throw tooManyWrites(bulk);

  const draft = await caller.decide(() =>
    readDraft(caller, { input, mode, at: item.at, views: [view, ownView], handled: item.keyNames }, json),
  );
  const scope = (await caller.decide(() => caller.scopeOf(operation))) ?? WHOLE_TABLE;
  return startEdit(editing, draft, stored, {
    operation,
    scope,
    view,
    inverse,
    service: await editing.serviceOf(target),
  });
}
