import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { RestzillaModule } from 'restzilla';
import { RestzillaAdminModule } from 'restzilla/admin';
import { dataSourceOptions } from '../ormconfig.js';
import { AuthModule } from './auth/auth.module.js';
import { ProductRepository } from './catalog/product.repository.js';
import { CategoryController } from './catalog/category.controller.js';
import { Product } from './catalog/product.entity.js';
import { Tag } from './catalog/tag.entity.js';
import { DemoRows } from './demo-rows.js';
import { HomeController } from './home.controller.js';
import { Order } from './orders/order.entity.js';
import { OrderService } from './orders/order.service.js';
import { Seed } from './seed.js';
import { MeController } from './users/me.controller.js';
import { User } from './users/user.entity.js';

@Module({
  imports: [
    TypeOrmModule.forRootAsync({ useFactory: () => dataSourceOptions() }),
    RestzillaModule.forRoot({ resources: [Order, Product, Tag, User], strict: true }),
    RestzillaAdminModule.forRoot({ title: 'Shop', login: { path: '/auth/login' } }),
    AuthModule,
  ],
  controllers: [CategoryController, HomeController, MeController],
  providers: [DemoRows, OrderService, ProductRepository, Seed],
})
export class AppModule {}
