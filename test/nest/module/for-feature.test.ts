import { Module } from '@nestjs/common';
import { RouterModule } from '@nestjs/core';
import { RestResource, RestzillaModule } from 'restzilla';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { expect, it } from 'vitest';
import { describeApp } from '../../support/app.js';
import { boot, sqlite } from '../../support/boot.js';

@Entity()
@RestResource()
class User {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
}

@Entity()
@RestResource({ basePath: 'user' })
class Customer {
  @PrimaryGeneratedColumn() id!: number;
}

@Entity()
@RestResource()
class Product {
  @PrimaryGeneratedColumn() id!: number;
}

@Module({ imports: [RestzillaModule.forFeature([User])] })
class AdminModule {}

@Module({ imports: [RestzillaModule.forFeature([() => Customer])] })
class ShopModule {}

const entities = [User, Customer, Product];
const router = () =>
  RouterModule.register([{ path: 'admin', module: AdminModule, children: [{ path: 'shop', module: ShopModule }] }]);

describeApp('forFeature under RouterModule', { entities, imports: [AdminModule, ShopModule, router()] }, (app) => {
  it('serves each resource under the prefix of its module', async () => {
    await app.http
      .post('/admin/user')
      .send({ name: 'Ada' })
      .expect('Location', '/admin/user/1')
      .expect(201, { id: 1, name: 'Ada' });
    await app.http
      .patch('/admin/user/1')
      .type('application/merge-patch+json')
      .send('{"name":"Bo"}')
      .expect(200, { id: 1, name: 'Bo' });
    await app.http.get('/admin/shop/user').expect(200, []);
  });

  it('serves them there only, and the others at the root', async () => {
    await app.http.get('/user').expect(404);
    await app.http.get('/product').expect(200, []);
    expect(Object.keys(app.openApi().paths).sort()).toEqual(
      ['/admin/shop/user', '/admin/user', '/product'].flatMap((path) => [path, `${path}/{id}`]),
    );
  });
});

it('does not depend on the order of imports, nor move a resource in the next app', async () => {
  const featured = await boot({
    imports: [router(), ShopModule, AdminModule, RestzillaModule.forRoot(), sqlite({ entities })],
  });
  const plain = await boot({ imports: [RestzillaModule.forRoot(), sqlite({ entities: [User] })] });
  await featured.http.get('/admin/user').expect(200, []);
  await featured.http.get('/user').expect(404);
  await plain.http.get('/user').expect(200, []);
  await plain.http.get('/admin/user').expect(404);
});

it('refuses a resource that is in two feature modules', async () => {
  const imports = [sqlite({ entities: [User] }), RestzillaModule.forRoot(), RestzillaModule.forFeature([User])];
  await expect(boot({ imports: [...imports, AdminModule] })).rejects.toThrow(/User is in forFeature\(\) twice/);
});

it('refuses a class that is no resource', async () => {
  class Plain {}
  const imports = [RestzillaModule.forRoot(), RestzillaModule.forFeature([Plain])];
  await expect(boot({ imports })).rejects.toThrow(/Plain .*no @RestResource/);
});

it('says that forRoot is missing', async () => {
  await expect(boot({ imports: [sqlite({ entities }), AdminModule] })).rejects.toThrow(/RestzillaModule\.forRoot/);
});
