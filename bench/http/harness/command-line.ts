/** The names in a comma-separated flag, in their usual order. Without the flag, all. */
export function choose<Name extends string>(flag: string, value: string | undefined, all: readonly Name[]): Name[] {
  const names = value?.split(',') ?? all;
  const unknown = names.find((name) => !all.includes(name as Name));
  if (unknown !== undefined) throw new Error(`--${flag} has no "${unknown}". Choose from ${all.join(', ')}.`);
  return all.filter((name) => names.includes(name));
}

export function wholeNumber(flag: string, value: string, least: number, most: number): number {
  const number = Number(value);
  if (Number.isInteger(number) && number >= least && number <= most) return number;
  throw new Error(`--${flag} takes a whole number from ${least} to ${most}.`);
}

export const keysOf = <Name extends string>(table: Record<Name, unknown>): Name[] => Object.keys(table) as Name[];

/** Exiting also ends any server that a failure left running. */
export function exitAfter(run: Promise<void>): void {
  run.then(
    () => process.exit(),
    (error: Error) => {
      console.error(error.message || error);
      process.exit(1);
    },
  );
}
