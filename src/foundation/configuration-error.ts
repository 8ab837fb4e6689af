/** Stops the start-up, and lists every mistake that was found. */
export class RestzillaConfigurationError extends Error {
  override readonly name: string = 'RestzillaConfigurationError';

  constructor(readonly problems: readonly string[]) {
    const count = problems.length === 1 ? '1 mistake' : `${problems.length} mistakes`;
    super(`Restzilla found ${count}:\n${problems.map((problem) => `  - ${problem}`).join('\n')}`);
  }
}
