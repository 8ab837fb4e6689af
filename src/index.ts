export { RestResource } from './controller/rest-resource.decorator.js';
export type { EntityId } from './entity/entity-model.js';
export { RestzillaConfigurationError } from './errors/configuration-error.js';
export {
  AfterMapping,
  AfterMappingAll,
  BeforeMapping,
  defineMapping,
  Mapper,
  Mapping,
  MappingConfigurationError,
  MappingError,
  MapsFrom,
  MapsTo,
  plainObject,
} from './mapper/index.js';
export type {
  Converter,
  ConverterScope,
  FieldOptions,
  MapOptions,
  MapperOptions,
  MappingDefinition,
  MappingScope,
} from './mapper/index.js';
export {
  type RestzillaAsyncOptions,
  RestzillaModule,
  type RestzillaOptionsFactory,
} from './module/restzilla.module.js';
export { currentRequest } from './repository/context.js';
export { CrudRepository } from './repository/crud.repository.js';
export { ListQuery, type Page } from './repository/list-query.js';
export { afterCommit } from './repository/transaction.js';
export { Transactional } from './repository/transactional.decorator.js';
export { RestField, SortingDefault } from './resource/declarations.js';
export type { RestResourceOptions, RestzillaOptions } from './resource/options.js';
export type { RequestInfo, RestzillaUser, SecurityRule } from './security/request-info.js';
export type { CrudService } from './service/crud.service.js';
export { DefaultCrudService } from './service/default-crud.service.js';
export {
  getCrudRepositoryToken,
  getCrudServiceToken,
  InjectCrudRepository,
  InjectCrudService,
  RestRepository,
  RestService,
} from './service/layers.js';
