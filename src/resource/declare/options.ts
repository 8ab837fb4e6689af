import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { ClassRef } from '../../foundation/class.js';
import type { MapperOptions } from '../../mapper/internals.js';
import type { ColumnName, PropertyPath, RelationName, RelationPath, ScopeOf } from './property-types.js';
import { OPERATIONS, type RequestInfo, type RestzillaUser, type SecurityRule } from './request-info.js';

export interface Limits {
  /** Rows in an unpaged list. Default: 10,000. */
  readonly rows: number;
  /** Rows in a CSV download. Default: 1,000,000. */
  readonly csvRows: number;
  /** Related rows in one response. Default: 100,000. */
  readonly includedRows: number;
  /** Rows in one write, and values in one `in` list. Default: 1,000. */
  readonly bulk: number;
  /** Relations in one path. Default: 3. */
  readonly includeDepth: number;
  /** Conditions in one request, and their nesting. Default: 100. */
  readonly filterTerms: number;
  /** Nesting of a body. Default: 32. */
  readonly bodyDepth: number;
}

/** One rule, or one for reading and one for writing. */
export type Secured = SecurityRule | { readonly read?: SecurityRule; readonly modify?: SecurityRule };

/** What the routes speak: our own requests and answers, or those that an existing front end already has. */
export type ProtocolName = 'restzilla' | 'json-server' | 'nestjsx-crud';

export interface RestzillaOptions {
  /** Serve only these entities. Default: every `@RestResource` entity of the app's data sources. */
  readonly resources?: readonly ClassRef[];
  /** Default: 10. */
  readonly defaultPageSize?: number;
  /** A larger `size` is lowered to this. Default: 250. */
  readonly maxPageSize?: number;
  /** The rule for resources that state none. Default: open to everyone. */
  readonly secured?: Secured;
  /** A user's roles. Default: `user.roles`, else `user.role`. */
  readonly roles?: (user: RestzillaUser) => readonly string[];
  /** The caller's class-transformer groups, for `@Expose({ groups })` and `@Transform`. Default: none. */
  readonly groups?: (info: RequestInfo) => readonly string[];
  /** Query parameters that belong to someone else, such as `lang`. Default: `['_']`. */
  readonly ignoreParameters?: readonly string[];
  readonly limits?: Partial<Limits>;
  readonly mapper?: MapperOptions;
  /** Every warning stops the start-up. Default: `false`. */
  readonly strict?: boolean;
  /** Ids of warnings, such as `secret-shown:User.token`, or their part before the colon. Default: none. */
  readonly ignoreWarnings?: readonly string[];
  /** Repositories from `@InjectRepository` and the data source's own manager join the running transaction. Default: `false`. */
  readonly shareTransaction?: boolean;
  /** Named prepared statements on PostgreSQL. Default: on, unless a connection goes through a pooler. */
  readonly preparedStatements?: boolean;
  /** Default: `'restzilla'`. */
  readonly protocol?: ProtocolName;
}

export type InputType = ClassRef | StandardSchemaV1 | (() => StandardSchemaV1);

export type NestDecorator = ClassDecorator | MethodDecorator;

export interface OperationOptions {
  /** `false` drops the operation's routes. Default: `true`, except for `restore`. */
  readonly enabled?: boolean;
  /** The form for bodies: a class, or a Standard Schema such as one of Zod. Default: the entity. */
  readonly inputType?: InputType;
  /** The result class for responses. Default: the entity. */
  readonly resultType?: ClassRef;
  /** Another entity, usually a `@ViewEntity`, that responses are read from by the same key. */
  readonly queryType?: ClassRef;
  readonly secured?: SecurityRule;
  /** Nest decorators, such as `UseGuards(JwtGuard)`. */
  readonly decorators?: readonly NestDecorator[];
}

export interface ScopedOptions<T = unknown> extends OperationOptions {
  /** Narrows the resource's scope for this operation. A row outside it is 403, and `create` stamps its values. */
  readonly scope?: ScopeOf<T>;
}

export interface WriteOptions<T = unknown> extends ScopedOptions<T> {
  /** The class-validator groups to run, beside the validators that have none. Default: all. */
  readonly validationGroups?: readonly string[];
}

export interface CustomQuery {
  /** The query parameters that select it. `name=value` must match exactly and is not passed on. */
  readonly parameters: readonly string[];
  /** A method of the service or the repository, or a name like `findAllByActive` to derive one from. */
  readonly method: string;
  /** Answers one row or 404, rather than a list. Default: `false`. */
  readonly unique?: boolean;
  /** Default: that of `findAll`. */
  readonly resultType?: ClassRef;
  /** Default: that of `findAll`. */
  readonly secured?: SecurityRule;
}

