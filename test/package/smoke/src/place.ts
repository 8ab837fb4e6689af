import { RestResource } from 'restzilla';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';

/** Only on MariaDB, where TypeORM reads and writes a point as text. */
@Entity()
@RestResource()
export class Place {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @Column({ type: 'point' }) location!: string;
}
