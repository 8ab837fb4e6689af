export { RestResource } from './nest/controller/rest-resource.decorator.js';
export type { EntityId } from './database/schema/entity-model.js';
export { RestzillaConfigurationError } from './foundation/configuration-error.js';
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
} from './nest/module/restzilla.module.js';
export { RestAction } from './resource/declare/actions.js';
export { currentRequest, withRequest } from './resource/access/current-caller.js';
export { CrudRepository } from './layers/crud.repository.js';
export type { Page } from './database/read/query.js';
export { ListQuery } from './layers/list-query.js';
export { afterCommit } from './database/connection/transaction.js';
export { Transactional } from './layers/transactional.decorator.js';
export { RestField, SortingDefault } from './resource/declare/declarations.js';
export type { RestResourceOptions, RestzillaOptions } from './resource/declare/options.js';
export type { RequestInfo, RestzillaUser, SecurityRule } from './resource/declare/request-info.js';
export type { CrudService } from './layers/crud.service.js';
export { DefaultCrudService } from './layers/default-crud.service.js';
export {
  getCrudRepositoryToken,
  getCrudServiceToken,
  InjectCrudRepository,
  InjectCrudService,
  RestRepository,
  RestService,
} from './layers/layer.decorators.js';
