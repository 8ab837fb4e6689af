import { ApiProperty, ApiPropertyOptional, IntersectionType, OmitType, PartialType, PickType } from '@nestjs/swagger';
import { Expose, Transform, type TransformFnParams, Type } from 'class-transformer';
import {
  ArrayMaxSize,
  IsArray,
  IsBoolean,
  IsDate,
  IsEmail,
  IsInt,
  IsNotEmpty,
  IsOptional,
  IsString,
  IsUrl,
  Length,
  Matches,
  MinLength,
  ValidateNested,
} from 'class-validator';
import { RestField } from 'restzilla';
import { User } from './user.entity.js';

export const lowerCase = ({ value }: TransformFnParams) =>
  typeof value === 'string' ? value.trim().toLowerCase() : value;
export const trim = ({ value }: TransformFnParams) => (typeof value === 'string' ? value.trim() : value);

export class IdDto {
  @ApiProperty() @IsInt() id!: number;
}

export class AddressDto {
  @ApiProperty() @Transform(trim) @IsString() @IsNotEmpty() city!: string;
  @ApiProperty() @Transform(lowerCase) @Length(2, 2) country!: string;
}

export class LinkDto {
  @ApiProperty() @IsString() label: string = 'Website';
  @ApiProperty() @IsUrl() url!: string;
}

export class CreateUserDto {
  // The groups of the entity's property guard writing too. This lets a guest sign up.
  @RestField() @ApiProperty() @Transform(lowerCase) @IsEmail() email!: string;
  @ApiProperty() @MinLength(8) password!: string;
  @ApiProperty() @Transform(trim) @IsString() @IsNotEmpty() firstName!: string;
  @ApiPropertyOptional({ type: String }) @IsOptional() @IsString() lastName?: string | null;
  @ApiPropertyOptional({ type: String }) @IsOptional() @Matches(/^\+\d{6,15}$/) phone?: string | null;

  @ApiPropertyOptional({ type: String, name: 'screen_name' })
  @Expose({ name: 'screen_name' })
  @IsOptional()
  @Length(3, 20)
  screenName?: string | null;

  @ApiPropertyOptional({ type: AddressDto })
  @IsOptional()
  @ValidateNested()
  @Type(() => AddressDto)
  address?: AddressDto | null;

  @ApiPropertyOptional({ type: [LinkDto] })
  @IsOptional()
  @IsArray()
  @ArrayMaxSize(2)
  @ValidateNested({ each: true })
  @Type(() => LinkDto)
  links?: LinkDto[];
}

export class UpdateUserDto extends PartialType(OmitType(CreateUserDto, ['email'] as const)) {}

export class StandingDto {
  @ApiProperty() @IsBoolean() active!: boolean;
  @ApiProperty({ type: Date }) @Type(() => Date) @IsDate() trialEndsAt!: Date | null;
  @ApiProperty({ type: IdDto }) @ValidateNested() @Type(() => IdDto) role!: IdDto | null;
}

export class AdminCreateUserDto extends IntersectionType(CreateUserDto, PartialType(StandingDto)) {}

export class AdminUpdateUserDto extends PartialType(
  IntersectionType(PickType(CreateUserDto, ['email'] as const), StandingDto),
) {}

export class UserCardDto extends PickType(User, ['id', 'firstName', 'screenName', 'phone', 'email'] as const) {}
