import { Controller, SerializeOptions } from '@nestjs/common';
import { RestResource } from 'restzilla';
import { Roles } from './auth.js';
import { AdminCreateUserDto, AdminUpdateUserDto, CreateUserDto, UpdateUserDto, UserCardDto } from './user.dto.js';
import { User } from './user.entity.js';

@Controller('generated/users')
@RestResource({
  entityType: User,
  create: { inputType: CreateUserDto },
  update: { inputType: UpdateUserDto, decorators: [Roles('member', 'admin')] },
})
export class GeneratedUsersController {}

@Controller('generated/admin/users')
@Roles('admin')
@SerializeOptions({ groups: ['admin', 'audit'] })
@RestResource({
  entityType: User,
  create: { inputType: AdminCreateUserDto },
  update: { inputType: AdminUpdateUserDto },
})
export class GeneratedAdminController {}

@Controller('generated/cards')
@RestResource({ entityType: User, resultType: UserCardDto, readOnly: true })
export class GeneratedCardsController {}
