import { type CheckboxProps, createTheme } from '@mui/material';
import { defaultTheme } from 'react-admin';

const field = { defaultProps: { variant: 'outlined', size: 'small', margin: 'none' } } as const;

// React-admin puts the label of a row's checkbox on the span around it, where no screen reader finds it.
const checkbox: CheckboxProps = {
  slotProps: { root: { 'aria-label': undefined }, input: (props) => ({ 'aria-label': props['aria-label'] }) },
};

function themeOf(
  mode: 'light' | 'dark',
  { main, error, page, paper }: Record<'main' | 'error' | 'page' | 'paper', string>,
) {
  return createTheme({
    palette: {
      mode,
      primary: { main },
      error: { main: error },
      secondary: { main: '#14532d' },
      background: { default: page, paper },
    },
    shape: { borderRadius: 6 },
    typography: { fontFamily: 'system-ui, sans-serif', button: { textTransform: 'none' } },
    sidebar: { ...defaultTheme.sidebar, width: 210 },
    components: {
      MuiTextField: field,
      MuiFormControl: field,
      MuiButton: { defaultProps: { disableElevation: true } },
      MuiButtonBase: {
        defaultProps: { disableRipple: true },
        styleOverrides: { root: { '&.Mui-focusVisible': { outline: '2px solid', outlineOffset: -2 } } },
      },
      MuiCheckbox: { defaultProps: checkbox },
      RaMenuItemLink: { styleOverrides: { root: { '&.RaMenuItemLink-active': { color: main, fontWeight: 600 } } } },
      MuiDialog: { styleOverrides: { paper: { backgroundImage: 'none' } } },
      MuiCard: { defaultProps: { variant: 'outlined' } },
      MuiTableCell: {
        styleOverrides: { sizeSmall: { paddingInline: 10 }, head: { fontWeight: 600, whiteSpace: 'nowrap' } },
      },
    },
  });
}

export const lightTheme = themeOf('light', { main: '#166534', error: '#b91c1c', page: '#f6f7f6', paper: '#ffffff' });
export const darkTheme = themeOf('dark', { main: '#86efac', error: '#fca5a5', page: '#121513', paper: '#1b1f1c' });
