import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { databases } from '../support/databases.js';
import { type Example, startExample } from '../support/running-example.js';

const [GREEN_TEA, BLACK_TEA, TEAPOT] = [1, 2, 3];

describe.each(databases)('the example shop (%s)', (database) => {
  let shop: Example;
  let admin: Record<string, string>;
  let customer: Record<string, string>;

  beforeAll(async () => {
    shop = await startExample(database);
    [admin, customer] = await Promise.all([shop.logIn('admin'), shop.logIn('customer')]);
  });
  afterAll(() => shop?.close());

  const stockOf = async (id: number) => (await shop.http.get(`/product/${id}`).expect(200)).body.stock as number;
  const ordersOf = async (user: Record<string, string>) => (await shop.http.get('/order').set(user).expect(200)).body;
  const order = (user: Record<string, string>, ...lines: [product: number, quantity: number][]) =>
    shop.http
      .post('/order')
      .set(user)
      .send({ lines: lines.map(([product, quantity]) => ({ product, quantity })) });

  describe('users', () => {
    it('are listed without a login, with their roles for admins only', async () => {
      const row = { id: 1, name: 'Admin', email: 'admin@example.com' };
      await shop.http.get('/user?id=1').expect(200, [row]);
      await shop.http
        .get('/user?id=1')
        .set(admin)
        .expect(200, [{ ...row, role: 'ADMIN' }]);
    });

    it('sign up with a password that is never returned, and log in with it', async () => {
      const form = { name: 'Kim', email: 'kim@example.com', password: 'kim-password' };
      const { body } = await shop.http.post('/user').send(form).expect(201);
      expect(body).toEqual({ id: expect.any(Number), name: 'Kim', email: 'kim@example.com' });
      const kim = await shop.logIn('kim');
      await shop.http.get('/user/me').set(kim).expect(200, { id: body.id, name: 'Kim', role: 'CUSTOMER' });
    });

    it('cannot log in with a wrong password, or get in with a wrong token or none', async () => {
      await shop.http.post('/auth/login').send({ email: 'admin@example.com', password: 'wrong' }).expect(401);
      await shop.http.post('/auth/login').send({ password: 'admin-password' }).expect(400);
      await shop.http.get('/user/me').set('authorization', 'Bearer wrong').expect(401);
      await shop.http.get('/user/me').expect(401);
    });

    it("change their own row but not their role, and nobody else's", async () => {
      await shop.http.patch('/user/2').set(customer).send({ name: 'Regular' }).expect(200);
      await shop.http.patch('/user/1').set(customer).send({ name: 'Regular' }).expect(403);
      await shop.http.patch('/user/2').set(customer).send({ role: 'ADMIN' }).expect(400);
      await shop.http.delete('/user/1').set(customer).expect(403);
      const again = await shop.logIn('customer');
      await shop.http.get('/user/me').set(again).expect(200, { id: 2, name: 'Regular', role: 'CUSTOMER' });
    });

    it('are changed by any admin, and by nobody who is not logged in', async () => {
      await shop.http.patch('/user/2').send({ name: 'Nobody' }).expect(401);
      await shop.http.patch('/user/2').set(admin).send({ name: 'Customer' }).expect(200);
    });
  });

  describe('orders', () => {
    it('get their total from the service, which takes them out of stock', async () => {
      const before = await stockOf(GREEN_TEA);
      const { body } = await order(customer, [GREEN_TEA, 2], [BLACK_TEA, 1]).expect(201);
      expect(body).toMatchObject({ owner: { id: 2 }, total: '12.95', lines: [{ quantity: 2 }, { quantity: 1 }] });
      expect(await stockOf(GREEN_TEA)).toBe(before - 2);
    });

    it('give back what earlier lines took when a later one is out of stock', async () => {
      const state = () => Promise.all([stockOf(GREEN_TEA), stockOf(TEAPOT), ordersOf(customer)]);
      const before = await state();
      const { body } = await order(customer, [GREEN_TEA, 1], [TEAPOT, 6]).expect(409);
      expect(body.message).toBe('There is not enough of "Iron teapot".');
      expect(await state()).toEqual(before);
    });

    it('need a line, with a quantity and a product that exists', async () => {
      await order(customer).expect(400);
      expect((await order(customer, [GREEN_TEA, 0]).expect(400)).body.errors[0].field).toBe('lines.0.quantity');
      expect((await order(customer, [99, 1]).expect(400)).body.errors[0].field).toBe('lines.0.product');
    });

    it('exist for their owner only', async () => {
      const { body } = await order(customer, [GREEN_TEA, 1]).expect(201);
      await shop.http.get('/order').expect(401);
      await shop.http.get(`/order/${body.id}`).set(admin).expect(404);
      await shop.http.delete(`/order/${body.id}`).set(admin).expect(404);
      expect(await ordersOf(admin)).toEqual([]);
      expect(await ordersOf(customer)).toContainEqual(body);
    });
  });

  describe('the lines of an order', () => {
    it('are listed, filtered and read below it, by its owner only', async () => {
      const { body } = await order(customer, [GREEN_TEA, 2], [TEAPOT, 1]).expect(201);
      const path = `/order/${body.id}/lines`;
      const [tea, teapot] = body.lines;
      await shop.http.get(path).set(customer).expect(200, [tea, teapot]);
      await shop.http.get(`${path}?quantity[gt]=1`).set(customer).expect(200, [tea]);
      await shop.http.get(`${path}/${teapot.id}`).set(customer).expect(200, teapot);
      await shop.http.get(path).expect(401);
      await shop.http.get(path).set(admin).expect(404);
      await shop.http.post(`/order/${body.id}/cancel`).set(customer).expect(200);
    });

    it('cannot be changed, or reached through another order', async () => {
      const { body } = await order(customer, [GREEN_TEA, 1]).expect(201);
      const other = await order(admin, [GREEN_TEA, 1]).expect(201);
      const path = `/order/${body.id}/lines`;
      await shop.http.post(path).set(customer).send({ product: TEAPOT, quantity: 1 }).expect(404);
      await shop.http.patch(`${path}/${body.lines[0].id}`).set(customer).send({ quantity: 9 }).expect(404);
      await shop.http.delete(`${path}/${body.lines[0].id}`).set(customer).expect(404);
      await shop.http.get(`${path}/${other.body.lines[0].id}`).set(customer).expect(404);
    });
  });

  describe('cancelling an order', () => {
    const stocks = () => Promise.all([stockOf(GREEN_TEA), stockOf(TEAPOT)]);
    const cancel = (id: number, user = customer) => shop.http.post(`/order/${id}/cancel`).set(user);

    it('gives the stock back, and is refused the second time', async () => {
      const before = await stocks();
      const { body } = await order(customer, [GREEN_TEA, 2], [TEAPOT, 1], [GREEN_TEA, 1]).expect(201);
      expect(body.status).toBe('PLACED');
      await cancel(body.id).expect(200, { ...body, status: 'CANCELLED' });
      expect(await stocks()).toEqual(before);
      expect((await cancel(body.id).expect(409)).body.message).toBe('The order is cancelled already.');
      expect(await stocks()).toEqual(before);
    });

    it('happens once when it is sent several times at once', async () => {
      const before = await stocks();
      const { body } = await order(customer, [TEAPOT, 2]).expect(201);
      const answers = await Promise.all([cancel(body.id), cancel(body.id), cancel(body.id)]);
      expect(answers.map(({ status }) => status).sort()).toEqual([200, 409, 409]);
      expect(await stocks()).toEqual(before);
    });

    it('gives stock back to a product that has been deleted since', async () => {
      const before = await stocks();
      const { body } = await order(customer, [TEAPOT, 1]).expect(201);
      await shop.http.delete(`/product/${TEAPOT}`).set(admin).expect(204);
      const { status } = await cancel(body.id);
      await shop.http.post(`/product/${TEAPOT}/restore`).set(admin).expect(200);
      expect(status).toBe(200);
      expect(await stocks()).toEqual(before);
    });

    it('is for its owner, and comes before deleting it', async () => {
      const { body } = await order(customer, [GREEN_TEA, 1]).expect(201);
      await cancel(body.id, {}).expect(401);
      await cancel(body.id, admin).expect(404);
      await shop.http.delete(`/order/${body.id}`).set(customer).expect(403);
      await cancel(body.id).expect(200);
      await shop.http.delete(`/order/${body.id}`).set(customer).expect(204);
    });
  });

  describe('the hand-written DELETE /category/:id', () => {
    it('refuses a category that has products, and an id that no category could have', async () => {
      const { body } = await shop.http.delete('/category/1').set(admin).expect(409);
      expect(body.message).toBe("Move the category's 2 products first.");
      await shop.http.delete('/category/tea').set(admin).expect(404);
    });

    it('deletes an empty one, for admins only', async () => {
      const { body } = await shop.http.post('/category').set(admin).send({ name: 'Cups' }).expect(201);
      const path = `/category/${body.id}`;
      await shop.http.delete(path).expect(401);
      await shop.http.delete(path).set(customer).expect(403);
      await shop.http.delete(path).set(admin).expect(204);
      await shop.http.get(path).expect(404);
    });
  });

  describe('the query for products that are running low', () => {
    it('finds them, and takes filters and paging', async () => {
      const find = async (query: string) =>
        (await shop.http.get(`/product?runningLow=true&${query}`).set(admin).expect(200)).body;
      expect(await find('fields=name')).toEqual([{ name: 'Black tea' }]);
      expect(await find('page=0')).toMatchObject({ totalElements: 1, content: [{ categoryName: 'Tea' }] });
      expect(await find('categoryName=Teapots')).toEqual([]);
    });

    it('is for admins, though the list is open', async () => {
      await shop.http.get('/product').expect(200);
      await shop.http.get('/product?runningLow=true').expect(401);
      await shop.http.get('/product?runningLow=true').set(customer).expect(403);
    });
  });
});
