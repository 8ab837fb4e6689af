import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { RestzillaModule } from 'restzilla';
import { dataSourceOptions } from '../ormconfig.js';
import { AuthModule } from './auth/auth.module.js';
import { ProductRepository } from './catalog/product.repository.js';
import { CategoryController } from './catalog/category.controller.js';
import { OrderService } from './orders/order.service.js';
import { Seed } from './seed.js';
import { MeController } from './users/me.controller.js';

@Module({
  imports: [
    TypeOrmModule.forRootAsync({ useFactory: () => dataSourceOptions() }),
    RestzillaModule.forRoot({ strict: true }),
    AuthModule,
  ],
  controllers: [CategoryController, MeController],
  providers: [OrderService, ProductRepository, Seed],
})
export class AppModule {}
