import type { Database } from './database.js';

export const CATEGORIES = 20;
/** Every seeded stock is below this. */
export const STOCK_LIMIT = 100;

export const NEW_PRODUCT = {
  name: ' A new product ',
  description: 'What there is to say about a new product.',
  price: 1250,
  stock: 7,
  active: true,
  categoryId: 3,
};

/** The tables of the entities, with autovacuum off: it would run during one contender's turn. */
export class Products {
  constructor(
    private readonly database: Database,
    readonly rows: number,
  ) {}

  /** Odd ids belong to user 1, who has half of each category. */
  seed(reviewsEach: number): Promise<void> {
    return this.database.run(
      'DROP TABLE IF EXISTS review, product, category',
      'CREATE TABLE category (id serial PRIMARY KEY, name varchar(100) NOT NULL)',
      `CREATE TABLE product (
        id serial PRIMARY KEY, name varchar(100) NOT NULL, description varchar(500), price int NOT NULL,
        stock int NOT NULL, active boolean NOT NULL, "ownerId" int NOT NULL DEFAULT 0, "categoryId" int NOT NULL,
        "createdAt" timestamptz NOT NULL DEFAULT now()
      ) WITH (autovacuum_enabled = off)`,
      `CREATE TABLE review (
        id serial PRIMARY KEY, rating int NOT NULL, text varchar(500) NOT NULL, "productId" int NOT NULL
      ) WITH (autovacuum_enabled = off)`,
      `INSERT INTO category (name) SELECT 'Category ' || n FROM generate_series(1, ${CATEGORIES}) n`,
      `INSERT INTO product (name, description, price, stock, active, "ownerId", "categoryId", "createdAt")
        SELECT 'Product ' || n, CASE WHEN n % 7 > 0 THEN 'What there is to say about product ' || n END,
          100 + n::bigint * 7919 % 4999, n % ${STOCK_LIMIT}, n % 5 > 0, n % 2, 1 + n / 2 % ${CATEGORIES},
          timestamptz '2024-01-01Z' + n * interval '1 minute'
        FROM generate_series(1, ${this.rows}) n`,
      `INSERT INTO review (rating, text, "productId")
        SELECT 1 + n % 5, 'Review number ' || n, 1 + n / ${reviewsEach || 1}
        FROM generate_series(0, ${this.rows * reviewsEach - 1}) n`,
      'ALTER TABLE product ADD FOREIGN KEY ("categoryId") REFERENCES category',
      'ALTER TABLE review ADD FOREIGN KEY ("productId") REFERENCES product',
      'CREATE INDEX ON product ("categoryId", price, id)',
      'CREATE INDEX ON review ("productId")',
      'VACUUM ANALYZE category, product, review',
    );
  }

  /** Undoes creates and patches, dead rows and index growth included. */
  restore(): Promise<void> {
    return this.database.run(
      `DELETE FROM product WHERE id > ${this.rows}`,
      `UPDATE product SET stock = id % ${STOCK_LIMIT} WHERE stock >= ${STOCK_LIMIT}`,
      `SELECT setval('product_id_seq', ${this.rows})`,
      'CLUSTER product USING product_pkey',
      'VACUUM ANALYZE product',
    );
  }

  /** The rows that were created or patched since the last restore, without the time of creation. */
  async written(): Promise<object[]> {
    return this.database.value(`SELECT coalesce(jsonb_agg(to_jsonb(p) - 'createdAt'), '[]') ${this.fromWritten}`);
  }

  countWritten(): Promise<number> {
    return this.database.value(`SELECT count(*)::int ${this.fromWritten}`);
  }

  private get fromWritten(): string {
    return `FROM product p WHERE id > ${this.rows} OR stock >= ${STOCK_LIMIT}`;
  }
}
