import type { Product } from '../entities.js';

export function toResult({ id, name, description, price, stock, active, categoryId, createdAt }: Product) {
  return { id, name, summary: description, price, stock, active, categoryId, createdAt };
}

export function toDetailResult(product: Product) {
  return Object.assign(toResult(product), {
    category: product.category.name,
    reviews: product.reviews.map(({ id, rating, text }) => ({ id, rating, text })),
  });
}
