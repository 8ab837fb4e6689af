import type { Column } from '../entity/column.js';
import { type FieldError, joinPath } from '../errors/problem.js';
import { construct, isPlainObject, type Properties } from '../mapper/class.js';
import { isWithin } from '../mapper/dotted-path.js';
import { didYouMean } from '../mapper/nearest-name.js';
import {
  type DocumentInput,
  type Input,
  type InputField,
  type InputObject,
  labelOf,
  type Leaf,
  leavesOf,
} from '../resource/input.js';
import type { View, ViewField } from '../resource/view.js';
import type { Caller } from '../security/caller.js';
import { tryParse } from '../value/value-type.js';

export type WriteMode = 'create' | 'replace' | 'patch';

/** What a body says about a column that it cannot change: the key, the version or the subtype. */
export interface Claim {
  readonly column: Column;
  readonly json: unknown;
  readonly field: string;
}

/** The body of one row, with its values parsed. Relations stay as they were sent. */
export interface Draft {
  readonly input: Input;
  readonly mode: WriteMode;
  /** Where the row is in the body, such as `2.lines.0`. */
  readonly at: string;
  readonly sent: Map<Leaf, unknown>;
  readonly claims: readonly Claim[];
  readonly errors: FieldError[];
}

export interface DraftSource {
  readonly input: Input;
  readonly mode: WriteMode;
  readonly at: string;
  /** What responses show of the row. Those fields may be sent back. */
  readonly views: readonly View[];
  /** Names that an earlier step has dealt with. */
  readonly handled?: readonly string[];
}

/** Run it inside `caller.decide`. */
export function readDraft(caller: Caller, source: DraftSource, json: Properties): Draft {
  const reader = new DraftReader(caller, source);
  const sent = new Map<Leaf, unknown>();
  reader.readObject(source.input, json, source.at, source.views, sent);
  return { input: source.input, mode: source.mode, at: source.at, sent, claims: reader.claims, errors: reader.errors };
}

export function fieldOf(draft: Pick<Draft, 'at'>, field: InputField): string {
  return joinPath(draft.at, labelOf(field));
}

class DraftReader {
  readonly claims: Claim[] = [];

  constructor(
    private readonly caller: Caller,
    private readonly source: DraftSource,
    readonly errors: FieldError[] = [],
  ) {}

  readObject(
    object: InputObject,
    json: Properties,
    at: string,
    views: readonly View[],
    sent: Map<Leaf, unknown>,
  ): void {
    for (const name of Object.keys(json)) {
      const field = object.fields.get(name);
      const label = joinPath(at, name);
      if (!field) this.readOther(object, name, json[name], label, views);
      else if (field.kind !== 'group') this.readLeaf(field, json[name], label, sent);
      else if (json[name] === null) {
        for (const leaf of leavesOf(field.object)) this.readLeaf(leaf, null, fieldOf(this.source, leaf), sent);
      } else if (!isPlainObject(json[name])) this.fail(label, 'must be an object');
      else {
        this.readObject(
          field.object,
          json[name],
          label,
          this.shown(views, name).flatMap((shown) => (shown.kind === 'object' ? [shown.view] : [])),
          sent,
        );
      }
    }
  }

  private readLeaf(field: Leaf, json: unknown, label: string, sent: Map<Leaf, unknown>): void {
    if (field.kind === 'relation') return void sent.set(field, json);
    const { column } = field;
    if (column && column === column.entity.discriminator) return void this.claims.push({ column, json, field: label });
    if (json === null) return void (field.isNullable ? sent.set(field, null) : this.fail(label, 'must not be null'));
    const errorCount = this.errors.length;
    const value =
      field.kind === 'document'
        ? this.readDocuments(field, json, label)
        : tryParse(field.type, json, (message) => this.fail(label, message));
    if (this.errors.length === errorCount) sent.set(field, value);
  }

  private readDocuments({ object, isMany }: DocumentInput, json: unknown, label: string): unknown {
    if (!isMany) return this.readDocument(object, json, label, this.source.mode === 'patch');
    if (!Array.isArray(json)) return this.fail(label, 'must be an array');
    return json.map((item, index) => this.readDocument(object, item, joinPath(label, index), false));
  }

  private readDocument(object: InputObject, json: unknown, label: string, isPartial: boolean): unknown {
    if (!isPlainObject(json)) return this.fail(label, 'must be an object');
    const sent = new Map<Leaf, unknown>();
    new DraftReader(
      this.caller,
      { ...this.source, mode: isPartial ? 'patch' : 'replace', handled: [] },
      this.errors,
    ).readObject(object, json, label, [], sent);
    const document = construct(object.type);
    if (isPartial) for (const name of object.fields.keys()) document[name] = undefined;
    for (const [field, value] of sent) {
      this.caller.require(field.write, `change "${joinPath(label, field.name)}"`);
      document[field.name] = value;
    }
    return document;
  }

  /** What a response shows and the server owns is ignored, so that a client can send a response back. */
  private readOther(object: InputObject, name: string, json: unknown, label: string, views: readonly View[]): void {
    const { entity } = this.source.input;
    const isTop = object === this.source.input;
    if (isTop && this.source.handled?.includes(name)) return;
    const shown = this.shown(views, name);
    const claimable = [...entity.keys, entity.version, entity.discriminator];
    const claimed = shown.flatMap((field) =>
      field.kind === 'value' && field.isVerbatim && field.joins.length === 0 ? [field.column!.name] : [],
    );
    const mapped = object.closed?.get(name);
    if (mapped?.isServerOwned) claimed.push(mapped.name);
    const column = claimable.find(
      (candidate) =>
        candidate &&
        (claimed.includes(candidate.name) || (isTop && candidate === entity.discriminator && candidate.name === name)),
    );
    if (column) this.claims.push({ column, json, field: label });
    if (column || mapped?.isServerOwned || shown.length > 0) return;
    const known = [...object.fields.values()]
      .filter((field) => this.caller.allows(field.write))
      .map((field) => field.name);
    this.fail(label, `is not a known field.${didYouMean(name, known)}`.replace(/\.$/, ''));
  }

  private shown(views: readonly View[], name: string): ViewField[] {
    const { includes } = this.caller.operation.resource;
    const isReachable = (field: ViewField): boolean =>
      field.kind !== 'relation' || field.origin !== 'foreign' || includes.some((path) => isWithin(path, name));
    return views
      .flatMap((view) => view.fields.get(name) ?? [])
      .filter((field) => isReachable(field) && this.caller.allows(field.read));
  }

  private fail(field: string, message: string): undefined {
    this.errors.push({ field, message });
    return undefined;
  }
}
