import { Alert, Card, LinearProgress, Stack, Typography } from '@mui/material';
import { useQueryClient } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { useNotify } from 'react-admin';
import { rowIn } from '../api/answers';
import { ApiError } from '../api/api-error';
import { jsonOf, send } from '../api/http';
import { RowForm } from '../form/row-form';
import { addressOf, flatten, nameOf, valueAt } from '../model/rows';
import type { Json, Place } from '../model/types';
import { ActionButton } from './action-button';
import { DeleteButton } from './delete-button';
import { Facts } from './facts';
import { editedInputs, useRow } from './use-row';

interface RowViewProps {
  /** Its parameters name the row. */
  readonly place: Place;
  readonly onGone?: () => void;
  /** The row has another address now, as after a change to its slug. */
  readonly onMoved?: (row: Json) => void;
  readonly children?: ReactNode;
}

export function RowView({ place, onGone, onMoved, children }: RowViewProps) {
  const { resource, parameters } = place;
  const { routes, nested, protocol } = resource;
  const { data, error, refetch } = useRow(place);
  const [notify, queryClient] = [useNotify(), useQueryClient()];
  if (!data) {
    if (!error) return <LinearProgress aria-label="Loading" />;
    const isMissing = !!routes.findRelated && error instanceof ApiError && error.status === 404;
    return <Alert severity={isMissing ? 'info' : 'error'}>{isMissing ? 'There is none.' : error.message}</Alert>;
  }

  const { row, etag } = data;
  const update = routes.patch ?? routes.replace;
  const inputs = update ? editedInputs(resource) : [];
  const name = nameOf(row, resource.nameField, resource.keys);
  const editable = inputs.filter(({ isLocked }) => !isLocked);
  const subtype = resource.discriminator && row[resource.discriminator.name];
  const facts = flatten(resource.fields).filter(
    (field) =>
      !editable.some((input) => !input.isConverted && (input.shownAs ?? input.name) === field.name.split('.')[0]) &&
      !nested.some((child) => child.name === `${resource.name}/${field.name}`) &&
      (!subtype || !field.subtypes || field.subtypes.includes(subtype)),
  );

  function follow(next: Json | undefined) {
    const address = next && addressOf(resource, next);
    if (address && address !== addressOf(resource, row)) onMoved?.(next);
  }

  function takeRow(answer: unknown) {
    const next = rowIn(resource, answer);
    // An action may change a slug, but not the key.
    const names = resource.keys.length > 0 ? resource.keys : resource.address.map(({ field }) => field);
    const isRow = !!next && names.every((path) => valueAt(next, path) === valueAt(row, path));
    if (isRow) follow(next);
    return isRow;
  }

  async function save(body: Json) {
    const response = await send(update!, { parameters, body, etag }).catch(async (refusal: unknown) => {
      if (refusal instanceof ApiError && refusal.isStale) await refetch();
      throw refusal;
    });
    follow(rowIn(resource, await jsonOf(response)));
    await queryClient.invalidateQueries();
    notify('Saved');
  }

  return (
    <>
      <Card sx={{ p: 2 }}>
        <Stack spacing={3}>
          <Stack direction="row" sx={{ flexWrap: 'wrap', alignItems: 'center', gap: 1 }}>
            <Typography variant="h6" component="h2" sx={{ flex: '1 1 auto', overflowWrap: 'anywhere' }}>
              {name}
            </Typography>
            {resource.actions
              .filter(({ on }) => on === 'row')
              .map((action) => (
                <ActionButton key={action.name} {...{ action, takeRow, onGone }} request={{ parameters, etag }} />
              ))}
            {routes.delete && onGone && (
              <DeleteButton what={name} run={() => send(routes.delete!, { parameters, etag })} onDone={onGone} />
            )}
          </Stack>
          <Facts fields={facts} row={row} />
          {editable.length > 0 && (
            <RowForm
              inputs={inputs}
              row={row}
              // The other protocols merge a PUT.
              mode={routes.patch || protocol !== 'restzilla' ? 'patch' : 'replace'}
              discriminator={resource.discriminator?.name}
              submitLabel="Save"
              onSubmit={save}
            />
          )}
        </Stack>
      </Card>
      {children}
    </>
  );
}
