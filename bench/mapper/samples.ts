import { Address, Customer, Line, Order, User } from './models.js';

const make = <T extends object>(type: new () => T, values: T): T => Object.assign(new type(), values);

export const user = (id: number): User =>
  make(User, {
    id,
    name: `User ${id}`,
    email: `user${id}@example.com`,
    age: 20 + (id % 50),
    active: id % 2 === 0,
    city: 'Utrecht',
    passwordHash: 'secret',
  });

export const customer = (id: number): Customer =>
  make(Customer, {
    id,
    name: `Customer ${id}`,
    user: user(id),
    address: make(Address, { street: `Canal ${id}`, city: 'Delft', zip: '2611' }),
  });

const line = (id: number): Line =>
  make(Line, { id, product: `Product ${id}`, quantity: 1 + (id % 5), price: 250 + id, cost: 100 });

export const order = (id: number): Order =>
  make(Order, { id, status: 'paid', customer: customer(id), lines: [id, id + 1, id + 2].map(line) });
