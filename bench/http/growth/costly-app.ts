// An app with the kinds of entity on which a careless write or read takes more than linear time.
import { Body, Controller, Post } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { RestResource, RestzillaModule } from 'restzilla';
import {
  BeforeUpdate,
  Column,
  DataSource,
  Entity,
  Index,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToMany,
  PrimaryColumn,
  PrimaryGeneratedColumn,
  type Relation,
} from 'typeorm';
import { connectionTo, serve } from '../contenders/serve.js';

@Entity()
class Tag {
  @PrimaryColumn('int') id!: number;
}

@Entity()
@RestResource()
class Article {
  @PrimaryColumn('int') id!: number;
  @ManyToMany(() => Tag) @JoinTable({ name: 'article_tag' }) tags!: Tag[];
}

@Entity()
@RestResource()
class Basket {
  @PrimaryColumn('int') id!: number;
  @Column('int') note!: number;
  @OneToMany(() => Egg, (egg) => egg.basket, { eager: true, cascade: true }) eggs!: Egg[];
  @BeforeUpdate() listen(): void {}
}

@Entity()
class Egg {
  @PrimaryColumn('int') id!: number;
  @Index() @ManyToOne(() => Basket, (basket) => basket.eggs) basket!: Relation<Basket>;
}

@Entity()
@RestResource({ include: ['bookings'] })
class Seat {
  @PrimaryColumn('int') line!: number;
  @PrimaryColumn('int') place!: number;
  @OneToMany(() => Booking, (booking) => booking.seat) bookings!: Booking[];
}

@Entity()
class Booking {
  @PrimaryColumn('int') id!: number;
  @ManyToOne(() => Seat, (seat) => seat.bookings) seat!: Relation<Seat>;
}

@Entity()
@RestResource()
class Plain {
  @PrimaryGeneratedColumn() id!: number;
  @Column('varchar') name!: string;
  @Column('int') amount!: number;
  @Column('boolean', { default: true }) isActive!: boolean;
}

@Entity()
@RestResource()
class Entry {
  @PrimaryColumn('int') id!: number;
  @Column('int') score!: number;
  @Column('enum', { enum: ['open', 'closed'] }) state!: string;
  @Column('text') body!: string;
}

@Controller('saved')
class SaveController {
  constructor(private readonly dataSource: DataSource) {}

  @Post()
  save(@Body() rows: Plain[]): Promise<Plain[]> {
    return this.dataSource.getRepository(Plain).save(rows);
  }
}

const connection = connectionTo([Tag, Article, Basket, Egg, Seat, Booking, Plain, Entry]);
await serve({
  imports: [TypeOrmModule.forRoot({ ...connection, synchronize: true }), RestzillaModule.forRoot()],
  controllers: [SaveController],
});
