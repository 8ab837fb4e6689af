import type { Link } from './class-shape.js';
import { MappingError } from './errors.js';
import type { MapOptions, NullPolicy } from './options.js';

/** What a route adds to a call that maps a request's form. */
export interface FormOptions extends MapOptions {
  /** The caller resolves relations and decides what a field that was left out becomes. */
  readonly isRequest?: boolean;
  /** For a patch: each partial form's merged state, which computed fields read. Defaults do not apply. */
  readonly mergedStates?: ReadonlyMap<object, object>;
}

export type BatchHook = (targets: object[], sources: object[], scope: { context: unknown }) => unknown;

interface PendingLink {
  readonly name: string;
  readonly keys: readonly unknown[];
  readonly assign: (rows: object[]) => void;
}

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | null | undefined)?.then === 'function';
}

/** The state of one call to the mapper. Most calls need none of it, so each part is made on first use. */
export class Run {
  links: Map<Link, PendingLink[]> | undefined = undefined;
  /** In a list, the position of the source that is being mapped. */
  index: number | undefined = undefined;
  batches: Map<BatchHook, [targets: object[], sources: object[]]> | undefined = undefined;
  private waitingHooks: (() => unknown)[] | undefined = undefined;
  private mapped: Map<object, Map<object, object>> | undefined = undefined;

  constructor(
    private readonly method: string,
    readonly options: FormOptions | undefined,
  ) {}

  get context(): unknown {
    return this.options?.context;
  }

  get nulls(): NullPolicy | undefined {
    return this.options?.nulls;
  }

  /** The targets made so far by one plan, by source. */
  mappedBy(plan: object): Map<object, object> {
    return entryOf((this.mapped ??= new Map()), plan, () => new Map());
  }

  /** Passes on what user code returned in a synchronous call. */
  settled<T>(value: T): T {
    if (!isThenable(value)) return value;
    // Nobody will await it, and its failure must not take the process down.
    value.then(undefined, () => undefined);
    throw this.mustWait('A converter or hook returned a promise');
  }

  mustWait(reason: string): Error {
    return new TypeError(`${reason}, which ${this.method}() cannot wait for. Use ${this.method}Async().`);
  }

  collect(hook: BatchHook, target: object, source: object): void {
    const [targets, sources] = entryOf((this.batches ??= new Map()), hook, (): [object[], object[]] => [[], []]);
    targets.push(target);
    sources.push(source);
  }

  link(link: Link, pending: PendingLink): void {
    entryOf((this.links ??= new Map()), link, (): PendingLink[] => []).push({
      ...pending,
      name: this.index === undefined ? pending.name : `[${this.index}].${pending.name}`,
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

  async finishAsync(): Promise<void> {
    for (const [link, pending] of this.links ?? []) {
      const rows = await link.load(pending.flatMap(({ keys }) => keys));
      let next = 0;
      for (const { name, keys, assign } of pending) {
        const linked = rows.slice(next, (next += keys.length));
        if (linked.includes(undefined)) throw new MappingError('refers to a row that does not exist', name);
        assign(linked as object[]);
      }
    }
    for (const hook of this.waitingHooks ?? []) await hook();
    for (const [hook, [targets, sources]] of this.batches ?? []) {
      await hook(targets, sources, { context: this.context });
    }
  }
}

function entryOf<K, V>(map: Map<K, V>, key: K, create: () => V): V {
  let value = map.get(key);
  if (value === undefined) map.set(key, (value = create()));
  return value;
}
