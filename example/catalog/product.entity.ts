import { RestResource, SortingDefault } from 'restzilla';
import {
  Column,
  DeleteDateColumn,
  Entity,
  JoinTable,
  ManyToMany,
  ManyToOne,
  PrimaryGeneratedColumn,
  type Relation,
  VersionColumn,
} from 'typeorm';
import { Category } from './category.entity.js';
import { ProductForm } from './product.form.js';
import { ProductResult } from './product.result.js';
import { Tag } from './tag.entity.js';

@Entity()
@SortingDefault('name')
@RestResource({
  inputType: ProductForm,
  resultType: ProductResult,
  secured: { modify: "hasRole('ADMIN')" },
  searchable: ['name', 'categoryName'],
  bulk: true,
  csv: true,
  restore: { enabled: true },
  queries: [{ parameters: ['runningLow=true'], method: 'findAllRunningLow', secured: "hasRole('ADMIN')" }],
})
export class Product {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ length: 100 }) name!: string;
  @Column({ type: 'decimal', precision: 8, scale: 2 }) price!: string;
  @Column() stock!: number;
  @ManyToOne(() => Category, (category) => category.products, { nullable: false }) category!: Relation<Category>;
  @ManyToMany(() => Tag) @JoinTable() tags!: Tag[];
  @VersionColumn() version!: number;
  @DeleteDateColumn() deletedAt?: Date;
}
