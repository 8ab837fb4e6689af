// One body, as editors, shells and other programs write it.
import { RestResource } from 'restzilla';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { beforeEach, expect, it } from 'vitest';
import { describeApp } from '../../../support/app.js';

@Entity()
@RestResource()
class Visit {
  @PrimaryGeneratedColumn() id!: number;
  @Column() place!: string;
  @Column() guests!: number;
  @Column('date') day!: string;
  @Column() paidAt!: Date;
  @Column({ type: 'simple-enum', enum: ['lunch', 'dinner'] }) meal!: string;
}

const VISIT = { place: 'Zoë café', guests: 12, day: '2024-02-01', paidAt: '2024-01-31T12:30:00.000Z', meal: 'lunch' };
const PLAIN = JSON.stringify(VISIT, null, 2);
const changed = (change: object) => JSON.stringify({ ...VISIT, ...change });

describeApp('a body', { entities: [Visit] }, (app) => {
  beforeEach(() => app.reset());

  async function post(body: string | Buffer, type = 'application/json') {
    const bytes = new Uint8Array(Buffer.from(body));
    const response = await fetch(`${app.url}/visit`, {
      method: 'POST',
      headers: { 'content-type': type },
      body: bytes,
    });
    return { status: response.status, body: (await response.json()) as Record<string, unknown> };
  }

  it('is read whole when a chunk ends inside a character, and may hold U+FFFD itself', async () => {
    const place = 'Zoë \uFFFD';
    const bytes = Buffer.from(changed({ place }));
    const cut = bytes.indexOf('ë') + 1;
    const body = ReadableStream.from([bytes.subarray(0, cut), bytes.subarray(cut)]);
    await fetch(`${app.url}/visit`, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body,
      duplex: 'half',
    });
    await app.http.get('/visit').expect(200, [{ id: 1, ...VISIT, place }]);
  });

  it.each([
    ['a byte-order mark', `\ufeff${PLAIN}`],
    ['Windows line ends and blank lines', `${PLAIN}\n\n`.replaceAll('\n', '\r\n')],
    ['escaped letters', PLAIN.replace('ë', '\\u00eb')],
    ['its keys in another order', JSON.stringify(Object.fromEntries(Object.entries(VISIT).reverse()))],
    ['a point in a whole number', PLAIN.replace('12,', '12.0,')],
    ['an exponent', PLAIN.replace('12,', '1.2e1,')],
    ['a number as text', changed({ guests: '12' })],
    ['a space for the T', changed({ paidAt: '2024-01-31 12:30:00Z' })],
    ['a half-hour offset', changed({ paidAt: '2024-01-31T18:00:00+05:30' })],
    ['an offset without a colon', changed({ paidAt: '2024-01-31T13:30:00+0100' })],
  ])('means the same with %s', async (_, body) => {
    expect(await post(body)).toEqual({ status: 201, body: { id: 1, ...VISIT } });
  });

  it.each([
    ['day', '01/02/2024', 'YYYY-MM-DD'],
    ['day', '1 Feb 2024', 'YYYY-MM-DD'],
    ['meal', 'Lunch', 'one of lunch, dinner'],
    ['meal', ' lunch ', 'one of lunch, dinner'],
    ['guests', 'n/a', 'whole number'],
    ['place', 'Café\0', 'NUL'],
    ['remarks', 'checked', ''],
  ])('is refused with the cause when %s is %j', async (field, value, cause) => {
    expect(await post(changed({ [field]: value }))).toMatchObject({
      status: 400,
      body: { errors: [{ field, message: expect.stringContaining(cause) }] },
    });
  });

  it.each([
    ['UTF-16', Buffer.from(`\ufeff${PLAIN}`, 'utf16le')],
    ['a trailing comma', PLAIN.replace('\n}', ',\n}')],
    ['a comment', `// A visit\n${PLAIN}`],
    ['nothing in it', ''],
  ])('is refused as not being JSON with %s', async (_, body) => {
    expect(await post(body)).toMatchObject({ status: 400, body: { message: expect.stringContaining('JSON') } });
  });

  it.each(['application/json', 'application/json; charset=windows-1252'])(
    'is refused in a Windows code page, rather than stored damaged (%s)',
    async (type) => {
      const { body } = await post(Buffer.from(PLAIN, 'latin1'), type);
      expect(JSON.stringify(body)).toMatch(/UTF-8|charset/);
      await app.http.get('/visit').expect(200, []);
    },
  );
});
