import CloseIcon from '@mui/icons-material/Close';
import { Dialog, DialogContent, DialogTitle, IconButton } from '@mui/material';
import { type ReactNode, useId } from 'react';

interface ModalProps {
  readonly title: string;
  readonly onClose?: () => void;
  readonly width?: 'xs' | 'sm' | 'md';
  readonly children: ReactNode;
}

export function Modal({ title, onClose, width = 'sm', children }: ModalProps) {
  const id = useId();
  return (
    <Dialog
      open
      fullWidth
      maxWidth={width}
      aria-labelledby={id}
      // A stray click must not throw away what was typed.
      onClose={(_, reason) => reason === 'escapeKeyDown' && onClose?.()}
      slotProps={{ paper: { sx: { m: 1, width: '100%' } } }}
    >
      <DialogTitle id={id}>{title}</DialogTitle>
      {onClose && (
        <IconButton aria-label="Close" onClick={onClose} sx={{ position: 'absolute', top: 12, right: 12 }}>
          <CloseIcon />
        </IconButton>
      )}
      <DialogContent sx={{ '&&': { pt: 1 } }}>{children}</DialogContent>
    </Dialog>
  );
}
