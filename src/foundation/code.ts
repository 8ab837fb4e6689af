/** A name as an escaped literal: the only way that text enters generated code. */
export const literal = (text: string): string => JSON.stringify(text);

export const member = (object: string, name: string): string => `${object}[${literal(name)}]`;

let compiled = 0;

/** What stops this process from running generated code, if anything does. */
export function codeGenerationProblems(): string[] {
  try {
    new Function('');
    return [];
  } catch {
    return [
      'Restzilla compiles its mappings to functions, which this process forbids. Run it without --disallow-code-generation-from-strings or, in a browser, allow "unsafe-eval".',
    ];
  }
}

/** Builds a function from source text. Everything but names reaches it by reference. */
export class Code {
  private readonly references = new Map<unknown, string>();

  /** The identifier under which the generated code sees `value`. */
  refer(value: unknown): string {
    let name = this.references.get(value);
    if (name === undefined) this.references.set(value, (name = `$${this.references.size}`));
    return name;
  }

  /** `name` is what a stack trace calls the function. */
  compile<F>(source: string, name?: string): F {
    // V8 gives equal texts one function body, which it then cannot tune to the classes of either. A number parts them.
    const build = new Function(...this.references.values(), `'use strict'; // ${compiled++}\nreturn ${source};`);
    const made = build(...this.references.keys()) as F;
    return name === undefined ? made : Object.defineProperty(made, 'name', { value: name });
  }
}
