// Runs a form's Standard Schema on a body.
import type { StandardSchemaV1 } from '@standard-schema/spec';
import { isDeepStrictEqual } from 'node:util';
import { Relation } from '../../../database/schema/relation.js';
import { plainJson } from '../../../database/value/json-types.js';
import type { Schema } from '../../../database/value/value-type.js';
import { isPlainObject, type Properties } from '../../../foundation/class.js';
import { isWithin, joinPath } from '../../../foundation/dotted-path.js';
import type { FieldError } from '../../../foundation/problem.js';
import type { Caller } from '../../../resource/access/caller.js';
import { canRead, canSee, passing } from '../../../resource/access/permissions.js';
import { itemsOf, objectSchemaOf } from '../../../resource/declare/standard-schema.js';
import { type Leaf, leavesOf } from '../../../resource/model/input.js';
import { HIDDEN } from '../../edit/validation/messages.js';
import { type Access, type SchemaBody, SchemaState } from '../../edit/validation/schema-state.js';
import { type DraftSource, isKept, type Received } from './draft.js';
import { withoutIdleDefaults } from './schema-defaults.js';

type Outcome = StandardSchemaV1.Result<unknown>;
type Issue = StandardSchemaV1.Issue;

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
  const leavesAt = (name: string): Leaf[] => {
    const field = input.fields.get(name);
    return !field ? [] : field.kind === 'group' ? leavesOf(field.object) : [field];
  };
  const isShown =
    (test: typeof canSee) =>
    (name: string): boolean =>
      input.fields.has(name) && leavesAt(name).every((leaf) => views.some((view) => test(caller, view, leaf)));
  const seen = await passing(caller, names, isShown(canSee));
  const read = await passing(caller, names, isShown(canRead));
  const written = await passing(caller, names, (name) => leavesAt(name).some(({ write }) => caller.allows(write)));
  const access = new Map<string, Access>(
    names.map((name) => [
      name,
      { sees: seen.includes(name), reads: read.includes(name), writes: written.includes(name) },
    ]),
  );

  const entries = Object.entries(received.json);
  const rest = Object.fromEntries(entries.filter(([name]) => !access.has(name)));
  const sent = Object.fromEntries(
    entries.filter(([name]) => access.has(name) && !isKept(received, joinPath(at, name))),
  );
  if (source.mode === 'patch' && Object.keys(sent).length === 0) return { ...received, json: rest };

  const run = new SchemaRun({ source, received, access, sent, stored });
  const { output: whole, errors } = await run.run();
  const { defaults } = run;
  const output = whole && (await withoutIdleDefaults(caller, source, whole, defaults));
  // The fields of a body that has failed are not missing.
  const kept = output ? received.kept : new Set([...received.kept, ...names.map((name) => joinPath(at, name))]);
  return { ...received, json: rest, output, defaults, kept, errors: [...received.errors, ...errors] };
}

class SchemaRun {
  readonly defaults = new Set<string>();
  private readonly state: SchemaState;

  constructor(private readonly body: SchemaBody) {
    this.state = new SchemaState(body);
  }

  async run(): Promise<{ output?: Properties; errors: FieldError[] }> {
    const { value, issues = [], needed = [] } = await this.judge(this.state);
    if (value) return this.outputOf(value);
    return { errors: [...(await this.errorsOf(issues)), ...needed.map(neededError)] };
  }

  /** Gives the output, or what is wrong with the request, or the places where no made-up value will do. */
  private async judge(state: SchemaState): Promise<{ value?: Properties; issues?: Issue[]; needed?: string[] }> {
    for (let round = 1; ; round++) {
      const outcome = await this.validate(state.current());
      if (!outcome.issues) return { value: outcome.value as Properties };
      const stored = outcome.issues.filter((issue) => state.isStored(pathOfIssue(issue)));
      const earlier = stored.length > 0 ? ((await this.validate(state.before)).issues ?? []).map(textOf) : [];
      const old = stored.filter((issue) => earlier.includes(textOf(issue)) || state.isReplaced(pathOfIssue(issue)));
      const fresh = outcome.issues.filter((issue) => !old.includes(issue));
      // What was invalid before is not this request's fault. But it holds back the output, and may stop refinements.
      const paths = old.map((issue) => state.partAt(pathOfIssue(issue)));
      const failing = fresh.length > 0 ? paths.filter((path) => state.isUnread(path)) : paths;
      if (failing.length === 0 || round > STAND_INS) {
        return fresh.length > 0
          ? { issues: fresh }
          : { needed: [...new Set(paths.map((path) => state.labelOf(path)))] };
      }
      for (const path of failing) state.replace(path, round - 1);
    }
  }

