import { Injectable, UnprocessableEntityException } from '@nestjs/common';
import { DefaultCrudService, RestService } from 'restzilla';
import { Product } from './product.entity.js';

@Injectable()
export class Slugs {
  of(name: string): string {
    return name.toLowerCase().replaceAll(' ', '-');
  }
}

@RestService(Product)
export class ProductService extends DefaultCrudService<Product> {
  constructor(private readonly slugs: Slugs) {
    super();
  }

  override async create(product: Product): Promise<Product> {
    product.slug = this.slugs.of(product.name);
    const created = await super.create(product);
    // After the insert, so that there is something to roll back.
    if (created.slug === 'banned') throw new UnprocessableEntityException();
    return created;
  }
}
