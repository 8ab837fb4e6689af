import { Transform } from 'class-transformer';
import { IsEmpty, IsHexColor, IsOptional, Length, Matches } from 'class-validator';
import { RestResource } from 'restzilla';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { lowerCase } from './user.dto.js';

/** Is its own DTO, with a validation group for each write. */
@Entity()
@RestResource({
  basePath: 'generated/categories',
  create: { validationGroups: ['create'] },
  update: { validationGroups: ['update'] },
})
export class Category {
  @PrimaryGeneratedColumn() @IsEmpty() id!: number;

  @Column()
  @Transform(lowerCase, { toClassOnly: true })
  @Matches(/^[a-z]{3}$/, { groups: ['create'] })
  @IsEmpty({ groups: ['update'] })
  code!: string;

  @Column()
  @IsOptional({ groups: ['update'] })
  @Length(2, 20)
  name!: string;

  @Column({ type: String, nullable: true })
  @IsOptional()
  @IsHexColor()
  color!: string | null;
}
