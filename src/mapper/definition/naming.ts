import type { ClassShape } from './class-shape.js';
import type { Naming } from './options.js';

/** The other ways to spell a name: in camelCase if it is in snake_case, and the other way round. */
export function spellingsOf(name: string, naming: Naming | undefined): string[] {
  if (!naming) return [];
  const camel = camelCase(name);
  if (camel !== name) return [camel];
  // People differ on whether a row of capitals is one word, and on whether a number is one.
  const words = [/(?<=[a-z\d])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])/g, /(?<=[^_])(?=[A-Z])/g];
  const snakes = words.map((start) => name.replace(start, '_').toLowerCase());
  const all = new Set([...snakes, ...snakes.map((snake) => snake.replace(/(?<=[a-z])(?=\d)/g, '_'))]);
  return [...all].filter((spelling) => spelling !== name);
}

export function camelCase(name: string): string {
  return name.replace(/(?<=[^_])_([^_])/g, (_, first: string) => first.toUpperCase());
}

/** The field of a class that goes by a name. An equal name wins over another spelling. */
export function namesakeIn({ fields }: ClassShape, name: string, naming: Naming | undefined): string | undefined {
  if (fields.has(name)) return name;
  return (
    spellingsOf(name, naming).find((spelling) => fields.has(spelling)) ??
    [...fields.keys()].find((other) => spellingsOf(other, naming).includes(name))
  );
}
