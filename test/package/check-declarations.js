// Run in an app's folder. Checks the declarations of Restzilla that the app loads, with the app's own compiler and options.
// Turning skipLibCheck off in the app would also check those of Nest and TypeORM, which is slow and not ours to fix.
import { createRequire } from 'node:module';
import { relative, resolve } from 'node:path';

const ts = createRequire(resolve('package.json'))('typescript');

const { config } = ts.readConfigFile('tsconfig.json', ts.sys.readFile);
const { fileNames, options } = ts.parseJsonConfigFileContent(config, ts.sys, process.cwd());
const program = ts.createProgram(fileNames, { ...options, skipLibCheck: false });
const files = program.getSourceFiles().filter(({ fileName }) => fileName.includes('/node_modules/restzilla/dist/'));
const faults = files.length > 0 ? [] : ['The app loads no declarations of Restzilla.'];

for (const file of files) {
  const report = (position, message) =>
    faults.push(`${relative('.', file.fileName)}:${file.getLineAndCharacterOfPosition(position).line + 1} ${message}`);
  const findAny = (node) => {
    if (node.kind === ts.SyntaxKind.AnyKeyword) report(node.getStart(file), 'uses "any".');
    ts.forEachChild(node, findAny);
  };
  findAny(file);
  for (const { start, messageText } of [
    ...program.getSyntacticDiagnostics(file),
    ...program.getSemanticDiagnostics(file),
  ])
    report(start, ts.flattenDiagnosticMessageText(messageText, '\n'));
}

console.log(faults.length > 0 ? faults.join('\n') : `${files.length} declaration files compile, and have no "any".`);
process.exitCode = faults.length > 0 ? 1 : 0;
