import { Controller, Get, Req, UnauthorizedException } from '@nestjs/common';
import { ApiOkResponse, ApiProperty, ApiTags } from '@nestjs/swagger';
import { type CrudService, InjectCrudService, Mapper, MapsFrom, type RestzillaUser } from 'restzilla';
import { User } from './user.entity.js';

@MapsFrom(() => User)
class ProfileResult {
  @ApiProperty() id!: number;
  @ApiProperty() name!: string;
  @ApiProperty() role!: string;
}

/** A plain controller. Its `/user/me` wins over the generated `/user/:id`. */
@Controller('user')
@ApiTags('User')
export class MeController {
  constructor(
    @InjectCrudService(User) private readonly users: CrudService<User>,
    private readonly mapper: Mapper,
  ) {}

  @Get('me')
  @ApiOkResponse({ type: ProfileResult })
  async me(@Req() { user }: { user?: RestzillaUser }): Promise<ProfileResult> {
    const found = user && (await this.users.findOne(user.id));
    if (!found) throw new UnauthorizedException('Log in first.');
    return this.mapper.map(found, ProfileResult);
  }
}
