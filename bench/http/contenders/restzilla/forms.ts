import { CreateProductDto } from '../product.dto.js';
import { serveProducts } from './app.js';
import { ProductDetailController, ProductResult } from './results.js';

await serveProducts(
  { inputType: CreateProductDto, resultType: ProductResult },
  { controllers: [ProductDetailController] },
);
