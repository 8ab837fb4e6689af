import createCache from '@emotion/cache';
import { CacheProvider } from '@emotion/react';
import { createRoot } from 'react-dom/client';
import { App } from './shell/app';

// The Content-Security-Policy takes only styles that have the page's nonce.
const nonce = document.querySelector<HTMLMetaElement>('meta[property="csp-nonce"]')?.nonce;

createRoot(document.getElementById('root')!).render(
  <CacheProvider value={createCache({ key: 'css', nonce })}>
    <App />
  </CacheProvider>,
);
