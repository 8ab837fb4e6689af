import type { EntityModel } from '../../../database/schema/entity-model.js';
import type { Class } from '../../../foundation/class.js';
import {
  type Assignment,
  declaredFields,
  type Destination,
  isNestedOrRecord,
  type Plan,
  sourceOf,
} from '../../../mapper/internals.js';
import { both, type Rule } from '../../access/rule.js';
import { warning } from '../../declare/warning.js';
import { followSteps, type PathEnd, rootOf } from '../../model/entity-path.js';
import { type Marks, marksOf, membersIn } from '../../model/marks.js';
import { fieldNamed, type Need, type View, type ViewField } from '../../model/view.js';
import { hidesInside } from '../../transform/nested-classes.js';
import type { BuildContext } from '../build-context.js';
import { checkResultLimits } from '../check/mapping-limits.js';
import { fieldsByTrial } from '../classes/factory-fields.js';
import { classAt, entityView, readOf, relationField } from './entity-view.js';
import { marksAlong, marksInto } from './json-path.js';
import { columnField, conditionalField, isCopy, looseField, sharedField } from './result-field.js';
import { needsOf, seesEverything } from './result-needs.js';
import { addGuard, resultRead } from './result-rules.js';
import { type Origin, resultMarks, withKeyTransforms, withSourceTransforms } from './result-transforms.js';
import { asShown } from './shown-field.js';

interface GrowingView extends View {
  converts: boolean;
  readonly fields: Map<string, ViewField>;
  readonly needs: Need[];
  readonly guards: Map<string, Rule>;
}

/** Works out what a result class shows, and which columns and relations it has to be given. */
export class ResultViews {
  private readonly views = new Map<Plan, Map<string, View>>();
  /** The views whose user code may read anything of its row, and of its `parent`. */
  private readonly opaque = new Set<View>();

  constructor(private readonly context: BuildContext) {}

  /** `guard` is the entity that a `queryType` stands in for. */
  of(entity: EntityModel, type: Class, guard?: EntityModel): View {
    this.context.planner.check(entity.type, type, this.context.findings, 'result');
    return this.viewOf(entity.type, type, { place: rootOf(entity), guard });
  }

  private viewOf(source: Class, destination: Destination, origin: Origin): View {
    const { place, guard, json } = origin;
    const plan = this.context.planner.plan(source, destination);
    if (!this.views.has(plan)) this.views.set(plan, new Map());
    const key = `${place?.entity.table} ${place?.prefix} ${guard?.table} ${json?.classes.map(({ name }) => name).join()} ${json?.property}`;
    const known = this.views.get(plan)!.get(key);
    if (known) return known;

    const fields = new Map<string, ViewField>();
    const needs: Need[] = [];
    const entity = place?.prefix === '' ? place.entity : undefined;
    const variants = this.variantsOf(plan, destination, entity);
    const view = {
      type: plan.target,
      entity,
      isResult: true,
      converts: variants.length > 1,
      fields,
      needs,
      guards: new Map(),
    };
    // Registered before it is filled, since a result may contain its own kind.
    this.views.get(plan)!.set(key, view);
    if (variants.some(seesEverything)) this.opaque.add(view);

    const hidden = variants.flatMap((variant) => this.fill(view, variant, variant !== plan, origin));
    for (const name of hidden) fields.delete(name);

    const classes = variants.map(({ target }) => target);
    const shown = [...fields.values()].map((field) =>
      asShown(this.context, field, resultMarks(classes, field.property, origin)),
    );
    fields.clear();
    for (const field of shown) fields.set(field.name, field);
    view.converts ||= this.opaque.has(view) || shown.some(({ isTransformed }) => isTransformed);
    const isReadWhole =
      this.opaque.has(view) ||
      [...fields.values()].some((field) => field.kind === 'object' && this.opaque.has(field.view));
    if (place && isReadWhole) needs.push({ joins: [], columns: place.entity.defaultColumns });
    for (const relation of entity?.relations ?? []) {
      const read = readOf(this.context, relation);
      if (
        read &&
        !fieldNamed(view, relation.name) &&
        !fields.has(relation.shownName) &&
        relation.embeddeds.length === 0
      ) {
        fields.set(
          relation.shownName,
          asShown(this.context, relationField(relation, read, 'foreign'), marksOf(relation)),
        );
      }
    }
    return view;
  }

  /** Adds what one plan shows and reads. Gives the names that it hides. */
  private fill(view: GrowingView, plan: Plan, isSubtype: boolean, { place, guard, json }: Origin): string[] {
    const assignments = new Map(plan.assignments.map((assignment) => [assignment.to[0]!.name, assignment]));
    if (place) view.needs.push(...plan.assignments.flatMap((assignment) => needsOf(assignment, place)));
    checkResultLimits(this.context, plan);
    const hidden: string[] = [];
    for (const name of this.namesOf(plan)) {
      const assignment = assignments.get(name);
      const end = place && assignment?.from && followSteps(place, assignment.from);
      const keys =
        json && assignment?.from
          ? marksAlong(
              json,
              assignment.from.map((step) => step.name),
            )
          : marksInto(end, guard);
      // Paths may fill one field from several properties, and it keeps the rules of them all.
      const sources = plan.assignments.flatMap((one) =>
        place && one.from && one.to[0]!.name === name
          ? { plan, assignment: one, place, end: followSteps(place, one.from), guard }
          : [],
      );
      const read = sources
        .filter((source) => source.assignment !== assignment)
        .map((source) => resultRead(this.context, plan.target, name, source.end, marksInto(source.end, guard), guard))
        .reduce(both, resultRead(this.context, plan.target, name, end, keys, guard));
      view.converts ||= !assignment || !isCopy(assignment, end);
      for (const source of sources) addGuard(view.guards, source.end, this.context.rules.guardOf(plan.target, name));
      if (!read) {
        hidden.push(name);
        continue;
      }
      const mapped = this.fieldOf(plan, name, assignment, end, read, keys.at(-1));
      const field = sources.reduce(
        (shown, source) => withSourceTransforms(this.context, shown, source),
        keys.length > 1 ? withKeyTransforms(this.context, mapped, plan, assignment!, keys) : mapped,
      );
      if (field.kind === 'value' && field.column) view.needs.push({ joins: field.joins, columns: [field.column] });
      const shown = assignment?.options.when ? conditionalField(field) : field;
      this.add(view, isSubtype && !view.fields.has(name) ? { ...shown, isOptional: true } : shown);
    }
    return hidden;
  }

