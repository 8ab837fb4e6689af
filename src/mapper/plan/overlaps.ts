// One assignment may write an object, such as `item`, and others parts of it, such as `item.type`.
import type { Assignment } from './assignment.js';

export function isPartOf(part: Assignment, whole: Assignment): boolean {
  return part.to.length > whole.to.length && whole.to.every(({ name }, index) => name === part.to[index]!.name);
}

/** Moves each whole before its parts, which it would otherwise overwrite. */
export function wholesFirst(assignments: readonly Assignment[]): Assignment[] {
  const ordered: Assignment[] = [];
  for (const assignment of assignments) {
    const firstPart = ordered.findIndex((other) => isPartOf(other, assignment));
    const isPart = assignments.some((other) => isPartOf(assignment, other));
    ordered.splice(firstPart === -1 ? ordered.length : firstPart, 0, isPart ? { ...assignment, isPart } : assignment);
  }
  return ordered;
}
