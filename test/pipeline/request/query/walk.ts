import { expect } from 'vitest';
import type { TestApp } from '../../../support/app.js';
import { expectAnswer } from '../../../support/assertions.js';

const MOST_PAGES = 100;

/** Follows `nextCursor` to the end, checks the form of each page, and gives the rows. */
export async function walk(app: TestApp, url: string, size: number, betweenPages?: () => Promise<unknown>) {
  const rows: object[] = [];
  let cursor: string | null = '';
  for (let pages = 0; cursor !== null; pages++) {
    expect(pages, 'the walk must end').toBeLessThan(MOST_PAGES);
    const answer = await app.http.get(`${url}&size=${size}&cursor=${cursor}`);
    const { content, nextCursor } = answer.body as { content: object[]; nextCursor: string | null };
    expectAnswer(answer, 200, {
      content: expect.any(Array),
      size,
      nextCursor: nextCursor && expect.stringMatching(/^[\w-]+$/),
    });
    if (nextCursor !== null) expect(content).toHaveLength(size);
    else if (pages > 0) expect(content).not.toEqual([]);
    rows.push(...content);
    cursor = nextCursor;
    await betweenPages?.();
  }
  return rows;
}
