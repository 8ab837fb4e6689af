import {
  ApiBearerAuth,
  ApiBody,
  ApiExcludeEndpoint,
  ApiHeader,
  ApiOkResponse,
  ApiOperation,
  ApiProperty,
  ApiPropertyOptional,
  ApiQuery,
  ApiResponse,
  ApiTags,
} from '@nestjs/swagger';
import { RestResource } from 'restzilla';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { expect, it } from 'vitest';
import { ref } from '../../support/document.js';
import { describeDocument } from './describe-document.js';

@Entity()
@RestResource({
  decorators: [ApiTags('Library'), ApiBearerAuth(), ApiHeader({ name: 'X-Branch' })],
  findAll: { decorators: [ApiQuery({ name: 'size', type: Number, required: false, description: 'Keep it small.' })] },
  findOne: {
    decorators: [
      ApiOperation({ summary: 'Fetch a poem', operationId: 'fetchPoem', deprecated: true }),
      ApiResponse({ status: 429, description: 'Slow down.' }),
      ApiOkResponse({ description: 'The poem.' }),
    ],
  },
  create: { decorators: [ApiBody({ schema: { type: 'object', description: 'Any poem.' } })] },
  update: { secured: "hasRole('EDITOR')", decorators: [ApiOperation({ description: 'Edits are logged.' })] },
  delete: { decorators: [ApiExcludeEndpoint()] },
})
class Poem {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ length: 40 }) @ApiProperty({ description: 'As printed.', example: 'Ode', minLength: 3 }) title!: string;
  @Column({ default: 0 }) @ApiPropertyOptional({ deprecated: true, maximum: 5 }) stars!: number;
  @Column({ default: 'ode' }) @ApiProperty({ enum: ['ode', 'haiku'] }) kind!: string;
  @Column({ default: 'en' }) @ApiProperty({ enum: ['en', 'nl'], enumName: 'Language' }) language!: string;
  @Column({ select: false, default: '' }) @ApiProperty() draft!: string;

  @Column('simple-json', { nullable: true })
  @ApiProperty({ type: 'object', properties: { feet: { type: 'integer' } } })
  metre!: object | null;
}

@Entity()
@RestResource()
class Poet {
  @PrimaryGeneratedColumn() id!: number;
}

describeDocument("a user's own Swagger decorators", { entities: [Poem, Poet] }, (document) => {
  const fields = (name: string) => document.schemas[name]!.properties!;

  it('add to what the column says, in responses and in bodies', () => {
    for (const name of ['Poem', 'CreatePoem', 'PatchPoem']) {
      expect(fields(name), name).toMatchObject({
        title: { type: 'string', maxLength: 40, minLength: 3, description: 'As printed.', example: 'Ode' },
        stars: { type: 'integer', deprecated: true, maximum: 5 },
        kind: { enum: ['ode', 'haiku'] },
      });
    }
  });

  it('give a named enum its values', () => {
    const { language } = fields('Poem');
    expect(document.resolve(language!.allOf?.[0] ?? language!).enum).toEqual(['en', 'nl']);
  });

  it('give a JSON column its shape', () => {
    expect(fields('Poem').metre).toMatchObject({ type: 'object', properties: { feet: { type: 'integer' } } });
  });

  it('do not reveal a hidden column', () => {
    expect(JSON.stringify(document.json)).not.toContain('draft');
  });

  it('on the resource apply to each of its routes, and to no others', () => {
    expect(document.operation('PUT /poem/{id}')).toMatchObject({ tags: ['Library'], security: [{ bearer: [] }] });
    expect(document.parameterNames('GET /poem')).toContain('X-Branch');
    expect(document.operation('GET /poet')).toMatchObject({ tags: ['Poet'] });
    expect(document.operation('GET /poet')).not.toHaveProperty('security');
  });

  it('on an operation win, and leave the rest', () => {
    expect(document.operation('GET /poem/{id}')).toMatchObject({
      summary: 'Fetch a poem',
      operationId: 'fetchPoem',
      deprecated: true,
      responses: { 404: { description: 'There is no such row.' }, 429: { description: 'Slow down.' } },
    });
  });

  it('keep the schema of a response that they only describe', () => {
    expect(document.operation('GET /poem/{id}').responses[200]).toMatchObject({
      description: 'The poem.',
      content: { 'application/json': { schema: ref('Poem') } },
    });
  });

  it('keep the required roles in a description of their own', () => {
    expect(document.operation('PUT /poem/{id}').description).toMatch(/Edits are logged\..*hasRole\('EDITOR'\)/s);
  });

  it('replace a parameter or a body', () => {
    const sizes = document.operation('GET /poem').parameters.filter(({ name }) => name === 'size');
    expect(sizes).toMatchObject([{ description: 'Keep it small.' }]);
    expect(document.body('POST /poem')).toEqual({ type: 'object', description: 'Any poem.' });
  });

  it('can leave a route out', () => {
    expect(document.routes).not.toContain('DELETE /poem/{id}');
    expect(document.routes).toContain('DELETE /poet/{id}');
  });
});
