import type { Class } from '../../foundation/class.js';
import { markedPairs } from '../definition/decorators.js';
import type { MapperOptions, UnmappedPolicy } from '../definition/options.js';
import type { Shapes } from '../definition/shapes.js';
import type { Pair } from './sides.js';

/** Makes one side of a pair strict, whatever its name. */
export type Role = 'form' | 'result';

export interface Strictness {
  /** What a source field with no place on the target causes. */
  readonly source: UnmappedPolicy;
  /** What a target field with no source causes. */
  readonly target: UnmappedPolicy;
  /** What a source field causes that is probably a mistake, but need not be. */
  readonly doubt: 'warn' | 'ignore';
  readonly isForm: (type: Class) => boolean;
  readonly isResult: (type: Class) => boolean;
}

/** Knows which classes are forms and results, and so how strictly a pair is checked. */
export class Roles {
  /** The classes that a host has named as forms and results. */
  readonly given: Record<Role, Set<Class>> = { form: new Set(), result: new Set() };

  constructor(
    private readonly shapes: Shapes,
    private readonly options: MapperOptions,
  ) {}

  strictnessOf({ source, target, definition }: Pair): Strictness {
    const stated = definition?.setting('unmapped') ?? this.options.unmapped;
    const checksSource = this.isStrict(source, 'form');
    const checksTarget = this.isStrict(target, 'result') || (!checksSource && (definition ?? stated) !== undefined);
    const policy = stated ?? 'error';
    return {
      source: checksSource ? policy : 'ignore',
      target: checksTarget ? policy : 'ignore',
      doubt: policy === 'ignore' ? 'ignore' : 'warn',
      isForm: (type) => this.has(type, 'form'),
      isResult: (type) => this.has(type, 'result'),
    };
  }

  /** A form stays a form when checks are off, since that decides which way its options are read. */
  has(type: Class, role: Role): boolean {
    if (this.isMarked(type, role)) return true;
    if (this.shapes.isKnown(type)) return false;
    const { strict } = this.options;
    const { formSuffix = 'Form', resultSuffix = 'Result' } = typeof strict === 'object' ? strict : {};
    return type.name.endsWith(role === 'form' ? formSuffix : resultSuffix);
  }

  private isStrict(type: Class, role: Role): boolean {
    return this.options.strict === false ? this.isMarked(type, role) : this.has(type, role);
  }

  private isMarked(type: Class, role: Role): boolean {
    return this.given[role].has(type) || markedPairs.some((pair) => pair.marked === type && pair.role === role);
  }
}
