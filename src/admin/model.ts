// What the admin page is told. It has only what its caller may see and do. This file imports nothing, so that the page can share it.

export interface PageSettings {
  readonly title: string;
  /** Where the `Model` is. */
  readonly model: string;
  readonly login?: { readonly url: string; readonly token?: string; readonly fields: readonly string[] };
}

export interface Model {
  readonly isAuthenticated: boolean;
  /** Logging in, or as someone else, may show more. */
  readonly isRestricted: boolean;
  readonly resources: readonly ResourceModel[];
}

export interface Endpoint {
  readonly method: string;
  /** With `:name` for each parameter. */
  readonly url: string;
  /** What selects the version of the route. */
  readonly headers?: Readonly<Record<string, string>>;
}

/** A parameter of a URL, and the dotted path of the field that has its value. */
export interface Segment {
  readonly parameter: string;
  readonly field: string;
}

export interface ResourceModel {
  /** Its path without prefix and version, such as `order-line`. */
  readonly name: string;
  readonly label: string;
  /** For a nested one, the resource that lists all such rows, if the caller is offered one. */
  readonly home?: string;
  readonly protocol: 'restzilla' | 'json-server' | 'nestjsx-crud';
  readonly routes: Partial<Record<string, Endpoint>>;
  /** The parameters of the resource's own path, which only the user can give. */
  readonly parameters: readonly string[];
  /** What names a row in a URL. It is empty if responses do not show that. */
  readonly address: readonly Segment[];
  /** The fields of the key, which links and bulk requests use. */
  readonly keys: readonly string[];
  /** The same, as a bulk DELETE names them. */
  readonly keyParameters: readonly string[];
  /** The field that people know a row by. */
  readonly nameField?: string;
  readonly listFields: readonly FieldModel[];
  readonly fields: readonly FieldModel[];
  readonly create: readonly InputModel[];
  readonly update: readonly InputModel[];
  readonly maxPageSize: number;
  /** Its rows have an ETag that `If-Match` takes. */
  readonly isVersioned: boolean;
  readonly isSearchable: boolean;
  readonly hasCsv: boolean;
  readonly showsDeleted: boolean;
  /** In single-table inheritance, the field that names a row's class, and its values. */
  readonly discriminator?: { readonly name: string; readonly values: readonly unknown[] };
  readonly actions: readonly ActionModel[];
  /** Their URLs also have the parameters of this resource's address. */
  readonly nested: readonly ResourceModel[];
}

interface Typed {
  readonly name: string;
  /** A kind of value such as `text`, `decimal` or `timestamp`, or else `object` or `relation`. */
  readonly type: string;
  readonly schema: Readonly<Record<string, unknown>>;
  readonly isMany?: boolean;
  /** The values of the discriminator whose rows have the field, unless all do. */
  readonly subtypes?: readonly unknown[];
  readonly target?: Target;
}

export interface Target {
  /** The resource that has the related rows, if the caller is offered one. */
  readonly resource?: string;
  /** The names in a reference. */
  readonly keys: readonly string[];
  /** Those that are sent as numbers, since a form's `@IsInt()` takes no text. */
  readonly integerKeys?: readonly string[];
}

export interface FieldModel extends Typed {
  readonly isSortable: boolean;
  readonly isFilterable: boolean;
  /** `include` may expand the relation. Otherwise it is shown unasked, or as a reference. */
  readonly isIncludable?: boolean;
  /** Those of an object, or the plain ones of an expanded relation. */
  readonly fields?: readonly FieldModel[];
  readonly nameField?: string;
}

export interface InputModel extends Typed {
  readonly isRequired: boolean;
  readonly isNullable: boolean;
  /** No response shows it as it is stored, as with a password. */
  readonly isWriteOnly: boolean;
  /** A result converts its value and the form does not convert it back, so what is shown must not be sent. */
  readonly isConverted?: boolean;
  /** The field of a response that has its value, if that has another name. */
  readonly shownAs?: string;
  /** The caller cannot change this link, but a PUT that left it out would clear it. */
  readonly isLocked?: boolean;
  /** Those of an object. A `document` is stored whole. */
  readonly fields?: readonly InputModel[];
  /** For children that a body edits, the fields of a new and of a stored one, where the caller may write such. */
  readonly children?: { readonly create?: readonly InputModel[]; readonly update?: readonly InputModel[] };
}

export interface ActionModel extends Endpoint {
  readonly name: string;
  readonly on: 'row' | 'list';
  readonly form: readonly InputModel[];
}
