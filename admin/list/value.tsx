import { Chip } from '@mui/material';
import { Fragment, type MouseEvent } from 'react';
import { Link } from 'react-admin';
import { useTarget } from '../model/context';
import { addressOf, isObject, nameOf } from '../model/rows';
import type { FieldModel } from '../model/types';

const MAX_ITEMS = 20;

/** Everything here is a text node, so markup in a value stays text. */
export function Value({ field, value }: { field: FieldModel; value: unknown }) {
  if (value == null) return null;
  if (Array.isArray(value) && field.type !== 'json') {
    const items = value.slice(0, MAX_ITEMS).map((item, index) => (
      <Fragment key={index}>
        {index > 0 && ', '}
        <Value field={field} value={item} />
      </Fragment>
    ));
    return [...items, value.length > MAX_ITEMS && ` and ${value.length - MAX_ITEMS} more`];
  }
  if (field.target) return <Related field={field} value={value} />;
  if (typeof value === 'boolean') return value ? 'Yes' : 'No';
  if (typeof value === 'object') return JSON.stringify(value);
  if (field.type === 'enum') return <Chip size="small" label={String(value)} />;
  const time = field.type === 'timestamp' ? Date.parse(String(value)) : NaN;
  if (Number.isNaN(time)) return String(value);
  return new Date(time).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'short' });
}

function Related({ field, value }: { field: FieldModel; value: unknown }) {
  const resource = useTarget(field.target);
  const name = nameOf(value, field.nameField, field.target!.keys);
  const id = resource?.routes.findOne && isObject(value) && addressOf(resource, value);
  if (!id) return name;
  return (
    <Link to={`/${resource.name}/${id}`} onClick={(event: MouseEvent) => event.stopPropagation()}>
      {name}
    </Link>
  );
}
