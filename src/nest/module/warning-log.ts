import { Logger } from '@nestjs/common';
import { RestzillaConfigurationError } from '../../foundation/configuration-error.js';
import type { Warning } from '../../mapper/internals.js';
import type { RestzillaOptions } from '../../resource/declare/options.js';

/** Logs each warning once or, during a `strict` start-up, keeps it as a mistake. */
export class WarningLog {
  private readonly seen = new Set<string>();
  private readonly ignored: ReadonlySet<string>;
  private mistakes?: string[];

  constructor({ strict, ignoreWarnings }: RestzillaOptions) {
    this.ignored = new Set([ignoreWarnings ?? []].flat());
    this.mistakes = strict ? [] : undefined;
  }

  readonly add = ({ kind, subject, message }: Warning<string>): void => {
    const id = `${kind}:${subject}`;
    const text = `${message} [${id}]`;
    if (this.ignored.has(kind) || this.ignored.has(id) || this.seen.has(text)) return;
    this.seen.add(text);
    if (this.mistakes) this.mistakes.push(text);
    // The exact text of this one is released, so its id goes into the context of the log line.
    else if (kind === 'fields-unknown') new Logger(`Restzilla ${id}`).warn(message);
    else new Logger('Restzilla').warn(text);
  };

  /** Throws if there are problems, and lists the warnings that count as mistakes with them. */
  stopAt(problems: readonly string[]): void {
    if (problems.length > 0) throw new RestzillaConfigurationError([...problems, ...(this.mistakes ?? [])]);
  }

  /** Ends the start-up. A warning that comes later, as from a mapping that is first used then, is only logged. */
  finish(problems: readonly string[]): void {
    const all = [...problems, ...(this.mistakes ?? [])];
    this.mistakes = undefined;
    this.stopAt(all);
  }
}
