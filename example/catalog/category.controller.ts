import { ConflictException, Controller, Delete, HttpCode, NotFoundException, Param } from '@nestjs/common';
import {
  CrudRepository,
  InjectCrudRepository,
  RestResource,
  Transactional,
  type CrudService,
  InjectCrudService,
} from 'restzilla';
import { Category } from './category.entity.js';
import { Product } from './product.entity.js';

/** Has every generated route but DELETE, which is hand-written and still for admins only. */
@Controller('category')
@RestResource({ entityType: Category, secured: { modify: "hasRole('ADMIN')" } })
export class CategoryController {
  constructor(
    @InjectCrudService(Category) private readonly categories: CrudService<Category>,
    @InjectCrudRepository(Product) private readonly products: CrudRepository<Product>,
  ) {}

  @Delete(':id')
  @HttpCode(204)
  @Transactional()
  async delete(@Param('id') id: string): Promise<void> {
    const category = await this.categories.findOne(id);
    if (!category) throw new NotFoundException('There is no such category.');
    const count = await this.products.count({ where: { category: { id: category.id } }, withDeleted: true });
    if (count > 0) throw new ConflictException(`Move the category's ${count} products first.`);
    await this.categories.delete(category);
  }
}
