import { distance } from 'fastest-levenshtein';

const LONGEST_NAME = 100;

/** ` Did you mean "total"?`, or nothing where no name is close. */
export function didYouMean(name: string, candidates: Iterable<string>): string {
  if (name.length > LONGEST_NAME) return '';
  const wanted = name.toLowerCase();
  let nearest: string | undefined;
  let limit = Math.max(2, Math.floor(name.length / 3));
  for (const candidate of candidates) {
    const edits = distance(wanted, candidate.toLowerCase());
    if (edits <= limit && candidate !== name) [nearest, limit] = [candidate, edits - 1];
  }
  return nearest === undefined ? '' : ` Did you mean "${nearest}"?`;
}

export function uniqueName(preferred: string, taken: Set<string>): string {
  let name = preferred;
  for (let count = 2; taken.has(name); count++) name = `${preferred}${count}`;
  taken.add(name);
  return name;
}

export function kebabCase(name: string): string {
  return name
    .replace(/([a-z\d])([A-Z])/g, '$1-$2')
    .replace(/([A-Z])([A-Z][a-z])/g, '$1-$2')
    .replaceAll('_', '-')
    .toLowerCase();
}

export function capitalized(name: string): string {
  return name.charAt(0).toUpperCase() + name.slice(1);
}