  /** Every plan that a row can be mapped by, since the mapper goes by the row's own class. */
  private variantsOf(plan: Plan, destination: Destination, entity: EntityModel | undefined): Plan[] {
    const { planner, findings } = this.context;
    const listed = (plan.definition?.settings.subtypes ?? []).map((subtype) =>
      planner.plan(sourceOf(subtype), subtype),
    );
    const stored = (entity?.subtypes.slice(1) ?? []).map(({ type }) =>
      planner.checkSubclass(type, plan, destination, findings),
    );
    return [...new Set([plan, ...listed, ...stored])];
  }

  private namesOf({ target, assignments }: Plan): Set<string> {
    const { open, fields } = this.context.planner.shapes.of(target);
    const declared = [...fields.values()].filter(({ readable }) => readable).map(({ name }) => name);
    const assigned = assignments.map(({ to }) => to[0]!.name);
    // The factory of a class that needs arguments is offered every property, whether or not the result keeps it.
    const kept =
      open && target !== Object
        ? (fieldsByTrial(target) ?? (declaredFields(target).size > 0 ? [] : undefined))
        : assigned;
    if (!kept) {
      this.context.findings.warnings.add(
        warning(
          'fields-unknown',
          target.name,
          `cannot be constructed at start-up, so filters and OpenAPI take it to have every property of its entity. Put @Mapping() on each of its fields.`,
        ),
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
    json: Marks | undefined,
  ): ViewField {
    if (assignment?.to.length !== 1) {
      return looseField(this.context, name, read, this.context.planner.shapes.of(plan.target).fields.get(name));
    }
    const field = this.mappedField(assignment, end, read, json);
    return field.isNullable && plan.definition?.setting('nulls') === 'skip' ? { ...field, isOptional: true } : field;
  }

  private add({ type, fields }: GrowingView, field: ViewField): void {
    const earlier = fields.get(field.name);
    const shared = earlier ? sharedField(this.context, earlier, field) : field;
    if (shared) fields.set(field.name, shared);
    else {
      this.context.findings.problems.add(
        `${type.name}.${field.name} shows different relations or nested results for different subclasses. Give each its own name.`,
      );
    }
  }

  private mappedField(assignment: Assignment, end: PathEnd | undefined, read: Rule, json?: Marks): ViewField {
    const { options, type, takesKey, isConverted } = assignment;
    const name = assignment.to[0]!.name;
    if (isNestedOrRecord(assignment)) return looseField(this.context, name, read, assignment);
    // What one of the mapper's own converters makes of a column can still be filtered and sorted by that column.
    const source = options.convert || (isConverted && end?.kind !== 'column') ? undefined : end;
    const joins = source ? [...source.joins, ...(source.kind === 'relation' ? [source.relation] : [])] : [];
    const isMany = !!assignment.collection || joins.some((join) => join.isMany);
    // A related row may be out of the caller's scope, however required the relation is.
    const base = {
      name,
      property: name,
      read,
      joins,
      isOptional: !source,
      isNullable: !source || joins.some((join) => !join.isMany),
    };

    if (
      source?.kind === 'relation' &&
      !takesKey &&
      (type ?? source.relation.target.type) === source.relation.target.type
    ) {
      return {
        ...relationField(source.relation, read, 'named'),
        name,
        property: name,
        joins: source.joins,
        isUntyped: !type,
      };
    }
    if (source?.kind === 'embedded' && (type ?? classAt(source.place)) === classAt(source.place)) {
      return { ...base, kind: 'object', isMany, view: entityView(this.context, source.place) };
    }
    const nested = this.context.planner.nestedPair(assignment);
    if (nested && assignment.collection !== 'map' && !this.context.databases.find(type!)) {
      const place =
        source?.kind === 'relation'
          ? rootOf(source.relation.target)
          : source?.kind === 'embedded'
            ? source.place
            : undefined;
      const isMasked = !!json && membersIn(json).some(hidesInside);
      const view = this.viewOf(...nested, { place, json: json?.classes.length ? json : undefined });
      return { ...base, kind: 'object', isMany, view, isMasked, isNullable: base.isNullable || !place };
    }
    if (source?.kind === 'column' && source.inside.length === 0 && !nested) {
      return columnField(this.context, assignment, source.column, base);
    }
    if (source?.kind === 'relation' && takesKey && source.relation.target.keys.length === 1) {
      return columnField(this.context, assignment, source.relation.target.keys[0]!, base);
    }
    return looseField(this.context, name, read, assignment);
  }
}
