import { defineMapping, Mapper, Mapping } from 'restzilla/mapper';

class Car {
  make = 'Morris';
  seatCount = 4;
  built = new Date('1959-08-26T00:00:00Z');
}

class CarResult {
  make!: string;
  @Mapping({ path: 'built', dateFormat: 'dd-MM-yyyy' }) since!: string;
}

class Seating {
  seats!: number;
}

const mapper = new Mapper();
const seating = defineMapping(Car, Seating, { fields: { seats: 'seatCount' } });
const mapped = JSON.stringify([mapper.map(new Car(), CarResult), mapper.map(new Car(), seating)]);

if (mapped !== '[{"make":"Morris","since":"26-08-1959"},{"seats":4}]') throw new Error(`The mapper gave ${mapped}.`);
