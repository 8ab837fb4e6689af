import { RestResource } from 'restzilla';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';

@Entity()
@RestResource({ secured: { modify: "hasRole('ADMIN')" }, bulk: true })
export class Tag {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ length: 30, unique: true }) name!: string;
}
