import * as mapperModule from 'restzilla/mapper';
import { Mapper } from 'restzilla/mapper';
import ts from 'typescript';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { createProgram, errorsIn, pathOf } from '../support/compiler.js';
import { problemsOf } from './fixtures.js';

const models = `
  import { Mapping } from 'restzilla/mapper';
  export enum Level { Low, High }
  export class TagResult { @Mapping() name!: string }
  export class Plain { id!: number }
  export class ItemResult {
    plain!: number;
    @Mapping() count!: number;
    @Mapping() big!: bigint;
    @Mapping() at?: Date;
    @Mapping() level!: Level;
    @Mapping() nullable!: string | null;
    @Mapping({ type: String }) stated!: string | null;
    @Mapping() tag!: TagResult;
    @Mapping({ type: () => TagResult }) nullableTag!: TagResult | null;
    @Mapping({ type: () => [TagResult] }) tags!: TagResult[] | null;
  }`;

type Models = Record<'ItemResult' | 'TagResult' | 'Plain', new () => object>;

/** A whole program is needed, since the checker decides what the metadata says. */
function compile(useDefineForClassFields: boolean): Models {
  const program = createProgram(
    { models },
    {
      useDefineForClassFields,
      noEmit: false,
      module: ts.ModuleKind.CommonJS,
      moduleResolution: ts.ModuleResolutionKind.Bundler,
    },
  );
  expect(errorsIn(program, 'models')).toEqual([]);
  const exports = {};
  program.emit(program.getSourceFile(pathOf('models')), (_, code) =>
    new Function('exports', 'require', code)(exports, () => mapperModule),
  );
  return exports as Models;
}

const tag = { name: 'a', secret: 's' };
const source = {
  plain: 1,
  count: '2',
  big: '3',
  at: '2024-01-01',
  level: '1',
  nullable: 4,
  stated: 5,
  tag,
  nullableTag: tag,
  tags: [tag],
};

function decoratedValues({ TagResult }: Models): object {
  const result = Object.assign(new TagResult(), { name: 'a' });
  // tsc reflects a union with null as Object, so nullable is not converted.
  return {
    count: 2,
    big: 3n,
    at: new Date('2024-01-01'),
    level: 1,
    nullable: 4,
    stated: '5',
    tag: result,
    nullableTag: result,
    tags: [result],
  };
}

const spyOnWarnings = () => vi.spyOn(console, 'warn').mockImplementation(() => undefined);
afterEach(() => vi.restoreAllMocks());

describe('classes compiled by tsc', () => {
  it('show all their fields with define semantics', () => {
    const warn = spyOnWarnings();
    const classes = compile(true);
    expect({ ...new Mapper().map(source, classes.ItemResult) }).toStrictEqual({
      plain: 1,
      ...decoratedValues(classes),
    });
    expect(warn).not.toHaveBeenCalled();
  });

  it('show only decorated fields without, and the mapper names the option', () => {
    const warn = spyOnWarnings();
    const classes = compile(false);
    const option = 'compile with "useDefineForClassFields": true (for SWC, under jsc.transform in .swcrc).';
    expect({ ...new Mapper().map(source, classes.ItemResult) }).toStrictEqual(decoratedValues(classes));
    expect(warn.mock.calls).toEqual(
      ['ItemResult', 'TagResult'].map((name) => [
        `${name} loses its fields that have no decorator. To keep them, ${option}`,
      ]),
    );
    expect(problemsOf(() => new Mapper().map({ id: 1 }, classes.Plain))).toEqual([
      `Plain has no known field. Put @Mapping() on its fields, or ${option}`,
    ]);
  });
});
