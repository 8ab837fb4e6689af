import { RestField, RestResource, SortingDefault } from 'restzilla';
import { Column, CreateDateColumn, Entity, ManyToOne, OneToMany, PrimaryGeneratedColumn } from 'typeorm';
import { User } from '../users/user.entity.js';
import { OrderLine } from './order-line.entity.js';

@Entity('orders')
@SortingDefault('placedAt', 'desc')
@RestResource<Order>({
  secured: 'isAuthenticated()',
  scope: ({ user }) => ({ owner: { id: user.id } }),
  nested: ['lines'],
  aggregate: true,
  csv: true,
  // Stock is taken once, when the order is placed. This also makes the nested lines read-only.
  update: { enabled: false },
  // Only cancelling gives the stock back, so that comes first.
  delete: { scope: () => ({ status: 'CANCELLED' }) },
})
export class Order {
  @PrimaryGeneratedColumn() id!: number;
  @ManyToOne(() => User, { nullable: false }) @RestField({ write: false }) owner!: User;
  @OneToMany(() => OrderLine, (line) => line.order, { cascade: true, eager: true }) lines!: OrderLine[];
  @Column({ type: 'decimal', precision: 16, scale: 2 }) @RestField({ write: false }) total!: string;
  @CreateDateColumn() placedAt!: Date;

  @Column({ type: 'simple-enum', enum: ['PLACED', 'CANCELLED'], default: 'PLACED' })
  @RestField({ write: false })
  status!: 'PLACED' | 'CANCELLED';
}
