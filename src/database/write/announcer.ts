import type { SaveOptions } from 'typeorm';
import type { EntityModel, WriteEvent } from '../schema/entity-model.js';
import { broadcast } from '../schema/typeorm-internals.js';

/** Tells listeners and subscribers of a write, as TypeORM does under the options that `save` or `remove` was given. */
export class Announcer {
  constructor(private readonly options: SaveOptions = {}) {}

  isHeard(entity: EntityModel, event: WriteEvent): boolean {
    return this.options.listeners !== false && entity.listensTo(event);
  }

  /** `details` are the arguments that TypeORM's broadcaster takes after the metadata. */
  async announce(
    when: 'Before' | 'After',
    event: WriteEvent,
    entity: EntityModel,
    ...details: unknown[]
  ): Promise<void> {
    if (!this.isHeard(entity, event)) return;
    const runner = entity.database.manager.queryRunner!;
    const { data } = runner;
    runner.data = (this.options.data as typeof data | undefined) ?? data;
    try {
      await broadcast(runner, when + event, entity.metadata, details);
    } finally {
      runner.data = data;
    }
  }
}
