import { IntersectionType, OmitType, PartialType, PickType } from '@nestjs/mapped-types';
import { Exclude, Expose, Transform, Type } from 'class-transformer';
import {
  IsArray,
  IsDefined,
  IsEnum,
  IsInt,
  IsOptional,
  IsString,
  Length,
  Matches,
  Max,
  MaxLength,
  Min,
  ValidateNested,
} from 'class-validator';
import { RestField } from 'restzilla';
import { IdDto, lowerCase, trim } from './user.dto.js';

export enum Status {
  Draft = 'draft',
  Published = 'published',
}

export class SectionDto {
  @Transform(trim) @Length(1, 40) heading!: string;
  @IsOptional() @IsString() text?: string | null;
}

export class CreateArticleDto {
  @Transform(trim) @Length(3, 60) title!: string;
  @Transform(lowerCase) @Matches(/^[a-z-]+$/) slug!: string;
  @IsOptional() @Type(() => Number) @IsInt() @Min(1) @Max(60) minutes?: number | null;
  // The groups of the result's field guard writing too. This lets a member write what only admins are shown.
  @RestField() @IsOptional() @MaxLength(40) editorNote?: string | null;
  @IsDefined() @ValidateNested() @Type(() => IdDto) author!: IdDto;
  @IsOptional() @IsArray() @ValidateNested({ each: true }) @Type(() => SectionDto) sections?: SectionDto[];

  @Transform(({ value }) => (typeof value === 'string' ? value.split(',') : value))
  @IsOptional()
  @IsArray()
  @MaxLength(10, { each: true })
  tags?: string[];
}

export class ReviewDto {
  @IsEnum(Status) status!: Status;
  @IsString() reviewer!: string;
}

export class UpdateArticleDto extends PartialType(
  IntersectionType(OmitType(CreateArticleDto, ['slug'] as const), PickType(ReviewDto, ['status'] as const)),
) {}

@Exclude()
export class AuthorResponseDto {
  @Expose() id!: number;
  @Expose() fullName!: string;
  @Expose({ groups: ['admin'] }) email!: string;
}

@Exclude()
export class SectionResponseDto {
  @Expose() heading!: string;
  @Expose() text!: string | null;
}

@Exclude()
export class ArticleResponseDto {
  @Expose() id!: number;
  @Expose() title!: string;
  @Expose() slug!: string;
  @Expose() tags!: string[];
  @Expose({ name: 'reading_time' }) minutes!: number | null;
  @Expose({ groups: ['admin'] }) editorNote!: string | null;
  @Expose() @Transform(({ value }) => value.toUpperCase(), { toPlainOnly: true }) status!: Status;
  @Expose() @Type(() => AuthorResponseDto) author!: AuthorResponseDto;
  @Expose() @Type(() => SectionResponseDto) sections!: SectionResponseDto[];
  views!: number;

  @Expose()
  get path(): string {
    return `/articles/${this.slug}`;
  }
}
