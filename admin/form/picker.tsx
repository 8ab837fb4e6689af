import { Autocomplete, TextField } from '@mui/material';
import { useEffect, useState } from 'react';
import { useGetList, useGetManyAggregate } from 'react-admin';
import { filterName } from '../api/list-query';
import { useTarget } from '../model/context';
import { decodeId, encodeId, nameOf, valueAt } from '../model/rows';
import type { Json, Listed, ResourceModel } from '../model/types';
import type { InputProps } from './value-input';

type PickerProps = InputProps<string[]>;

/** Chooses related rows. Its value has the id of each. */
export function Picker(props: PickerProps) {
  const resource = useTarget(props.input.target);
  return resource ? <SearchPicker {...props} resource={resource} /> : <KeyPicker {...props} />;
}

function searchFor({ isSearchable, nameField, listFields, keys }: ResourceModel, text: string): Json {
  if (!text) return {};
  // Rows without a name are shown as `#7`, and any row can be found so.
  const byKey = keys[0] ? { [filterName(keys[0], 'eq')]: text.replace(/^#/, '') } : {};
  if (/^#\d+$/.test(text)) return byKey;
  if (isSearchable) return { q: text };
  const isByName = listFields.some(({ name, isFilterable }) => name === nameField && isFilterable);
  return isByName ? { [filterName(nameField!, 'contains')]: text } : byKey;
}

function useSettled(text: string): string {
  const [settled, settle] = useState(text);
  useEffect(() => {
    const timer = setTimeout(() => settle(text), 250);
    return () => clearTimeout(timer);
  }, [text]);
  return settled;
}

function SearchPicker(props: PickerProps & { readonly resource: ResourceModel }) {
  const { input, label, value, onChange, error, hint, resource } = props;
  const { keys } = input.target!;
  const [isOpen, setOpen] = useState(false);
  const [text, setText] = useState('');
  const [picked, setPicked] = useState<ReadonlyMap<string, Json>>(new Map());
  const search = useSettled(text);
  const pagination = { page: 1, perPage: Math.min(20, resource.maxPageSize) };
  const found = useGetList<Listed>(
    resource.name,
    { pagination, sort: { field: '', order: 'ASC' }, filter: searchFor(resource, search), meta: { isBare: true } },
    { enabled: isOpen },
  );
  // The pickers of a form share one request for the names of their rows.
  const ids = value.filter((id) => !picked.has(id));
  const linked = useGetManyAggregate<Listed>(resource.name, { ids, meta: { keys } }, { enabled: ids.length > 0 });

  const idOf = (row: Json) => encodeId(keys.map((key, index) => row[key] ?? valueAt(row, resource.keys[index] ?? key)));
  const options = new Map(found.data?.map(({ row }) => [idOf(row), row]));
  const labelOfId = (id: string) => {
    const row = picked.get(id) ?? linked.data?.find((one) => one.id === id)?.row ?? options.get(id);
    return row ? nameOf(row, resource.nameField, resource.keys) : `#${decodeId(id).join(' / ')}`;
  };
  return (
    <Autocomplete<string, boolean>
      fullWidth
      multiple={!!input.isMany}
      value={input.isMany ? value : (value[0] ?? null)}
      options={[...options.keys()]}
      filterOptions={(all) => all}
      getOptionLabel={labelOfId}
      getOptionKey={(id) => id}
      loading={found.isFetching}
      open={isOpen}
      onOpen={() => setOpen(true)}
      onClose={() => setOpen(false)}
      onInputChange={(_, typed, reason) =>
        setText((old) => (reason === 'input' ? typed : reason === 'reset' ? old : ''))
      }
      onChange={(_, chosen) => {
        setPicked(new Map([...picked, ...options]));
        onChange([chosen ?? []].flat());
      }}
      renderInput={(params) => (
        <TextField {...params} label={label} required={input.isRequired} error={!!error} helperText={error ?? hint} />
      )}
    />
  );
}

/** For rows that the caller cannot list. */
function KeyPicker({ input, label, value, onChange, error, hint }: PickerProps) {
  const { keys } = input.target!;
  const shown = value.map((id) => decodeId(id).join(' / '));
  const idOf = (text: string) => encodeId(keys.length > 1 ? text.split('/').map((part) => part.trim()) : [text]);
  return (
    <Autocomplete<string, boolean, false, true>
      fullWidth
      freeSolo
      autoSelect
      multiple={!!input.isMany}
      options={[]}
      value={input.isMany ? shown : (shown[0] ?? null)}
      onChange={(_, typed) => onChange([typed ?? []].flat().map(idOf))}
      renderInput={(params) => (
        <TextField {...params} label={label} error={!!error} helperText={error ?? hint ?? `Its ${keys.join(' / ')}`} />
      )}
    />
  );
}
