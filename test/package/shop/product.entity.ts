import { IsString, MinLength } from 'class-validator';
import { Mapping, RestResource } from 'restzilla';
import { Column, DeleteDateColumn, Entity, ManyToOne, PrimaryGeneratedColumn } from 'typeorm';
import { Team } from './team.entity.js';

export class ProductForm {
  @Mapping('name') @IsString() @MinLength(2) title!: string;
  @Mapping('maker') makerId!: number;
}

export class ProductResult {
  id!: number;
  slug!: string;
  @Mapping('name') title!: string;
  @Mapping('maker.name') maker!: string;
}

@Entity()
@RestResource({ inputType: ProductForm, resultType: ProductResult })
export class Product {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @Column() slug!: string;
  @ManyToOne(() => Team, { nullable: false }) maker!: Team;
  @DeleteDateColumn({ type: 'timestamptz' }) deletedAt!: Date | null;
}