/** With its entity as `T`, the compiler checks the options that name properties. */
export interface RestResourceOptions<T = unknown> extends Omit<OperationOptions, 'enabled' | 'secured'> {
  /** Default: the class name in kebab case, such as `order-line`. */
  readonly basePath?: string;
  /** Binds parameters of the resource's path to properties, as in `{ companyId: 'company.id' }`. */
  readonly params?: Readonly<Record<string, PropertyPath<T>>>;
  /** A unique, visible column that paths use instead of the key. */
  readonly lookup?: ColumnName<T>;
  /** The relations that get routes below a row's path, such as `/project/3/issues`. */
  readonly nested?: readonly RelationName<T>[];
  /** Only on a controller: the entity that it serves. */
  readonly entityType?: ClassRef;
  /** No writing routes. Default: `false`. */
  readonly readOnly?: boolean;
  /** A list is always a page. Default: `false`. */
  readonly pagedOnly?: boolean;
  /** `false` drops the PATCH routes. Default: `true`. */
  readonly patch?: boolean;
  /** `false` drops the PUT route. Default: `true`. */
  readonly put?: boolean;
  /** Default: the module's rule, and in single-table inheritance that of the class above. */
  readonly secured?: Secured;
  /** The rows that exist for a caller. Default: all. */
  readonly scope?: ScopeOf<T>;
  readonly queries?: readonly CustomQuery[];
  /** Relation paths that `?include=` may expand, besides those to other resources. */
  readonly include?: readonly RelationPath<T>[];
  /** Adds `GET …/aggregate`, for counts and totals of the list. Default: `false`. */
  readonly aggregate?: boolean;
  /** The list also answers `?format=csv` and `Accept: text/csv`. Default: `false`. */
  readonly csv?: boolean;
  /** Default: that of the module. */
  readonly protocol?: ProtocolName;
  /** The fields that `?q=` looks in: text, and integers and UUIDs as whole words. */
  readonly searchable?: readonly string[];
  /** Adds PATCH and DELETE for many rows at once. Default: `false`. */
  readonly bulk?: boolean;
  /** The name of a TypeORM data source other than the default. */
  readonly dataSource?: string;
  readonly findAll?: OperationOptions;
  readonly findOne?: OperationOptions;
  readonly create?: WriteOptions<T>;
  /** Covers PUT and PATCH. */
  readonly update?: WriteOptions<T>;
  readonly delete?: ScopedOptions<T>;
  /** For an entity with a `@DeleteDateColumn`. Its rule and scope default to those of `delete`. */
  readonly restore?: ScopedOptions<T>;
}

export interface RestActionOptions<T = unknown> {
  /** Default: the method's name in kebab case. */
  readonly path?: string;
  /** A GET takes no lock and saves nothing, and reads its `inputType` from the query. Default: `'POST'`. */
  readonly method?: 'GET' | 'POST';
  /** On the list, the method gets the request's `ListQuery` instead of a row. Default: `'row'`. */
  readonly on?: 'row' | 'list';
  /** Default: that of `update`, and for a GET that of `findOne` or `findAll`. So for `scope` and `decorators`. */
  readonly secured?: SecurityRule;
  readonly scope?: ScopeOf<T>;
  readonly decorators?: readonly NestDecorator[];
  /** The form that the method gets, validated. Default: none. */
  readonly inputType?: InputType;
  /** The class for what the method returns. Default: the resource's. */
  readonly resultType?: ClassRef;
}

export interface RestFieldOptions {
  /** Who sees the field. Default: everyone, unless the column is hidden. */
  readonly read?: SecurityRule | false;
  /** Who may change the field. Default: the `read` rule, else everyone. */
  readonly write?: SecurityRule | false;
}

// Start-up refuses an option that is not listed here.
export const MODULE_OPTIONS = [
  ...['resources', 'defaultPageSize', 'maxPageSize', 'secured', 'roles', 'groups', 'ignoreParameters', 'limits'],
  ...['mapper', 'strict', 'ignoreWarnings', 'shareTransaction', 'preparedStatements', 'protocol'],
];
const TYPE_OPTIONS = ['inputType', 'resultType', 'queryType'];
export const OPERATION_OPTIONS = [...TYPE_OPTIONS, 'enabled', 'secured', 'decorators'];
export const SCOPED_OPTIONS = [...OPERATION_OPTIONS, 'scope'];
export const WRITE_OPTIONS = [...SCOPED_OPTIONS, 'validationGroups'];
export const QUERY_OPTIONS = ['parameters', 'method', 'unique', 'resultType', 'secured'];
export const ACTION_OPTIONS = ['path', 'method', 'on', 'secured', 'scope', 'decorators', 'inputType', 'resultType'];
export const RESOURCE_OPTIONS = [
  ...TYPE_OPTIONS,
  ...OPERATIONS,
  ...['basePath', 'entityType', 'readOnly', 'pagedOnly', 'patch', 'secured', 'scope', 'queries'],
  ...['include', 'searchable', 'bulk', 'decorators', 'dataSource', 'put', 'params', 'lookup', 'nested'],
  ...['aggregate', 'csv', 'protocol'],
];
export const PROTOCOL_NAMES: readonly ProtocolName[] = ['restzilla', 'json-server', 'nestjsx-crud'];
