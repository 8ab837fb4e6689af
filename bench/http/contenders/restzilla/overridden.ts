import { DefaultCrudService, type ListQuery, type Page, RestService } from 'restzilla';
import { checkPriceChange, statistics, tidyName } from '../business-rules.js';
import { Product } from '../entities.js';
import { serveProducts } from './app.js';

@RestService(Product)
class ProductService extends DefaultCrudService<Product, number> {
  override findAll(query?: ListQuery<Product>): Promise<Page<Product>> {
    statistics.reads++;
    return super.findAll(query);
  }

  override findOne(id: number): Promise<Product | null> {
    statistics.reads++;
    return super.findOne(id);
  }

  override create(product: Product): Promise<Product> {
    tidyName(product);
    return super.create(product);
  }

  override update(product: Product, previous: Readonly<Product>): Promise<Product> {
    checkPriceChange(product.price, previous.price);
    return super.update(product, previous);
  }
}

await serveProducts({}, { providers: [ProductService] });
