import { MinLength } from 'class-validator';
import { RestResource } from 'restzilla';
import { Column, Entity, ManyToOne, OneToMany, PrimaryGeneratedColumn, type Relation } from 'typeorm';

@Entity()
@RestResource()
export class Author {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ unique: true }) name!: string;
  @OneToMany(() => Book, (book) => book.author) books!: Relation<Book>[];
}

@Entity()
@RestResource()
export class Book {
  @PrimaryGeneratedColumn() id!: number;
  @Column() @MinLength(2) title!: string;
  @Column({ default: 0 }) pages!: number;
  @ManyToOne(() => Author, (author) => author.books) author!: Relation<Author> | null;
}
