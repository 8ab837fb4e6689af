export { AfterMapping, AfterMappingAll, BeforeMapping, Mapping, MapsFrom, MapsTo } from './definition/decorators.js';
export { defineMapping, type MappingDefinition, plainObject } from './definition/definition.js';
export { MappingConfigurationError, MappingError } from './errors.js';
export { Mapper } from './mapper.js';
export type {
  Converter,
  ConverterScope,
  FieldOptions,
  MapOptions,
  MapperOptions,
  MappingScope,
} from './definition/options.js';
