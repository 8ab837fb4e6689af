import { classOf, isPlainObject, lineage, type Properties } from '../../foundation/class.js';
import type { MappingDefinition } from '../definition/definition.js';
import { lookUp } from '../definition/value-table.js';
import { locate, MappingError } from '../errors.js';
import { dataOf } from './runtime.js';

type Definition = MappingDefinition<never, unknown>;

/** `isFixed` says that the existing target is the caller's own, so that no other can take its place. */
type ChooseSubtype = (source: object, existing: object | undefined, isFixed: boolean) => Definition;

/** Chooses a subtype by the source's discriminator. An update that leaves it out keeps the subtype of its target. */
export function subtypeChooser({ cases, settings: { discriminator, subtypes } }: Definition): ChooseSubtype {
  const [property, byValue] = [discriminator!, lookUp(cases!)];
  const read = (object: object): Definition => {
    try {
      return byValue(dataOf(object as Properties, property)) as Definition;
    } catch (error) {
      throw locate(error, property);
    }
  };
  const current = (existing: object): Definition | undefined =>
    isPlainObject(existing)
      ? read(existing)
      : lineage(classOf(existing)).flatMap((type) => subtypes!.filter(({ target }) => target === type))[0];

  return (source, existing, isFixed) => {
    if (!existing) return read(source);
    const subtype = ((source as Properties)[property] === undefined ? current(existing) : undefined) ?? read(source);
    if (isFixed && !(existing instanceof subtype.target)) throw new MappingError('cannot be changed', property);
    return subtype;
  };
}
