import { fileURLToPath } from 'node:url';
import * as restzilla from 'restzilla';
import * as admin from 'restzilla/admin';
import * as mapper from 'restzilla/mapper';
import ts from 'typescript';
import { describe, expect, it } from 'vitest';

// Each export is a promise to users: add one on purpose, and remove one only in a major version.
const MAPPER_VALUES = [
  'AfterMapping',
  'AfterMappingAll',
  'BeforeMapping',
  'defineMapping',
  'Mapper',
  'Mapping',
  'MappingConfigurationError',
  'MappingError',
  'MapsFrom',
  'MapsTo',
  'plainObject',
];
const MAPPER_TYPES = [
  'Converter',
  'ConverterScope',
  'FieldOptions',
  'MapOptions',
  'MapperOptions',
  'MappingDefinition',
  'MappingScope',
];
const NEST_VALUES = [
  'afterCommit',
  'CrudRepository',
  'currentRequest',
  'DefaultCrudService',
  'getCrudRepositoryToken',
  'getCrudServiceToken',
  'InjectCrudRepository',
  'InjectCrudService',
  'ListQuery',
  'RestAction',
  'RestField',
  'RestRepository',
  'RestResource',
  'RestService',
  'RestzillaConfigurationError',
  'RestzillaModule',
  'SortingDefault',
  'Transactional',
  'withRequest',
];
const NEST_TYPES = [
  'CrudService',
  'EntityId',
  'Page',
  'RequestInfo',
  'RestResourceOptions',
  'RestzillaAsyncOptions',
  'RestzillaOptions',
  'RestzillaOptionsFactory',
  'RestzillaUser',
  'SecurityRule',
];

function namesExportedBy(entry: string): string[] {
  const path = fileURLToPath(new URL(`../src/${entry}`, import.meta.url));
  const program = ts.createProgram([path], { noResolve: true, noLib: true, types: [] });
  const checker = program.getTypeChecker();
  return checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(path)!)!).map(({ name }) => name);
}

describe.each([
  {
    name: 'restzilla',
    entry: 'index.ts',
    module: restzilla,
    values: [...MAPPER_VALUES, ...NEST_VALUES],
    types: [...MAPPER_TYPES, ...NEST_TYPES],
  },
  { name: 'restzilla/mapper', entry: 'mapper/index.ts', module: mapper, values: MAPPER_VALUES, types: MAPPER_TYPES },
  {
    name: 'restzilla/admin',
    entry: 'admin/index.ts',
    module: admin,
    values: ['RestzillaAdminModule'],
    types: ['RestzillaAdminOptions'],
  },
])('the exports of $name', ({ entry, module, values, types }) => {
  it('are these values', () => {
    expect(Object.keys(module).sort()).toEqual(values.toSorted());
  });

  it('and these types', () => {
    expect(
      namesExportedBy(entry)
        .filter((name) => !(name in module))
        .sort(),
    ).toEqual(types.toSorted());
  });
});
