import AddIcon from '@mui/icons-material/Add';
import RemoveIcon from '@mui/icons-material/RemoveCircleOutlined';
import { Box, Button, FormHelperText, IconButton, Stack, Typography } from '@mui/material';
import type { ReactNode } from 'react';
import type { FieldError } from '../api/api-error';
import { isObject, labelOf } from '../model/rows';
import type { InputModel, Json } from '../model/types';
import { type Child, childInputs, type Draft, draftOf, isGroup, storedIn } from './draft';
import { Picker } from './picker';
import { type InputProps, ValueInput } from './value-input';

interface InputsProps {
  readonly inputs: readonly InputModel[];
  readonly draft: Draft;
  readonly onChange: (draft: Draft) => void;
  readonly errors: readonly FieldError[];
  readonly prefix?: string;
  /** The stored row, which tells what the server does not show. */
  readonly row?: Json;
}

const GRID = {
  display: 'grid',
  gap: 2,
  flex: 1,
  alignItems: 'start',
  gridTemplateColumns: 'repeat(auto-fill, minmax(min(100%, 260px), 1fr))',
};

export function Inputs({ inputs, draft, onChange, errors, prefix = '', row }: InputsProps) {
  const inputOf = (input: InputModel) => {
    const { name } = input;
    const path = prefix + name;
    const hasParts = isGroup(input) || !!input.children;
    const own = errors.filter(({ field }) => field === path || (!hasParts && field.startsWith(`${path}.`)));
    const stored = storedIn(row, input);
    const isUnseen = !!row && !hasParts && stored === undefined;
    const props = {
      input: isUnseen ? { ...input, isRequired: false } : input,
      // A picker shows names, so `categoryId` is "Category".
      label: labelOf(input.target ? name.replace(/(?<=.)(Id|_id)(s?)$/, '$2') : name),
      value: draft[name] as never,
      onChange: (value: unknown) => onChange({ ...draft, [name]: value }),
      error: own.map(({ message }) => message).join(', ') || undefined,
      hint: isUnseen ? 'Not shown. Fill it in to replace it.' : undefined,
    };
    if (input.children) return <Children key={name} {...props} errors={errors} path={path} />;
    if (!isGroup(input)) return input.target ? <Picker key={name} {...props} /> : <ValueInput key={name} {...props} />;
    return (
      <Group key={name} {...props}>
        <Inputs
          inputs={input.fields!}
          draft={props.value}
          onChange={props.onChange}
          errors={errors}
          prefix={`${path}.`}
          row={isObject(stored) ? stored : row && stored === undefined ? {} : undefined}
        />
      </Group>
    );
  };
  return <Box sx={GRID}>{inputs.filter((input) => !input.isLocked && input.fields?.length !== 0).map(inputOf)}</Box>;
}

function Group({ label, error, children }: { label: string; error?: string; children: ReactNode }) {
  return (
    <Box
      component="fieldset"
      sx={{ gridColumn: '1 / -1', minWidth: 0, m: 0, p: 2, border: 1, borderColor: 'divider', borderRadius: 1 }}
    >
      <Typography component="legend" variant="subtitle2" sx={{ px: 0.5 }}>
        {label}
      </Typography>
      {children}
      {error && <FormHelperText error>{error}</FormHelperText>}
    </Box>
  );
}

let added = 0;

function Children(props: InputProps<Child[]> & { errors: readonly FieldError[]; path: string }) {
  const { input, label, value, onChange, error, errors, path } = props;
  const { create } = input.children!;
  return (
    <Group label={label} error={error}>
      <Stack spacing={2}>
        {value.map((child, index) => (
          <Stack key={child.id} direction="row" role="group" aria-label={`${label} ${index + 1}`} spacing={1}>
            {childInputs(input, !!child.stored).length === 0 && (
              <Typography>#{Object.values(child.key ?? {}).join(' / ')}</Typography>
            )}
            <Inputs
              inputs={childInputs(input, !!child.stored)}
              draft={child.values}
              row={child.row}
              onChange={(values) => onChange(value.with(index, { ...child, values }))}
              errors={errors}
              prefix={input.isMany ? `${path}.${index}.` : `${path}.`}
            />
            <IconButton
              aria-label="Remove"
              sx={{ alignSelf: 'start' }}
              onClick={() => onChange(value.toSpliced(index, 1))}
            >
              <RemoveIcon />
            </IconButton>
          </Stack>
        ))}
        {create && (input.isMany || value.length === 0) && (
          <Button
            startIcon={<AddIcon />}
            sx={{ alignSelf: 'start' }}
            onClick={() => onChange([...value, { id: String(++added), values: draftOf(create) }])}
          >
            Add
          </Button>
        )}
      </Stack>
    </Group>
  );
}
