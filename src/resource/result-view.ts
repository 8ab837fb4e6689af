import type { Column } from '../entity/column.js';
import type { EntityModel } from '../entity/entity-model.js';
import type { Relation } from '../entity/relation.js';
import type { Assignment } from '../mapper/assignment.js';
import type { FieldShape } from '../mapper/class-shape.js';
import type { Class } from '../mapper/class.js';
import { hasHooks } from '../mapper/plan-code.js';
import type { Plan } from '../mapper/plan.js';
import { sourceOf } from '../mapper/planner.js';
import { both, OPEN, type Permission, type Rule } from '../security/rule.js';
import { declaredValueType } from '../value/declared-type.js';
import { arrayType } from '../value/json-types.js';
import { enumType, textType } from '../value/simple-types.js';
import { parseOperand, type ValueType } from '../value/value-type.js';
import { columnsAt, embeddedAt, followPath, type PathEnd, type Place, rootOf } from './entity-path.js';
import { canCompare, classAt, entityView, readOf, relationField } from './entity-view.js';
import type { Need, ValueField, View, ViewField } from './view.js';
import type { Workbench } from './workbench.js';

const TEXT_KINDS = ['text', 'uuid', 'time', 'date', 'decimal', 'bigint', 'enum'];

/** Works out what a result class shows, and which columns and relations it has to be given. */
export class ResultViews {
  private readonly views = new Map<Plan, Map<string, View>>();

  constructor(private readonly bench: Workbench) {}

  /** `guard` is the entity that a `queryType` stands in for. */
  of(entity: EntityModel, type: Class, guard?: EntityModel): View {
    return this.viewOf(
      this.bench.planner.check(entity.type, type, this.bench.findings, 'result'),
      rootOf(entity),
      guard,
    );
  }

  private viewOf(plan: Plan, place: Place | undefined, guard?: EntityModel): View {
    if (!this.views.has(plan)) this.views.set(plan, new Map());
    const key = `${place?.entity.table} ${place?.prefix} ${guard?.table}`;
    const known = this.views.get(plan)!.get(key);
    if (known) return known;

    const { planner } = this.bench;
    const fields = new Map<string, ViewField>();
    const needs: Need[] = [];
    const entity = place?.prefix === '' ? place.entity : undefined;
    const view = { type: plan.target, entity, isResult: true, converts: false, fields, needs };
    // Registered before it is filled, since a result may contain its own kind.
    this.views.get(plan)!.set(key, view);

    const subtypes = (plan.definition?.settings.subtypes ?? []).map((subtype) =>
      planner.plan(sourceOf(subtype), subtype),
    );
    for (const variant of [plan, ...subtypes]) {
      const shapes = [...planner.shapes.of(variant.target).fields.values()];
      const seesEverything =
        hasHooks(variant) || variant.assignments.some(({ options }) => options.compute ?? options.convert);
      view.converts ||= seesEverything || variant !== plan;
      if (place && seesEverything) needs.push({ joins: [], columns: place.entity.defaultColumns });
      const assignments = new Map(variant.assignments.map((assignment) => [assignment.to[0]!.name, assignment]));
      for (const name of new Set([
        ...shapes.filter(({ readable }) => readable).map((shape) => shape.name),
        ...assignments.keys(),
      ])) {
        const assignment = assignments.get(name);
        const end =
          place &&
          assignment?.from &&
          followPath(
            place,
            assignment.from.map((step) => step.name),
          );
        if (place && assignment) needs.push(...needsOf(assignment, place, end));
        const read = this.readOf(variant.target, name, end, guard);
        view.converts ||= !assignment || !isCopy(assignment, end);
        if (!read || fields.has(name)) continue;
        const field =
          assignment?.to.length === 1
            ? this.mappedField(assignment, end, read)
            : this.looseField(
                name,
                read,
                shapes.find((shape) => shape.name === name),
              );
        fields.set(name, variant === plan ? field : { ...field, isOptional: true });
        if (field.kind === 'value' && field.column) needs.push({ joins: field.joins, columns: [field.column] });
      }
    }
    for (const relation of entity?.relations ?? []) {
      const read = readOf(this.bench, relation);
      if (read && !fields.has(relation.name) && relation.embeddeds.length === 0) {
        fields.set(relation.name, relationField(relation, read, 'foreign'));
      }
    }
    return view;
  }

  /** A result field shares the rules of what it shows, unless it has a `@RestField` of its own. */
  private readOf(type: Class, name: string, end: PathEnd | undefined, guard?: EntityModel): Permission {
    const { rules, findings } = this.bench;
    const own = rules.of(type, name);
    if (!end || own.isStated || !own.read) return own.read;
    const properties: (Column | Relation)[] = [
      ...end.joins,
      ...(end.kind === 'column' ? [end.column] : end.kind === 'relation' ? [end.relation] : []),
    ];
    const inherited = properties.map((property, index) =>
      readOf(this.bench, property, index === 0 ? guard : undefined),
    );
    if (end.kind === 'unmapped') inherited.push(rules.ofMember(end.place.entity, classAt(end.place), end.name).read);
    if (end.kind === 'embedded') {
      inherited.push(
        ...rules.ofEmbeddeds(end.place.entity, embeddedAt(end.place)!.embeddedMetadataTree).map(({ read }) => read),
      );
    }
    const read = inherited.reduce(both, OPEN);
    if (!read) {
      findings.warnings.add(
        `${type.name}.${name} comes from a hidden property, so no response shows it. To show it, give it a @RestField().`,
      );
    }
    return read;
  }

