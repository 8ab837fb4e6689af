// An app with an entity for each of the numbered tables.
import type { Type } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { Column, Entity, ManyToOne, PrimaryGeneratedColumn } from 'typeorm';
import { connectionTo, serve } from '../contenders/serve.js';

const [count, columns, resources] = process.argv.slice(2);

function defineEntity(name: string, parent: Type | undefined): Type {
  const entity = Object.defineProperty(class {}, 'name', { value: name });
  PrimaryGeneratedColumn()(entity.prototype, 'id');
  if (parent) ManyToOne(() => parent)(entity.prototype, 'parent');
  for (let index = 0; index < Number(columns); index++)
    Column(index % 2 === 0 ? { type: 'int' } : { type: 'varchar', length: 100 })(entity.prototype, `c${index}`);
  Entity(name.toLowerCase())(entity);
  return entity;
}

const entities: Type[] = [];
for (let index = 0; index < Number(count); index++) entities.push(defineEntity(`Table${index}`, entities.at(-1)));

const imports = [TypeOrmModule.forRoot(connectionTo(entities))];
if (resources !== 'without') {
  const { RestResource, RestzillaModule } = await import('restzilla');
  for (const entity of resources === 'all' ? entities : entities.slice(0, 1))
    RestResource({ basePath: entity.name.toLowerCase() })(entity);
  imports.push(RestzillaModule.forRoot());
}
await serve({ imports });
