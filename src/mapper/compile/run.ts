import { type Class, isPlainObject, isThenable } from '../../foundation/class.js';
import { remember } from '../../foundation/maps.js';
import type { Link } from '../definition/class-shape.js';
import type { Collection, MapOptions, NullPolicy } from '../definition/options.js';
import { locate, MappingError, passOn } from '../errors.js';
import { kindOf } from './runtime.js';

/** What a route adds to a call that maps a request's form, or its rows. */
export interface RouteOptions extends MapOptions {
  /** The caller resolves relations, decides what a field that was left out becomes, and has made the row itself. */
  readonly request?: {
    readonly row: object;
    /** For a new row: takes over the values of what a factory has made. */
    readonly adopt?: (made: object) => void;
  };
  /** For a response, whose schema promises an array wherever the kind of a collection is unknown. */
  readonly isResponse?: boolean;
  /** For a patch: each partial form's merged state, which computed fields read. Defaults do not apply. */
  readonly mergedStates?: ReadonlyMap<object, object>;
}

export type BatchHook = (targets: object[], sources: object[], scope: { context: unknown }) => unknown;

export type Batches = Map<BatchHook, [targets: object[], sources: object[]]>;

interface PendingLink {
  readonly name: string;
  readonly steps: readonly (string | number)[];
  readonly keys: readonly unknown[];
  readonly assign: (rows: object[]) => void;
}

/** The state of one call to the mapper. Most calls need none of it, so each part is made on first use. */
export class Run {
  links: Map<Link, PendingLink[]> | undefined = undefined;
  /** In an asynchronous call, the way to the object that is being mapped. A link fails only once that has been left. */
  steps: (string | number)[] | undefined = undefined;
  private waitingHooks: (() => unknown)[] | undefined = undefined;
  private mapped: Map<object, Map<object, object>> | undefined = undefined;

  constructor(
    private readonly method: string,
    readonly options: RouteOptions | undefined,
    public batches?: Batches,
  ) {}

  get context(): unknown {
    return this.options?.context;
  }

  get nulls(): NullPolicy | undefined {
    return this.options?.nulls;
  }

  /** The kind of collection for a field that declares none. */
  kindFor(value: unknown): Collection {
    return this.options?.request || this.options?.isResponse ? 'array' : kindOf(value);
  }

  /** The targets made so far by one plan, by source. */
  mappedBy(plan: object): Map<object, object> {
    return remember((this.mapped ??= new Map()), plan, () => new Map());
  }

  /** A plain object's data on an instance of `type`. There is one for each, so that cycles end. */
  instanceFor(source: object, type: Class): object {
    if (!isPlainObject(source)) return source;
    const create = (): object =>
      Object.create(type.prototype as object, Object.getOwnPropertyDescriptors(source)) as object;
    return remember(this.mappedBy(type), source, create);
  }

  /** Passes on what user code returned in a synchronous call. */
  settled<T>(value: T): T {
    if (!isThenable(value)) return value;
    // Nobody will await it, and its failure must not take the process down.
    value.then(undefined, () => undefined);
    throw this.mustWait('A converter or hook returned a promise');
  }

  mustWait(reason: string): Error {
    return passOn(new TypeError(`${reason}, which ${this.method}() cannot wait for. Use ${this.method}Async().`));
  }

  collect(hook: BatchHook, target: object, source: object): void {
    const [targets, sources] = remember((this.batches ??= new Map()), hook, (): [object[], object[]] => [[], []]);
    targets.push(target);
    sources.push(source);
  }

  link(link: Link, pending: Omit<PendingLink, 'steps'>): void {
    remember((this.links ??= new Map()), link, (): PendingLink[] => []).push({
      ...pending,
      steps: [...(this.steps ?? [])],
    });
  }

  /** Holds a hook back until the linked rows that it may read are there. */
  afterLinks(hook: () => unknown): void {
    (this.waitingHooks ??= []).push(hook);
  }

  finish(): void {
    if (!this.batches) return;
    for (const [hook, [targets, sources]] of this.batches) {
      this.settled(hook(targets, sources, { context: this.context }));
    }
  }

  async finishLinks(): Promise<void> {
    for (const [link, pending] of this.links ?? []) {
      const rows = await link.load(pending.flatMap(({ keys }) => keys));
      let next = 0;
      for (const { name, steps, keys, assign } of pending) {
        const linked = rows.slice(next, (next += keys.length));
        if (linked.includes(undefined)) {
          throw steps.reduceRight(locate, new MappingError('refers to a row that does not exist', name));
        }
        assign(linked as object[]);
      }
    }
    for (const hook of this.waitingHooks ?? []) await hook();
  }

  async finishAsync(): Promise<void> {
    if (this.links) await this.finishLinks();
    for (const [hook, [targets, sources]] of this.batches ?? []) {
      await hook(targets, sources, { context: this.context });
    }
  }
}
