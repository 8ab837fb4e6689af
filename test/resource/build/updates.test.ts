import { IsOptional, Length, Min, ValidateNested } from 'class-validator';
import { Mapping, RestResource } from 'restzilla';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { beforeEach, expect, it } from 'vitest';
import { describeApp } from '../../support/app.js';
import { expectAnswer, expectInvalid, stored } from '../../support/assertions.js';

class Address {
  @Column({ type: 'varchar', nullable: true }) street!: string | null;
  @Column({ type: 'varchar', nullable: true }) city!: string | null;
  @Column({ type: 'varchar', nullable: true }) zip!: string | null;
}

class AddressForm {
  street?: string;
  @Mapping('city') @IsOptional() @Length(2, 20) town?: string = 'Bergen';
}

class DisplayForm {
  @Mapping({ type: String }) theme = 'light';
  @IsOptional() @Min(8) fontSize?: number = 12;
}

class EventForm {
  title!: string;
  status = 'draft';
  @Mapping('note') remark?: string;
  @Mapping({ default: 10 }) seats?: number;
  @Mapping({ path: 'level', values: { low: 1, high: 2 } }) priority?: string;
  @Mapping({ path: 'startsAt', dateFormat: 'dd-MM-yyyy HH:mm', timeZone: 'Europe/Oslo' }) start?: string;
  @Mapping({ path: 'address', type: () => AddressForm }) @ValidateNested() venue?: AddressForm;
  @Mapping('address.zip') postcode?: string;
  @Mapping({ type: () => DisplayForm }) @ValidateNested() display?: DisplayForm;
  @Mapping({ ignore: true }) acceptTerms?: boolean;
}

class VenueResult {
  street!: string;
  @Mapping('city') town!: string;
}

class EventResult {
  id!: number;
  title!: string;
  status!: string;
  @Mapping('note') remark!: string;
  seats!: number;
  @Mapping({
    path: 'level',
    values: new Map([
      [1, 'low'],
      [2, 'high'],
    ]),
  })
  priority!: string;
  @Mapping({ path: 'startsAt', dateFormat: 'dd-MM-yyyy HH:mm', timeZone: 'Europe/Oslo' }) start!: string;
  @Mapping({ path: 'address', type: () => VenueResult }) venue!: VenueResult;
  @Mapping('address.zip') postcode!: string;
  display!: object;
}

@Entity()
@RestResource({ inputType: EventForm, resultType: EventResult })
class Event {
  @PrimaryGeneratedColumn() id!: number;
  @Column() title!: string;
  @Column() status!: string;
  @Column({ type: 'varchar', nullable: true }) note!: string | null;
  @Column() seats!: number;
  @Column({ default: 1 }) level!: number;
  @Column({ type: Date, nullable: true }) startsAt!: Date | null;
  @Column(() => Address) address!: Address;
  @Column({ type: 'simple-json', nullable: true }) display!: object | null;
  @Column({ default: 'nobody' }) owner!: string;
}

const row = {
  id: 1,
  title: 'Launch',
  status: 'published',
  note: 'Bring cake',
  seats: 80,
  level: 2,
  startsAt: new Date('2024-07-01T10:30:00Z'),
  address: { street: 'Main 1', city: 'Oslo', zip: '0150' },
  display: { theme: 'dark', fontSize: 20 },
  owner: 'Ada',
};
const shown = {
  id: 1,
  title: 'Launch',
  status: 'published',
  remark: 'Bring cake',
  seats: 80,
  priority: 'high',
  start: '01-07-2024 12:30',
  venue: { street: 'Main 1', town: 'Oslo' },
  postcode: '0150',
  display: { theme: 'dark', fontSize: 20 },
};
const blankRow = { status: 'draft', note: null, seats: 10, level: 1, startsAt: null, display: null };
const blank = { status: 'draft', remark: null, seats: 10, priority: 'low', start: null, postcode: null, display: null };

