const [MINUTE, DAY] = [60_000, 86_400_000];
const [FIRST, LAST] = [Date.UTC(1970, 0), Date.UTC(2040, 0)];

/**
 * The minutes to add to a timestamp in this process's zone to get UTC. A database need not know that zone by name, so
 * its changes from 1970 to 2040 are spelt out.
 */
export function minutesToUtc(sql: string): string {
  const offsetAt = (time: number): number => new Date(time).getTimezoneOffset();
  const cases: string[] = [];
  for (let start = FIRST; start < LAST; start += 7 * DAY) {
    const before = offsetAt(start);
    if (offsetAt(start + 7 * DAY) === before) continue;
    let change = start;
    while (offsetAt(change) === before) change += 15 * MINUTE;
    // An hour that is on the clock twice means the first, as it does to the driver.
    const onClock = new Date(change - Math.min(before, offsetAt(change)) * MINUTE);
    cases.push(`WHEN ${sql} < '${onClock.toISOString().slice(0, 19).replace('T', ' ')}' THEN ${before}`);
  }
  return cases.length > 0 ? `CASE ${cases.join(' ')} ELSE ${offsetAt(LAST)} END` : String(offsetAt(LAST));
}
