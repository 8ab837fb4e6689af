import { Controller, ForbiddenException, Get } from '@nestjs/common';
import { Mapper, Mapping, RestResource } from 'restzilla';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { expect, it, onTestFinished, vi } from 'vitest';
import { describeApp } from '../../support/app.js';
import { expectAnswer, startUpProblems } from '../../support/assertions.js';

function check(text: string, stage: string): string {
  if (text === `${stage} bug`) throw new TypeError('a secret detail');
  if (text === `${stage} refusal`) throw new ForbiddenException();
  return text;
}

class NoteForm {
  text!: string;
  @Mapping({ compute: ({ text }: NoteForm) => check(text, 'form') }) copy!: string;
}

class NoteResult {
  @Mapping({ compute: ({ text }: Note) => check(text, 'result') }) shown!: string;
}

@Entity()
@RestResource({ inputType: NoteForm, resultType: NoteResult })
class Note {
  @PrimaryGeneratedColumn() id!: number;
  @Column() text!: string;
  @Column() copy!: string;
}

const converters = [{ from: Note, to: NoteResult, convert: () => ({ shown: 'converted' }) }];

describeApp('computed fields on a route', { entities: [Note], options: { mapper: { converters } } }, (app) => {
  it.each(['form', 'result'])('are not the fault of the client when that of a %s throws', async (stage) => {
    const response = await app.http.post('/note').send({ text: `${stage} bug` });
    expect(response.status).toBe(500);
    expect(response.text).not.toContain('secret');
    await app.http
      .post('/note')
      .send({ text: `${stage} refusal` })
      .expect(403);
  });

  it('are computed although a converter exists for the entity and its result', async () => {
    expectAnswer(await app.http.post('/note').send({ text: 'hi' }), 201, { shown: 'hi' });
  });
});

@Controller('preview')
class PreviewController {
  constructor(private readonly mapper: Mapper) {}

  @Get()
  preview() {
    return this.mapper.mapAll([{ text: 'result refusal' }], NoteResult);
  }
}

describeApp('computed fields in a controller', { entities: [Note], controllers: [PreviewController] }, (app) => {
  it('answer with the HttpException that they throw', async () => {
    await app.http.get('/preview').expect(403);
  });
});

it('stops the start-up where code generation is forbidden', async () => {
  const construct = (): never => {
    throw new EvalError('Code generation from strings disallowed for this context');
  };
  vi.stubGlobal('Function', new Proxy(Function, { construct }));
  onTestFinished(() => void vi.unstubAllGlobals());
  expect(await startUpProblems({ entities: [Note] })).toEqual([
    expect.stringContaining('Run it without --disallow-code-generation-from-strings'),
  ]);
});
