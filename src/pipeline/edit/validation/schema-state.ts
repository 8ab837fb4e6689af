// A Standard Schema judges whole objects only, so an update gives it the body merged into the stored row.
import type { Schema } from '../../../database/value/value-type.js';
import { isPlainObject, type Properties } from '../../../foundation/class.js';
import { joinPath } from '../../../foundation/dotted-path.js';
import { itemsOf, objectSchemaOf } from '../../../resource/declare/standard-schema.js';
import { type DraftSource, isAtOrBelow, isKept, isLeftAlone, type Received } from '../../request/body/draft.js';
import { isClosed, merged, standIn, storedJson } from '../../request/body/schema-values.js';

/** What the caller may do with one of the schema's fields. */
export interface Access {
  readonly sees: boolean;
  readonly reads: boolean;
  readonly writes: boolean;
}

export interface SchemaBody {
  readonly source: DraftSource;
  readonly received: Received;
  readonly access: ReadonlyMap<string, Access>;
  /** The schema's fields that the body changes. */
  readonly sent: Properties;
  readonly stored: object | undefined;
}

export class SchemaState {
  /** The fields that the request leaves as they are. */
  readonly fixed: readonly string[];
  /** The stored row as the schema would be sent it. */
  readonly before: Properties = {};
  /** The fields that have a made-up value, because the schema needs one and the row has none that it takes. */
  readonly standIns = new Set<string>();
  /** The parts of sent fields that are made up or left out, by their place in the body, each with its variant. */
  readonly replaced = new Map<string, number>();

  /** A blind state has no stored value that the caller cannot read. */
  constructor(
    private readonly body: SchemaBody,
    private readonly isBlind = false,
  ) {
    const { source, received, access, sent, stored } = body;
    const { input, mode, at, handled } = source;
    const stays = (name: string, { reads, writes }: Access): boolean =>
      mode === 'patch' ||
      !writes ||
      !!handled?.includes(name) ||
      (!!stored && !reads) ||
      isKept(received, joinPath(at, name));
    this.fixed = [...access]
      .filter(([name, may]) => !Object.hasOwn(sent, name) && stays(name, may))
      .map(([name]) => name);
    for (const [name, property] of input.schema!.properties) {
      const isGiven = stored && access.get(name)!.sees && !(isBlind && this.isUnread([name]));
      const value = isGiven ? storedJson(input.fields.get(name)!, stored, property) : undefined;
      if (value === undefined) this.replace([name], 0);
      else this.before[name] = value;
    }
  }

  /** With a `variant`, all made-up values are of that one. */
  current(variant?: number): Properties {
    const { before, standIns } = this;
    const { source, sent } = this.body;
    const unchanged = this.fixed
      .filter((name) => name in before)
      .map((name) => [
        name,
        variant !== undefined && standIns.has(name) ? this.standInFor(name, variant) : before[name],
      ]);
    const changed = Object.entries(sent).map(([name, value]) => {
      const schema = source.input.schema!.properties.get(name)!;
      const whole = source.mode === 'patch' && !standIns.has(name) ? merged(before[name], value, schema) : value;
      return [name, this.withStandIns(whole, schema, this.labelOf([name]), variant)];
    });
    return Object.fromEntries([...unchanged, ...changed]);
  }

  /** Whether what is at a path comes from the stored row, and not from the request. */
  isStored(path: readonly string[]): boolean {
    const { source, received, sent } = this.body;
    if (this.fixed.includes(path[0]!)) return true;
    if (!Object.hasOwn(sent, path[0]!)) return false;
    const isMerged = source.mode === 'patch' && !this.standIns.has(path[0]!);
    return isKept(received, this.labelOf(path)) || (isMerged && isLeftAlone(sent, this.before, path));
  }

  /** Whether it is a stored value that the caller cannot read. */
  isUnread(path: readonly string[]): boolean {
    const { access, received } = this.body;
    if (access.get(path[0]!)?.reads !== false) return false;
    return this.fixed.includes(path[0]!) || isAtOrBelow(received.unread, this.labelOf(path));
  }

  isReplaced(path: readonly string[]): boolean {
    return isAtOrBelow(this.replaced, this.labelOf(path));
  }

  /** The path of what gives way when the schema refuses a stored value: a whole field, unless that was sent. */
  partAt(path: readonly string[]): readonly string[] {
    return this.fixed.includes(path[0]!) ? path.slice(0, 1) : path;
  }

  /** Leaves a stored value out or, if the schema requires one, makes one up. */
  replace([name, ...rest]: readonly string[], variant: number): void {
    if (rest.length > 0) return void this.replaced.set(this.labelOf([name!, ...rest]), variant);
    delete this.before[name!];
    if (!this.body.source.input.schema!.required.includes(name!)) return;
    this.before[name!] = this.standInFor(name!, variant);
    this.standIns.add(name!);
  }

  labelOf(path: readonly string[]): string {
    return joinPath(this.body.source.at, path.join('.'));
  }

  private standInFor(name: string, variant: number): unknown {
    const { fields, schema } = this.body.source.input;
    const [field, stated] = [fields.get(name), schema!.properties.get(name)!];
    return standIn(Object.keys(stated).length === 0 && field?.kind === 'value' ? field.type.schema : stated, variant);
  }

  private withStandIns(value: unknown, schema: Schema, label: string, variant?: number): unknown {
    const { unread } = this.body.received;
    if (this.replaced.size + unread.size === 0) return value;
    const part = (item: unknown, key: string | number, own: Schema | undefined, isRequired: boolean): unknown => {
      const place = joinPath(label, key);
      // A strict object would refuse a key that the caller does not know of.
      const isWithheld = unread.has(place) && (this.isBlind || (!own && isClosed(schema)));
      if (!isWithheld && !this.replaced.has(place)) return this.withStandIns(item, own ?? {}, place, variant);
      if (isRequired && !this.replaced.has(place)) this.replaced.set(place, 0);
      return isRequired ? standIn(own ?? {}, variant ?? this.replaced.get(place)!) : undefined;
    };
    if (Array.isArray(value)) return value.map((item, index) => part(item, index, itemsOf(schema), true));
    if (!isPlainObject(value)) return value;
    const { properties, required = [] } = objectSchemaOf(schema) ?? {};
    const entries = [...new Set([...Object.keys(value), ...required])].map((key) => [
      key,
      part(value[key], key, properties?.get(key), required.includes(key)),
    ]);
    return Object.fromEntries(entries.filter(([, item]) => item !== undefined));
  }
}
