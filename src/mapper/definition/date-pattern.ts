import { tz } from '@date-fns/tz';
import { format } from 'date-fns/format';
import { parse } from 'date-fns/parse';
import { MappingError } from '../errors.js';
import { parseInstant } from './scalars.js';

const REFERENCE_DATE = Date.UTC(2000, 0, 1);

/** Formats and parses dates by one Unicode pattern, in one time zone. */
export class DatePattern {
  private readonly options: { in: ReturnType<typeof tz> };

  /** Throws if the pattern or the zone is not valid. */
  constructor(
    private readonly pattern: string,
    timeZone = 'UTC',
    /** The dates are calendar dates, held as `yyyy-MM-dd`, which no zone may shift. */
    private readonly dateOnly = false,
  ) {
    this.options = { in: tz(dateOnly ? 'UTC' : timeZone) };
    this.format(new Date(REFERENCE_DATE));
  }

  format(value: unknown): string {
    const date = typeof value === 'string' ? parseInstant(value) : value;
    if (!(date instanceof Date) || Number.isNaN(date.getTime())) throw new MappingError('must be a date');
    return format(date, this.pattern, this.options);
  }

  parse(value: unknown): Date | string {
    const time = typeof value === 'string' ? parse(value, this.pattern, REFERENCE_DATE, this.options).getTime() : NaN;
    // date-fns reads "24" as the year 24 for yyyy, which is a guess.
    const isGuess = this.pattern.includes('yyyy') && !/\d{4}/.test(String(value));
    if (Number.isNaN(time) || isGuess) throw new MappingError(`must be a date in the form ${this.pattern}`);
    return this.dateOnly ? new Date(time).toISOString().slice(0, 10) : new Date(time);
  }
}
