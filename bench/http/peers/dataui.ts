// The shared files are compiled into this folder's build, where their imports find Nest 11 and TypeORM 0.3.
import { Crud, type CrudController } from '@dataui/crud';
import { TypeOrmCrudService } from '@dataui/crud-typeorm';
import { Controller, Injectable } from '@nestjs/common';
import { InjectRepository, TypeOrmModule } from '@nestjs/typeorm';
import { Repository } from 'typeorm';
import { ENTITIES, Product } from '../contenders/entities.js';
import { CreateProductDto, UpdateProductDto, VALIDATION } from '../contenders/product.dto.js';
import { connectionTo, serve } from '../contenders/serve.js';

@Injectable()
class ProductService extends TypeOrmCrudService<Product> {
  constructor(@InjectRepository(Product) repository: Repository<Product>) {
    super(repository);
  }
}

@Crud({
  model: { type: Product },
  dto: { create: CreateProductDto, update: UpdateProductDto },
  validation: VALIDATION,
  query: { join: { category: {}, reviews: {} } },
})
@Controller('product')
class ProductController implements CrudController<Product> {
  constructor(readonly service: ProductService) {}
}

await serve({
  imports: [TypeOrmModule.forRoot(connectionTo(ENTITIES)), TypeOrmModule.forFeature([Product])],
  controllers: [ProductController],
  providers: [ProductService],
});
