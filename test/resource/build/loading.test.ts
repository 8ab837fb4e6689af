import { Mapping, RestField, RestResource } from 'restzilla';
import { Column, Entity, ManyToOne, OneToMany, PrimaryGeneratedColumn, type Relation } from 'typeorm';
import { beforeAll, expect, it } from 'vitest';
import { describeApp } from '../../support/app.js';
import { expectAnswer, expectProblem } from '../../support/assertions.js';

@Entity()
class Category {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @Column({ default: '' }) blurb!: string;
}

@Entity()
class Supplier {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
}

class ReviewResult {
  stars!: number;
}

class ProductResult {
  id!: number;
  name!: string;
  @Mapping('category.name') category!: string;
  @Mapping({ type: () => [ReviewResult] }) reviews!: ReviewResult[];
}

class ProductDetail {
  @Mapping({ compute: (product: Product) => product.reviews.length, needs: ['reviews'] }) reviewCount!: number;
  @Mapping({ compute: (product: Product) => product.description.length }) length!: number;
  @Mapping('reviews.comment') comments!: string[];
  @Mapping('supplier') supplierId!: number;
  cost!: number;
  @RestField() margin!: number;
}

class ProductCaption {
  caption!: string;
}

@Entity()
@RestResource({
  resultType: ProductResult,
  include: ['supplier'],
  findOne: { resultType: ProductDetail },
  queries: [{ parameters: ['name'], method: 'findByName', unique: true, resultType: ProductCaption }],
})
class Product {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @Column() description!: string;
  @Column({ select: false, default: 3 }) cost!: number;
  @Column({ select: false, default: 4 }) margin!: number;
  @ManyToOne(() => Category) category!: Category | null;
  @ManyToOne(() => Supplier, { eager: true }) supplier!: Supplier;
  @OneToMany(() => Review, (review) => review.product) reviews!: Relation<Review>[];

  get caption() {
    return `${this.name}: ${this.description}`;
  }
}

@Entity()
class Review {
  @PrimaryGeneratedColumn() id!: number;
  @Column() stars!: number;
  @Column() comment!: string;
  @ManyToOne(() => Product, (product) => product.reviews) product!: Product;
}

const ids = Array.from({ length: 200 }, (_, index) => index + 1);
const listed = (id: number) => ({
  id,
  name: `p${id}`,
  category: id === 2 ? null : 'Tools',
  reviews: id === 2 ? [] : [{ stars: 4 }, { stars: 5 }],
});

describeApp('what a result loads', { entities: [Category, Supplier, Product, Review] }, (app) => {
  const sqlOf = (path: string) => app.queriesOf(() => app.http.get(path).expect(200));

  beforeAll(async () => {
    const { manager } = app.dataSource;
    await manager.insert(Category, { name: 'Tools' });
    await manager.insert(Supplier, { name: 'Acme' });
    await manager.insert(
      Product,
      ids.map((id) => ({
        name: `p${id}`,
        description: 'Sturdy',
        category: id === 2 ? null : { id: 1 },
        supplier: { id: 1 },
      })),
    );
    await manager.insert(
      Review,
      ids
        .filter((id) => id !== 2)
        .flatMap((id) => [4, 5].map((stars) => ({ stars, comment: `c${stars}`, product: { id } }))),
    );
  });

  it('gets the relations that it names without being asked', async () => {
    expectAnswer(await app.http.get('/product'), 200, ids.map(listed));
  });

  it('takes as many queries for 200 rows as for 2', async () => {
    const few = await sqlOf('/product?id[lte]=2');
    expect(await sqlOf('/product')).toHaveLength(few.length);
    expect(few.length).toBeLessThanOrEqual(3);
  });

  it('reads no other column or relation, not even an eager one', async () => {
    expect((await sqlOf('/product')).join('\n')).not.toMatch(/description|blurb|comment|cost|supplier/i);
  });

  it('gives compute every column and the relations that it needs', async () => {
    const detail = { reviewCount: 2, length: 6, comments: ['c4', 'c5'], supplierId: 1, margin: 4 };
    expectAnswer(await app.http.get('/product/1'), 200, detail);
    expectAnswer(await app.http.get('/product/2'), 200, { ...detail, reviewCount: 0, comments: [] });
    expectAnswer(await app.http.get('/product/1?fields=length'), 200, { length: 6 });
  });

  it('warns of the field that a hidden column keeps out of responses', () => {
    expect(app.logs.warn.filter((line) => line.includes('hidden'))).toEqual([
      expect.stringContaining('ProductDetail.cost'),
    ]);
  });

  it('gives a getter of the entity every column', async () => {
    expectAnswer(await app.http.get('/product?name=p3'), 200, { caption: 'p3: Sturdy' });
  });

  it('includes a relation that the include option lists', async () => {
    expectAnswer(await app.http.get('/product?id=1&include=supplier'), 200, [
      { ...listed(1), supplier: { id: 1, name: 'Acme' } },
    ]);
  });

  it('filters across a nested result by what that shows', async () => {
    expectAnswer(await app.http.get('/product?reviews.stars=5&id[lte]=2'), 200, [listed(1)]);
    const hidden = await app.http.get('/product?reviews.comment=c4');
    expectProblem(hidden, 400, 'invalid_query', { 'reviews.comment': expect.any(String) });
  });
});
