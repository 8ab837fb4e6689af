import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { PROVED } from '../../../src/database/write/proved-features.js';

const declared = (file: string) =>
  [...readFileSync(`node_modules/typeorm/decorator/options/${file}.d.ts`, 'utf8').matchAll(/^ {4}(\w+)\?:/gm)].map(
    ([, name]) => name,
  );

// A new option is safe without this, since it sends its entity through TypeORM. This is the reminder to prove it.
it.each([
  ['EntityOptions', PROVED.tableOptions],
  ['ColumnOptions', PROVED.columnOptions],
  ['ColumnCommonOptions', PROVED.columnOptions],
  ['RelationOptions', PROVED.relationOptions],
])("each of the installed TypeORM's %s is on the list of proved features", (file, proved) => {
  expect(declared(file).length).toBeGreaterThan(5);
  expect(declared(file).filter((name) => !proved.has(name))).toEqual([]);
});
