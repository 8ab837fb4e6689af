import type { DataSource } from 'typeorm';
import type { Class } from '../../foundation/class.js';
import { DIALECTS } from '../dialect/dialects.js';
import { EntityModel } from '../schema/entity-model.js';
import { metadataOf } from '../schema/typeorm-internals.js';
import { Database } from './database.js';

export const DEFAULT_DATA_SOURCE = 'default';

/** The data sources of one app. */
export class Databases {
  private readonly models = new Map<Class, EntityModel>();

  constructor(
    readonly dataSources: ReadonlyMap<string, DataSource>,
    /** The data source that an entity's resource names. */
    private readonly nameFor: (type: Class) => string | undefined,
  ) {}

  dataSource(name: string = DEFAULT_DATA_SOURCE): DataSource | undefined {
    return this.dataSources.get(name);
  }

  /** The entity in the data source that its resource names, else in the default one, else in any. */
  find(type: Class): EntityModel | undefined {
    if (!this.models.has(type)) {
      const candidates = [this.dataSource(this.nameFor(type)), ...this.dataSources.values()];
      const home = candidates.find(
        (candidate) => candidate && DIALECTS[candidate.options.type] && metadataOf(candidate, type),
      );
      if (home) this.models.set(type, EntityModel.of(metadataOf(home, type)!, Database.of(home)));
    }
    return this.models.get(type);
  }

  get(type: Class): EntityModel {
    const model = this.find(type);
    if (!model) {
      throw new Error(
        `${type.name} is not an entity of any data source. Add it to "entities" or to TypeOrmModule.forFeature().`,
      );
    }
    return model;
  }
}
