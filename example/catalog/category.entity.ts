import { SortingDefault } from 'restzilla';
import { Column, Entity, OneToMany, PrimaryGeneratedColumn } from 'typeorm';
import { Product } from './product.entity.js';

/** Served by `CategoryController`. */
@Entity()
@SortingDefault('name')
export class Category {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ length: 50 }) name!: string;
  @OneToMany(() => Product, (product) => product.category) products!: Product[];
}
