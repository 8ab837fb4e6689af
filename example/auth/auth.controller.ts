import { Body, Controller, HttpCode, Post, UnauthorizedException, ValidationPipe } from '@nestjs/common';
import { JwtService } from '@nestjs/jwt';
import { ApiOkResponse, ApiProperty } from '@nestjs/swagger';
import { IsEmail, IsString } from 'class-validator';
import { CrudRepository, InjectCrudRepository } from 'restzilla';
import { User } from '../users/user.entity.js';
import { isPassword } from './password.js';

class Credentials {
  @ApiProperty({ example: 'admin@example.com' }) @IsEmail() email!: string;
  @ApiProperty({ example: 'admin-password' }) @IsString() password!: string;
}

class Login {
  @ApiProperty() token!: string;
}

@Controller('auth')
export class AuthController {
  constructor(
    @InjectCrudRepository(User) private readonly users: CrudRepository<User>,
    private readonly jwt: JwtService,
  ) {}

  @Post('login')
  @HttpCode(200)
  @ApiOkResponse({ type: Login })
  async login(@Body(ValidationPipe) { email, password }: Credentials): Promise<Login> {
    const user = await this.users.findOne({ where: { email }, select: { id: true, role: true, passwordHash: true } });
    if (!user || !(await isPassword(password, user.passwordHash)))
      throw new UnauthorizedException('Wrong email or password.');
    return { token: await this.jwt.signAsync({ id: user.id, role: user.role }) };
  }
}
