import { TransformationType } from 'class-transformer';
import type { Transform } from '../../foundation/transformer-metadata.js';
import type { Identity, Side } from '../access/expression.js';

/** A value, and the object whose property it is. */
export interface Subject {
  readonly value: unknown;
  readonly key: string;
  readonly obj: object;
}

/** Runs one `@Transform`, if it is for the caller's groups. */
export function runTransform(
  { transformFn, options }: Transform,
  subject: Subject,
  side: Side,
  caller: Identity | undefined,
): unknown {
  const groups = (): string[] => [...(caller?.groupsFor(side) ?? [])];
  if (options?.groups?.length && !groups().some((group) => options.groups!.includes(group))) return subject.value;
  const isInward = side === 'write' || isInwardOnly({ transformFn, options });
  return transformFn({
    ...subject,
    type: isInward ? TransformationType.PLAIN_TO_CLASS : TransformationType.CLASS_TO_PLAIN,
    // A getter, since an answer is private only if something has read them.
    options: {
      get groups() {
        return groups();
      },
    },
  });
}

export function isInwardOnly({ options }: Transform): boolean {
  return !!options?.toClassOnly && !options.toPlainOnly;
}

export function isOutwardOnly({ options }: Transform): boolean {
  return !!options?.toPlainOnly && !options.toClassOnly;
}

/** False only where its parameter is taken apart, and `obj` is not among the parts. */
export function mayReadObject({ transformFn }: Transform): boolean {
  const parts = /^[\w\s]*\(\s*\{([^{}]*)\}/.exec(String(transformFn))?.[1];
  return parts === undefined ? transformFn.length > 0 : /\bobj\b|\.\.\./.test(parts);
}
