import type { ResourceModel } from '../../src/admin/model';

export type * from '../../src/admin/model';

export type Json = Record<string, unknown>;
export type Parameters = Readonly<Record<string, string>>;

/** A resource, with the values for the parameters of its path. */
export interface Place {
  readonly resource: ResourceModel;
  readonly parameters: Parameters;
}

/** React-admin wants an `id` on each record. A row may have none, or another meaning for it, so it is wrapped. */
export interface Listed {
  readonly id: string;
  readonly row: Json;
}
