// Runs a form's Standard Schema on a body. It judges whole objects only, so an update gives it the merged state.
import type { StandardSchemaV1 } from '@standard-schema/spec';
import { isDeepStrictEqual } from 'node:util';
import { Relation } from '../entity/relation.js';
import { type FieldError, joinPath } from '../errors/problem.js';
import { isPlainObject, type Properties } from '../mapper/class.js';
import { type DraftSource, isKept, type Received } from '../request/draft.js';
import { leavesOf } from '../resource/input.js';
import type { FormSchema } from '../resource/schema-form.js';
import { objectSchemaOf } from '../resource/standard-schema.js';
import type { Caller } from '../security/caller.js';
import type { Schema } from '../value/value-type.js';
import { HIDDEN } from './messages.js';
import { merged, standIn, storedJson } from './schema-state.js';
import { canRead, canSee } from './write-rules.js';

type Outcome = StandardSchemaV1.Result<unknown>;

/** What the caller may do with one of the schema's fields. */
interface Access {
  readonly sees: boolean;
  readonly reads: boolean;
  readonly writes: boolean;
}

/** A place in the schema's output. */
interface Part {
  readonly schema?: Schema;
  readonly label: string;
  readonly isPartial: boolean;
  /** The relation whose rows are there. */
  readonly relation?: Relation;
}

const STAND_INS = 3;

export async function applySchema(
  caller: Caller,
  source: DraftSource,
  received: Received,
  stored: object | undefined,
): Promise<Received> {
  const { input, views, at } = source;
  const schema = input.schema!;
  const names = [...schema.properties.keys()];
  const access = await caller.decide(() => new Map(names.map((name) => [name, accessTo(name)])));
  function accessTo(name: string): Access {
    const field = input.fields.get(name);
    const leaves = !field ? [] : field.kind === 'group' ? leavesOf(field.object) : [field];
    const all = (test: typeof canSee): boolean =>
      !!field && leaves.every((leaf) => views.some((view) => test(caller, view, leaf)));
    return {
      sees: all(canSee),
      reads: all(canRead),
      writes: !!field && leaves.some(({ write }) => caller.allows(write)),
    };
  }

  const entries = Object.entries(received.json);
  const rest = Object.fromEntries(entries.filter(([name]) => !access.has(name)));
  const sent = Object.fromEntries(
    entries.filter(([name]) => access.has(name) && !isKept(received, joinPath(at, name))),
  );
  if (source.mode === 'patch' && Object.keys(sent).length === 0) return { ...received, json: rest };

  const { output, errors } = await new SchemaRun(source, schema, received, access, sent, stored).run();
  // The fields of a body that has failed are not missing.
  const kept = output ? received.kept : new Set([...received.kept, ...names.map((name) => joinPath(at, name))]);
  return { json: rest, output, kept, errors: [...received.errors, ...errors] };
}

class SchemaRun {
  /** The fields that the request leaves as they are. */
  private readonly fixed: readonly string[];
  /** The stored row as the schema would be sent it. */
  private readonly before: Properties = {};
  /** The fields that have a made-up value, because the schema needs one and the row has none that it takes. */
  private readonly standIns = new Set<string>();

  constructor(
    private readonly source: DraftSource,
    private readonly schema: FormSchema,
    private readonly received: Received,
    private readonly access: ReadonlyMap<string, Access>,
    private readonly sent: Properties,
    stored: object | undefined,
  ) {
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
    for (const [name, property] of schema.properties) {
      const value =
        stored && access.get(name)!.sees ? storedJson(input.fields.get(name)!, stored, property) : undefined;
      if (value === undefined) this.replace(name, 0);
      else this.before[name] = value;
    }
  }

  async run(): Promise<{ output?: Properties; errors: FieldError[] }> {
    for (let round = 1; ; round++) {
      const outcome = await this.validate(this.state());
      if (!outcome.issues) return this.outputOf(outcome.value as Properties);
      const earlier = this.fixed.length > 0 ? ((await this.validate(this.before)).issues ?? []).map(textOf) : [];
      const isOld = (issue: StandardSchemaV1.Issue): boolean =>
        this.fixed.includes(pathOf(issue)[0]!) && earlier.includes(textOf(issue));
      const fresh = outcome.issues.filter((issue) => !isOld(issue));
      if (fresh.length > 0) return { errors: fresh.map((issue) => this.errorOf(issue)) };
      // What was invalid before is not this request's fault, but the schema gives no output while it is there.
      const failing = [...new Set(outcome.issues.map((issue) => pathOf(issue)[0]!))];
      if (round > STAND_INS) return { errors: failing.map((name) => this.needed(name)) };
      for (const name of failing) this.replace(name, round - 1);
    }
  }

  private state(): Properties {
    const { before, schema, sent } = this;
    const isPatch = this.source.mode === 'patch';
    const unchanged = this.fixed.filter((name) => name in before).map((name) => [name, before[name]]);
    const changed = Object.entries(sent).map(([name, value]) => [
      name,
      isPatch && !this.standIns.has(name) ? merged(before[name], value, schema.properties.get(name)!) : value,
    ]);
    return Object.fromEntries([...unchanged, ...changed]);
  }

  private replace(name: string, variant: number): void {
    delete this.before[name];
    if (!this.schema.required.includes(name)) return;
    this.before[name] = this.standInFor(name, variant);
    this.standIns.add(name);
  }

