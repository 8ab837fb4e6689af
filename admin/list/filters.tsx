import { Box } from '@mui/material';
import type { ReactElement } from 'react';
import { SearchInput, useInput } from 'react-admin';
import { filterName } from '../api/list-query';
import { isoTime } from '../form/body';
import { localTime } from '../form/draft';
import { Picker } from '../form/picker';
import { ValueInput } from '../form/value-input';
import { decodeId, encodeId, flatten, labelOf } from '../model/rows';
import type { FieldModel, ResourceModel } from '../model/types';

const RANGE = { gte: ' from', lte: ' to' };
const ORDERED = ['integer', 'float', 'bigint', 'decimal', 'date', 'time', 'timestamp'];

/** The operators that are offered for a field, each with the end of its label. */
function operatorsOf({ type, name, isFilterable }: FieldModel, keys: readonly string[]): Record<string, string> {
  if (!isFilterable || ['json', 'binary', 'object', 'other'].includes(type)) return {};
  if (keys.includes(name) || /(Id|_id)$/.test(name)) return { eq: '' };
  if (type === 'text') return { contains: ' contains' };
  if (type === 'array') return { has: ' has' };
  return ORDERED.includes(type) ? RANGE : { eq: '' };
}

export function filtersOf({ isSearchable, listFields, keys }: ResourceModel): ReactElement[] {
  const filters = flatten(listFields).flatMap((field) =>
    Object.entries(operatorsOf(field, keys)).map(([operator, words]) => {
      const source = filterName(field.name, operator);
      return <Filter key={source} source={source} label={labelOf(field.name) + words} field={field} />;
    }),
  );
  const search = <SearchInput key="q" source="q" alwaysOn slotProps={{ htmlInput: { 'aria-label': 'Search' } }} />;
  return isSearchable ? [search, ...filters] : filters;
}

function Filter({ source, label, field }: { source: string; label: string; field: FieldModel }) {
  const { value, onChange } = useInput({ source }).field;
  const text = String(value ?? '');
  const { type, schema, target } = field;
  const plain = { name: '', isRequired: false, isNullable: true, isWriteOnly: false };
  const input = type === 'array' ? { ...plain, type: 'text', schema: {} } : { ...plain, type, schema, target };
  const isTime = type === 'timestamp';
  return (
    <Box sx={{ width: 220 }}>
      {target ? (
        <Picker
          {...{ input, label }}
          value={text ? [encodeId([text])] : []}
          onChange={([id]) => onChange(id ? decodeId(id)[0] : '')}
        />
      ) : (
        <ValueInput
          {...{ input, label }}
          value={isTime ? localTime(text) : text}
          onChange={(next) => onChange(isTime ? isoTime(String(next)) : String(next))}
        />
      )}
    </Box>
  );
}
