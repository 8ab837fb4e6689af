// Runs class-transformer's decorators on a body, as `plainToInstance` would, but only on what was sent and changed.
import { HttpException } from '@nestjs/common';
import { plainJson } from '../../../database/value/json-types.js';
import { type Class, isPlainObject, type Properties, readMetadata } from '../../../foundation/class.js';
import type { FieldError } from '../../../foundation/problem.js';
import { type Member, membersOf, propertyNamed, shownName } from '../../../foundation/transformer-metadata.js';
import { declaredFields, onlyDescribes } from '../../../mapper/internals.js';
import type { Caller } from '../../../resource/access/caller.js';
import { isAllowed, passing, requireRule } from '../../../resource/access/permissions.js';
import { both, OPEN, type Permission } from '../../../resource/access/rule.js';
import { declaredRestFields } from '../../../resource/declare/declarations.js';
import { objectSchemaOf } from '../../../resource/declare/standard-schema.js';
import type { InputField, InputObject } from '../../../resource/model/input.js';
import { Validators } from '../../../resource/model/validators.js';
import { fieldNamed } from '../../../resource/model/view.js';
import { convertTo, initialValues, isConvertedTo, isMap, statedType } from '../../../resource/transform/stated-type.js';
import { runTransform } from '../../../resource/transform/transforms.js';
import type { DraftSource, KeptPart, Received } from './draft.js';
import { type Before, heldClass, inside, isShownAt, type Place, placesOf } from './places.js';

export async function receive(
  caller: Caller,
  source: DraftSource,
  rowType: Class,
  json: Properties,
  before: Before,
): Promise<Received> {
  const receiver = new Receiver(caller);
  const { input, mode, at } = source;
  const schema = input.schema && { properties: Object.fromEntries(input.schema.properties) };
  const place = { ...before, label: at, rowType, path: [], schema, isStoredWhole: false, isPartial: mode === 'patch' };
  const { kept, unread, keptParts, errors } = receiver;
  const transformed = await receiver.object(json, input.isForm ? input.type : rowType, input, place);
  return { json: transformed, kept, unread, keptParts, errors };
}

/** One object of a body. */
interface BodyObject {
  readonly type: Class;
  readonly input: InputObject | undefined;
  readonly at: Place;
  /** Inside a JSON column, the entity's class for it, if that is not `type`. */
  readonly held?: Class;
}

class Receiver {
  readonly kept = new Set<string>();
  readonly unread = new Set<string>();
  readonly keptParts: KeptPart[] = [];
  readonly errors: FieldError[] = [];

  constructor(private readonly caller: Caller) {}

  /** With an `input`, the draft will judge which keys the object may have. Without one, it is plain JSON. */
  async object(json: Properties, type: Class, input: InputObject | undefined, at: Place): Promise<Properties> {
    const entries = new Map<string, unknown>();
    const holder = heldClass(at, json);
    const object = { type, input, at, held: holder === type ? undefined : holder };
    for (const [name, sent] of Object.entries(json)) {
      const key = object.held && !declares(object, name) ? propertyNamed(object.held, name) : name;
      const field = input && fieldNamed(input, key);
      const property = field?.property ?? propertyNamed(type, key);
      const place = inside(at, field?.name ?? shownName(type, property), property, field, holder);
      // What a form's own options convert is stored in another form than it is sent in.
      const isComparable =
        !at.isStoredWhole || (place.stored !== undefined && onlyDescribes(declaredFields(type).get(property) ?? {}));
      let value = sent;
      if (isComparable && this.keeps(sent, place)) value = at.isStoredWhole ? place.stored : sent;
      else if (at.isStoredWhole && (field ?? !input) && !(await this.mayWrite(object, property, place))) {
        value = place.stored;
      } else if (field ?? !input) value = await this.property(sent, json, type, property, field, place);
      if (value !== undefined) entries.set(input ? key : property, value);
    }
    if (!at.isStoredWhole) return Object.fromEntries(entries);
    const staying = await this.staying(object, entries);
    for (const property of Object.keys(staying)) {
      const place = inside(at, shownName(type, property), property, undefined, holder);
      if (at.isPartial) this.noteUnread(place);
      else this.keep(place);
    }
    if (at.isPartial) return Object.fromEntries(entries);
    return { ...(!input && initialValues(type)), ...staying, ...Object.fromEntries(entries) };
  }

  private async property(
    sent: unknown,
    obj: Properties,
    type: Class,
    key: string,
    field: InputField | undefined,
    at: Place,
  ): Promise<unknown> {
    const member = membersOf(type).get(key);
    // A relation's rows are received one by one, as rows of their own.
    let value =
      field?.kind === 'relation' ? sent : await this.value(this.convert(sent, type, key), obj, member, field, at);
    if (!member?.inward.length) return value;
    try {
      for (const transform of member.inward) {
        value = await runTransform(transform, { value, key, obj }, 'write', this.caller);
      }
      return field?.kind === 'value' ? value : plainJson(value);
    } catch (error) {
      return void this.errors.push({ field: at.label, message: messageOf(error) });
    }
  }

