import { Injectable } from '@nestjs/common';
import { checkPriceChange, statistics, tidyName } from '../business-rules.js';
import type { Product } from '../entities.js';
import type { CreateProductDto, UpdateProductDto } from '../product.dto.js';
import { serveProducts } from './app.js';
import type { ListDto } from './list.dto.js';
import { ProductController } from './product.controller.js';
import { ProductService } from './product.service.js';

@Injectable()
class RuledProductService extends ProductService {
  override findAll(query: ListDto): Promise<[Product[], number]> {
    statistics.reads++;
    return super.findAll(query);
  }

  override findOne(id: number): Promise<Product> {
    statistics.reads++;
    return super.findOne(id);
  }

  override create(dto: CreateProductDto): Promise<Product> {
    tidyName(dto);
    return super.create(dto);
  }

  override update(product: Product, dto: UpdateProductDto): Promise<Product> {
    checkPriceChange(dto.price ?? product.price, product.price);
    return super.update(product, dto);
  }
}

await serveProducts(ProductController, [{ provide: ProductService, useClass: RuledProductService }]);
