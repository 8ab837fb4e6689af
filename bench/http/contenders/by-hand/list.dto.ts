import { Type } from 'class-transformer';
import { IsIn, IsInt, IsOptional, Max, Min } from 'class-validator';

export class ListDto {
  @Type(() => Number) @IsInt() @Min(0) page = 0;
  @Type(() => Number) @IsInt() @Min(1) @Max(250) size = 10;
  @Type(() => Number) @IsOptional() @IsInt() categoryId?: number;
  @IsIn(['id', 'name', 'price']) sort: 'id' | 'name' | 'price' = 'id';
  @IsOptional() @IsIn(['category,reviews']) include?: string;
}
