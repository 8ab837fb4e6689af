import { IsBoolean, IsInt, IsOptional, IsString, Length, MaxLength, Min } from 'class-validator';
import { Column, CreateDateColumn, Entity, ManyToOne, OneToMany, PrimaryGeneratedColumn, type Relation } from 'typeorm';

@Entity()
export class Category {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ length: 100 }) name!: string;
}

@Entity()
export class Product {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ length: 100 }) @IsString() @Length(1, 100) name!: string;
  @Column('varchar', { length: 500, nullable: true })
  @IsOptional()
  @IsString()
  @MaxLength(500)
  description!: string | null;
  @Column() @IsInt() @Min(0) price!: number;
  @Column() @IsInt() @Min(0) stock!: number;
  @Column() @IsBoolean() active!: boolean;
  @Column({ default: 0 }) @IsOptional() @IsInt() ownerId!: number;
  @Column() @IsInt() categoryId!: number;
  @CreateDateColumn({ type: 'timestamptz' }) createdAt!: Date;
  @ManyToOne(() => Category, { nullable: false }) category!: Relation<Category>;
  @OneToMany(() => Review, (review) => review.product) reviews!: Review[];
}

@Entity()
export class Review {
  @PrimaryGeneratedColumn() id!: number;
  @Column() rating!: number;
  @Column({ length: 500 }) text!: string;
  @Column() productId!: number;
  @ManyToOne(() => Product, (product) => product.reviews, { nullable: false }) product!: Relation<Product>;
}

export const ENTITIES = [Category, Product, Review];
