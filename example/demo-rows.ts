import { Injectable } from '@nestjs/common';
import { CrudRepository, InjectCrudRepository, Transactional } from 'restzilla';
import { Category } from './catalog/category.entity.js';
import { Product } from './catalog/product.entity.js';
import { Tag } from './catalog/tag.entity.js';
import { Order } from './orders/order.entity.js';
import { User } from './users/user.entity.js';

const SHELVES = {
  Tea: ['Assam', 'Ceylon', 'Darjeeling', 'Earl Grey', 'Genmaicha', 'Gunpowder', 'Jasmine pearls', 'Keemun', 'Sencha'],
  'Herbal tea': ['Chamomile', 'Ginger and lemon', 'Hibiscus', 'Lemon verbena', 'Peppermint', 'Rooibos'],
  Teapots: ['Clay teapot', 'Glass teapot', 'Porcelain teapot', 'Stoneware teapot', 'Travel teapot'],
  Cups: ['Bone china cup', 'Double-walled glass', 'Enamel mug', 'Matcha bowl', 'Tasting set'],
  Accessories: ['Bamboo whisk', 'Kettle', 'Sand timer', 'Strainer', 'Tea caddy', 'Tea cosy'],
};
const DAY = 24 * 60 * 60 * 1000;

/** What `npm start` adds to the seed, so that there is something to search, page and sum. */
@Injectable()
export class DemoRows {
  constructor(@InjectCrudRepository(Product) private readonly products: CrudRepository<Product>) {}

  /** Only while the shop has nothing but its seed. */
  @Transactional()
  async add(): Promise<void> {
    const { manager } = this.products;
    if ((await this.products.count({ withDeleted: true })) !== 3 || (await manager.exists(Order))) return;
    const [tags, users] = [await manager.find(Tag), await manager.find(User)];
    const products: Product[] = [];
    for (const [shelf, names] of Object.entries(SHELVES)) {
      const category =
        (await manager.findOneBy(Category, { name: shelf })) ?? (await manager.save(Category, { name: shelf }));
      for (const name of names) {
        const n = products.length;
        const price = (shelf.endsWith('ea') ? 4.25 + (n % 7) * 0.8 : 9.5 + ((n * 7) % 30)).toFixed(2);
        const own = tags.filter((_, index) => (n + index) % 3 === 0);
        products.push(
          await manager.save(manager.create(Product, { name, price, stock: (n * 17) % 60, category, tags: own })),
        );
      }
    }
    for (let n = 0; n < 40; n++) {
      const lines = [0, 5, 11]
        .slice(0, 1 + (n % 3))
        .map((step) => ({ product: products[(n * 3 + step) % products.length]!, quantity: 1 + ((n + step) % 4) }));
      const total = lines.reduce((sum, { product, quantity }) => sum + Number(product.price) * quantity, 0);
      const order = manager.create(Order, {
        owner: users[n % users.length],
        lines,
        total: total.toFixed(2),
        status: n % 9 === 4 ? 'CANCELLED' : 'PLACED',
        placedAt: new Date(Date.now() - (40 - n) * 1.3 * DAY),
      });
      await manager.save(order);
    }
  }
}