describeApp('writing through a form', { entities: [Event] }, (app) => {
  beforeEach(async () => {
    await app.reset();
    await app.dataSource.manager.insert(Event, structuredClone({ ...row, id: undefined }));
  });

  it('stores every kind of field on POST', async () => {
    expectAnswer(await app.http.post('/event').send({ ...shown, acceptTerms: true }), 201, { ...shown, id: 2 });
    expect(await stored(app, Event)).toEqual([row, { ...row, id: 2, owner: 'nobody' }]);
  });

  it('fills what a POST leaves out from initializers, mapping defaults and column defaults', async () => {
    const response = await app.http.post('/event').send({ title: 'New', venue: {}, display: { fontSize: 9 } });
    const display = { theme: 'light', fontSize: 9 };
    expectAnswer(response, 201, { ...blank, id: 2, title: 'New', venue: { street: null, town: 'Bergen' }, display });
    const address = { street: null, city: 'Bergen', zip: null };
    expect((await stored(app, Event))[1]).toEqual({
      ...blankRow,
      id: 2,
      title: 'New',
      address,
      display,
      owner: 'nobody',
    });
  });

  it.each<[object, object, object?]>(
    [
      [{}, {}],
      [{ title: 'x' }, { title: 'x' }],
      [{ remark: null }, { note: null }],

      [{ priority: 'low' }, { level: 1 }],
      [{ start: '24-12-2024 18:00' }, { startsAt: new Date('2024-12-24T17:00:00Z') }],
      [{ start: null }, { startsAt: null }],
      [{ acceptTerms: true }, {}, {}],
      [{ postcode: '5003' }, { address: { ...row.address, zip: '5003' } }],
      [{ venue: {} }, {}, {}],
      [
        { venue: { street: 'Side 2' } },
        { address: { ...row.address, street: 'Side 2' } },
        { venue: { street: 'Side 2', town: 'Oslo' } },
      ],
      [
        { venue: { town: null } },
        { address: { ...row.address, city: null } },
        { venue: { street: 'Main 1', town: null } },
      ],
      [
        { venue: null },
        { address: { street: null, city: null, zip: '0150' } },
        { venue: { street: null, town: null } },
      ],
      [
        { display: { fontSize: 9 } },
        { display: { theme: 'dark', fontSize: 9 } },
        { display: { theme: 'dark', fontSize: 9 } },
      ],
      [{ display: { fontSize: null } }, { display: { theme: 'dark' } }, { display: { theme: 'dark' } }],
      [{ display: null }, { display: null }],
    ].map(([body, columns, fields]) => [body!, columns!, fields ?? body]),
  )('changes only what PATCH %j sends', async (body, columns, fields) => {
    expectAnswer(await app.http.patch('/event/1').send(body), 200, { ...shown, ...fields });
    expect(await stored(app, Event)).toEqual([{ ...row, ...columns }]);
  });

  it('resets what a PUT leaves out, and keeps what is outside the form', async () => {
    const response = await app.http.put('/event/1').send({ title: 'Bare', venue: { street: 'Side 2' } });
    expectAnswer(response, 200, { ...blank, id: 1, title: 'Bare', venue: { street: 'Side 2', town: 'Bergen' } });
    const address = { street: 'Side 2', city: 'Bergen', zip: null };
    expect(await stored(app, Event)).toEqual([{ ...row, ...blankRow, title: 'Bare', address }]);
  });

  it('replaces a nested form in a JSON column on PUT', async () => {
    await app.dataSource.manager.update(Event, 1, { display: { theme: 'dark', fontSize: 20, legacy: true } });
    const response = await app.http.put('/event/1').send({ ...shown, display: { fontSize: 9 } });
    expectAnswer(response, 200, { ...shown, display: { theme: 'light', fontSize: 9 } });
  });

  it('changes nothing for a PUT of what a GET gave', async () => {
    expectAnswer(await app.http.put('/event/1').send((await app.http.get('/event/1')).body), 200, shown);
    expect(await stored(app, Event)).toEqual([row]);
  });

  it('keeps the seconds that a date format does not show when another field changes', async () => {
    const startsAt = new Date('2024-07-01T10:30:45Z');
    await app.dataSource.manager.update(Event, 1, { startsAt });
    expectAnswer(await app.http.patch('/event/1').send({ title: 'x' }), 200, { ...shown, title: 'x' });
    expect(await stored(app, Event)).toEqual([{ ...row, title: 'x', startsAt }]);
  });

  it.each([
    [{ priority: 'urgent' }, { priority: 'must be one of low, high' }],
    [{ priority: 2 }, { priority: 'must be one of low, high' }],
    [{ start: '2024-07-01' }, { start: 'must be a date in the form dd-MM-yyyy HH:mm' }],
    [{ start: '31-02-2024 10:00' }, { start: 'must be a date in the form dd-MM-yyyy HH:mm' }],
    [{ seats: null }, { seats: 'must not be null' }],
    [{ seats: 'many' }, { seats: 'must be a whole number' }],
    [{ venue: 'Oslo' }, { venue: 'must be an object' }],
    [{ venue: { town: 'x' } }, { 'venue.town': 'must be longer than or equal to 2 characters' }],
    [{ venue: { city: 'Rome' } }, { 'venue.city': 'is not a known field' }],
    [{ postcode: { a: 1 } }, { postcode: 'must be text' }],
    [{ display: { fontSize: 2 } }, { 'display.fontSize': 'must not be less than 8' }],
    [{ display: { colour: 'red' } }, { 'display.colour': 'is not a known field' }],
    [{ owner: 'Eve' }, { owner: 'is not a known field' }],
  ])('refuses %j', async (body, errors) => {
    expectInvalid(await app.http.patch('/event/1').send({ title: 'x', ...body }), errors);
    expect(await stored(app, Event)).toEqual([row]);
  });

  it('reports a date that does not parse together with other failures', async () => {
    expectInvalid(await app.http.post('/event').send([{ title: 'ok' }, { start: 'soon', priority: 'x' }]), {
      '1.title': 'is required',
      '1.start': 'must be a date in the form dd-MM-yyyy HH:mm',
      '1.priority': 'must be one of low, high',
    });
    expect(await stored(app, Event)).toEqual([row]);
  });

  it('sorts a formatted date by its instant, and filters through a nested result', async () => {
    const later = { ...shown, start: '01-01-2025 09:00', venue: { street: 'Via 1', town: 'Rome' } };
    await app.http.post('/event').send(later).expect(201);
    expectAnswer(await app.http.get('/event?sort=start,desc&fields=id'), 200, [{ id: 2 }, { id: 1 }]);
    expectAnswer(await app.http.get('/event?venue.town=Rome&priority=high'), 200, [{ ...later, id: 2 }]);
  });
});
