import { Controller } from '@nestjs/common';
import { Mapping, RestResource } from 'restzilla';
import { Product } from '../entities.js';

export class ProductResult {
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
export class ProductDetailController {}
