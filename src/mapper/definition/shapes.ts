import type { Class } from '../../foundation/class.js';
import { type ClassShape, describeClass, type FieldShape, UNSAFE_NAMES } from './class-shape.js';
import { declaredFields } from './decorators.js';
import { isScalarType } from './scalars.js';

/** Fields that another source knows better than reflection does, such as the columns of an entity. */
export type KnownFields = (type: Class) => readonly FieldShape[] | undefined;

export type PathResult =
  | { readonly steps: readonly FieldShape[] }
  | { readonly steps?: undefined; readonly owner: string; readonly missing: string; readonly known: readonly string[] };

/** What one mapper knows about classes. */
export class Shapes {
  private readonly shapes = new Map<Class, ClassShape>();

  constructor(
    private readonly knownFields?: KnownFields,
    private readonly describe = describeClass,
  ) {}

  of(type: Class): ClassShape {
    let shape = this.shapes.get(type);
    if (!shape) {
      const reflected = this.describe(type);
      const known = this.knownFields?.(type) ?? [];
      const fields = new Map([...reflected.fields, ...known.map((field) => [field.name, field] as const)]);
      this.shapes.set(type, (shape = { ...reflected, fields }));
    }
    return shape;
  }

  isKnown(type: Class): boolean {
    return this.knownFields?.(type) !== undefined;
  }

  /** Whether values of this type are mapped field by field. Others, like a Buffer or a Decimal, pass as they are. */
  isStructured(type: Class | undefined): type is Class {
    if (!type || isScalarType(type)) return false;
    if (this.isKnown(type) || declaredFields(type).size > 0) return true;
    const prototype = type.prototype as object;
    return !(Symbol.toStringTag in prototype || 'toJSON' in prototype || type === RegExp || this.of(type).open);
  }

  /** Follows a dotted path as far as types are known; the rest is taken on trust. */
  follow(root: ClassShape, path: string | readonly string[], access: 'readable' | 'writable'): PathResult {
    const names = typeof path === 'string' ? namesIn(path, root) : path;
    const steps: FieldShape[] = [];
    let shape: ClassShape | undefined = root;
    for (const [index, name] of names.entries()) {
      const needed = index === names.length - 1 ? access : 'readable';
      const isCount = name === 'length' && steps.at(-1)?.collection !== undefined;
      const field: FieldShape | undefined =
        (isCount ? undefined : (shape?.fields.get(name) ?? shape?.backingFields?.get(name))) ??
        (!shape || shape.open || isCount ? { name, readable: true, writable: true } : undefined);
      const writesIntoScalar = access === 'writable' && isScalarType(steps.at(-1)?.type);
      if (!field?.[needed] || writesIntoScalar || (name === '' && names.length > 1) || UNSAFE_NAMES.has(name)) {
        const known = [...(shape?.fields.values() ?? [])].filter((other) => other[needed]).map((other) => other.name);
        return { owner: (shape ?? root).type.name, missing: name, known };
      }
      steps.push(isCount ? { ...field, type: Number } : field);
      shape = this.isStructured(field.type) ? this.of(field.type) : undefined;
    }
    return { steps };
  }
}

/** The steps of a path. A field whose own name has a dot is one step. */
export function namesIn(path: string, root: ClassShape): string[] {
  return root.fields.has(path) ? [path] : path.split('.');
}
