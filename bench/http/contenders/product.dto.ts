import { PartialType } from '@nestjs/swagger';
import { IsBoolean, IsInt, IsOptional, IsString, Length, MaxLength, Min } from 'class-validator';

/** Unknown properties are refused, as Restzilla refuses them. */
export const VALIDATION = { whitelist: true, forbidNonWhitelisted: true, transform: true };

/** The rules that Restzilla reads from the entity. */
export class CreateProductDto {
  @IsString() @Length(1, 100) name!: string;
  @IsOptional() @IsString() @MaxLength(500) description?: string | null;
  @IsInt() @Min(0) price!: number;
  @IsInt() @Min(0) stock!: number;
  @IsBoolean() active!: boolean;
  @IsOptional() @IsInt() ownerId?: number;
  @IsInt() categoryId!: number;
}

export class UpdateProductDto extends PartialType(CreateProductDto, { skipNullProperties: false }) {}
