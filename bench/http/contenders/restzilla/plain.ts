import { serveProducts } from './app.js';

await serveProducts();
