// A key that the caller may not write does not go with the JSON object around it.
import type { Column } from '../../database/schema/column.js';
import { plainJson } from '../../database/value/json-types.js';
import { classOf, isPlainObject } from '../../foundation/class.js';
import { type Member, membersOf } from '../../foundation/transformer-metadata.js';
import type { FieldRules } from '../../resource/access/field-rules.js';
import { isAllowed, requireRule } from '../../resource/access/permissions.js';
import { both, CLOSED, OPEN, type Permission } from '../../resource/access/rule.js';
import type { Leaf } from '../../resource/model/input.js';
import { isMap, statedType } from '../../resource/transform/stated-type.js';
import { fieldOf } from '../request/body/draft.js';
import { ownValue } from '../request/keys.js';
import type { Changeset, Edit } from './edit.js';
import { withPart } from './kept-parts.js';

/** A stored JSON value, or a part of one. */
interface Part {
  readonly member: Member | undefined;
  readonly holder: object;
  readonly stored: unknown;
  readonly path: readonly string[];
}

/** What it takes to remove all that a row has in a column. */
export function ruleToClear(rules: FieldRules, column: Column, row: object): Permission {
  const whole = wholeOf(column, row);
  return whole ? ruleInside(rules, whole) : OPEN;
}

/** Puts back what a PUT has only left out, and refuses any other removal. It looks at the outcome, whichever form led there. */
export async function keepGuardedKeys(
  { caller }: Changeset,
  { draft, entity, row }: Edit,
  previous: object,
): Promise<void> {
  const { rules } = caller.catalog;
  for (const column of entity.columns) {
    const whole = wholeOf(column, previous);
    const leaf = whole && [...draft.sent.keys()].find((sent) => reaches(sent, column));
    if (!leaf) continue;
    const visit = async (part: Part, now: unknown): Promise<void> => {
      if (!isPlainObject(now)) {
        return requireRule(caller, ruleInside(rules, part) || CLOSED, `remove that part of "${fieldOf(draft, leaf)}"`);
      }
      for (const [inner, write] of partsOf(rules, part)) {
        const value = ownValue(now, inner.path.at(-1)!);
        if (value !== undefined || draft.mode === 'patch') await visit(inner, value);
        else if (!(await isAllowed(caller, both(write, ruleInside(rules, inner))))) {
          column.set(row, withPart(plainJson(column.get(row)), inner.path, inner.stored));
        }
      }
    };
    await visit(whole, plainJson(column.get(row)));
  }
}

function reaches(leaf: Leaf, column: Column): boolean {
  if (leaf.kind === 'relation') return false;
  const isOnPath = !leaf.column && !!leaf.assignment?.to.some(({ name }) => name === column.propertyName);
  return leaf.column === column || isOnPath || !!leaf.otherColumns?.includes(column);
}

function wholeOf(column: Column, row: object): Part | undefined {
  const holder = column.type.kind === 'json' ? column.holderIn(row) : undefined;
  const type = holder && (column.embeddeds.length > 0 ? column.holder : classOf(row));
  const member = type && membersOf(type).get(column.propertyName);
  return member?.type && { member, holder: holder!, stored: plainJson(column.get(row)), path: [] };
}

/** The elements of a list or a map come and go whole, as children do, so only an object has parts. */
function partsOf(rules: FieldRules, { member, holder, stored, path }: Part): [Part, write: Permission][] {
  if (!member || isMap(member) || !isPlainObject(stored)) return [];
  const type = statedType(member, stored, holder);
  if (!type) return [];
  // No decorator has to open the key that names the class.
  const discriminator = member.type?.options?.discriminator?.property;
  return Object.entries(stored)
    .filter(([key, value]) => value !== null && key !== discriminator)
    .map(([key, value]) => [
      { member: membersOf(type).get(key), holder: stored, stored: value, path: [...path, key] },
      rules.of(type, key).write,
    ]);
}

function ruleInside(rules: FieldRules, part: Part): Permission {
  return partsOf(rules, part)
    .map(([inner, write]) => both(write, ruleInside(rules, inner)))
    .reduce(both, OPEN);
}
