import { type Class, isClass, lineage } from '../../foundation/class.js';
import { remember } from '../../foundation/maps.js';
import { MappingDefinition } from '../definition/definition.js';
import type { MapperOptions, Naming } from '../definition/options.js';
import type { Warning } from '../warning.js';
import type { Pair } from './sides.js';

type Definition = MappingDefinition<never, unknown>;

export type Destination = Class | Definition;

/** Finds the definition for a pair of classes, among a mapper's `mappings` and their subtypes. */
export class Registry {
  readonly mappings: readonly Definition[];
  /** For each class, the destination that stands for it below a definition with a naming. */
  private readonly respelt = new Map<Class, Definition>();

  constructor(private readonly options: MapperOptions) {
    this.mappings = withSubtypes(options.mappings ?? []);
  }

  choose(source: Class, destination: Destination): Pair {
    const { naming } = this.options;
    if (isClass(destination)) {
      const registered = nearest(source, this.to(destination));
      return registered ? this.choose(source, registered) : { source, target: destination, naming };
    }
    const own = destination.setting('naming') ?? naming;
    if (this.withoutNaming(destination) !== destination) {
      const pair = this.choose(source, destination.target);
      return pair.definition ? pair : { ...pair, naming: own };
    }
    const subtype = destination.cases ? undefined : nearest(source, destination.settings.subtypes);
    return subtype
      ? this.choose(source, subtype)
      : { source: sourceOf(destination), target: destination.target, definition: destination, naming: own };
  }

  /** The definitions with this target. */
  to(target: Class | undefined): Definition[] {
    return this.mappings.filter((mapping) => mapping.target === target);
  }

  /** A destination that is mapped like the class, but with a naming. */
  withNaming(type: Class, naming: Naming | undefined): Destination {
    if (naming === undefined || naming === this.options.naming) return type;
    return remember(this.respelt, type, () => new MappingDefinition(Object, type, { naming }));
  }

  withoutNaming(destination: Destination): Destination {
    return !isClass(destination) && this.respelt.get(destination.target) === destination
      ? destination.target
      : destination;
  }

  /** The definitions that a plain object could be meant for, if there is none for plain objects as such. */
  candidatesFor(target: Class): Definition[] {
    const single = this.to(target).filter(({ source }) => isClass(source));
    if (single.some(({ source }) => source === Object)) return [];
    // A plain object is of no subclass, so the definition for the class highest up stands for those below it.
    const highest = (definition: Definition): Definition | undefined =>
      lineage(sourceOf(definition))
        .reverse()
        .flatMap((type) => single.filter(({ source }) => source === type))[0];
    return [...new Set(single.map((definition) => highest(definition)!))];
  }

  /** Says so if a definition is listed after another for the same pair, and so is never chosen. */
  warningsAbout(definition: Definition | undefined): Warning[] {
    const listed = this.options.mappings ?? [];
    if (!definition || !listed.includes(definition) || definition.target === Object) return [];
    const first = listed.find(({ source, target }) => source === definition.source && target === definition.target);
    if (first === definition || !isClass(definition.source)) return [];
    const [source, subject] = [definition.source.name, definition.target.name];
    const message = `${subject} has two definitions from ${source} in "mappings", and only the first is used. Remove the other, and pass it to the calls that need it.`;
    return [{ kind: 'mapping-twice', subject, message }];
  }
}

export function sourceOf(definition: Definition): Class {
  return isClass(definition.source) ? definition.source : Object;
}

function withSubtypes(definitions: readonly Definition[]): Definition[] {
  return [...definitions, ...definitions.flatMap(({ settings }) => withSubtypes(settings.subtypes ?? []))];
}

function nearest(source: Class, definitions: readonly Definition[] = []): Definition | undefined {
  return lineage(source).flatMap((type) => definitions.filter((definition) => definition.source === type))[0];
}
