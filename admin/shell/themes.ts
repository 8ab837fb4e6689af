import { createTheme } from '@mui/material';
import { defaultTheme } from 'react-admin';

const field = { defaultProps: { variant: 'outlined', size: 'small', margin: 'none' } } as const;

function themeOf(mode: 'light' | 'dark', main: string, page: string, paper: string) {
  return createTheme({
    palette: { mode, primary: { main }, secondary: { main: '#14532d' }, background: { default: page, paper } },
    shape: { borderRadius: 6 },
    typography: { fontFamily: 'system-ui, sans-serif', button: { textTransform: 'none' } },
    sidebar: { ...defaultTheme.sidebar, width: 210 },
    components: {
      MuiTextField: field,
      MuiFormControl: field,
      MuiButton: { defaultProps: { disableElevation: true } },
      MuiCard: { defaultProps: { variant: 'outlined' } },
      MuiTableCell: { styleOverrides: { head: { fontWeight: 600, whiteSpace: 'nowrap' } } },
    },
  });
}

export const lightTheme = themeOf('light', '#166534', '#f6f7f6', '#ffffff');
export const darkTheme = themeOf('dark', '#86efac', '#121513', '#1b1f1c');
