import LinkIcon from '@mui/icons-material/Link';
import { Button, Stack, Typography } from '@mui/material';
import { useState } from 'react';
import { useNotify, useRefresh } from 'react-admin';
import { send } from '../api/http';
import { RowForm } from '../form/row-form';
import { RowList } from '../list/row-list';
import { addressOf, encodeId, isObject, labelOf, parametersOf } from '../model/rows';
import type { Json, Place } from '../model/types';
import { Modal } from '../shell/modal';
import { CreateForm } from './create-form';
import { RowView } from './row-view';

/** The rows of a nested route. They open in a dialog, since they have no page but their parent's. */
export function NestedList({ place }: { place: Place }) {
  const { resource, parameters } = place;
  const { routes } = resource;
  const [open, setOpen] = useState<'new' | 'link' | Json>();
  const close = () => setOpen(undefined);
  const label = labelOf(resource.label);
  if (!routes.findAll && !routes.findRelated) return null;
  return (
    <Stack component="section" aria-label={label} spacing={1}>
      <Typography variant="h6" component="h2">
        {label}
      </Typography>
      {routes.findAll ? (
        <RowList place={place} isNested onOpen={setOpen} onCreate={() => setOpen('new')}>
          {routes.link && (
            <Button size="small" variant="contained" startIcon={<LinkIcon />} onClick={() => setOpen('link')}>
              Link
            </Button>
          )}
        </RowList>
      ) : (
        <RowView place={place} />
      )}
      {open && (
        <Modal title={label} width={open === 'link' ? 'xs' : 'md'} onClose={close}>
          {open === 'new' && <CreateForm place={place} onDone={close} />}
          {open === 'link' && <LinkForm place={place} onDone={close} />}
          {isObject(open) && (
            <RowView
              place={{ resource, parameters: { ...parameters, ...parametersOf(resource, addressOf(resource, open)!) } }}
              onGone={close}
              onMoved={setOpen}
            />
          )}
        </Modal>
      )}
    </Stack>
  );
}

function LinkForm({ place: { resource, parameters }, onDone }: { place: Place; onDone: () => void }) {
  const [notify, refresh] = [useNotify(), useRefresh()];
  // The picker gives what the route's path needs, which may be a slug.
  const target = { resource: resource.home, keys: resource.address.map(({ field }) => field) };
  const input = {
    name: 'row',
    type: 'relation',
    schema: {},
    target,
    isRequired: true,
    isNullable: false,
    isWriteOnly: false,
  };
  async function link({ row }: Json) {
    if (row == null) throw new Error('Choose a row.');
    const id = encodeId(isObject(row) ? Object.values(row) : [row]);
    await send(resource.routes.link!, { parameters: { ...parameters, ...parametersOf(resource, id) } });
    notify('Linked');
    refresh();
    onDone();
  }
  return <RowForm inputs={[input]} mode="create" submitLabel="Link" onSubmit={link} />;
}
