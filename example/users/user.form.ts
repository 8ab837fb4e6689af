import { ApiProperty } from '@nestjs/swagger';
import { IsEmail, IsNotEmpty, MinLength } from 'class-validator';
import { Mapping } from 'restzilla';
import { hashPassword } from '../auth/password.js';

export class UserForm {
  @IsNotEmpty() @ApiProperty({ example: 'New user' }) name!: string;
  @IsEmail() email!: string;

  @MinLength(8)
  @Mapping({ path: 'passwordHash', convert: (password: string) => hashPassword(password) })
  password!: string;
}
