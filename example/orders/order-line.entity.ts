import { Max, Min } from 'class-validator';
import { RestField } from 'restzilla';
import { Column, Entity, ManyToOne, PrimaryGeneratedColumn, type Relation } from 'typeorm';
import { Product } from '../catalog/product.entity.js';
import { Order } from './order.entity.js';

/** No resource of its own: lines are written with their order, and read with it or at `/order/:id/lines`. */
@Entity()
export class OrderLine {
  @PrimaryGeneratedColumn() id!: number;
  @ManyToOne(() => Product, { nullable: false }) product!: Product;
  @Column() @Min(1) @Max(100) quantity!: number;

  @ManyToOne(() => Order, (order) => order.lines, { nullable: false, onDelete: 'CASCADE' })
  @RestField({ read: false, write: false })
  order!: Relation<Order>;
}
