import { RestResource } from 'restzilla';
import { Column, Entity, ManyToOne, OneToMany, PrimaryGeneratedColumn } from 'typeorm';
import { ArticleResponseDto, CreateArticleDto, Status, UpdateArticleDto } from './article.dto.js';
import { Roles } from './auth.js';
import { User } from './user.entity.js';

@Entity()
@RestResource({
  basePath: 'generated/articles',
  resultType: ArticleResponseDto,
  create: { inputType: CreateArticleDto, decorators: [Roles('member', 'admin')] },
  update: { inputType: UpdateArticleDto, decorators: [Roles('member', 'admin')] },
})
export class Article {
  @PrimaryGeneratedColumn() id!: number;
  @Column() title!: string;
  @Column() slug!: string;
  @Column({ type: 'enum', enum: Status, default: Status.Draft }) status!: Status;
  @Column({ type: 'text', array: true, default: [] }) tags!: string[];
  @Column({ type: 'int', nullable: true }) minutes!: number | null;
  @Column({ type: String, nullable: true }) editorNote!: string | null;
  @Column({ default: 0 }) views!: number;
  @ManyToOne(() => User, { nullable: false }) author!: User;
  @OneToMany(() => Section, (section) => section.article, { cascade: true }) sections!: Section[];
}

@Entity()
export class Section {
  @PrimaryGeneratedColumn() id!: number;
  @Column() heading!: string;
  @Column({ type: 'text', nullable: true }) text!: string | null;
  @ManyToOne(() => Article, (article) => article.sections, { orphanedRowAction: 'delete' }) article!: Article;
}
