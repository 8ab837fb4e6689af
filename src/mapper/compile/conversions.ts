import type { AsyncLocalStorage } from 'node:async_hooks';
import { type Class, lineage } from '../../foundation/class.js';
import type { AnyConverter, Converter, ConverterScope, TypeConverter } from '../definition/options.js';
import { isScalarType } from '../definition/scalars.js';
import { isConverterClass } from './converter-code.js';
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
      const awaiting = isScalarType(to as Class) ? undefined : storageFor(convert);
      const call: Conversion['convert'] = (value, scope) =>
        isConverterClass(convert) ? converterFor(convert).convert(value, scope) : convert(value, scope);
      return {
        from,
        to,
        isConverting: (value) => running.includes(value) || !!awaiting?.getStore()?.includes(value),
        convert(value, scope) {
          running.push(value);
          try {
            return awaiting
              ? awaiting.run([...(awaiting.getStore() ?? []), value], call, value, scope)
              : call(value, scope);
          } finally {
            running.pop();
          }
        },
      };
    });
}

/**
 * Follows an `async` converter past its awaits, so that its own call for a value is told from a concurrent one.
 * Other converters go without, since a storage slows every promise of the process. A browser has none.
 */
function storageFor(converter: AnyConverter): AsyncLocalStorage<unknown[]> | undefined {
  const convert: unknown = isConverterClass(converter)
    ? (converter.prototype as Partial<Converter>).convert
    : converter;
  if (Object.prototype.toString.call(convert) !== '[object AsyncFunction]') return undefined;
  const hooks = (globalThis.process as Partial<NodeJS.Process> | undefined)?.getBuiltinModule?.('node:async_hooks');
  return hooks && new hooks.AsyncLocalStorage();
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