  private async value(
    sent: unknown,
    holder: Properties,
    member: Member | undefined,
    field: InputField | undefined,
    at: Place,
    isElement = false,
  ): Promise<unknown> {
    const element = async (item: unknown, place: Place): Promise<unknown> =>
      place.stored !== undefined && this.keeps(item, place)
        ? place.stored
        : this.value(item, holder, member, field, place, true);
    if (Array.isArray(sent)) {
      const items: unknown[] = [];
      for (const [index, place] of placesOf(sent, at).entries()) items.push(await element(sent[index], place));
      return items;
    }
    const stated = member && statedType(member, sent, holder);
    if (!isPlainObject(sent)) return convertTo(stated, sent);
    if (member && isMap(member) && !isElement) {
      const entries: [string, unknown][] = [];
      for (const [key, item] of Object.entries(sent)) entries.push([key, await element(item, inside(at, key, key))]);
      return Object.fromEntries(entries);
    }
    const input = field && 'object' in field ? field.object : undefined;
    const type = input?.type ?? (stated && !isConvertedTo(stated) ? stated : Object);
    const object = await this.object(sent, type, input, at);
    return member?.inward.length ? Object.setPrototypeOf(object, type.prototype as object) : object;
  }

  /** What `enableImplicitConversion` does in the app's own pipe, except that "false" stays false. */
  private convert(sent: unknown, type: Class, property: string): unknown {
    if (!this.caller.catalog.convertsImplicitly || membersOf(type).get(property)?.type) return sent;
    const declared = readMetadata('design:type', type.prototype as object, property);
    return declared === Boolean && sent === 'false' ? false : convertTo(declared, sent);
  }

  /** A value that comes back as it was shown is no change, whatever a transform would make of it. */
  private keeps(sent: unknown, place: Place): boolean {
    const isEcho = isShownAt(place, sent);
    if (isEcho) this.keep(place);
    return isEcho;
  }

  private keep(place: Place): void {
    const { label, column, path, stored } = place;
    this.kept.add(label);
    if (place.isStoredWhole) this.noteUnread(place);
    if (column && path.length > 0) this.keptParts.push({ column, path, stored });
  }

  private noteUnread(place: Place): void {
    if (!isShownAt(place, place.stored)) this.unread.add(place.label);
  }

  private async mayWrite(object: BodyObject, property: string, { label }: Place): Promise<boolean> {
    const { caller } = this;
    const { read, write } = this.accessTo(object, property);
    if (write && write.length > 0) await requireRule(caller, write, `change "${label}"`);
    if (!write && !(await isAllowed(caller, read))) {
      this.errors.push({ field: label, message: 'is not a known field' });
    }
    return !!write;
  }

  /** A form's key shares the rules of the one that it sets, unless it has a `@RestField` of its own. */
  private accessTo(object: BodyObject, property: string): { read: Permission; write: Permission } {
    const { type, held } = object;
    const { rules } = this.caller.catalog;
    const own = type === Object ? { read: OPEN, write: OPEN } : rules.of(type, property);
    if (!held || declaredRestFields(type).has(property)) return own;
    const [target] = (declaredFields(type).get(property)?.path ?? property).split('.');
    const stored = rules.of(held, propertyNamed(held, target!));
    const write = declares(object, property) ? rules.throughForm(stored) : stored.write;
    return { read: both(own.read, stored.read), write: both(own.write, write) };
  }

  /** The stored keys that a patch leaves out. Replacing their object keeps those that the caller cannot see or write. */
  private async staying(object: BodyObject, sent: ReadonlyMap<string, unknown>): Promise<Properties> {
    const { caller } = this;
    const { type, held = type } = object;
    const { shown, stored, isPartial } = object.at;
    const leftOut = Object.entries(isPlainObject(stored) ? stored : {}).filter(
      ([property]) => !sent.has(property) && !sent.has(shownName(type, property)),
    );
    if (isPartial) return Object.fromEntries(leftOut);
    const lacks = (one: unknown, property: string): boolean =>
      isPlainObject(one) && [type, held].every((named) => !Object.hasOwn(one, shownName(named, property)));
    const isOutOfReach = ([property]: [string, unknown]): boolean =>
      shown.some((one) => lacks(one, property)) || !caller.allows(this.accessTo(object, property).write);
    return Object.fromEntries(shown.length > 0 ? await passing(caller, leftOut, isOutOfReach) : []);
  }
}

/** Whether the form itself has a key of this name. */
function declares({ type, input, at: { schema } }: BodyObject, name: string): boolean {
  if (input) return !!fieldNamed(input, name);
  const property = propertyNamed(type, name);
  const isInSchema = !!schema && !!objectSchemaOf(schema)?.properties.has(name);
  return isInSchema || membersOf(type).has(property) || Validators.of(type).of(property).length > 0;
}

/** Only an HttpException is written for clients. Any other message may hold the value, or the app's insides. */
function messageOf(error: unknown): string {
  return error instanceof HttpException ? error.message : 'is not a value that this field can take';
}
