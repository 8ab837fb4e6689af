import { Alert, Button, Stack, TextField } from '@mui/material';
import { useMutation } from '@tanstack/react-query';
import { useState } from 'react';
import { enter, logIn } from '../api/session';
import { settings } from '../api/settings';
import { labelOf } from '../model/rows';
import type { Model } from '../model/types';
import { Modal } from './modal';

/** A dialog, so that a form below it keeps what was typed when a token runs out. */
export function Login({ onDone, onClose }: { onDone: (model: Model) => void; onClose?: () => void }) {
  const [isPasting, setPasting] = useState(!settings.login);
  const { mutate, error, isPending, reset } = useMutation({
    mutationFn: (form: FormData) =>
      isPasting
        ? enter(
            String(form.get('token'))
              .trim()
              .replace(/^Bearer\s+/i, ''),
          )
        : logIn(Object.fromEntries(form)),
    onSuccess: onDone,
  });
  const fields = isPasting ? ['token'] : settings.login!.fields;
  return (
    <Modal title={`Log in to ${settings.title}`} width="xs" onClose={onClose}>
      <Stack
        component="form"
        spacing={2}
        onSubmit={(event) => {
          event.preventDefault();
          mutate(new FormData(event.currentTarget));
        }}
      >
        {error && <Alert severity="error">{error.message}</Alert>}
        {fields.map((name, index) => (
          <TextField
            key={name}
            name={name}
            label={isPasting ? 'Bearer token' : labelOf(name)}
            type={/pass|secret|token/i.test(name) ? 'password' : 'text'}
            autoComplete={/pass/i.test(name) ? 'current-password' : index === 0 && !isPasting ? 'username' : 'off'}
            autoFocus={index === 0}
            required={index === 0}
          />
        ))}
        <Button type="submit" variant="contained" disabled={isPending}>
          Log in
        </Button>
        {settings.login && (
          <Button
            onClick={() => {
              reset();
              setPasting(!isPasting);
            }}
          >
            {isPasting ? 'Use a password' : 'Paste a token'}
          </Button>
        )}
      </Stack>
    </Modal>
  );
}
