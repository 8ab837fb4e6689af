import { type Class, lineage } from './class.js';
import { isConverterClass } from './converter-code.js';
import type { Converter, ConverterScope, TypeConverter } from './options.js';
import { converterFailure } from './runtime.js';

/** One of the mapper's `converters`, ready to be called. */
export interface Conversion extends TypeConverter {
  readonly convert: (value: unknown, scope: ConverterScope) => unknown;
  /** A converter may have its own value mapped field by field, which must not call it again. */
  isConverting(value: unknown): boolean;
}

/** The mapper's converters, those for a subclass before those for a class above it. */
export function conversionsOf(
  converters: readonly TypeConverter[],
  converterFor: (type: Class<Converter>) => Converter,
): Conversion[] {
  const depth = ({ from }: TypeConverter): number => (from === Object ? 0 : lineage(from as Class).length);
  return converters
    .toSorted((one, other) => depth(other) - depth(one))
    .map(({ from, to, convert }) => {
      const running: unknown[] = [];
      return {
        from,
        to,
        isConverting: (value) => running.includes(value),
        convert(value, scope) {
          running.push(value);
          try {
            return isConverterClass(convert) ? converterFor(convert).convert(value, scope) : convert(value, scope);
          } finally {
            running.pop();
          }
        },
      };
    });
}

/** Converts a value that is the whole source of a call. A promise is for the caller to await or refuse. */
export function convertWhole({ convert }: Conversion, value: unknown, context: unknown): unknown {
  try {
    const converted = convert(value, { source: value, parent: undefined, context });
    return converted instanceof Promise
      ? converted.catch((error: unknown) => Promise.reject(converterFailure(error)))
      : converted;
  } catch (error) {
    throw converterFailure(error);
  }
}