  private mappedField(assignment: Assignment, end: PathEnd | undefined, read: Rule): ViewField {
    const { options, type, takesKey } = assignment;
    const name = assignment.to[0]!.name;
    const source = options.convert ? undefined : end;
    const joins = source ? [...source.joins, ...(source.kind === 'relation' ? [source.relation] : [])] : [];
    const isMany = !!assignment.collection || joins.some((join) => join.isMany);
    // A related row may be out of the caller's scope, however required the relation is.
    const base = { name, read, joins, isOptional: !source, isNullable: !source || joins.some((join) => !join.isMany) };

    if (
      source?.kind === 'relation' &&
      !takesKey &&
      (type ?? source.relation.target.type) === source.relation.target.type
    ) {
      return { ...relationField(source.relation, read, 'named'), name, joins: source.joins };
    }
    if (source?.kind === 'embedded' && (type ?? classAt(source.place)) === classAt(source.place)) {
      return { ...base, kind: 'object', isMany, view: entityView(this.bench, source.place) };
    }
    const nested = this.bench.planner.nestedPair(assignment);
    if (nested && assignment.collection !== 'map' && !this.bench.databases.find(type!)) {
      const place =
        source?.kind === 'relation'
          ? rootOf(source.relation.target)
          : source?.kind === 'embedded'
            ? source.place
            : undefined;
      const view = this.viewOf(this.bench.planner.plan(...nested), place);
      return { ...base, kind: 'object', isMany, view, isNullable: base.isNullable || !place };
    }
    if (source?.kind === 'column' && !source.isInside && !nested) return columnField(assignment, source.column, base);
    if (source?.kind === 'relation' && takesKey && source.relation.target.keys.length === 1) {
      return columnField(assignment, source.relation.target.keys[0]!, base);
    }
    return this.looseField(name, read, assignment);
  }

  private looseField(name: string, read: Rule, shape: Pick<FieldShape, 'type' | 'collection'> = {}): ValueField {
    const { looseType } = this.bench;
    const element = declaredValueType({ type: shape.type }) ?? looseType;
    const type = shape.collection === 'map' ? looseType : shape.collection ? arrayType(element, true) : element;
    return {
      kind: 'value',
      name,
      read,
      joins: [],
      type,
      isOptional: true,
      isNullable: true,
      isVerbatim: false,
      loads: [],
    };
  }
}

function columnField(
  assignment: Assignment,
  column: Column,
  base: Pick<ValueField, 'name' | 'read' | 'joins' | 'isNullable'>,
): ValueField {
  const { options, table, undo, translate } = assignment;
  const type = shownType(assignment, column);
  const parse = (text: string): unknown => (table ? undo!(parseOperand(type, text)) : parseOperand(column.type, text));
  const isList = base.joins.some((join) => join.isMany);
  const isNullable = base.isNullable || column.metadata.isNullable || column.entity.metadata.tableType === 'view';
  return {
    ...base,
    kind: 'value',
    type: isList ? arrayType(type, isNullable) : type,
    isOptional: false,
    isNullable: (isNullable && (options.default ?? null) === null) || !!table?.some(([, to]) => to === null),
    column,
    // A formatted date may show less than its column holds.
    toColumn: canCompare(column) && (table ? undo : !translate) ? parse : undefined,
    isVerbatim: !translate,
    loads: [],
  };
}

function isCopy(assignment: Assignment, end: PathEnd | undefined): boolean {
  if (end?.kind !== 'column' || end.isInside || assignment.collection || assignment.translate) return false;
  return !assignment.type || assignment.type === assignment.from!.at(-1)!.type;
}

function shownType(assignment: Assignment, { type }: Column): ValueType {
  const { table, translate, options } = assignment;
  if (table) {
    return enumType(
      [...new Set([...table.map(([, to]) => to), options.default])].filter(
        (value) => value !== null && value !== undefined,
      ),
    );
  }
  if (translate) return textType();
  const declared = declaredValueType({ type: assignment.type });
  const staysText = assignment.type === String && TEXT_KINDS.includes(type.kind) && type.schema.type === 'string';
  const staysNumber = assignment.type === Number && (type.schema.type === 'integer' || type.schema.type === 'number');
  const kept =
    !declared || staysText || staysNumber ? type : type.kind === 'array' ? arrayType(declared, true) : declared;
  // A default need not be one of the column's values.
  return 'default' in options ? { ...kept, schema: { type: kept.schema.type, items: kept.schema.items } } : kept;
}

function needsOf(assignment: Assignment, place: Place, end: PathEnd | undefined): Need[] {
  const wholeRows = (path: PathEnd): Need[] => {
    const joins = [...path.joins, ...(path.kind === 'relation' ? [path.relation] : [])];
    const own =
      path.kind === 'column'
        ? [path.column]
        : path.kind === 'relation'
          ? []
          : columnsAt(path.kind === 'embedded' ? path.place : rootOf(path.place.entity));
    return [
      ...joins.map((join, index) => ({ joins: joins.slice(0, index + 1), columns: join.target.defaultColumns })),
      { joins, columns: own },
    ];
  };
  const stated = (assignment.options.needs ?? []).flatMap((path) => wholeRows(followPath(place, path.split('.'))));
  if (!end) return stated;
  if (end.kind === 'column') {
    return [...stated, { joins: end.joins, columns: end.column.metadata.isSelect ? [end.column] : [] }];
  }
  // A nested result or a key loads what it needs when it is shown.
  return end.kind === 'unmapped' || assignment.options.convert || assignment.collection === 'map'
    ? [...stated, ...wholeRows(end)]
    : stated;
}
