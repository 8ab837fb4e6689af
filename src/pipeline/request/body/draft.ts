import { isDeepStrictEqual } from 'node:util';
import type { Column } from '../../../database/schema/column.js';
import { plainJson } from '../../../database/value/json-types.js';
import { toJson, tryParse } from '../../../database/value/value-type.js';
import { construct, isPlainObject, type Properties } from '../../../foundation/class.js';
import { isWithin, joinPath } from '../../../foundation/dotted-path.js';
import { didYouMean } from '../../../foundation/names.js';
import type { FieldError } from '../../../foundation/problem.js';
import { propertyNamed } from '../../../foundation/transformer-metadata.js';
import type { Caller } from '../../../resource/access/caller.js';
import {
  type DocumentInput,
  type Input,
  type InputField,
  type InputObject,
  isSendable,
  type Leaf,
  leavesOf,
  type ValueInput,
} from '../../../resource/model/input.js';
import type { Grouping } from '../../../resource/model/validators.js';
import { fieldNamed, type View, type ViewField } from '../../../resource/model/view.js';

export type WriteMode = 'create' | 'replace' | 'patch';

/** What a body says about a column that it cannot change: the key, the version or the subtype. */
export interface Expectation {
  readonly column: Column;
  readonly json: unknown;
  readonly field: string;
}

/** A part of a JSON value that stays as it is stored, while the object or list around it is replaced. */
export interface KeptPart {
  readonly column: Column;
  readonly path: readonly (string | number)[];
  readonly stored: unknown;
}

/** The body of one row, with its values parsed. Relations stay as they were sent. */
export interface Draft
  extends Omit<DraftSource, 'views' | 'handled'>, Pick<Received, 'kept' | 'unread' | 'keptParts' | 'defaults'> {
  readonly sent: Map<Leaf, unknown>;
  /** The values as they were sent and transformed, where parsing has changed them, by their place in the body. */
  readonly given: ReadonlyMap<string, unknown>;
  readonly expectations: readonly Expectation[];
  readonly errors: FieldError[];
  /** What is neither an error nor a change if the row shows this very value, which parsing has refused or respelt. */
  readonly doubts: ReadonlyMap<FieldError | Leaf, Expectation>;
}

export interface DraftSource {
  readonly input: Input;
  readonly mode: WriteMode;
  readonly grouping: Grouping;
  /** Where the row is in the body, such as `2.lines.0`. */
  readonly at: string;
  /** What responses show of the row. Those fields may be sent back. */
  readonly views: readonly View[];
  /** Names that an earlier step has dealt with. */
  readonly handled?: readonly string[];
}

/** The body of one row, after its transforms. */
export interface Received {
  readonly json: Properties;
  /** What the form's schema has made of its own fields, which are then not in `json`. */
  readonly output?: Properties;
  /** The places in `output` that the schema has filled in by itself. */
  readonly defaults?: ReadonlySet<string>;
  /** The places in the body that were sent back as they were shown, and so keep what is stored. */
  readonly kept: ReadonlySet<string>;
  /** The places inside JSON values where something stays that the caller is not shown as it is stored. */
  readonly unread: ReadonlySet<string>;
  readonly keptParts: readonly KeptPart[];
  readonly errors: readonly FieldError[];
}

/** Run it inside `caller.decide`. */
export function readDraft(caller: Caller, source: DraftSource, received: Received): Draft {
  const { input, mode, grouping, at } = source;
  const reader = new DraftReader(caller, source, received);
  const sent = new Map<Leaf, unknown>();
  reader.readObject(input, received.json, at, source.views, sent, mode === 'patch');
  if (received.output) reader.readObject(input, received.output, at, source.views, sent, mode === 'patch');
  const { kept, unread, keptParts, defaults } = received;
  const { given, expectations, errors, doubts } = reader;
  return { input, mode, grouping, at, sent, given, kept, unread, keptParts, defaults, expectations, errors, doubts };
}

export function isKept({ kept }: Pick<Draft, 'kept'>, label: string): boolean {
  return isAtOrBelow(kept, label);
}

export function isAtOrBelow(places: Pick<ReadonlySet<string>, 'size' | 'has'>, label: string): boolean {
  return (
    places.size > 0 &&
    (places.has(label) || (label.includes('.') && isAtOrBelow(places, label.slice(0, label.lastIndexOf('.')))))
  );
}

/** Whether merging a patch into a stored JSON value leaves what is at a path as it is. */
export function isLeftAlone(patch: unknown, stored: unknown, [step, ...rest]: readonly string[]): boolean {
  if (step === undefined || !isPlainObject(patch) || !isPlainObject(stored)) return false;
  return !Object.hasOwn(patch, step) || isLeftAlone(patch[step], stored[step], rest);
}

export function fieldOf(draft: Pick<Draft, 'at'>, field: InputField): string {
  return joinPath(draft.at, field.label);
}

class DraftReader {
  readonly expectations: Expectation[] = [];
  readonly given = new Map<string, unknown>();
  readonly doubts = new Map<FieldError | Leaf, Expectation>();
  readonly errors: FieldError[];

  constructor(
    private readonly caller: Caller,
    private readonly source: DraftSource,
    private readonly received: Received,
  ) {
    this.errors = [...received.errors];
  }

