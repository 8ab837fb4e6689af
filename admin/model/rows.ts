import type { FieldModel, Json, Parameters, ResourceModel } from './types';

export const isObject = (value: unknown): value is Json =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

export const valueAt = (row: unknown, path: string): unknown =>
  path.split('.').reduce((value, name) => (isObject(value) ? value[name] : undefined), row);

/** Has no `%`, which routers decode more than once, and is never `create`, which is the page for a new row. */
export function encodeId(values: readonly unknown[]): string {
  const escaped = values.map((value) => encodeURIComponent(String(value)).replaceAll('~', '%7E').replaceAll('%', '~'));
  return escaped.join(',').replace(/^c(?=reate$)/i, (letter) => `~${letter.charCodeAt(0).toString(16)}`);
}

export function decodeId(id: string): string[] {
  try {
    return id.split(',').map((part) => decodeURIComponent(part.replaceAll('~', '%')));
  } catch {
    // A mistyped address then finds no row.
    return id.split(',');
  }
}

/** What names a row in the page's own URL, if anything does. */
export function addressOf({ address }: ResourceModel, row: Json): string | undefined {
  const values = address.map(({ field }) => valueAt(row, field));
  return values.length > 0 && values.every((value) => value != null) ? encodeId(values) : undefined;
}

export function parametersOf({ address }: ResourceModel, id: string): Parameters {
  const values = decodeId(id);
  return Object.fromEntries(address.map(({ parameter }, index) => [parameter, values[index] ?? '']));
}

export function nameOf(row: unknown, nameField: string | undefined, keys: readonly string[]): string {
  if (!isObject(row)) return `#${String(row)}`;
  const name = nameField && row[nameField];
  return name ? String(name) : `#${keys.map((key) => String(valueAt(row, key) ?? '')).join(' / ')}`;
}

/** `placedAt` becomes "Placed at", and `address.city` "Address city". */
export function labelOf(name: string): string {
  const words = name
    .replace(/([a-z\d])([A-Z])/g, '$1 $2')
    .replace(/[-_.]+/g, ' ')
    .trim()
    .toLowerCase();
  return words.charAt(0).toUpperCase() + words.slice(1);
}

/** The fields, with those of embedded objects in their place under a dotted name. */
export function flatten(fields: readonly FieldModel[], prefix = ''): FieldModel[] {
  return fields.flatMap((field) =>
    field.type === 'object' && !field.isMany && !field.target && field.fields?.length
      ? flatten(field.fields, `${prefix}${field.name}.`)
      : [{ ...field, name: prefix + field.name }],
  );
}

/** To-one relations are joined to the row, so their names cost no request. */
export const namedRelations = (fields: readonly FieldModel[]): string[] =>
  fields.filter((field) => field.isIncludable && !field.isMany && field.nameField).map(({ name }) => name);
