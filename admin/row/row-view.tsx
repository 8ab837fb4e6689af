import { Alert, Card, LinearProgress, Stack, Typography } from '@mui/material';
import { useQueryClient } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { useNotify } from 'react-admin';
import { ApiError } from '../api/api-error';
import { jsonOf, send } from '../api/http';
import { RowForm } from '../form/row-form';
import { addressOf, flatten, isObject, nameOf } from '../model/rows';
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
  const isRow = (answer: unknown) => isObject(answer) && addressOf(resource, answer) === addressOf(resource, row);
  const subtype = resource.discriminator && row[resource.discriminator.name];
  const facts = flatten(resource.fields).filter(
    (field) =>
      !inputs.some((input) => input.name === field.name.split('.')[0]) &&
      !nested.some((child) => child.name === `${resource.name}/${field.name}`) &&
      (!subtype || !field.subtypes || field.subtypes.includes(subtype)),
  );

  async function save(body: Json) {
    const response = await send(update!, { parameters, body, etag }).catch(async (refusal: unknown) => {
      if (refusal instanceof ApiError && refusal.isStale) await refetch();
      throw refusal;
    });
    const saved = await jsonOf(response);
    if (isObject(saved) && addressOf(resource, saved) && !isRow(saved)) onMoved?.(saved);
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
                <ActionButton key={action.name} {...{ action, isRow, onGone }} request={{ parameters, etag }} />
              ))}
            {routes.delete && onGone && (
              <DeleteButton what={name} run={() => send(routes.delete!, { parameters, etag })} onDone={onGone} />
            )}
          </Stack>
          <Facts fields={facts} row={row} />
          {inputs.length > 0 && (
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
