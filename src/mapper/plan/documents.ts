// A JSON column has no class to map a nested form to. Stored as it is, the form would lose its renames and converters.
import type { Class } from '../../foundation/class.js';
import { remember } from '../../foundation/maps.js';
import { declaredFields, declaresHooks } from '../definition/decorators.js';
import type { Settings } from '../definition/definition-types.js';
import { MappingDefinition } from '../definition/definition.js';
import type { Shapes } from '../definition/shapes.js';
import type { Assignment } from './assignment.js';
import { onlyDescribes } from './plan.js';
import type { Pair } from './sides.js';

type Definition = MappingDefinition<never, unknown>;

const AS_PLAIN_OBJECT = { factory: (values: object) => values, unmapped: 'ignore' } as Settings;

/** Gives nested forms a mapping where they meet a column of no known type. */
export class Documents {
  private readonly plainCopies = new Map<Class, Definition>();

  constructor(
    private readonly shapes: Shapes,
    private readonly mappings: readonly Definition[],
    private readonly isForm: (type: Class) => boolean,
  ) {}

  complete({ target, definition }: Pair, assignment: Assignment): Assignment {
    const source = assignment.from?.at(-1);
    const isStored = this.shapes.isKnown(target) || definition?.settings === AS_PLAIN_OBJECT;
    if (!isStored || assignment.type || assignment.options.convert || !this.changesValues(source?.type)) {
      return assignment;
    }
    const nested = this.registered(source.type) ?? this.plainCopyOf(source.type);
    return { ...assignment, definition: nested, collection: source.collection, levels: source.levels };
  }

  private changesValues(type: Class | undefined, seen = new Set<Class>()): type is Class {
    if (!this.shapes.isStructured(type) || this.shapes.isKnown(type) || seen.has(type)) return false;
    seen.add(type);
    return (
      this.registered(type) !== undefined ||
      ![...declaredFields(type).values()].every(onlyDescribes) ||
      declaresHooks(type) ||
      [...this.shapes.of(type).fields.values()].some((field) => this.changesValues(field.type, seen))
    );
  }

  private registered(type: Class): Definition | undefined {
    // A mapping from any other class may well be for showing it.
    if (!this.isForm(type)) return undefined;
    return this.mappings.find(({ source, target }) => source === type && !this.shapes.isKnown(target));
  }

  private plainCopyOf(type: Class): Definition {
    return remember(this.plainCopies, type, () => new MappingDefinition(type, Object, AS_PLAIN_OBJECT));
  }
}
