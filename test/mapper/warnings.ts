import { onTestFinished, vi } from 'vitest';

/** The messages that are logged as warnings from now until the test ends. */
export function recordWarnings(): string[] {
  const messages: string[] = [];
  const spy = vi.spyOn(console, 'warn').mockImplementation((message: string) => void messages.push(message));
  onTestFinished(() => spy.mockRestore());
  return messages;
}
