import { BadRequestException, ConflictException, Logger } from '@nestjs/common';
import { afterCommit, DefaultCrudService, RestService } from 'restzilla';
import { MoreThanOrEqual } from 'typeorm';
import { Product } from '../catalog/product.entity.js';
import { Order } from './order.entity.js';

@RestService(Order)
export class OrderService extends DefaultCrudService<Order> {
  /** If one line is out of stock, the exception also gives back what the earlier lines took. */
  override async create(order: Order): Promise<Order> {
    if (!order.lines?.length) throw new BadRequestException('An order needs at least one line.');
    let cents = 0;
    for (const { product, quantity } of order.lines) {
      const inStock = { id: product.id, stock: MoreThanOrEqual(quantity) };
      const { affected } = await this.repository.manager.decrement(Product, inStock, 'stock', quantity);
      if (!affected) throw new ConflictException(`There is not enough of "${product.name}".`);
      cents += Math.round(Number(product.price) * 100) * quantity;
    }
    order.total = (cents / 100).toFixed(2);

    const created = await super.create(order);
    afterCommit(() => Logger.log(`Order ${created.id} was placed.`, OrderService.name));
    return created;
  }
}
