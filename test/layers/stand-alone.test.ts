import { Test } from '@nestjs/testing';
import {
  currentRequest,
  DefaultCrudService,
  getCrudRepositoryToken,
  RestService,
  Transactional,
  withRequest,
} from 'restzilla';
import { Column, DeleteDateColumn, Entity, PrimaryColumn } from 'typeorm';
import { expect, it } from 'vitest';

@Entity()
class Memo {
  @PrimaryColumn() code!: string;
  @Column() author!: string;
  @DeleteDateColumn() deletedAt!: Date;
}

@RestService(Memo)
class MemoService extends DefaultCrudService<Memo> {
  @Transactional()
  override async create(memo: Memo) {
    await Promise.resolve();
    memo.author = String(currentRequest()?.user?.name);
    return super.create(memo);
  }
}

it("runs a user's service on a stand-in, with no module and no database", async () => {
  const memo = Object.assign(new Memo(), { code: 'a' });
  const calls: string[] = [];
  const method = (name: string) => [
    name,
    async (given) => (calls.push(name), name === 'findPage' ? { content: [memo] } : given),
  ];
  const useValue = Object.fromEntries(['findPage', 'save', 'softRemove', 'recover'].map(method));
  const module = await Test.createTestingModule({
    providers: [MemoService, { provide: getCrudRepositoryToken(Memo), useValue }],
  }).compile();
  const service = module.get(MemoService);

  expect(await withRequest({ user: { name: 'ann' } }, () => service.create(memo))).toMatchObject({ author: 'ann' });
  expect(currentRequest()).toBeUndefined();
  expect(await service.findAll()).toEqual({ content: [memo] });
  expect(await service.findOne('a')).toBe(memo);
  await service.update(memo, memo);
  await service.delete(memo);
  await service.restore('a');
  expect(calls).toEqual(['save', 'findPage', 'findPage', 'save', 'softRemove', 'findPage', 'recover']);
});

it('still stops an app that has neither the module nor a stand-in', async () => {
  await expect(Test.createTestingModule({ providers: [MemoService] }).compile()).rejects.toThrow('MemoService');
});
