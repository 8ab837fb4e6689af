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
