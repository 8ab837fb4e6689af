import type { Selection } from '../../database/read/selection.js';
import type { Relation } from '../../database/schema/relation.js';
import type { Properties } from '../../foundation/class.js';
import { joinPath } from '../../foundation/dotted-path.js';
import type { Caller } from '../../resource/access/caller.js';
import type { Catalog } from '../../resource/model/catalog.js';
import {
  expansionMode,
  keyFieldsOf,
  type Need,
  type ObjectField,
  type RelationField,
  type View,
  type ViewField,
} from '../../resource/model/view.js';
import { tooDeep } from '../request/query/field-path.js';
import { ALL_FIELDS, type Fieldset, type PathTree, resolveFieldset, unknownName } from '../request/query/fieldset.js';
import { queryProblem } from '../request/query/parameters.js';
import { isBlank } from './blank-row.js';
import {
  compileShow,
  foreignKeyReference,
  loadedReferences,
  type NestedProjection,
  type Projection,
  type Read,
  type Slot,
} from './projection.js';

/** Where in the response a projection is. */
export interface Branch extends Fieldset {
  readonly selection: Selection;
  /** The relations that the request has asked for on the way here. */
  readonly depth: number;
  /** The relations that were followed unasked. */
  readonly followed: readonly Relation[];
  readonly ancestors: readonly View[];
}

/** Something that a projection depends on about its caller. */
export type Question = (caller: Caller) => boolean;

/** How a field is shown: read from its object, by a projection of its own, or not at all. */
type Part = Required<Pick<Slot, 'read'>> | Omit<NestedProjection, 'name'> | undefined;

const NONE: PathTree = new Map();

/** Works out, for one caller, what a response shows and what has to be loaded for it. */
export class Projector {
  readonly answers: [Question, boolean][] = [];
  private readonly catalog: Catalog;

  constructor(private readonly caller: Caller) {
    this.catalog = caller.catalog;
  }

  project(view: View, position: Branch, mapsRows: boolean): Projection {
    const at = { ...position, ...resolveFieldset(this.caller, view, position) };
    load(at.selection, view.needs);
    const slots: Slot[] = [];
    const nested: NestedProjection[] = [];
    const isWanted = ({ name }: ViewField): boolean =>
      at.fields.size === 0 || at.fields.has(ALL_FIELDS) || at.fields.has(name) || at.includes.has(name);
    // A getter of an entity may read its eager relations, whichever fields are shown.
    const runsGetter =
      !view.isResult && [...view.fields.values()].some((one) => one.kind === 'value' && !one.column && isWanted(one));
    for (const field of view.fields.values()) {
      const { name } = field;
      const isShown = isWanted(field) && this.mayRead(field);
      const isNeeded = runsGetter && field.kind === 'relation' && this.mayRead(field);
      const inner = {
        ...at,
        path: joinPath(at.path, name),
        includes: at.includes.get(name) ?? NONE,
        fields: at.fields.get(name) ?? NONE,
        ancestors: [...at.ancestors, view],
      };
      // A result is mapped whole, so even its unshown parts have to be loaded whole.
      const part =
        isShown || isNeeded || (view.isResult && field.kind === 'object')
          ? this.partFor(field, inner, at.includes.has(name))
          : undefined;
      if (!isShown || !part) continue;
      load(at.selection, field.needs ?? []);
      if ('projection' in part) nested.push({ name, ...part });
      slots.push({ name, read: 'read' in part ? part.read : undefined });
    }
    const keys = keyFieldsOf(view);
    const repeatKeys = keys.length > 0 && keys.every((key) => this.mayRead(key)) ? keys : undefined;
    const names = slots.map(({ name }) => name);
    return { view, names, mapsRows: mapsRows && view.isResult, show: compileShow(slots), nested, repeatKeys };
  }

  private partFor(field: ViewField, at: Branch, isIncluded: boolean): Part {
    if (field.kind === 'object') return this.objectPart(field, at);
    if (field.kind === 'relation') return this.relationPart(field, at, isIncluded);
    if (at.fields.size > 0) throw unknownName('fields', at.path, [...at.fields.keys()][0]!, []);
    at.selection.add(...field.loads);
    const closed = this.closedRelationOf(field, at.ancestors.at(-1)!);
    if (closed) return { read: () => (closed.isMany ? [] : null) };
    return { read: field.show ? shownBy(field, field.get ?? propertyOf(field), field.type.format) : field };
  }

