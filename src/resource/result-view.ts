import type { Column } from '../entity/column.js';
import type { EntityModel } from '../entity/entity-model.js';
import type { Relation } from '../entity/relation.js';
import type { Assignment } from '../mapper/assignment.js';
import type { Class } from '../mapper/class.js';
import { declaredFields } from '../mapper/decorators.js';
import { hasHooks } from '../mapper/plan-code.js';
import type { Plan } from '../mapper/plan.js';
import { type Destination, sourceOf } from '../mapper/planner.js';
import { both, OPEN, type Permission, type Rule } from '../security/rule.js';
import { columnsAt, embeddedAt, followPath, type PathEnd, type Place, rootOf } from './entity-path.js';
import { classAt, entityView, readOf, relationField } from './entity-view.js';
import { fieldsByTrial } from './factory-fields.js';
import { columnField, isCopy, looseField, sharedField } from './result-field.js';
import type { Need, View, ViewField } from './view.js';
import type { Workbench } from './workbench.js';

/** Works out what a result class shows, and which columns and relations it has to be given. */
export class ResultViews {
  private readonly views = new Map<Plan, Map<string, View>>();
  /** The views whose user code may read anything of its row, and of its `parent`. */
  private readonly opaque = new Set<View>();

  constructor(private readonly bench: Workbench) {}

  /** `guard` is the entity that a `queryType` stands in for. */
  of(entity: EntityModel, type: Class, guard?: EntityModel): View {
    this.bench.planner.check(entity.type, type, this.bench.findings, 'result');
    return this.viewOf(entity.type, type, rootOf(entity), guard);
  }

  private viewOf(source: Class, destination: Destination, place: Place | undefined, guard?: EntityModel): View {
    const plan = this.bench.planner.plan(source, destination);
    if (!this.views.has(plan)) this.views.set(plan, new Map());
    const key = `${place?.entity.table} ${place?.prefix} ${guard?.table}`;
    const known = this.views.get(plan)!.get(key);
    if (known) return known;

    const fields = new Map<string, ViewField>();
    const needs: Need[] = [];
    const entity = place?.prefix === '' ? place.entity : undefined;
    const variants = this.variantsOf(plan, destination, entity);
    const view = { type: plan.target, entity, isResult: true, converts: variants.length > 1, fields, needs };
    // Registered before it is filled, since a result may contain its own kind.
    this.views.get(plan)!.set(key, view);
    if (variants.some(seesEverything)) this.opaque.add(view);

    const hidden = new Set<string>();
    for (const variant of variants) {
      const assignments = new Map(variant.assignments.map((assignment) => [assignment.to[0]!.name, assignment]));
      const endOf = (assignment: Assignment | undefined): PathEnd | undefined =>
        place &&
        assignment?.from &&
        followPath(
          place,
          assignment.from.map((step) => step.name),
        );
      for (const assignment of place ? variant.assignments : []) {
        needs.push(...needsOf(assignment, place!, endOf(assignment)));
      }
      for (const name of this.namesOf(variant)) {
        const assignment = assignments.get(name);
        const end = endOf(assignment);
        const read = this.readOf(variant.target, name, end, guard);
        view.converts ||= !assignment || !isCopy(assignment, end);
        if (!read) hidden.add(name);
        else {
          const field = this.fieldOf(variant, name, assignment, end, read);
          if (field.kind === 'value' && field.column) needs.push({ joins: field.joins, columns: [field.column] });
          this.add(view, variant === plan || fields.has(name) ? field : { ...field, isOptional: true });
        }
      }
    }
    for (const name of hidden) fields.delete(name);

    view.converts ||= this.opaque.has(view);
    const isReadWhole =
      this.opaque.has(view) ||
      [...fields.values()].some((field) => field.kind === 'object' && this.opaque.has(field.view));
    if (place && isReadWhole) needs.push({ joins: [], columns: place.entity.defaultColumns });
    for (const relation of entity?.relations ?? []) {
      const read = readOf(this.bench, relation);
      if (read && !fields.has(relation.name) && relation.embeddeds.length === 0) {
        fields.set(relation.name, relationField(relation, read, 'foreign'));
      }
    }
    return view;
  }

  /** Every plan that a row can be mapped by, since the mapper goes by the row's own class. */
  private variantsOf(plan: Plan, destination: Destination, entity: EntityModel | undefined): Plan[] {
    const { planner, findings } = this.bench;
    const listed = (plan.definition?.settings.subtypes ?? []).map((subtype) =>
      planner.plan(sourceOf(subtype), subtype),
    );
    const stored = (entity?.subtypes.slice(1) ?? []).map(({ type }) =>
      planner.checkSubclass(type, plan, destination, findings),
    );
    return [...new Set([plan, ...listed, ...stored])];
  }

  private namesOf({ target, assignments }: Plan): Set<string> {
    const { open, fields } = this.bench.planner.shapes.of(target);
    const declared = [...fields.values()].filter(({ readable }) => readable).map(({ name }) => name);
    const assigned = assignments.map(({ to }) => to[0]!.name);
    // The factory of a class that needs arguments is offered every property, whether or not the result keeps it.
    const kept = open ? (fieldsByTrial(target) ?? (declaredFields(target).size > 0 ? [] : undefined)) : assigned;
    if (!kept) {
      this.bench.findings.warnings.add(
        `${target.name} cannot be constructed at start-up, so filters and OpenAPI take it to have every property of its entity. Put @Mapping() on each of its fields.`,
      );
    }
    return new Set([...declared, ...(kept ?? assigned)]);
  }

  private fieldOf(
    plan: Plan,
    name: string,
    assignment: Assignment | undefined,
    end: PathEnd | undefined,
    read: Rule,
  ): ViewField {
    if (assignment?.to.length !== 1) {
      return looseField(this.bench, name, read, this.bench.planner.shapes.of(plan.target).fields.get(name));
    }
    const field = this.mappedField(assignment, end, read);
    return field.isNullable && plan.definition?.setting('nulls') === 'skip' ? { ...field, isOptional: true } : field;
  }

  private add({ type, fields }: { type: Class; fields: Map<string, ViewField> }, field: ViewField): void {
    const earlier = fields.get(field.name);
    const shared = earlier ? sharedField(this.bench, earlier, field) : field;
    if (shared) fields.set(field.name, shared);
    else {
      this.bench.findings.problems.add(
        `${type.name}.${field.name} shows different relations or nested results for different subclasses. Give each its own name.`,
      );
    }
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
    const { options, type, takesKey, isConverted } = assignment;
    const name = assignment.to[0]!.name;
    // What one of the mapper's own converters makes of a column can still be filtered and sorted by that column.
    const source = options.convert || (isConverted && end?.kind !== 'column') ? undefined : end;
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
      const view = this.viewOf(...nested, place);
      return { ...base, kind: 'object', isMany, view, isNullable: base.isNullable || !place };
    }
    if (source?.kind === 'column' && !source.isInside && !nested) {
      return columnField(this.bench, assignment, source.column, base);
    }
    if (source?.kind === 'relation' && takesKey && source.relation.target.keys.length === 1) {
      return columnField(this.bench, assignment, source.relation.target.keys[0]!, base);
    }
    return looseField(this.bench, name, read, assignment);
  }
}

function seesEverything(plan: Plan): boolean {
  return hasHooks(plan) || plan.assignments.some(({ options, isConverted }) => options.compute ?? isConverted);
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
  return end.kind === 'unmapped' || assignment.isConverted || assignment.collection === 'map'
    ? [...stated, ...wholeRows(end)]
    : stated;
}
