import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { CrudRepository, InjectCrudRepository, Transactional } from 'restzilla';
import { hashPassword } from './auth/password.js';
import { Category } from './catalog/category.entity.js';
import { Product } from './catalog/product.entity.js';
import { Tag } from './catalog/tag.entity.js';
import { User } from './users/user.entity.js';

/** Fills an empty database. */
@Injectable()
export class Seed implements OnApplicationBootstrap {
  constructor(@InjectCrudRepository(User) private readonly users: CrudRepository<User>) {}

  @Transactional()
  async onApplicationBootstrap(): Promise<void> {
    if (await this.users.exists()) return;
    const { manager } = this.users;
    await manager.save(User, [
      { name: 'Admin', email: 'admin@example.com', role: 'ADMIN', passwordHash: await hashPassword('admin-password') },
      { name: 'Customer', email: 'customer@example.com', passwordHash: await hashPassword('customer-password') },
    ]);
    const [tea, pots] = await manager.save(Category, [{ name: 'Tea' }, { name: 'Teapots' }]);
    const [organic, gift] = await manager.save(Tag, [{ name: 'organic' }, { name: 'gift' }]);
    await manager.save(Product, [
      { name: 'Green tea', price: '4.50', stock: 40, category: tea, tags: [organic!] },
      { name: 'Black tea', price: '3.95', stock: 3, category: tea, tags: [] },
      { name: 'Iron teapot', price: '39.00', stock: 5, category: pots, tags: [gift!] },
    ]);
  }
}
