import { Box, Button, Typography } from '@mui/material';
import { useState } from 'react';
import { useNotify, useRefresh } from 'react-admin';
import { download, jsonOf, type Query, type Request, send } from '../api/http';
import { RowForm } from '../form/row-form';
import { labelOf } from '../model/rows';
import type { ActionModel, Json } from '../model/types';
import { Modal } from '../shell/modal';

interface ActionProps {
  readonly action: ActionModel;
  readonly request: Request;
  /** Takes an answer that is the row itself, which the page shows anyway, and says whether it was. */
  readonly takeRow?: (answer: unknown) => boolean;
  readonly onGone?: () => void;
}

const queryOf = (form: Json): Query =>
  Object.entries(form).flatMap(([name, value]) => [value ?? []].flat().map((one) => [name, String(one)] as const));

export function ActionButton({ action, request, takeRow, onGone }: ActionProps) {
  const [isOpen, setOpen] = useState(false);
  const [result, setResult] = useState<string>();
  const [notify, refresh] = [useNotify(), useRefresh()];
  const label = labelOf(action.name);
  const close = () => {
    setOpen(false);
    setResult(undefined);
  };

  async function run(form: Json) {
    const own =
      action.method === 'GET'
        ? { query: [...(request.query ?? []), ...queryOf(form)], etag: undefined }
        : { body: action.form.length > 0 ? form : undefined };
    const response = await send(action, { ...request, ...own }).finally(() => action.method !== 'GET' && refresh());
    const { status, headers } = response;
    const isFile =
      status !== 204 && (headers.has('Content-Disposition') || !headers.get('Content-Type')?.includes('json'));
    const answer = isFile ? await download(response, action.name) : await jsonOf(response);
    if (answer !== undefined && (action.method === 'GET' || !takeRow?.(answer)))
      return setResult(JSON.stringify(answer, null, 2));
    notify(`${label}: done`);
    close();
    if (status === 204) onGone?.();
  }

  return (
    <>
      <Button size="small" variant="outlined" onClick={() => setOpen(true)}>
        {label}
      </Button>
      {isOpen && (
        <Modal title={label} onClose={close}>
          {action.on === 'list' && !result && (
            <Typography sx={{ mb: 2 }}>This is for all rows that the filters leave.</Typography>
          )}
          {result ? (
            <Box component="pre" sx={{ m: 0, whiteSpace: 'pre-wrap', overflowWrap: 'anywhere' }}>
              {result}
            </Box>
          ) : (
            <RowForm inputs={action.form} mode="create" submitLabel="Run" onSubmit={run} />
          )}
        </Modal>
      )}
    </>
  );
}
