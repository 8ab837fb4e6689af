import { CrudRepository, type ListQuery, type Page, RestRepository } from 'restzilla';
import { LessThan } from 'typeorm';
import { Product } from './product.entity.js';

@RestRepository(Product)
export class ProductRepository extends CrudRepository<Product> {
  findAllRunningLow(query: ListQuery<Product>): Promise<Page<Product>> {
    return this.findPage(query.where({ stock: LessThan(5) }));
  }
}
