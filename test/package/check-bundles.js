// Run in an app's folder. Checks that bundling has kept what separate files would give: one copy of each class, with its name.
import { equal } from 'node:assert/strict';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';

const require = createRequire(resolve('package.json'));
const { exports } = require('restzilla/package.json');
const root = pathToFileURL(require.resolve('restzilla/package.json'));

for (const condition of ['import', 'require']) {
  const [main, mapper, admin] = await Promise.all(
    ['.', './mapper', './admin'].map((entry) => import(new URL(exports[entry][condition].default, root))),
  );
  for (const name of ['Mapper', 'Mapping', 'MappingError']) equal(main[name], mapper[name], `${name} is there twice.`);
  for (const [name, value] of [main, mapper, admin].flatMap(Object.entries)) {
    if (typeof value === 'function') equal(value.name, name);
  }
}
