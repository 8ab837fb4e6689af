// Runs class-transformer's decorators on a body, as `plainToInstance` would, but only on what was sent and changed.
import { HttpException } from '@nestjs/common';
import { isDeepStrictEqual } from 'node:util';
import { type FieldError, joinPath } from '../errors/problem.js';
import { readMetadata } from '../mapper/class-shape.js';
import { type Class, isPlainObject, type Properties } from '../mapper/class.js';
import { declaredFields } from '../mapper/decorators.js';
import { onlyDescribes } from '../mapper/plan.js';
import type { InputField, InputObject } from '../resource/input.js';
import { fieldNamed } from '../resource/view.js';
import type { Caller } from '../security/caller.js';
import { membersOf, type Member, propertyNamed, shownName } from '../transformer/metadata.js';
import { convertTo, initialValues, isConvertedTo, isMap, statedType } from '../transformer/stated-type.js';
import { runTransform } from '../transformer/transforms.js';
import { plainJson } from '../value/json-types.js';
import type { DraftSource, Received } from './draft.js';
import { ownValue } from './keys.js';

/** What stood at one place of the body before the request. */
export interface Before {
  /** What each of the row's views shows the caller there. */
  readonly shown: readonly unknown[];
  /** The row itself or, inside a JSON column, what is stored there. */
  readonly stored?: unknown;
}

interface Place extends Before {
  readonly label: string;
  /** It is inside a JSON column. */
  readonly isStoredWhole: boolean;
  /** A patch merges into it. */
  readonly isPartial: boolean;
}

/** `type` is the row's own class, or the form. */
export async function receive(
  caller: Caller,
  source: DraftSource,
  type: Class,
  json: Properties,
  before: Before,
): Promise<Received> {
  const receiver = new Receiver(caller);
  const place = { ...before, label: source.at, isStoredWhole: false, isPartial: source.mode === 'patch' };
  const { kept, unread, errors } = receiver;
  return { json: await receiver.object(json, type, source.input, place), kept, unread, errors };
}

class Receiver {
  readonly kept = new Set<string>();
  readonly unread = new Set<string>();
  readonly errors: FieldError[] = [];

  constructor(private readonly caller: Caller) {}

