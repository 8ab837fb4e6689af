import { getDataSourceToken } from '@nestjs/typeorm';
import { RestResource } from 'restzilla';
import { Column, type DataSource, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { expect, it } from 'vitest';
import { describeApp } from '../../support/app.js';
import { sqlite } from '../../support/boot.js';

@Entity()
@RestResource()
class User {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
}

@Entity()
@RestResource({ dataSource: 'archive' })
class Letter {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ unique: true }) subject!: string;
}

describeApp(
  'two data sources that both hold the entities',
  () => ({ entities: [User, Letter], imports: [sqlite({ name: 'archive', entities: [User, Letter] })] }),
  (app) => {
    const archive = () => app.nest.get<DataSource>(getDataSourceToken('archive')).manager;

    it('use the default one for a resource that names none', async () => {
      await app.http.post('/user').send({ name: 'Ada' }).expect(201, { id: 1, name: 'Ada' });
      expect(await app.dataSource.manager.find(User)).toEqual([{ id: 1, name: 'Ada' }]);
      expect(await archive().find(User)).toEqual([]);
    });

    it('read, write and roll back in the one that a resource names', async () => {
      await app.http.post('/letter').send({ subject: 'a' }).expect(201, { id: 1, subject: 'a' });
      await app.http.patch('/letter/1').send({ subject: 'b' }).expect(200, { id: 1, subject: 'b' });
      await app.http
        .post('/letter')
        .send([{ subject: 'c' }, { subject: 'b' }])
        .expect(409);
      await app.http.get('/letter').expect(200, [{ id: 1, subject: 'b' }]);
      expect(await archive().find(Letter)).toEqual([{ id: 1, subject: 'b' }]);
      expect(await app.dataSource.manager.find(Letter)).toEqual([]);
    });
  },
);
