import { Type } from 'class-transformer';
import {
  IsDateString,
  IsEmail,
  IsOptional,
  Length,
  Min,
  ValidateBy,
  ValidateIf,
  ValidateNested,
} from 'class-validator';
import { RestField, RestResource } from 'restzilla';
import { BeforeInsert, Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { beforeEach, expect, it } from 'vitest';
import { describeApp } from '../../../support/app.js';
import { expectAnswer, expectInvalid } from '../../../support/assertions.js';

const IsAfterArrival = ValidateBy({
  name: 'isAfterArrival',
  validator: {
    validate: async (value, context) => value > (context!.object as Booking).arrival,
    defaultMessage: () => 'must be after the arrival',
  },
});

class Guest {
  @Column() @Length(2, 20) name!: string;
}

class Wishes {
  @Min(1) pillows!: number;
}

@Entity()
@RestResource()
class Booking {
  @PrimaryGeneratedColumn() @Min(1) id!: number;
  @Column() @IsEmail() email!: string;
  @Column('date') @IsDateString() arrival!: string;
  @Column('date') @IsAfterArrival departure!: string;
  @Column('decimal', { precision: 6, scale: 2 }) @Min(0) price!: string;
  @Column({ default: 1 }) @Min(1, { message: 'Book a room' }) rooms!: number;
  @Column({ nullable: true }) @IsOptional() @Length(4, 4) coupon!: string;
  @Column({ nullable: true }) @ValidateIf(({ rooms }) => rooms > 5) @Length(2) company!: string;
  @Column('simple-json', { nullable: true }) @IsOptional() @ValidateNested() @Type(() => Wishes) wishes!: Wishes;
  @Column(() => Guest) guest!: Guest;
}

@Entity()
@RestResource()
class Article {
  @PrimaryGeneratedColumn() id!: number;
  @Column() title!: string;
  @Column() slug!: string;
  @Column() author!: string;
  @Column({ default: '' }) @RestField({ write: false }) @Length(1) checksum!: string;

  @BeforeInsert() fillSlug() {
    this.slug ??= this.title.toLowerCase();
  }
}

const sent = {
  email: 'ada@example.com',
  arrival: '2024-05-01',
  departure: '2024-05-03',
  price: '10.00',
  guest: { name: 'Ada' },
};
const booking = { id: 1, ...sent, rooms: 1, coupon: null, company: null, wishes: null };

describeApp('class-validator', { entities: [Booking, Article] }, (app) => {
  const patch = (body: object) => app.http.patch('/booking/1').send(body);

  beforeEach(async () => {
    await app.reset();
    expectAnswer(await app.http.post('/booking').send(sent), 201, booking);
  });

  it.each(['post', 'put', 'patch'] as const)('%s reports its failures with those of the columns', async (method) => {
    const body = {
      email: 'nobody',
      arrival: '2024-05-04',
      departure: '2024-05-03',
      price: '-1',
      rooms: 0,
      coupon: 1234,
      wishes: { pillows: 0 },
      guest: { name: 'A' },
    };
    expectInvalid(await app.http[method](method === 'post' ? '/booking' : '/booking/1').send(body), {
      email: 'must be an email',
      departure: 'must be after the arrival',
      price: 'must not be less than 0',
      rooms: 'Book a room',
      coupon: 'must be text',
      'wishes.pillows': 'must not be less than 1',
      'guest.name': 'must be longer than or equal to 2 characters',
    });
    await app.http.get('/booking').expect(200, [booking]);
  });

  it('names the row of an array', async () => {
    const response = await app.http.post('/booking').send([sent, { ...sent, email: 'nobody' }]);
    expectInvalid(response, { '1.email': 'must be an email' });
    await app.http.get('/booking').expect(200, [booking]);
  });

  it('sees converted values', async () => {
    expectAnswer(await patch({ rooms: '2', price: 3 }), 200, { ...booking, rooms: 2, price: '3.00' });
  });

  it('PATCH validates only the fields sent', async () => {
    await app.dataSource.manager.update(Booking, 1, { email: 'legacy' });
    expectAnswer(await patch({ rooms: 2 }), 200, { ...booking, email: 'legacy', rooms: 2 });
  });

  it('a rule that compares fields sees the merged state', async () => {
    expectInvalid(await patch({ departure: '2024-04-30' }), { departure: 'must be after the arrival' });
    await patch({ departure: '2024-05-02', company: 'x', rooms: 5 }).expect(200);
    await patch({ rooms: 6, company: 'Acme' }).expect(200);
    expectInvalid(await patch({ company: 'y' }), { company: /longer/ });
  });

  it('a required column that a listener fills need not be sent', async () => {
    const article = { id: 1, title: 'Hello', slug: 'hello', author: 'Ada', checksum: '' };
    expectAnswer(await app.http.post('/article').send({ title: 'Hello', author: 'Ada' }), 201, article);
  });

  it('one that it leaves empty is named afterwards', async () => {
    expectInvalid(await app.http.post('/article').send({ title: 'Hello' }), { author: 'is required' });
    expectInvalid(await app.http.post('/article').send([{ title: 'Hello' }]), { '0.author': 'is required' });
    expect(await app.dataSource.manager.count(Article)).toBe(0);
  });

  it('a missing value that makes the listener fail is still a 400', async () => {
    const { status, body } = await app.http.post('/article').send({ author: 'Ada' });
    expect([status, body.errors]).toEqual([400, expect.arrayContaining([{ field: 'title', message: 'is required' }])]);
  });
});
