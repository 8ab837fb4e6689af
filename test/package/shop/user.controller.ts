import { Controller, Get } from '@nestjs/common';
import { CrudRepository, InjectCrudRepository } from 'restzilla';
import { User } from './user.entity.js';

@Controller('user')
export class UserController {
  constructor(@InjectCrudRepository(User) private readonly users: CrudRepository<User>) {}

  @Get('count')
  async count(): Promise<{ count: number }> {
    return { count: await this.users.count() };
  }
}
