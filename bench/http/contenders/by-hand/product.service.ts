import { Injectable, NotFoundException } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { type FindOptionsWhere, Repository } from 'typeorm';
import { Product } from '../entities.js';
import type { CreateProductDto, UpdateProductDto } from '../product.dto.js';
import type { ListDto } from './list.dto.js';

type Scope = FindOptionsWhere<Product>;

@Injectable()
export class ProductService {
  constructor(@InjectRepository(Product) private readonly products: Repository<Product>) {}

  findAll({ page, size, categoryId, sort, include }: ListDto, scope?: Scope): Promise<[Product[], number]> {
    return this.products.findAndCount({
      where: categoryId === undefined ? scope : { categoryId, ...scope },
      relations: include ? { category: true, reviews: true } : undefined,
      order: { [sort]: 'ASC', id: 'ASC' },
      skip: page * size,
      take: size,
    });
  }

  async findOne(id: number, scope?: Scope): Promise<Product> {
    const product = await this.products.findOneBy({ id, ...scope });
    if (!product) throw new NotFoundException();
    return product;
  }

  create(dto: CreateProductDto): Promise<Product> {
    return this.products.save(this.products.create(dto));
  }

  update(product: Product, dto: UpdateProductDto): Promise<Product> {
    return this.products.save(this.products.merge(product, dto));
  }
}
