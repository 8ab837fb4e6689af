import { Body, Controller, Get, Post } from '@nestjs/common';
import { ApiBody, ApiOkResponse, ApiProperty, ApiSchema } from '@nestjs/swagger';
import { RestResource } from 'restzilla';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { expect, it } from 'vitest';
import { describeDocument } from './describe-document.js';

const noteForm = class CreateDto {
  text!: string;
};
const taskForm = class CreateDto {
  title!: string;
};

@Entity()
@RestResource({ inputType: noteForm, findOne: { enabled: false } })
class Note {
  @PrimaryGeneratedColumn() id!: number;
  @Column() text!: string;
}

@Entity()
@RestResource({ inputType: taskForm })
class Task {
  @PrimaryGeneratedColumn() id!: number;
  @Column() title!: string;
}

describeDocument('two forms with one name, and findOne off', { entities: [Note, Task] }, (document) => {
  it('get a schema each', () => {
    expect(document.fieldNames(document.body('POST /note').oneOf![0]!)).toEqual(['text']);
    expect(document.fieldNames(document.body('POST /task').oneOf![0]!)).toEqual(['title']);
  });

  it('leave every reference resolved', () => {
    expect(document.routes).not.toContain('GET /note/{id}');
    expect(document.danglingReferences()).toEqual([]);
    expect(document.fieldNames(document.answer('PUT /note/{id}'))).toEqual(['id', 'text']);
  });
});

function itemAt(basePath: string, column: string) {
  @Entity(basePath)
  @RestResource({ basePath })
  class Item {
    @PrimaryGeneratedColumn() id!: number;
  }
  Column('text')(Item.prototype, column);
  return Item;
}

describeDocument(
  'two entities with one name',
  { entities: [itemAt('a', 'left'), itemAt('b', 'right')] },
  (document) => {
    it('share neither a schema nor an operation id', () => {
      expect(document.fieldNames(document.answer('GET /a/{id}'))).toEqual(['id', 'left']);
      expect(document.fieldNames(document.answer('GET /b/{id}'))).toEqual(['id', 'right']);
      expect(new Set(document.operations.map(({ operationId }) => operationId)).size).toBe(12);
    });
  },
);

@Entity()
@RestResource()
class Plan {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
}

class CreatePlan {
  @ApiProperty() ownBody!: string;
}

class ReplacePlan {
  @ApiProperty() ownListed!: string;
}

class Problem {
  @ApiProperty() ownNested!: string;
}

class PlanPage {
  @ApiProperty({ type: () => [Problem] }) problems!: Problem[];
}

@ApiSchema({ name: 'PatchPlan' })
class Renamed {
  @ApiProperty() ownRenamed!: string;
}

@Controller('wizard')
class WizardController {
  @Post('body') body(@Body() _body: CreatePlan) {}
  @Post('list') @ApiBody({ type: [ReplacePlan] }) list() {}
  @Post('renamed') renamed(@Body() _body: Renamed) {}
  @Get() @ApiOkResponse({ type: PlanPage }) page() {}
}

describeDocument(
  'a hand-written DTO with the name of a generated schema',
  { entities: [Plan], controllers: [WizardController] },
  (document) => {
    it('stays apart as a body', () => {
      expect(document.fieldNames(document.body('POST /wizard/body'))).toEqual(['ownBody']);
      expect(document.fieldNames(document.body('POST /plan').oneOf![0]!)).toEqual(['name']);
    });

    it('stays apart in @ApiBody', () => {
      expect(document.fieldNames(document.body('POST /wizard/list').items!)).toEqual(['ownListed']);
      expect(document.fieldNames(document.body('PUT /plan/{id}'))).toEqual(['name']);
    });

    it('stays apart as a response', () => {
      expect(document.fieldNames(document.answer('GET /wizard'))).toEqual(['problems']);
      expect(document.fieldNames(document.answer('GET /plan').oneOf![1]!)).toContain('totalElements');
    });

    it('stays apart inside another DTO', () => {
      const { problems } = document.resolve(document.answer('GET /wizard')).properties!;
      const { schema } = document.operation('GET /plan').responses[400]!.content!['application/problem+json']!;
      expect(document.fieldNames(problems!.items!)).toEqual(['ownNested']);
      expect(document.fieldNames(schema)).toContain('detail');
    });

    it('stays apart when @ApiSchema gives it that name', () => {
      expect(document.fieldNames(document.body('POST /wizard/renamed'))).toEqual(['ownRenamed']);
      expect(document.fieldNames(document.body('PATCH /plan/{id}'))).toEqual(['name']);
    });
  },
);
