import { Controller } from '@nestjs/common';
import { Mapping, RestResource } from 'restzilla';
import { AUTHENTICATION } from '../authentication.js';
import { Product } from '../entities.js';
import { serveProducts } from './app.js';

declare module 'restzilla' {
  interface RestzillaUser {
    readonly id: number;
  }
}

class ProductResult {
  id!: number;
  name!: string;
  @Mapping('description') summary!: string | null;
  price!: number;
  stock!: number;
  active!: boolean;
  categoryId!: number;
  createdAt!: Date;
}

class ReviewResult {
  id!: number;
  rating!: number;
  text!: string;
}

class ProductDetailResult extends ProductResult {
  @Mapping('category.name') category!: string;
  @Mapping({ type: () => [ReviewResult] }) reviews!: ReviewResult[];
}

@Controller('product-detail')
@RestResource({ entityType: Product, resultType: ProductDetailResult, readOnly: true })
class ProductDetailController {}

await serveProducts(
  { resultType: ProductResult, secured: "hasRole('SELLER')", scope: ({ user }) => ({ ownerId: user.id }) },
  { controllers: [ProductDetailController], providers: [AUTHENTICATION] },
);
