import { useMutation } from '@tanstack/react-query';
import { useNotify, useRefresh } from 'react-admin';
import { messageOf } from './api-error';

/** A request that a button sends. It tells how it went, and then reads what is on the page again. */
export function useCommand(run: () => Promise<unknown>, success: string, onDone?: () => void) {
  const [notify, refresh] = [useNotify(), useRefresh()];
  return useMutation({
    mutationFn: run,
    onSuccess() {
      notify(success);
      onDone?.();
    },
    onError: (error) => notify(messageOf(error), { type: 'error' }),
    onSettled: () => void refresh(),
  });
}
