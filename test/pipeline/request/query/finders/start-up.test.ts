import { RestResource, type RestResourceOptions } from 'restzilla';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { describe, expect, it } from 'vitest';
import { startUpProblems } from '../../../../support/assertions.js';

function problemsOf(queries: RestResourceOptions['queries']) {
  @Entity()
  @RestResource({ queries })
  class User {
    @PrimaryGeneratedColumn() id!: number;
    @Column() name!: string;
    @Column() active!: boolean;
  }
  return startUpProblems({ entities: [User] });
}

describe('custom queries at start-up', () => {
  it('lists every query that cannot work', async () => {
    const problems = await problemsOf([
      { parameters: ['a'], method: 'search' },
      { parameters: ['b'], method: 'findAllByNmae' },
      { parameters: ['c'], method: 'findByNameAndActive' },
      { parameters: ['page'], method: 'findAllByName' },
      { parameters: ['d'], method: 'findById', secured: 'hasRole(ADMIN' },
      { parameters: ['active'], method: 'findAllByActive' },
    ]);
    expect(problems).toEqual([
      expect.stringMatching(/User.*search.*Write the method/),
      expect.stringMatching(/User.*findAllByNmae.*correct the name/),
      expect.stringMatching(/User.*findByNameAndActive.*one parameter for each/),
      expect.stringMatching(/User.*reserved parameter "page"/),
      expect.stringMatching(/User.*hasRole\(ADMIN/),
    ]);
  });

  it('refuses two queries with the same parameters, of which one could never run', async () => {
    const problems = await problemsOf([
      { parameters: ['name', 'active'], method: 'findAllByNameAndActive' },
      { parameters: ['active', 'name'], method: 'findByNameAndActive', unique: true },
    ]);
    expect(problems).toEqual([expect.stringMatching(/User.*findByNameAndActive/)]);
  });
});