  /** The relation of a `@RelationId` whose rows the caller may not read. A foreign key is part of its own row. */
  private closedRelationOf({ property }: ViewField, { entity, isResult }: View): Relation | undefined {
    const relation = isResult ? undefined : entity?.relationIds.find(({ name }) => name === property)?.relation;
    const rule = relation && !relation.isOwner ? this.caller.operationOn(relation.target)?.rule : undefined;
    return rule?.length && !this.ask((caller) => caller.allows(rule)) ? relation : undefined;
  }

  private objectPart(field: ObjectField, at: Branch): Part {
    const { view, joins } = field;
    const selection = follow(at.selection, joins);
    const held = propertyOf(field);
    // An embedded object of which no column is loaded is not made.
    const get = shownBy(
      field,
      view.isResult || field.isNullable || field.isMany ? held : (...from) => held(...from) ?? {},
    );
    const repeats = at.ancestors.filter((ancestor) => ancestor === view).length;
    if (repeats > (joins.length > 0 ? this.catalog.settings.limits.includeDepth : 0)) {
      // The mapper makes references of such rows.
      if (joins.length > 0) selection.isReference = true;
      return { read: (source, row, caller) => this.catalog.serializer.toJson(get(source, row, caller), caller) };
    }
    return {
      get,
      joins,
      isTransformed: field.isTransformed,
      projection: this.project(view, { ...at, selection, grants: joins.length > 0 ? [] : at.grants }, false),
    };
  }

  private relationPart(field: RelationField, at: Branch, isIncluded: boolean): Part {
    const { property, relation, origin } = field;
    const mode = expansionMode(field);
    const owner = follow(at.selection, field.joins);
    const isUnasked = mode === 'unasked' && !at.followed.includes(relation);
    const expansion = isIncluded || isUnasked ? this.catalog.expansionOf(relation, at.grants, mode) : undefined;
    const findOne = expansion?.resource?.operations.findOne;
    const { includeDepth } = this.catalog.settings.limits;
    if (isIncluded && !expansion) throw queryProblem('include', `names "${at.path}", which cannot be included`);
    if (isIncluded && at.depth >= includeDepth) throw tooDeep(includeDepth);
    if (isIncluded && findOne) this.caller.admit(findOne, `read "${at.path}"`);

    if (expansion && this.ask((caller) => !findOne || (caller.allows(findOne.rule) && !!caller.scopeOf(findOne)))) {
      const next = {
        ...at,
        selection: owner.join(relation),
        grants: expansion.grants,
        depth: at.depth + Number(isIncluded),
        followed: isIncluded ? [] : [...at.followed, relation],
      };
      if (field.isTransformed) next.selection.addStandard([relation]);
      const get = shownBy(field, origin === 'named' ? propertyOf(field) : (_, row) => relation.get(row));
      return { get, isTransformed: field.isTransformed, projection: this.project(expansion.view, next, true) };
    }
    const keyNames = relation.keys.flatMap(({ shownName, propertyName }) => [shownName, propertyName]);
    for (const wanted of at.fields.keys()) {
      if (!keyNames.includes(wanted)) throw unknownName('fields', at.path, wanted, keyNames);
    }
    if (origin === 'named') {
      owner.join(relation);
      return { read: loadedReferences(property, relation) };
    }
    if (origin === 'foreign' || !relation.isOwner) return undefined;
    owner.add(...relation.sourceColumns);
    if (relation.target.deleteDate) owner.join(relation.probe);
    return { read: foreignKeyReference(relation) };
  }

  private mayRead({ read }: ViewField): boolean {
    return read.length === 0 || this.ask((caller) => caller.allows(read));
  }

  private ask(question: Question): boolean {
    const answer = question(this.caller);
    this.answers.push([question, answer]);
    return answer;
  }
}

function follow(selection: Selection, joins: readonly Relation[]): Selection {
  return joins.reduce((from, join) => from.join(join), selection);
}

function load(selection: Selection, needs: readonly Need[]): void {
  for (const { joins, columns } of needs) follow(selection, joins).add(...columns);
}

function propertyOf({ property }: ViewField): Read {
  return (source) => (source as Properties)[property];
}

/** No transform is written for the nulls of a blank row, so that gets only `format`. */
function shownBy({ show }: ViewField, get: Read, format = (value: unknown) => value): Read {
  if (!show) return get;
  return (source, row, caller) => {
    const value = get(source, row, caller);
    return isBlank(row) ? value && format(value) : show(value, source, row, caller);
  };
}
