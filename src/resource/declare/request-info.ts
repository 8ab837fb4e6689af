/**
 * What the app's guard or middleware puts on `request.user`. Augment it to type your own:
 *
 * ```ts
 * declare module 'restzilla' {
 *   interface RestzillaUser { id: number }
 * }
 * ```
 */
export interface RestzillaUser {
  readonly [property: string]: unknown;
}

/** The HTTP adapter's own request. */
export interface HttpRequest {
  readonly method: string;
  readonly headers: Readonly<Record<string, string | string[] | undefined>>;
  readonly params: Readonly<Record<string, string | undefined>>;
  readonly body?: unknown;
  readonly user?: RestzillaUser;
  readonly [property: string]: unknown;
}

/** `update` covers PUT and PATCH. */
export type OperationName = 'findAll' | 'findOne' | 'create' | 'update' | 'delete' | 'restore';

export const OPERATIONS: readonly OperationName[] = ['findAll', 'findOne', 'create', 'update', 'delete', 'restore'];

export interface RequestInfo<User = RestzillaUser | undefined, Action extends string = never> {
  readonly user: User;
  readonly request: HttpRequest;
  /** In an action, `currentRequest()` has its name here. Rules and scopes get the operation that it stands for. */
  readonly operation: OperationName | Action;
}

/** An expression such as `hasRole('ADMIN')`, or a function that lets a request in by returning `true`. */
export type SecurityRule = string | ((info: RequestInfo) => boolean | Promise<boolean>);

/** Gives the TypeORM find conditions of the rows that exist for a caller. No result refuses the request. */
export type RowScope = (
  info: RequestInfo<RestzillaUser>,
) => object | null | undefined | Promise<object | null | undefined>;