  private standInFor(name: string, variant: number): unknown {
    const [field, stated] = [this.source.input.fields.get(name), this.schema.properties.get(name)!];
    return standIn(Object.keys(stated).length === 0 && field?.kind === 'value' ? field.type.schema : stated, variant);
  }

  private async outputOf(value: Properties): Promise<{ output?: Properties; errors: FieldError[] }> {
    const { input, mode, at } = this.source;
    const madeUp = this.fixed.filter((name) => this.standIns.has(name));
    const derived = Object.keys(value).filter((name) => !this.access.has(name));
    let tainted: string[] = [];
    if (madeUp.length > 0 && derived.length > 0) {
      // What a transform makes of a made-up value must never be stored. Other such values tell what that is.
      const other = await this.validate({
        ...this.state(),
        ...Object.fromEntries(madeUp.map((name) => [name, this.standInFor(name, STAND_INS)])),
      });
      tainted = derived.filter(
        (name) => other.issues ?? !isDeepStrictEqual(value[name], (other.value as Properties)[name]),
      );
      const isConsumed = Object.keys(this.sent).some((name) => !(name in value));
      if (tainted.length > 0 && isConsumed) return { errors: madeUp.map((name) => this.needed(name)) };
    }
    const entries = Object.entries(value)
      .filter(([name, item]) => item !== undefined && !this.fixed.includes(name) && !tainted.includes(name))
      .map(([name, item]) => {
        const field = input.fields.get(name);
        const part = {
          schema: this.schema.properties.get(name),
          label: joinPath(at, name),
          isPartial: mode === 'patch',
          relation: field?.kind === 'relation' ? field.relation : undefined,
        };
        return [name, this.trimmed(item, this.sent[name], part)];
      });
    return { output: Object.fromEntries(entries), errors: [] };
  }

  /** A part of the output without what the request has not changed: in a patch, that is every default and stored value. */
  private trimmed(output: unknown, sent: unknown, { schema, label, isPartial, relation }: Part): unknown {
    if (isKept(this.received, label)) return sent;
    if (Array.isArray(output) && Array.isArray(sent) && output.length === sent.length) {
      // A list is replaced whole, but a child that has a key is patched as a row of its own.
      return output.map((item, index) =>
        this.trimmed(item, sent[index], {
          schema: schema && itemsOf(schema),
          label: joinPath(label, index),
          isPartial: isPartial && !!relation && hasKey(relation, sent[index]),
          relation,
        }),
      );
    }
    if (!isPlainObject(output) || !isPlainObject(sent)) return output;
    const { properties } = (schema && objectSchemaOf(schema)) ?? {};
    const stays = Object.entries(sent).filter(
      ([key, value]) => (isPartial && value === null) || isKept(this.received, joinPath(label, key)),
    );
    const entries = Object.entries(output)
      .filter(([key]) => !isPartial || Object.hasOwn(sent, key) || (properties && !properties.has(key)))
      .map(([key, item]) => {
        const inner = relation?.target.property(key);
        const part = { schema: properties?.get(key), label: joinPath(label, key), isPartial };
        return [key, this.trimmed(item, sent[key], inner instanceof Relation ? { ...part, relation: inner } : part)];
      });
    return Object.fromEntries([...entries, ...stays]);
  }

  private async validate(state: Properties): Promise<Outcome> {
    // Some libraries transform in place.
    return this.schema.standard.validate(structuredClone(state));
  }

  /** Valibot and ArkType quote the value that they refuse, and ArkType the whole object for a refinement. */
  private errorOf(issue: StandardSchemaV1.Issue): FieldError {
    const secrets = Object.entries(this.state()).flatMap(([name, value]) =>
      this.access.get(name)!.reads ? [] : scalarsIn(value),
    );
    const texts = secrets
      .flatMap((value) => [JSON.stringify(value), `"${value}"`, String(value)])
      .filter((text) => text.length > 2);
    const message = texts.reduce((text, secret) => text.replaceAll(secret, HIDDEN), issue.message);
    return { field: joinPath(this.source.at, pathOf(issue).join('.')), message };
  }

  private needed(name: string): FieldError {
    return {
      field: joinPath(this.source.at, name),
      message: 'has to be sent with this change, since the schema needs it',
    };
  }
}

function hasKey({ target, isOwner, targetColumns }: Relation, item: unknown): boolean {
  // A child need not repeat the part of its key that is its parent's.
  const keys = target.keys.filter((key) => isOwner || !targetColumns.includes(key));
  return isPlainObject(item) && keys.every((key) => (item[key.shownName] ?? item[key.propertyName] ?? null) !== null);
}

function itemsOf({ items, anyOf = [] }: Schema): Schema | undefined {
  return (items as Schema | undefined) ?? (anyOf as Schema[]).map(itemsOf).find(Boolean);
}

function pathOf({ path = [] }: StandardSchemaV1.Issue): string[] {
  return Array.from(path, (step) => String(typeof step === 'object' ? step.key : step));
}

function textOf(issue: StandardSchemaV1.Issue): string {
  return `${pathOf(issue).join('.')} ${issue.message}`;
}

function scalarsIn(value: unknown): unknown[] {
  if (typeof value === 'object') return Object.values(value ?? {}).flatMap(scalarsIn);
  return typeof value === 'boolean' ? [] : [value];
}
