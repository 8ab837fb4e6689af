import { Injectable, UseGuards } from '@nestjs/common';
import { ArrayMaxSize, IsInt } from 'class-validator';
import { DefaultCrudService, RestAction, RestField, RestResource, RestService } from 'restzilla';
import { Column, Entity, JoinTable, ManyToMany, PrimaryGeneratedColumn } from 'typeorm';
import { expect, it } from 'vitest';
import { startUpProblems } from '../../support/assertions.js';

class Empty {}
class Paged {
  @IsInt() page!: number;
}

function problemsOf(options: object, action?: object, name = 'close', tagOptions: object = {}) {
  @Entity()
  @RestResource(tagOptions)
  class Tag {
    @PrimaryGeneratedColumn() id!: number;
  }
  @Entity()
  @RestResource(options)
  class Post {
    @PrimaryGeneratedColumn() id!: number;
    @Column() title!: string;
    @Column({ unique: true }) @RestField({ read: "hasRole('A')" }) code!: string;
    @ManyToMany(() => Tag) @JoinTable() tags!: Tag[];
    @ManyToMany(() => Tag) @JoinTable() @ArrayMaxSize(2) few!: Tag[];
    @ManyToMany(() => Tag) @JoinTable() @RestField({ read: false }) hidden!: Tag[];
  }
  @RestService(Post)
  class PostService extends DefaultCrudService<Post> {}
  const value = () => undefined;
  if (action) RestAction(action)(Object.assign(PostService.prototype, { [name]: value }), name, { value });
  const resources = 'decorators' in tagOptions ? [Post] : [Post, Tag];
  return startUpProblems({ entities: [Post, Tag], providers: [PostService], options: { resources, strict: true } });
}

it.each<[Parameters<typeof problemsOf>, string]>([
  [[{ nested: ['tag'] }], 'Post has "tag" in nested, which is not a relation of Post. Did you mean "tags"?'],
  [[{ nested: ['title'] }], 'which is not a relation of Post'],
  [[{ nested: 'tags' }], "Write nested: ['tags']."],
  [[{ nested: ['hidden'] }], 'which is hidden from everyone'],
  [[{ nested: ['few'] }], '[metadata-ignored:Post.few]'],
  [
    [{ nested: ['tags'] }, undefined, '', { decorators: [UseGuards({ canActivate: () => false })] }],
    'Add it to "resources".',
  ],
  [[{ lookup: 'titel' }], 'Did you mean "title"?'],
  [[{ lookup: 'title' }], 'Give the column unique: true.'],
  [[{ lookup: 'tags' }], 'which is not a column of its own'],
  [[{ lookup: 'code' }], 'which responses do not show to everyone'],
  [[{ params: { title: 'title' } }], 'Put :title in its basePath.'],
  [[{ basePath: ':name/post', params: { name: 'titel' } }], 'Did you mean "title"?'],
  [[{ findAll: { scope: () => ({}) } }], 'reading has only that of the resource'],
  [[{ update: { scope: { title: 'a' } } }], 'has a scope that is not a function'],
  [[{}, { secure: 'denyAll' }], 'PostService.close has the unknown option "secure". Did you mean "secured"?'],
  [[{}, { secured: 'hasRole(' }], 'does not parse'],
  [[{}, { method: 'PUT' }], 'Use "POST" or "GET".'],
  [[{}, { on: 'rows' }], 'Use "row" or "list".'],
  [[{}, { path: ':name' }], 'put values in its inputType'],
  [[{}, { inputType: undefined }], 'as a circular import gives'],
  [[{}, { inputType: Empty }], 'whose fields are not known'],
  [[{}, { method: 'GET', on: 'list', inputType: Paged }], 'which is a reserved parameter'],
  [[{}, {}, 'update'], 'Give the action its own method.'],
  [[{ readOnly: true }, {}], 'not readOnly'],
  [
    [{ nested: ['tags'] }, { method: 'GET', path: 'tags' }],
    'Post.findAllTags and Post.close are both at GET /post/:id/tags.',
  ],
])('stops the start-up for %j', async (given, remedy) => {
  expect((await problemsOf(...given))[0]).toContain(remedy);
});

it('starts with none of them', async () => {
  expect(await problemsOf({ nested: ['tags'] }, {})).toEqual([]);
});

it('stops the start-up for an action outside of a service', async () => {
  @Injectable()
  class Mailer {
    @RestAction() send() {}
  }
  expect(await startUpProblems({ entities: [], providers: [Mailer], options: { resources: [] } })).toEqual([
    'Mailer.send has @RestAction(), but is in no @RestService(). Move it to the service of its entity.',
  ]);
});
