import type { Databases } from '../../database/connection/databases.js';
import type { EntityModel } from '../../database/schema/entity-model.js';
import type { Class } from '../../foundation/class.js';
import { type Host, Mapper, type MapperOptions } from '../../mapper/internals.js';
import { FieldRules } from '../access/field-rules.js';
import type { Settings } from '../declare/settings.js';
import type { Findings } from '../declare/warning.js';
import { Catalog, type CatalogSource } from '../model/catalog.js';
import { rootOf } from '../model/entity-path.js';
import type { Input } from '../model/input.js';
import type { View } from '../model/view.js';
import type { BuildContext } from './build-context.js';
import { entityFields } from './classes/entity-fields.js';
import { Inputs } from './input/inputs.js';
import { entityView } from './view/entity-view.js';
import { ResultViews } from './view/result-view.js';

/** Builds the catalog of one app. Nothing refers to it after start-up. */
export class CatalogBuilder implements CatalogSource {
  readonly catalog: Catalog;
  readonly inputs: Inputs;
  private readonly context: BuildContext;
  private readonly results: ResultViews;

  constructor(
    settings: Settings,
    databases: Databases,
    readonly findings: Findings,
    mapperOptions: MapperOptions | undefined,
    host: Host,
  ) {
    const mapper = new Mapper(mapperOptions, {
      ...host,
      knownFields: entityFields(databases, mapperOptions?.converters),
    });
    const rules = new FieldRules((problem) => findings.problems.add(problem), !!settings.groups);
    this.catalog = new Catalog(settings, databases, mapper, rules, this);
    const { planner, serializer } = this.catalog;
    this.context = { databases, findings, rules, planner, serializer };
    this.inputs = new Inputs(this.context);
    this.results = new ResultViews(this.context);
  }

  /** `guard` is the entity that a `queryType` stands in for. */
  viewOf(entity: EntityModel, result?: Class, guard?: EntityModel): View {
    return result && result !== entity.type
      ? this.results.of(entity, result, guard)
      : entityView(this.context, rootOf(entity), guard);
  }

  inputOf(entity: EntityModel, form: Class | undefined): Input {
    return this.inputs.of(entity, form);
  }

  report(problem: string): void {
    this.findings.problems.add(problem);
  }
}
