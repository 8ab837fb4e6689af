import { expect, it } from 'vitest';
import { createProgram, errorsIn } from '../../support/compiler.js';

const on = (decorator: string) => `
  import { RestAction, RestResource, SortingDefault, currentRequest, type RestResourceOptions } from 'restzilla';
  import { In, type Relation } from 'typeorm';
  export const used = [RestAction, RestResource, SortingDefault, currentRequest, In];
  export const loose: RestResourceOptions = { include: ['any'] };
  export class Org { id!: number; issues!: Promise<Issue[]>; }
  export class Project { id!: number; org!: Relation<Org> | null; }
  ${decorator}
  export class Issue { id!: number; title!: string; due!: Date | null; project?: Project; tags!: string[]; close(): void {} }`;

const FITTING = [
  "@RestResource<Issue>({ include: ['project', 'project.org.issues'], nested: ['project'], lookup: 'title' })",
  "@RestResource<Issue>({ params: { org: 'project.org.id', project: 'project' } })",
  '@RestResource<Issue>({ scope: ({ user }) => ({ project: { id: user.projectId } }) })',
  "@RestResource<Issue>({ update: { scope: async () => [{ title: In(['a']) }, {}] }, delete: { scope: () => undefined } })",
  "@SortingDefault<Issue>(['due', 'project.id'], 'desc')",
  "@RestResource({ include: ['x'], nested: ['y'], lookup: 'z', scope: () => ({ any: 1 }) }) @SortingDefault('x')",
  '@RestResource(loose)',
  "export const same = currentRequest<'close'>()?.operation === 'close';",
  'export const known = { findAll: 1, findOne: 1, create: 1, update: 1, delete: 1, restore: 1 }[currentRequest()!.operation];',
];
const UNFITTING = [
  "@RestResource<Issue>({ include: ['projekt'] })",
  "@RestResource<Issue>({ include: ['project.orgs'] })",
  "@RestResource<Issue>({ include: ['title'] })",
  "@RestResource<Issue>({ nested: ['tags'] })",
  "@RestResource<Issue>({ nested: ['project.org'] })",
  "@RestResource<Issue>({ lookup: 'project' })",
  "@RestResource<Issue>({ lookup: 'close' })",
  "@RestResource<Issue>({ params: { org: 'project.key' } })",
  '@RestResource<Issue>({ scope: ({ user }) => ({ projekt: user.id }) })',
  '@RestResource<Issue>({ scope: () => ({ title: 5 }) })',
  '@RestResource<Issue>({ create: { scope: () => ({ titel: "a" }) } })',
  "@SortingDefault<Issue>('titel')",
  'RestAction<Issue>({ scope: () => ({ titel: "a" }) });',
];

const all = [...FITTING, ...UNFITTING];
const program = createProgram(Object.fromEntries(all.map((text, index) => [`typed ${index}`, on(text)])));

it.each(all)('compiles only what fits the entity: %s', (text) => {
  const errors = errorsIn(program, `typed ${all.indexOf(text)}`);
  expect(errors).toHaveLength(FITTING.includes(text) ? 0 : 1);
});
