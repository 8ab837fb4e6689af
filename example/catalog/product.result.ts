import { Mapping } from 'restzilla';
import type { Product } from './product.entity.js';

export class ProductResult {
  id!: number;
  name!: string;
  price!: string;
  stock!: number;
  version!: number;
  @Mapping('category') categoryId!: number;
  @Mapping('category.name') categoryName!: string;
  @Mapping('tags.name') tagNames!: string[];
  @Mapping({ compute: (product: Product) => product.stock > 0 }) inStock!: boolean;
}
