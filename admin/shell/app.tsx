import { Alert, CssBaseline, ThemeProvider, useMediaQuery } from '@mui/material';
import { QueryClient, QueryClientProvider } from '@tanstack/react-query';
import { useEffect, useMemo, useState } from 'react';
import { Admin, memoryStore, Resource, StoreContextProvider, useStore } from 'react-admin';
import { dataProviderOf } from '../api/data-provider';
import { refusals } from '../api/http';
import { loadModel } from '../api/session';
import { settings } from '../api/settings';
import { SessionContext } from '../model/context';
import type { Model } from '../model/types';
import { Frame } from './frame';
import { Login } from './login';
import { CreatePage, ListPage, RowPage } from './pages';
import { darkTheme, lightTheme } from './themes';

// A refusal does not go away by asking again, and a row must not change under a form unasked.
const queryClient = new QueryClient({
  defaultOptions: {
    queries: { retry: false, refetchOnWindowFocus: false, refetchOnReconnect: false, networkMode: 'always' },
    mutations: { networkMode: 'always' },
  },
});
// Filters may hold what the next user of this browser should not see.
const store = memoryStore();

export function App() {
  return (
    <QueryClientProvider client={queryClient}>
      <StoreContextProvider value={store}>
        <Session />
      </StoreContextProvider>
    </QueryClientProvider>
  );
}

function Session() {
  const [model, setModel] = useState<Model>();
  const [failure, setFailure] = useState<Error>();
  const [isAsking, setAsking] = useState(false);
  const prefersDark = useMediaQuery('(prefers-color-scheme: dark)', { noSsr: true });
  const [mode = prefersDark ? 'dark' : 'light'] = useStore<string | undefined>('theme');
  useEffect(() => {
    const ask = () => setAsking(true);
    refusals.addEventListener('unauthorized', ask);
    loadModel().then(setModel, setFailure);
    return () => refusals.removeEventListener('unauthorized', ask);
  }, []);

  const hasPages = !!model?.resources.length;
  const enter = (next: Model) => {
    setModel(next);
    setAsking(false);
  };
  return (
    <>
      {hasPages && <Pages model={model} onAsk={setAsking} />}
      <ThemeProvider theme={mode === 'dark' ? darkTheme : lightTheme}>
        <CssBaseline enableColorScheme />
        {failure && !model && <Alert severity="error">{failure.message}</Alert>}
        {model && !hasPages && (model.isAuthenticated || !model.isRestricted) && (
          <Alert severity="info">There is no resource that you may see.</Alert>
        )}
        {(isAsking || (!hasPages && model?.isRestricted)) && (
          <Login onDone={enter} onClose={hasPages ? () => setAsking(false) : undefined} />
        )}
      </ThemeProvider>
    </>
  );
}

function Pages({ model, onAsk }: { model: Model; onAsk: (isAsking: boolean) => void }) {
  const session = useMemo(() => ({ model, askToLogIn: () => onAsk(true) }), [model, onAsk]);
  const dataProvider = useMemo(() => dataProviderOf(model), [model]);
  // Another user sees other rows. What is being read for the first time needs no second request.
  useEffect(() => {
    queryClient.removeQueries({ type: 'inactive' });
    void queryClient.invalidateQueries({ predicate: ({ state }) => state.status !== 'pending' });
  }, [model]);
  const resources = useMemo(
    () =>
      model.resources.map(({ name }) => (
        <Resource key={name} name={name} list={ListPage} create={CreatePage} edit={RowPage} />
      )),
    [model],
  );
  return (
    <SessionContext value={session}>
      <Admin
        disableTelemetry
        title={settings.title}
        layout={Frame}
        {...{ dataProvider, queryClient, store, lightTheme, darkTheme }}
      >
        {resources}
      </Admin>
    </SessionContext>
  );
}
