import { Alert, Box, Button, Stack } from '@mui/material';
import { useMutation } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import { ApiError, messageOf } from '../api/api-error';
import { labelOf } from '../model/rows';
import type { InputModel, Json } from '../model/types';
import { bodyOf, type Mode } from './body';
import { draftOf, isSame, rebase } from './draft';
import { Inputs } from './inputs';

interface RowFormProps {
  readonly inputs: readonly InputModel[];
  readonly mode: Mode;
  readonly row?: Json;
  /** The field that tells which of a subclass's inputs apply. */
  readonly discriminator?: string;
  readonly submitLabel: string;
  readonly onSubmit: (body: Json) => Promise<unknown>;
  /** More buttons. */
  readonly children?: ReactNode;
}

const STALE =
  'Someone else has changed this row, so nothing was saved. The form now has their changes and yours. Save again to keep yours.';

export function RowForm({ inputs, mode, row, discriminator, submitLabel, onSubmit, children }: RowFormProps) {
  const base = draftOf(inputs, row);
  const [state, setState] = useState({ base, draft: base });
  // What was typed outlives a newer state of the row.
  const draft = isSame(state.base, base) ? state.draft : rebase(inputs, state.base, state.draft, base);
  const subtype = discriminator && (draft[discriminator] ?? row?.[discriminator]);
  const applying = inputs.filter(({ subtypes }) => !subtypes || !discriminator || subtypes.includes(subtype));

  const { mutate, error, isPending } = useMutation({
    mutationFn: async () => onSubmit(bodyOf(applying, row, draft, mode)),
    // The server may have stored it in another form, or, as with a password, not show it.
    onSuccess: () => setState({ base, draft: base }),
  });
  const refusal = error instanceof ApiError ? error : undefined;
  const errors = refusal?.isStale ? [] : (refusal?.fields ?? []);
  return (
    <Stack
      component="form"
      noValidate
      spacing={2}
      onSubmit={(event) => {
        event.preventDefault();
        event.stopPropagation();
        // The browser gives a half-typed date as empty, which would clear the stored one.
        const unfinished = [...event.currentTarget.querySelectorAll('input')].find(({ validity }) => validity.badInput);
        if (unfinished) unfinished.reportValidity();
        else mutate();
      }}
    >
      {error && (
        <Alert severity={refusal?.isStale ? 'warning' : 'error'}>
          {refusal?.isStale ? STALE : messageOf(error)}
          {/* Some may be about a field that has no input. */}
          {errors.map(({ field, message }, index) => (
            <div key={index}>{`${labelOf(field.replace(/\.(\d+)/g, (_, at) => `.${+at + 1}`))} ${message}`}</div>
          ))}
        </Alert>
      )}
      {/* What is typed while a request runs would be lost to its answer. */}
      <Box component="fieldset" disabled={isPending} sx={{ border: 0, p: 0, minWidth: 0 }}>
        <Inputs
          inputs={applying}
          draft={draft}
          row={row}
          errors={errors}
          onChange={(next) => setState({ base, draft: next })}
        />
      </Box>
      <Stack direction="row" spacing={1}>
        <Button type="submit" variant="contained" disabled={isPending || (!!row && isSame(base, draft))}>
          {submitLabel}
        </Button>
        {children}
      </Stack>
    </Stack>
  );
}
