import { BadRequestException, ConflictException, Logger } from '@nestjs/common';
import { afterCommit, DefaultCrudService, RestAction, RestService } from 'restzilla';
import { MoreThanOrEqual } from 'typeorm';
import { Product } from '../catalog/product.entity.js';
import { OrderLine } from './order-line.entity.js';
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

  /** The order is locked meanwhile, so of two parallel cancels only one gives the stock back. */
  @RestAction()
  async cancel(order: Order): Promise<void> {
    if (order.status === 'CANCELLED') throw new ConflictException('The order is cancelled already.');
    const { manager } = this.repository;
    // `order.lines` come without their products, which are not eager.
    const where = { order: { id: order.id } };
    const lines = await manager.find(OrderLine, { where, relations: { product: true }, withDeleted: true });
    for (const { product, quantity } of lines) await manager.increment(Product, { id: product.id }, 'stock', quantity);
    order.status = 'CANCELLED';
  }
}
