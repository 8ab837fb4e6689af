import fc from 'fast-check';

/** Choices that depend on the rows so far, and so cannot be drawn in advance. */
export const dice = fc.infiniteStream(fc.nat()).map((rolls) => {
  const below = (limit: number): number => rolls.next().value % limit;
  const chance = (percent: number) => below(100) < percent;
  return {
    chance,
    pick: <T>(options: readonly T[]) => options[below(options.length || 1)],
    some: <T>(options: readonly T[], percent = 50) => options.filter(() => chance(percent)),
  };
});

export type Dice = typeof dice extends fc.Arbitrary<infer Value> ? Value : never;
