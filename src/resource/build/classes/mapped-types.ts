// PickType and its kin copy some decorators, and record neither their source nor their keys. Only their constructor knows:
// it makes an instance of the source, and takes over the properties that have a value and are among its keys.
import { type Class, classOf, construct, lineage, type Properties } from '../../../foundation/class.js';

/** A property that a mapped type has taken from another class. */
export class Borrowing {
  constructor(
    readonly source: Class,
    readonly property: string,
  ) {}
}

/** No key list has it, so only a type that takes whatever it is not told to omit lets it through. */
const PROBE = 'any other property';

export interface MappedType {
  /** The class that `PickType()` or one of its kin has made. */
  readonly base: Class;
  /** The classes that it is made of, at any depth. */
  readonly sources: readonly Class[];
  readonly borrowings: readonly Borrowing[];
  /** Its keys were listed one by one. */
  readonly isPicked: boolean;
}

/** `propertiesOf` gives all that a source class has to offer. */
export function mappedTypeOf(type: Class, propertiesOf: (source: Class) => readonly string[]): MappedType | undefined {
  const base = lineage(type).at(-1)!;
  if (!String(base).includes('inheritPropertyInitializers')) return undefined;

  // The one call between making the source's instance and reading it, and so the one place to give each property a value.
  const { getOwnPropertyNames } = Object;
  const sources = new Set<Class>();
  const marking = (instance: Properties): string[] => {
    Object.getOwnPropertyNames = getOwnPropertyNames;
    const source = classOf(instance);
    sources.add(source);
    for (const name of Object.keys(instance)) delete instance[name];
    for (const name of [...propertiesOf(source), PROBE]) {
      Object.defineProperty(instance, name, {
        value: new Borrowing(source, name),
        enumerable: true,
        configurable: true,
      });
    }
    Object.getOwnPropertyNames = marking;
    return getOwnPropertyNames(instance);
  };
  Object.getOwnPropertyNames = marking;
  try {
    const taken = Object.values(construct(base)).filter((value) => value instanceof Borrowing);
    const borrowings = taken.filter(({ property }) => property !== PROBE);
    return { base, sources: [...sources], borrowings, isPicked: borrowings.length === taken.length };
  } finally {
    Object.getOwnPropertyNames = getOwnPropertyNames;
  }
}
