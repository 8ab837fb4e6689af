import DeleteIcon from '@mui/icons-material/DeleteOutlined';
import { Button, Stack } from '@mui/material';
import { useState } from 'react';
import { useCommand } from '../api/use-command';
import { Modal } from '../shell/modal';

export function DeleteButton({ what, run, onDone }: { what: string; run: () => Promise<unknown>; onDone: () => void }) {
  const [isAsking, setAsking] = useState(false);
  const close = () => setAsking(false);
  const { mutate, isPending } = useCommand(() => run().finally(close), 'Deleted', onDone);
  return (
    <>
      <Button size="small" color="error" startIcon={<DeleteIcon />} onClick={() => setAsking(true)}>
        Delete
      </Button>
      {isAsking && (
        <Modal title={`Delete ${what}?`} width="xs" onClose={close}>
          <Stack direction="row" spacing={1}>
            <Button variant="contained" color="error" disabled={isPending} onClick={() => mutate()}>
              Delete
            </Button>
            <Button onClick={close}>Keep</Button>
          </Stack>
        </Modal>
      )}
    </>
  );
}
