// What a schema has filled in was not sent, so it changes nothing that a body without it would leave alone.
import { isPlainObject, type Properties } from '../../../foundation/class.js';
import { joinPath } from '../../../foundation/dotted-path.js';
import { type Member, membersOf, propertyNamed } from '../../../foundation/transformer-metadata.js';
import type { Caller } from '../../../resource/access/caller.js';
import { canRead } from '../../../resource/access/permissions.js';
import { OPEN, type Permission } from '../../../resource/access/rule.js';
import type { InputObject } from '../../../resource/model/input.js';
import { marksOf, membersIn } from '../../../resource/model/marks.js';
import { fieldNamed } from '../../../resource/model/view.js';
import { elementOf, isMap, statedType } from '../../../resource/transform/stated-type.js';
import { type DraftSource, isAtOrBelow, type WriteMode } from './draft.js';

/** The body of one row, without those of the places in `defaults` that it has to leave alone. Its children come later. */
export function withoutIdleDefaults(
  caller: Caller,
  { input, mode, at, views }: DraftSource,
  json: Properties,
  defaults: ReadonlySet<string>,
): Properties | Promise<Properties> {
  const { rules } = caller.catalog;
  const isIdle = (label: string, how: WriteMode, write: Permission, reads: () => boolean): boolean =>
    isAtOrBelow(defaults, label) && (how === 'patch' || !caller.allows(write) || (how === 'replace' && !reads()));

  const inFields = (object: InputObject, values: Properties, outer: string): Properties =>
    mapEntries(values, (name, value) => {
      const [field, label] = [fieldNamed(object, name), joinPath(outer, name)];
      if (field?.kind === 'group') return isPlainObject(value) ? inFields(field.object, value, label) : value;
      const reads = (): boolean => !field || views.some((view) => canRead(caller, view, field));
      if (isIdle(label, mode, field?.write ?? OPEN, reads)) return undefined;
      const column = field?.kind === 'relation' ? undefined : field?.column;
      return column ? inJson(membersIn(marksOf(column))[0], value, values, label, mode) : value;
    });

  const inJson = (
    member: Member | undefined,
    value: unknown,
    holder: object,
    outer: string,
    partMode: WriteMode,
  ): unknown => {
    // A list is replaced whole, so its elements are new.
    if (Array.isArray(value)) {
      return value.map((item, index) => inJson(member, item, holder, joinPath(outer, index), 'create'));
    }
    if (!isPlainObject(value)) return value;
    const element = member && isMap(member) ? elementOf(member) : undefined;
    const type = (member && !element && statedType(member, value, holder)) || Object;
    return mapEntries(value, (name, item) => {
      const [property, label] = [propertyNamed(type, name), joinPath(outer, name)];
      const { read, write } = rules.of(type, property);
      if (isIdle(label, partMode, write, () => caller.allows(read))) return undefined;
      return inJson(element ?? membersOf(type).get(property), item, value, label, partMode);
    });
  };

  return defaults.size === 0 ? json : caller.decide(() => inFields(input, json, at));
}

function mapEntries(object: Properties, change: (name: string, value: unknown) => unknown): Properties {
  const entries = Object.entries(object).map(([name, value]) => [name, change(name, value)]);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}
