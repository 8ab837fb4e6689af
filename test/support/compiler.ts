import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';

export const root = fileURLToPath(new URL('../..', import.meta.url));

/** A program with the project's options, over modules that exist only in memory. */
export function createProgram(modules: Record<string, string>, overrides: ts.CompilerOptions = {}): ts.Program {
  const { config } = ts.readConfigFile(join(root, 'tsconfig.json'), ts.sys.readFile);
  const options = { ...ts.parseJsonConfigFileContent(config, ts.sys, root).options, types: [], ...overrides };
  const files = new Map(Object.entries(modules).map(([name, text]) => [pathOf(name), text]));
  const host = ts.createCompilerHost(options);
  // As tsc does. The comments of the libraries take much of the time to parse them.
  host.jsDocParsingMode = ts.JSDocParsingMode.ParseForTypeErrors;
  host.readFile = (path) => files.get(path) ?? ts.sys.readFile(path);
  return ts.createProgram([...files.keys()], options, host);
}

export function errorsIn(program: ts.Program, name: string): string[] {
  const file = program.getSourceFile(pathOf(name));
  const diagnostics = [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)];
  return diagnostics.map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, '\n'));
}

export function pathOf(name: string): string {
  return join(root, 'test/docs', `${name.replace(/\W+/g, '-')}.ts`).replaceAll('\\', '/');
}
