import { Checkbox, FormControl, FormControlLabel, FormHelperText, MenuItem, TextField } from '@mui/material';
import { useState } from 'react';
import type { InputModel } from '../model/types';
import { isJson } from './draft';

export interface InputProps<Value = unknown> {
  readonly input: InputModel;
  readonly label: string;
  readonly value: Value;
  readonly onChange: (value: Value) => void;
  readonly error?: string;
  readonly hint?: string;
}

const TYPES: Partial<Record<string, string>> = { date: 'date', time: 'time', timestamp: 'datetime-local' };
const KEYBOARDS: Partial<Record<string, string>> = { integer: 'numeric', float: 'decimal', decimal: 'decimal' };

export function ValueInput({ input, label, value, onChange, error, hint }: InputProps) {
  const { type, schema, name } = input;
  // A one-line input would drop the line breaks of stored text. It stays long, or it would lose the focus.
  const [hasLines, setHasLines] = useState(false);
  if (!hasLines && String(value).includes('\n')) setHasLines(true);
  const common = { label, required: input.isRequired, error: !!error, helperText: error ?? hint, fullWidth: true };

  if (type === 'boolean' && !input.isNullable && value !== '') {
    const box = <Checkbox checked={!!value} onChange={(_, checked) => onChange(checked)} />;
    return (
      <FormControl error={!!error}>
        <FormControlLabel label={label} control={box} />
        {error && <FormHelperText>{error}</FormHelperText>}
      </FormControl>
    );
  }

  const choices = type === 'boolean' ? [true, false] : (schema.enum as unknown[] | undefined);
  if (choices) {
    const pick = (text: string) => onChange(choices.find((one) => String(one) === text) ?? '');
    const textOf = (choice: unknown) => (type === 'boolean' ? (choice ? 'Yes' : 'No') : String(choice));
    return (
      <TextField {...common} select value={String(value)} onChange={(event) => pick(event.target.value)}>
        {!input.isRequired && <MenuItem value="">(none)</MenuItem>}
        {choices
          .filter((choice) => choice !== null)
          .map((choice) => (
            <MenuItem key={String(choice)} value={String(choice)}>
              {textOf(choice)}
            </MenuItem>
          ))}
      </TextField>
    );
  }

  const isSecret = type === 'text' && (schema.format === 'password' || /password|secret/i.test(name));
  const kind = isSecret ? 'password' : (TYPES[type] ?? (schema.format === 'email' ? 'email' : 'text'));
  const isProse = /description|body|content|note|text|comment|bio/i.test(name) || hasLines;
  const isLong = isJson(input) || (kind === 'text' && type === 'text' && isProse);
  return (
    <TextField
      {...common}
      {...(isLong ? { multiline: true, minRows: 2, maxRows: 16 } : { type: kind })}
      helperText={common.helperText ?? (isJson(input) ? 'As JSON' : undefined)}
      value={value}
      onChange={(event) => onChange(event.target.value)}
      autoComplete={isSecret ? 'new-password' : 'off'}
      sx={isJson(input) ? { '& textarea': { fontFamily: 'monospace' } } : undefined}
      slotProps={{
        inputLabel: TYPES[type] ? { shrink: true } : undefined,
        htmlInput: { inputMode: KEYBOARDS[type], step: TYPES[type] && 1 },
      }}
    />
  );
}
