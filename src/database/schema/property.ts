import { accessorOf, type Class, isClass, type Properties } from '../../foundation/class.js';
import { shownName } from '../../foundation/transformer-metadata.js';
import { type EmbeddedMetadata, isEmbeddedBelow } from './typeorm-internals.js';

interface PropertyMetadata {
  readonly target?: unknown;
  readonly propertyName: string;
  readonly embeddedMetadata?: EmbeddedMetadata;
}

/** A column or relation, as a place on an entity that may lie inside embedded objects. */
export abstract class Property {
  /** The embedded objects around it, outermost first. */
  readonly embeddeds: readonly EmbeddedMetadata[];
  readonly propertyName: string;
  /** Its dotted path on the entity. */
  readonly name: string;
  /** What clients call it, which `@Expose({ name })` can change. */
  shownName: string;
  /** The class that holds it directly: the innermost embedded class, or else the entity. */
  readonly holder: Class;
  /** In single-table inheritance, the parent's metadata also lists what only its subclasses have. */
  readonly isOfSubclass: boolean;

  constructor(metadata: PropertyMetadata, entityType: Class) {
    this.embeddeds = metadata.embeddedMetadata?.embeddedMetadataTree ?? [];
    this.propertyName = metadata.propertyName;
    this.name = [...this.embeddeds, metadata].map(({ propertyName }) => propertyName).join('.');
    this.isOfSubclass = this.embeddeds[0]
      ? isEmbeddedBelow(entityType, this.embeddeds[0])
      : isClass(metadata.target) && metadata.target.prototype instanceof entityType;
    this.holder = (metadata.embeddedMetadata?.type ?? (this.isOfSubclass ? metadata.target : entityType)) as Class;
    this.shownName = shownName(this.holder, this.propertyName);
  }

  /** The app's code sees each value that it is given, and may store another. */
  get hasSetter(): boolean {
    return !!accessorOf(this.holder, this.propertyName)?.set;
  }

  abstract get(row: object): unknown;
  abstract set(row: object, value: unknown): void;

  holderIn(row: object): Properties | undefined {
    let holder: Properties | undefined = row as Properties;
    for (const { propertyName } of this.embeddeds) holder = holder?.[propertyName] as Properties | undefined;
    return holder;
  }

  protected ensureHolderIn(row: object): Properties {
    let holder = row as Properties;
    for (const embedded of this.embeddeds) holder = (holder[embedded.propertyName] ??= embedded.create()) as Properties;
    return holder;
  }
}
