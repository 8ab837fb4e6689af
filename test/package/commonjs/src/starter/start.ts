import { CacheInterceptor, CacheModule } from '@nestjs/cache-manager';
import { ClassSerializerInterceptor, ValidationPipe } from '@nestjs/common';
import { APP_GUARD, APP_INTERCEPTOR, APP_PIPE } from '@nestjs/core';
import { RestzillaModule } from 'restzilla';
import { serve, type Served } from '../serve.js';
import { Article, Section } from './article.entity.js';
import { AuthGuard, groupsOf } from './auth.js';
import { Category } from './category.entity.js';
import * as generated from './generated.controllers.js';
import {
  AdminController,
  ArticlesController,
  CardsController,
  CategoriesController,
  Rows,
  UsersController,
} from './manual.controllers.js';
import { Role, User } from './user.entity.js';

export function startStarter(): Promise<Served> {
  return serve([Role, User, Article, Section, Category], {
    imports: [CacheModule.register(), RestzillaModule.forRoot({ strict: true, groups: ({ user }) => groupsOf(user) })],
    controllers: [
      UsersController,
      AdminController,
      CardsController,
      ArticlesController,
      CategoriesController,
      ...Object.values(generated),
    ],
    providers: [
      Rows,
      { provide: APP_GUARD, useClass: AuthGuard },
      { provide: APP_INTERCEPTOR, useClass: CacheInterceptor },
      { provide: APP_INTERCEPTOR, useClass: ClassSerializerInterceptor },
      {
        provide: APP_PIPE,
        useValue: new ValidationPipe({ whitelist: true, forbidNonWhitelisted: true, transform: true }),
      },
    ],
  });
}