  /** Without `views`, the object is a document. That is stored whole, so what it keeps is in it as well. */
  readObject(
    object: InputObject,
    json: Properties,
    at: string,
    views: readonly View[] | undefined,
    sent: Map<Leaf, unknown>,
    isPartial: boolean,
  ): void {
    for (const name of Object.keys(json)) {
      const named = fieldNamed(object, name);
      const field = json === this.received.json && named && !isSendable(this.source.input, named) ? undefined : named;
      const label = joinPath(at, field?.name ?? name);
      if (!(field && !views) && isKept(this.received, label)) continue;
      if (!field) this.readOther(object, name, json[name], label, views ?? []);
      else if (name !== field.name && Object.hasOwn(json, field.name)) this.fail(label, `is also sent as "${name}"`);
      else if (field.kind !== 'group') {
        const errorCount = this.errors.length;
        this.readLeaf(field, json[name], label, sent, isPartial);
        for (const error of this.errors.slice(errorCount)) this.doubt(error, field, json[name], views ?? []);
        if (this.given.has(label) && !field.assignment) this.doubt(field, field, json[name], views ?? []);
      } else if (json[name] === null) {
        for (const leaf of leavesOf(field.object)) {
          this.readLeaf(leaf, null, fieldOf(this.source, leaf), sent, isPartial);
        }
      } else if (!isPlainObject(json[name])) this.fail(label, 'must be an object');
      else {
        const inner = [field.name, field.property]
          .flatMap((one) => this.shown(views ?? [], one))
          .flatMap((shown) => (shown.kind === 'object' ? [shown.view] : []));
        this.readObject(field.object, json[name], label, inner, sent, isPartial);
      }
    }
  }

  private readLeaf(field: Leaf, json: unknown, label: string, sent: Map<Leaf, unknown>, isPartial: boolean): void {
    if (field.kind === 'relation') return void sent.set(field, json);
    const { column } = field;
    if (column && column === column.entity.discriminator) {
      return void this.expectations.push({ column, json, field: label });
    }
    if (json === null) return void (field.isNullable ? sent.set(field, null) : this.fail(label, 'must not be null'));

    const errorCount = this.errors.length;
    const value =
      field.kind === 'document'
        ? this.readDocuments(field, json, label, isPartial)
        : tryParse(field.type, asJson(field, json), (message) => this.fail(label, message));
    if (this.errors.length > errorCount) return;
    sent.set(field, value);
    if (field.kind === 'value' && value !== json && !isDeepStrictEqual(value, json)) this.given.set(label, json);
  }

  private doubt(about: FieldError | Leaf, field: Leaf, json: unknown, views: readonly View[]): void {
    const column = field.kind === 'value' ? field.column : undefined;
    const isShown = (shown: ViewField): boolean =>
      shown.kind === 'value' && shown.isVerbatim && !shown.isMasked && shown.column === column;
    if (column && this.shown(views, field.name).some(isShown)) {
      this.doubts.set(about, { column, json, field: field.label });
    }
  }

  private readDocuments({ object, isMany }: DocumentInput, json: unknown, label: string, isPartial: boolean): unknown {
    if (!isMany) return this.readDocument(object, json, label, isPartial);
    if (!Array.isArray(json)) return this.fail(label, 'must be an array');
    return json.map((item, index) => this.readDocument(object, item, joinPath(label, index), false));
  }

  private readDocument(object: InputObject, json: unknown, label: string, isPartial: boolean): unknown {
    if (!isPlainObject(json)) return this.fail(label, 'must be an object');
    const sent = new Map<Leaf, unknown>();
    this.readObject(object, json, label, undefined, sent, isPartial);

    const document = construct(object.type);
    if (isPartial) for (const { property } of object.fields.values()) document[property] = undefined;
    for (const [field, value] of sent) {
      const place = joinPath(label, field.name);
      if (!isKept(this.received, place)) this.caller.require(field.write, `change "${place}"`);
      document[field.property] = value;
    }
    return document;
  }

  /** What a response shows and the server owns is ignored, so that a client can send a response back. */
  private readOther(object: InputObject, name: string, json: unknown, label: string, views: readonly View[]): void {
    const { entity } = this.source.input;
    const isTop = object === this.source.input;
    if (isTop && this.source.handled?.includes(name)) return;
    const shown = this.shown(views, name);
    const fixed = [...entity.keys, entity.version, entity.discriminator];
    const named = shown.flatMap((field) =>
      field.kind === 'value' && field.isVerbatim && field.joins.length === 0 ? [field.column!.name] : [],
    );
    const mapped = object.closed?.get(propertyNamed(object.type, name));
    if (mapped?.isServerOwned) named.push(mapped.name);
    const column = fixed.find(
      (candidate) =>
        candidate &&
        (named.includes(candidate.name) || (isTop && candidate === entity.discriminator && candidate.name === name)),
    );
    if (column) this.expectations.push({ column, json, field: label });
    if (column || mapped?.isServerOwned || shown.length > 0) return;
    const known = [...object.fields.values()]
      .filter((field) => this.caller.allows(field.write) && (!isTop || isSendable(this.source.input, field)))
      .map((field) => field.name);
    this.fail(label, `is not a known field.${didYouMean(name, known)}`.replace(/\.$/, ''));
  }

  private shown(views: readonly View[], name: string): ViewField[] {
    const { includes } = this.caller.resource;
    const isReachable = (field: ViewField): boolean =>
      field.kind !== 'relation' ||
      field.origin !== 'foreign' ||
      includes.some((path) => isWithin(path, field.relation.name));
    return views
      .flatMap((view) => fieldNamed(view, name) ?? [])
      .filter((field) => isReachable(field) && this.caller.allows(field.read));
  }

  private fail(field: string, message: string): undefined {
    this.errors.push({ field, message });
    return undefined;
  }
}

/** A transform may give what no body holds, such as a Date or an instance of a class. */
function asJson({ type, column }: ValueInput, value: unknown): unknown {
  if (typeof value !== 'object' && typeof value !== 'bigint') return value;
  if (value instanceof Date && column?.type.kind === 'date') return toJson(column.type, value);
  return type.heldClass && value instanceof type.heldClass ? toJson(type, value) : plainJson(value);
}
