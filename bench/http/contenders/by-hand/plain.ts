import { serveProducts } from './app.js';
import { ProductController } from './product.controller.js';
import { ProductService } from './product.service.js';

await serveProducts(ProductController, [ProductService]);
