import { IsNotEmpty, Min } from 'class-validator';
import { Mapping } from 'restzilla';

export class ProductForm {
  @IsNotEmpty() name!: string;
  price!: string;
  @Min(0) stock: number = 0;
  @Mapping('category') categoryId!: number;
  @Mapping('tags') tagIds?: number[];
}
