import { DefaultCrudService, type ListQuery, type Page, RestResource, RestService } from 'restzilla';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { it } from 'vitest';
import { describeApp } from '../../support/app.js';
import { expectAnswer, pageOf } from '../../support/assertions.js';

@Entity()
@RestResource({ queries: [{ parameters: ['first=true'], method: 'findFirst', unique: true }] })
class Box {
  @PrimaryGeneratedColumn() id!: number;
  @Column('simple-array') content!: string[];
}

class BoxPage implements Page<Box> {
  content!: Box[];
}

@RestService(Box)
class BoxService extends DefaultCrudService<Box> {
  override async findAll(query: ListQuery<Box>) {
    return Object.assign(new BoxPage(), await super.findAll(query));
  }

  findFirst() {
    return this.findOne(1);
  }
}

describeApp('what user code returns', { entities: [Box], providers: [BoxService] }, (app) => {
  it('is a page whatever its class, unless it is an entity', async () => {
    const box = { id: 1, content: ['tea'] };
    await app.http.post('/box').send({ content: ['tea'] });
    expectAnswer(await app.http.get('/box?page=0'), 200, pageOf([box], 0, 10, 1));
    expectAnswer(await app.http.get('/box?first=true'), 200, box);
  });
});
