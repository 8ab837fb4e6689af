/** A name as an escaped literal: the only way that text enters generated code. */
export const literal = (text: string): string => JSON.stringify(text);

export const member = (object: string, name: string): string => `${object}[${literal(name)}]`;

let compiled = 0;

/** Builds a function from source text. Everything but names reaches it by reference. */
export class Code {
  private readonly references = new Map<unknown, string>();

  /** The identifier under which the generated code sees `value`. */
  refer(value: unknown): string {
    let name = this.references.get(value);
    if (name === undefined) this.references.set(value, (name = `$${this.references.size}`));
    return name;
  }

  compile<F>(source: string): F {
    // V8 gives equal texts one function body, which it then cannot tune to the classes of either. A number parts them.
    const build = new Function(...this.references.values(), `'use strict'; // ${compiled++}\nreturn ${source};`);
    return build(...this.references.keys()) as F;
  }
}
