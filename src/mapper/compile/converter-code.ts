import { type Class, isClass } from '../../foundation/class.js';
import type { AnyConverter, Converter, ConverterScope, TypeConverter } from '../definition/options.js';
import type { Assignment } from '../plan/assignment.js';
import { type CodeContext, scopeCode } from './code-context.js';
import { converterFailure } from './runtime.js';

function converterCode(
  converter: AnyConverter,
  variable: string,
  assignment: Assignment,
  context: CodeContext,
): string {
  const { code } = context;
  const convert = isConverterClass(converter)
    ? (value: unknown, scope: ConverterScope): unknown => context.converterFor(converter).convert(value, scope)
    : converter;
  const call = `${code.refer(convert)}(${variable}, ${scopeCode(assignment.declaredOn, 'source, ')})`;
  return `try { ${variable} = ${context.isAsync ? 'await ' : ''}${call}; }
    catch (error) { throw ${code.refer(converterFailure)}(error); }
    ${context.isAsync ? '' : `run.settled(${variable});`}`;
}

export function isConverterClass(converter: AnyConverter): converter is Class<Converter> {
  return isClass(converter) && ('convert' in converter.prototype || /^class\b/.test(String(converter)));
}

/** Applies the field's own converters to `value`. */
export function convertersCode(assignment: Assignment, context: CodeContext): string {
  return [assignment.options.convert!]
    .flat()
    .map(
      (converter) =>
        `if (value !== undefined && value !== null) { ${converterCode(converter, 'value', assignment, context)} }`,
    )
    .join('\n');
}

/** Applies the first of the mapper's converters that takes the value in `variable`, or else does `otherwise`. */
export function registeredCode(
  converters: readonly TypeConverter[],
  variable: string,
  assignment: Assignment,
  context: CodeContext,
  otherwise: string,
): string {
  if (converters.length === 0 || assignment.options.convert) return otherwise;
  const tries = converters.map(
    ({ from, convert }) =>
      `if (Object(${variable}) instanceof ${context.code.refer(from)}) { ${converterCode(convert, variable, assignment, context)} } else `,
  );
  return `${tries.join('')} { ${otherwise} }`;
}
