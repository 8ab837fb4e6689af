import { AUTHENTICATION } from '../authentication.js';
import { serveProducts } from './app.js';
import { ProductDetailController, ProductResult } from './results.js';

declare module 'restzilla' {
  interface RestzillaUser {
    readonly id: number;
  }
}

await serveProducts(
  { resultType: ProductResult, secured: "hasRole('SELLER')", scope: ({ user }) => ({ ownerId: user.id }) },
  { controllers: [ProductDetailController], providers: [AUTHENTICATION] },
);
