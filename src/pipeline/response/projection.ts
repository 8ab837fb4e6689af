import { keyIn, referenceTo } from '../../database/schema/column.js';
import type { Relation } from '../../database/schema/relation.js';
import type { Properties } from '../../foundation/class.js';
import { Code, literal, member } from '../../foundation/code.js';
import type { Caller } from '../../resource/access/caller.js';
import type { ValueField, View } from '../../resource/model/view.js';

/** One level of a response: which fields it has, and what lies below them. */
export interface Projection {
  readonly view: View;
  readonly names: readonly string[];
  /** It is given entities, which have to be mapped to the view's result class first. */
  readonly mapsRows: boolean;
  /** Makes the JSON of an object, with gaps for the nested fields. `row` is the entity that it is, or comes from. */
  readonly show: (source: object, row: object, caller: Caller) => Properties;
  readonly nested: readonly NestedProjection[];
  /** The fields by which an ancestor is recognized, if the response can show one again below itself. */
  readonly repeatKeys?: readonly ValueField[];
}

export type Read = (source: object, row: object, caller: Caller) => unknown;

export interface NestedProjection {
  readonly name: string;
  readonly projection: Projection;
  readonly get: Read;
  /** The related rows that its results are mapped from. */
  readonly joins?: readonly Relation[];
  /** A transform may put anything in the place of the objects that the projection is for. */
  readonly isTransformed?: boolean;
}

/** A field of the JSON. One with no `read` is a gap that a nested projection fills. */
export interface Slot {
  readonly name: string;
  readonly read?: ValueField | Read;
}

export function compileShow(slots: readonly Slot[]): Projection['show'] {
  const code = new Code();
  const valueOf = ({ read }: Slot): string => {
    if (!read) return 'undefined';
    if (typeof read === 'function') return `${code.refer(read)}(source, row, caller)`;
    const value = read.get ? `${code.refer(read.get)}(source, row)` : member('source', read.property);
    return read.type.format
      ? `((value = ${value}) === null || value === undefined ? value : ${code.refer(read.type.format)}(value))`
      : value;
  };
  return code.compile(
    `function show(source, row, caller) { let value; return { ${slots.map((slot) => `${literal(slot.name)}: ${valueOf(slot)}`).join(', ')} }; }`,
  );
}

/** A reference from the row's own foreign key. */
export function foreignKeyReference({
  sourceColumns,
  targetColumns,
  probe,
}: Relation): (source: object, row: object) => unknown {
  const code = new Code();
  const parts = sourceColumns.map((column, index) => {
    const value =
      column.isVirtual || column.embeddeds.length > 0
        ? `${code.refer(column)}.get(row)`
        : member('row', column.propertyName);
    return `const part${index} = ${value}; if (part${index} === null || part${index} === undefined) return part${index};`;
  });
  const entries = targetColumns.map(
    ({ shownName, type }, index) =>
      `${literal(shownName)}: ${type.format ? code.refer(type.format) : ''}(part${index})`,
  );
  const unlessDeleted = probe.target.deleteDate ? `if (${code.refer(probe)}.get(row) === null) return null;` : '';
  return code.compile(
    `function refer(source, row) { ${unlessDeleted} ${parts.join(' ')} return { ${entries.join(', ')} }; }`,
  );
}

/** References to the rows that a property holds. */
export function loadedReferences(name: string, { keys }: Relation): (source: object) => unknown {
  const refer = (row: object | null | undefined): unknown => row && referenceTo(keyIn(row, keys), keys);
  return (source) => {
    const value = (source as Properties)[name] as object | object[] | null | undefined;
    return Array.isArray(value) ? value.map(refer) : refer(value);
  };
}
