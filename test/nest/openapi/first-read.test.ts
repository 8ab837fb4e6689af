import { Controller, Get } from '@nestjs/common';
import { ApiExcludeController, ApiOkResponse, ApiResponse } from '@nestjs/swagger';
import { Mapping, RestResource } from 'restzilla';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { afterEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { Components } from '../../../src/nest/openapi/components.js';
import { type AppSetup, startApp } from '../../support/app.js';
import { ApiDocument } from '../../support/document.js';
import { documentOf } from './describe-document.js';

@Entity()
class Poem {
  @PrimaryGeneratedColumn() id!: number;
  @Column() title!: string;
}

@Controller('poem')
@RestResource({ entityType: Poem })
class PoemController {}

const POEMS = { entities: [Poem], controllers: [PoemController] };
const findOne = Object.getOwnPropertyDescriptor(PoemController.prototype, 'generatedFindOne')!;

async function start(setup: AppSetup) {
  const app = await startApp({ database: 'sqlite', adapter: 'express' }, setup);
  onTestFinished(() => app.close());
  return app;
}

afterEach(() => vi.restoreAllMocks());

describe('the descriptions of routes', () => {
  it('are made once, for the first document', async () => {
    const collect = vi.spyOn(Components.prototype, 'collect');
    const app = await start(POEMS);
    expect(collect).not.toHaveBeenCalled();
    expect(app.openApi()).toEqual(app.openApi());
    expect(collect).toHaveBeenCalledTimes(6);
  });

  it('leave no proxy in the document', async () => {
    const document = (await start(POEMS)).openApi();
    expect(structuredClone(document)).toEqual(document);
  });

  it('can be read and added to without a document', async () => {
    const app = await start(POEMS);
    expect(Reflect.getMetadata('swagger/apiOperation', findOne.value).summary).toBe('Get one Poem');
    ApiResponse({ status: 418 })(PoemController.prototype, 'generatedFindOne', findOne);
    const { responses } = new ApiDocument(app.openApi()).operation('GET /poem/{id}');
    expect(Object.keys(responses)).toEqual(expect.arrayContaining(['200', '404', '418']));
  });

  it("take nothing from Swagger's plugin, whichever controller comes first", async () => {
    @Entity()
    @RestResource()
    class Verse {
      @PrimaryGeneratedColumn() id!: number;
      @Column() text!: string;

      static _OPENAPI_METADATA_FACTORY() {
        return { text: { type: () => String, description: 'From a comment.' } };
      }
    }
    @Controller('daily')
    class DailyController {
      @Get() @ApiOkResponse({ type: Verse }) find() {}
    }
    const document = await documentOf({ entities: [Verse], controllers: [DailyController] });
    const text = (route: string) => JSON.stringify(document.resolve(document.answer(route)));
    expect(text('GET /daily')).toContain('From a comment.');
    expect(text('GET /verse/{id}')).not.toContain('From a comment.');
  });

  it('do not put off the error of a form that cannot be constructed', async () => {
    class PoemForm {
      @Mapping() title!: string;

      constructor() {
        throw new Error('No form.');
      }
    }
    @Controller('draft')
    @RestResource({ entityType: Poem, inputType: PoemForm })
    class DraftController {}
    await expect(start({ entities: [Poem], controllers: [DraftController] })).rejects.toThrow('No form.');
  });

  it('leave an excluded controller out', async () => {
    @Controller('hidden')
    @ApiExcludeController()
    class HiddenController {
      @Get() find() {}
    }
    const { routes } = await documentOf({ ...POEMS, controllers: [HiddenController, PoemController] });
    expect(routes).toContain('GET /poem');
    expect(routes).not.toContain('GET /hidden');
  });
});
