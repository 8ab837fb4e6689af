// All that routes use of the mapper beyond its public face. A lint rule keeps them from importing its other files.
export { isDirect } from './compile/assignment-code.js';
export type { Host } from './compile/compiler.js';
export { isConverterClass } from './compile/converter-code.js';
export { hasHooks } from './compile/plan-code.js';
export { type Batches, type RouteOptions, Run } from './compile/run.js';
export { fresh } from './compile/runtime.js';
export {
  type ClassShape,
  declaredType,
  describeClass,
  type FieldShape,
  isNestedOrRecord,
  levelsOf,
  type Link,
  type TypeShape,
} from './definition/class-shape.js';
export { declaredFields, declaresHooks, Mapping, markedPairs } from './definition/decorators.js';
export { MappingDefinition } from './definition/definition.js';
export type { Converter, FieldType, MapperOptions, TypeConverter } from './definition/options.js';
export {
  convertScalar,
  type Digits,
  formatDigits,
  isScalarType,
  parseDigits,
  parseInstant,
} from './definition/scalars.js';
export type { KnownFields } from './definition/shapes.js';
export { CodeFailure, MappingError } from './errors.js';
export { Mapper } from './mapper.js';
export type { Assignment } from './plan/assignment.js';
export { onlyDescribes, type Plan } from './plan/plan.js';
export { type Findings, noFindings, type Planner } from './plan/planner.js';
export { type Destination, sourceOf } from './plan/registry.js';
export { DEFINE_FIELDS } from './plan/sides.js';
export { MAPPER_WARNINGS, type Warning } from './warning.js';