  private async outputOf(value: Properties): Promise<{ output?: Properties; errors: FieldError[] }> {
    const { state } = this;
    const { access, sent } = this.body;
    const output = this.changesIn(value);
    const madeUp = state.fixed.filter((name) => state.standIns.has(name));
    const derived = Object.keys(output).filter((name) => !access.has(name));
    if (state.replaced.size === 0 && (madeUp.length === 0 || derived.length === 0)) return { output, errors: [] };

    // What a transform makes of a made-up value must never be stored. Other such values tell what that is.
    const outcome = await this.validate(state.current(STAND_INS));
    const other = outcome.issues ? undefined : this.changesIn(outcome.value as Properties);
    const differs = (name: string): boolean => !!other && !isDeepStrictEqual(output[name], other[name]);
    const tainted = derived.filter((name) => !other || differs(name));
    const isConsumed = Object.keys(sent).some((name) => !(name in value));
    const needed = [
      ...(tainted.length > 0 && isConsumed ? madeUp.map((name) => state.labelOf([name])) : []),
      ...[...state.replaced.keys()].filter((label) =>
        Object.keys(sent).some(
          (name) => isWithin(label, state.labelOf([name])) && (name in value ? differs(name) : tainted.length > 0),
        ),
      ),
    ];
    if (needed.length > 0) return { errors: needed.map(neededError) };
    return {
      output: Object.fromEntries(Object.entries(output).filter(([name]) => !tainted.includes(name))),
      errors: [],
    };
  }

  private changesIn(value: Properties): Properties {
    const { input, mode, at } = this.body.source;
    const entries = Object.entries(value)
      .filter(([name, item]) => item !== undefined && !this.state.fixed.includes(name))
      .map(([name, item]) => {
        const field = input.fields.get(name);
        const part = {
          schema: input.schema!.properties.get(name),
          label: joinPath(at, name),
          isPartial: mode === 'patch',
          relation: field?.kind === 'relation' ? field.relation : undefined,
        };
        if (part.schema && !Object.hasOwn(this.body.sent, name)) this.defaults.add(part.label);
        return [name, this.trimmed(item, this.body.sent[name], part)];
      });
    return Object.fromEntries(entries);
  }

  /** A part of the output without what the request has not changed: in a patch, that is every default and stored value. */
  private trimmed(output: unknown, sent: unknown, { schema, label, isPartial, relation }: Part): unknown {
    if (isKept(this.body.received, label)) return sent;
    if (Array.isArray(output) && Array.isArray(sent)) {
      const origins = originsOf(output, sent, relation);
      // A list is replaced whole, but a child that has a key is patched as a row of its own.
      return output.map((item, index) =>
        this.trimmed(item, origins[index], {
          schema: schema && itemsOf(schema),
          label: joinPath(label, index),
          isPartial: isPartial && !!relation && keyOf(relation, origins[index]) !== undefined,
          relation,
        }),
      );
    }
    if (!isPlainObject(output) || !isPlainObject(sent)) return output;
    const { properties } = (schema && objectSchemaOf(schema)) ?? {};
    const stays = Object.entries(sent).filter(
      ([key, value]) => (isPartial && value === null) || isKept(this.body.received, joinPath(label, key)),
    );
    // Where the schema does not list its keys, a new one may be a sent one under another name.
    const keepsNames = Object.keys(sent).every((key) => Object.hasOwn(output, key));
    for (const key of isPartial ? [] : Object.keys(output)) {
      if (!Object.hasOwn(sent, key) && (properties?.has(key) ?? keepsNames)) this.defaults.add(joinPath(label, key));
    }
    const entries = Object.entries(output)
      .filter(([key]) => !isPartial || Object.hasOwn(sent, key) || (properties && !properties.has(key)))
      .map(([key, item]) => {
        const inner = relation?.target.property(key);
        const part = { schema: properties?.get(key), label: joinPath(label, key), isPartial };
        return [key, this.trimmed(item, sent[key], inner instanceof Relation ? { ...part, relation: inner } : part)];
      });
    // In the order of the body, so that it does not tell which stored values the schema has refused.
    const values = new Map([...entries, ...stays] as [string, unknown][]);
    const keys = new Set([...Object.keys(sent).filter((key) => values.has(key)), ...values.keys()]);
    return Object.fromEntries([...keys].map((key) => [key, values.get(key)]));
  }

