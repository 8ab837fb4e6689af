import { DataSource, type DataSourceOptions } from 'typeorm';
import { Category } from './example/catalog/category.entity.js';
import { Product } from './example/catalog/product.entity.js';
import { Tag } from './example/catalog/tag.entity.js';
import { OrderLine } from './example/orders/order-line.entity.js';
import { Order } from './example/orders/order.entity.js';
import { User } from './example/users/user.entity.js';

/** The example's database: `postgres://…` or `mysql://…` from DATABASE_URL, or else an SQLite file. */
export function dataSourceOptions(url = process.env.DATABASE_URL || 'example.sqlite'): DataSourceOptions {
  const common = { entities: [User, Category, Tag, Product, Order, OrderLine], synchronize: true };
  if (/^postgres(ql)?:/.test(url)) return { ...common, type: 'postgres', url };
  if (/^(mysql|mariadb):/.test(url)) return { ...common, type: 'mariadb', url };
  if (url.includes('://'))
    throw new Error('DATABASE_URL must start with postgres:// or mysql://, or be the path of an SQLite file.');
  return { ...common, type: 'better-sqlite3', database: url };
}

/** For TypeORM's command line. */
export default new DataSource(dataSourceOptions());