  /** With an `input`, the draft will judge which keys the object may have. Without one, it is plain JSON. */
  async object(json: Properties, type: Class, input: InputObject | undefined, at: Place): Promise<Properties> {
    const entries = new Map<string, unknown>();
    for (const [key, sent] of Object.entries(json)) {
      const field = input && fieldNamed(input, key);
      const property = field?.property ?? propertyNamed(type, key);
      const place = inside(at, field?.name ?? shownName(type, property), property, field);
      // What a form's own options convert is stored in another form than it is sent in.
      const isComparable =
        !at.isStoredWhole || (place.stored !== undefined && onlyDescribes(declaredFields(type).get(property) ?? {}));
      let value = sent;
      if (isComparable && this.keeps(sent, place)) value = at.isStoredWhole ? place.stored : sent;
      else if (!input && !(await this.mayWrite(type, property, place))) value = place.stored;
      else if (field ?? !input) value = await this.property(sent, json, type, property, field, place);
      if (value !== undefined) entries.set(input ? key : property, value);
    }
    if (!at.isStoredWhole) return Object.fromEntries(entries);
    const staying = await this.staying(type, at, entries);
    for (const property of Object.keys(staying)) {
      const place = inside(at, shownName(type, property), property);
      this.noteUnread(place);
      if (!at.isPartial) this.kept.add(place.label);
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
    if (!this.caller.operation.resource.catalog.convertsImplicitly || membersOf(type).get(property)?.type) return sent;
    const declared = readMetadata('design:type', type.prototype as object, property);
    return declared === Boolean && sent === 'false' ? false : convertTo(declared, sent);
  }

  /** A value that comes back as it was shown is no change, whatever a transform would make of it. */
  private keeps(sent: unknown, place: Place): boolean {
    if (!isShownAt(place, sent)) return false;
    this.kept.add(place.label);
    if (place.isStoredWhole) this.noteUnread(place);
    return true;
  }

  private noteUnread(place: Place): void {
    if (!isShownAt(place, place.stored)) this.unread.add(place.label);
  }

  private async mayWrite(type: Class, property: string, { label }: Place): Promise<boolean> {
    if (type === Object) return true;
    const { caller } = this;
    const { read, write } = caller.operation.resource.catalog.bench.rules.of(type, property);
    if (write) await caller.decide(() => caller.require(write, `change "${label}"`));
    else if (!(await caller.decide(() => caller.allows(read)))) {
      this.errors.push({ field: label, message: 'is not a known field' });
    }
    return !!write;
  }

  /** The stored keys that a patch leaves out. Replacing their object keeps those that the caller cannot see or write. */
  private async staying(
    type: Class,
    { shown, stored, isPartial }: Place,
    sent: ReadonlyMap<string, unknown>,
  ): Promise<Properties> {
    const { caller } = this;
    const { rules } = caller.operation.resource.catalog.bench;
    const leftOut = Object.entries(isPlainObject(stored) ? stored : {}).filter(
      ([property]) => !sent.has(property) && !sent.has(shownName(type, property)),
    );
    if (isPartial) return Object.fromEntries(leftOut);
    const isOutOfReach = ([property]: [string, unknown]): boolean =>
      shown.some((one) => isPlainObject(one) && !Object.hasOwn(one, shownName(type, property))) ||
      !caller.allows(rules.of(type, property).write);
    return Object.fromEntries(shown.length > 0 ? await caller.decide(() => leftOut.filter(isOutOfReach)) : []);
  }
}

function isShownAt({ shown }: Place, value: unknown): boolean {
  return shown.some((one) => isDeepStrictEqual(one, value));
}

function inside(at: Place, name: string, property: string, field?: InputField): Place {
  const shown = at.shown.flatMap((one) => (isPlainObject(one) && Object.hasOwn(one, name) ? [one[name]] : []));
  const base = { ...at, shown, label: joinPath(at.label, name) };
  if (at.isStoredWhole) {
    return { ...base, stored: isPlainObject(at.stored) ? ownValue(at.stored, property) : undefined };
  }
  if (!field || field.kind === 'group' || field.kind === 'relation') return base;
  return { ...base, isStoredWhole: true, stored: at.stored && plainJson(field.column?.get(at.stored)) };
}

/**
 * Pairs each element of a list with the one that it was: an equal one, else one with its `id`, else the next that is left.
 * A list that a transform has shortened tells nothing about the stored one.
 */
function placesOf(sent: readonly unknown[], at: Place): Place[] {
  const stored = Array.isArray(at.stored) ? (at.stored as unknown[]) : [];
  const shown = at.shown.find((one): one is unknown[] => Array.isArray(one) && one.length === stored.length) ?? [];
  const idOf = (item: unknown): unknown => (isPlainObject(item) ? ownValue(item, 'id') : undefined);
  const free = new Set(shown.keys());
  const pairs = new Map<number, number>();
  const pair = (keyOf: (item: unknown) => string | undefined): void => {
    const byKey = new Map<string | undefined, number[]>();
    for (const index of free) byKey.set(keyOf(shown[index]), [...(byKey.get(keyOf(shown[index])) ?? []), index]);
    byKey.delete(undefined);
    sent.forEach((item, position) => {
      const index = pairs.has(position) ? undefined : byKey.get(keyOf(item))?.shift();
      if (index !== undefined && free.delete(index)) pairs.set(position, index);
    });
  };
  pair((item) => JSON.stringify(item));
  pair((item) => JSON.stringify(idOf(item)));
  // With one added or removed, the order no longer tells which is which.
  if (sent.length - pairs.size === free.size) pair((item) => (idOf(item) === undefined ? '' : undefined));
  return sent.map((_, position) => {
    const index = pairs.get(position);
    const before =
      index === undefined ? { shown: [], stored: undefined } : { shown: [shown[index]], stored: stored[index] };
    return { ...at, ...before, label: joinPath(at.label, position), isPartial: false };
  });
}

/** Only an HttpException is written for clients. Any other message may hold the value, or the app's insides. */
function messageOf(error: unknown): string {
  return error instanceof HttpException ? error.message : 'is not a value that this field can take';
}
