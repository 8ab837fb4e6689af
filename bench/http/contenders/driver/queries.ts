import pg from 'pg';
import type { Product, Review } from '../entities.js';
import { DATABASE_URL } from '../serve.js';

export interface Listing {
  readonly page: number;
  readonly size: number;
  readonly categoryId?: number;
  readonly sort?: string;
  readonly withRelations: boolean;
}

const WRITABLE = ['name', 'description', 'price', 'stock', 'active', 'ownerId', 'categoryId'] as const;
const SORTABLE = ['name', 'price'];

const pool = new pg.Pool({ connectionString: DATABASE_URL });
const statementNames = new Map<string, string>();

/** A statement with a name is prepared once per connection. */
async function run<Row extends object>(text: string, values: unknown[]): Promise<Row[]> {
  let name = statementNames.get(text);
  if (!name) statementNames.set(text, (name = `s${statementNames.size}`));
  return (await pool.query<Row>({ name, text, values })).rows;
}

export async function selectOne(id: number): Promise<Product | undefined> {
  return (await run<Product>('SELECT * FROM product WHERE id = $1', [id]))[0];
}

export async function selectPage({
  page,
  size,
  categoryId,
  sort,
  withRelations,
}: Listing): Promise<[object[], number]> {
  const [where, values] = categoryId === undefined ? ['', []] : ['WHERE "categoryId" = $1', [categoryId]];
  const order = sort && SORTABLE.includes(sort) ? `p.${sort}, p.id` : 'p.id';
  const source = withRelations
    ? 'p.*, c.name AS category FROM product p JOIN category c ON c.id = p."categoryId"'
    : '* FROM product p';
  const rows = await run<Row>(
    `SELECT ${source} ${where} ORDER BY ${order} LIMIT $${values.length + 1} OFFSET $${values.length + 2}`,
    [...values, size, page * size],
  );
  if (withRelations) await expand(rows);
  const [count] = await run<{ total: number }>(`SELECT count(*)::int AS total FROM product ${where}`, values);
  return [rows, count!.total];
}

type Row = Omit<Product, 'category'> & { category: unknown };

async function expand(rows: Row[]): Promise<void> {
  const byId = new Map<number, Row>();
  for (const row of rows) {
    row.category = { id: row.categoryId, name: row.category };
    row.reviews = [];
    byId.set(row.id, row);
  }
  const reviews = await run<Review>('SELECT * FROM review WHERE "productId" = ANY($1) ORDER BY id', [[...byId.keys()]]);
  for (const review of reviews) byId.get(review.productId)!.reviews.push(review);
}

export async function insert(body: Partial<Product>): Promise<Product | undefined> {
  const columns = WRITABLE.filter((column) => column in body);
  const names = columns.map((column) => `"${column}"`).join();
  const places = columns.map((_, index) => `$${index + 1}`).join();
  const values = columns.map((column) => body[column]);
  return (await run<Product>(`INSERT INTO product (${names}) VALUES (${places}) RETURNING *`, values))[0];
}

export async function update(id: number, body: Partial<Product>): Promise<Product | undefined> {
  const columns = WRITABLE.filter((column) => column in body);
  const changes = columns.map((column, index) => `"${column}" = $${index + 2}`).join();
  const values = [id, ...columns.map((column) => body[column])];
  return (await run<Product>(`UPDATE product SET ${changes} WHERE id = $1 RETURNING *`, values))[0];
}
