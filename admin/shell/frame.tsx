import TableIcon from '@mui/icons-material/TableRowsOutlined';
import { Button, Typography } from '@mui/material';
import type { ReactNode } from 'react';
import { AppBar, Layout, Menu } from 'react-admin';
import { logOut } from '../api/session';
import { settings, token } from '../api/settings';
import { useSession } from '../model/context';
import { labelOf } from '../model/rows';

function TopBar() {
  const { model, askToLogIn } = useSession();
  // Only the app can end a session that its cookie holds.
  const button = token.get()
    ? { onClick: logOut, children: 'Log out' }
    : model.isRestricted && { onClick: askToLogIn, children: model.isAuthenticated ? 'Switch user' : 'Log in' };
  return (
    <AppBar userMenu={false} elevation={0}>
      <Typography variant="h6" component="span" noWrap sx={{ flex: 1 }}>
        {settings.title}
      </Typography>
      {button && <Button color="inherit" {...button} />}
    </AppBar>
  );
}

function ResourceMenu() {
  const { resources } = useSession().model;
  const isShared = (label: string) => resources.filter((one) => one.label === label).length > 1;
  return (
    <Menu>
      {resources.map(({ name, label }) => (
        <Menu.Item
          key={name}
          to={`/${name}`}
          primaryText={labelOf(isShared(label) ? name : label)}
          leftIcon={<TableIcon />}
        />
      ))}
    </Menu>
  );
}

// A wide table scrolls by itself, and does not widen the page.
const NARROW = { minWidth: 0, '& .RaLayout-content': { minWidth: 0, px: { xs: 1, sm: 2 }, pb: 2 } };

export function Frame({ children }: { children: ReactNode }) {
  return (
    <Layout appBar={TopBar} menu={ResourceMenu} sx={NARROW}>
      {children}
    </Layout>
  );
}
