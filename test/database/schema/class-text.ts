// Classes as text, while they are being written.
import type { EntityPlan } from './blueprints.js';

export interface ClassText {
  name: string;
  decorators: string[];
  members: string[];
  heritage?: string;
}

/** Enough of a key's column to declare a foreign key to it. */
export interface KeyPart {
  path: string;
  type: string;
  options: string;
}

/** A `@JoinColumn` cannot name a column of an embedded object. */
export const isNameable = (key: KeyPart[]) => key.every(({ path }) => !path.includes('.'));

export interface EntityText {
  plan: EntityPlan;
  position: number;
  root: ClassText;
  subclasses: ClassText[];
  key: KeyPart[];
}

export const listOf = (...parts: unknown[]) => parts.filter(Boolean).join(', ');

export const optionsOf = (...parts: unknown[]) => listOf(...parts) && `{ ${listOf(...parts)} }`;

export const printClass = ({ name, decorators, members, heritage }: ClassText) =>
  [
    ...decorators,
    `export class ${name} ${heritage ? `extends ${heritage} ` : ''}{`,
    ...members.map((member) => `  ${member}`),
    '}',
  ].join('\n');