  private async validate(state: Properties): Promise<Outcome> {
    // Some libraries transform in place.
    return this.body.source.input.schema!.standard.validate(structuredClone(state));
  }

  /**
   * Valibot and ArkType quote the value that they refuse, and ArkType the whole object for a refinement. So the messages
   * come from a run without the stored secrets: cutting those out of a text would show where a guess is right.
   */
  private async errorsOf(issues: readonly Issue[]): Promise<FieldError[]> {
    const { state, body } = this;
    const blind = new SchemaState(body, true);
    const [whole, known] = [state.current(), blind.current()];
    const worded = isDeepStrictEqual(whole, known) ? [...issues] : ((await this.judge(blind)).issues ?? []);
    const secretsIn = (values: Properties): string[] =>
      Object.entries(values)
        .flatMap(([name, value]) => (body.access.get(name)!.reads ? [] : scalarsIn(value)))
        .flatMap((value) => [JSON.stringify(value), `"${value}"`, String(value)])
        .filter((text) => text.length > 2);
    return issues.map((issue) => {
      const field = state.labelOf(pathOfIssue(issue));
      const index = worded.findIndex((one) => state.labelOf(pathOfIssue(one)) === field);
      if (index < 0) {
        const quotes = secretsIn(whole).some((secret) => issue.message.includes(secret));
        return { field, message: quotes ? 'is not valid' : issue.message };
      }
      const { message } = worded.splice(index, 1)[0]!;
      return {
        field,
        message: secretsIn(blind.current()).reduce((text, one) => text.replaceAll(one, HIDDEN), message),
      };
    });
  }
}

function neededError(field: string): FieldError {
  return { field, message: 'has to be sent with this change, since the schema needs it' };
}

/** The element that each one of the output was sent as, where that can be told. A transform may have moved or dropped some. */
function originsOf(output: readonly unknown[], sent: readonly unknown[], relation: Relation | undefined): unknown[] {
  if (!relation) return output.length === sent.length ? [...sent] : [];
  const byKey = new Map(sent.map((item) => [keyOf(relation, item), item]));
  byKey.delete(undefined);
  const found = output.map((item) => byKey.get(keyOf(relation, item)));
  const paired = new Set(found);
  const others = sent.filter((item) => !paired.has(item));
  const isInOrder = others.length === found.filter((item) => item === undefined).length;
  return found.map((item) => item ?? (isInOrder ? others.shift() : undefined));
}

function keyOf({ target, isOwner, targetColumns }: Relation, item: unknown): string | undefined {
  if (!isPlainObject(item)) return undefined;
  // A child need not repeat the part of its key that is its parent's.
  const keys = target.keys.filter((key) => isOwner || !targetColumns.includes(key));
  const parts = keys.map((key) => item[key.shownName] ?? item[key.propertyName] ?? null);
  return parts.includes(null) ? undefined : JSON.stringify(plainJson(parts));
}

export function pathOfIssue({ path = [] }: Issue): string[] {
  return Array.from(path, (step) => String(typeof step === 'object' ? step.key : step));
}

/** Without positions, since the elements of a list may have moved. */
function textOf(issue: Issue): string {
  return `${pathOfIssue(issue)
    .filter((step) => !/^\d+$/.test(step))
    .join('.')} ${issue.message}`;
}

function scalarsIn(value: unknown): unknown[] {
  if (typeof value === 'object') return Object.values(value ?? {}).flatMap(scalarsIn);
  return typeof value === 'boolean' ? [] : [value];
}
