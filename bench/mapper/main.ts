import 'reflect-metadata';
import { deepStrictEqual } from 'node:assert';
import { cpus } from 'node:os';
import { plainToInstance } from 'class-transformer';
import { Mapper } from '../../src/mapper/index.js';
import { automapper } from './automapper.js';
import { toCustomerResult, toMemberResult, toOrderResult, toUserResult } from './by-hand.js';
import { Customer, CustomerResult, MemberResult, Order, OrderResult, User, UserResult } from './models.js';
import { customer, order, user } from './samples.js';
import { type Contender, quantile, timeInterleaved } from './timing.js';

const NAMES = ['by hand', 'restzilla', '@automapper/core', 'class-transformer'] as const;
const MOST_TIMES_BY_HAND = 1.5;
const LEAST_TIMES_AUTOMAPPER = 8;

const mapper = new Mapper();
const exposed = { excludeExtraneousValues: true };
const hundred = <T>(create: (id: number) => T): T[] => Array.from({ length: 100 }, (_, id) => create(id));
const resultFor = ({ active }: User): typeof UserResult => (active ? UserResult : MemberResult);

/** Checks the contenders' output at once and times them later, so that all shapes have been seen, as in an app. */
function shape<Source>(
  name: string,
  sources: Source[],
  byName: Record<(typeof NAMES)[number], Contender<Source>>,
): () => void {
  const contenders = NAMES.map((contender) => byName[contender]);
  for (const contender of contenders) deepStrictEqual(sources.map(contender), sources.map(byName['by hand']));
  return () => report(name, timeInterleaved(contenders, sources));
}

function report(name: string, times: number[][]): void {
  const [byHand, ours, theirs] = times as [number[], number[], number[]];
  const ratios = (a: number[], b: number[]): number[] => a.map((time, round) => time / b[round]!);
  const spread = (values: number[]): string =>
    `${quantile(values, 0.5).toFixed(2)} (${quantile(values, 0.25).toFixed(2)} to ${quantile(values, 0.75).toFixed(2)})`;
  const verdict = (isMet: boolean): string => (isMet ? 'met' : 'MISSED');

  console.log(`\n${name}`);
  for (const [index, own] of times.entries()) {
    const time = quantile(own, 0.5).toFixed(0).padStart(8);
    console.log(`  ${NAMES[index]!.padEnd(18)}${time} ns   ${spread(ratios(own, byHand))} times by hand`);
  }
  const [cost, gain] = [ratios(ours, byHand), ratios(theirs, ours)];
  console.log(`  At most ${MOST_TIMES_BY_HAND} times by hand: ${verdict(quantile(cost, 0.5) <= MOST_TIMES_BY_HAND)}`);
  console.log(
    `  At least ${LEAST_TIMES_AUTOMAPPER} times as fast as @automapper/core: ${verdict(quantile(gain, 0.5) >= LEAST_TIMES_AUTOMAPPER)}, ${spread(gain)}`,
  );
}

const shapes = [
  shape('Flat: a user with six fields', hundred(user), {
    'by hand': toUserResult,
    restzilla: (source) => mapper.map(source, UserResult),
    '@automapper/core': (source) => automapper.map(source, User, UserResult),
    'class-transformer': (source) => plainToInstance(UserResult, source, exposed),
  }),
  shape('Nested: a customer with an address and a flattened field', hundred(customer), {
    'by hand': toCustomerResult,
    restzilla: (source) => mapper.map(source, CustomerResult),
    '@automapper/core': (source) => automapper.map(source, Customer, CustomerResult),
    'class-transformer': (source) => plainToInstance(CustomerResult, source, exposed),
  }),
  shape('Collection: an order with three lines', hundred(order), {
    'by hand': toOrderResult,
    restzilla: (source) => mapper.map(source, OrderResult),
    '@automapper/core': (source) => automapper.map(source, Order, OrderResult),
    'class-transformer': (source) => plainToInstance(OrderResult, source, exposed),
  }),
  shape('List: 100 such orders in one call', [hundred(order)], {
    'by hand': (sources) => sources.map(toOrderResult),
    restzilla: (sources) => mapper.mapAll(sources, OrderResult),
    '@automapper/core': (sources) => automapper.mapArray(sources, Order, OrderResult),
    'class-transformer': (sources) => plainToInstance(OrderResult, sources, exposed),
  }),
  shape('Two flat results in turn', hundred(user), {
    'by hand': (source) => (source.active ? toUserResult(source) : toMemberResult(source)),
    restzilla: (source) => mapper.map(source, resultFor(source)),
    '@automapper/core': (source) => automapper.map(source, User, resultFor(source)),
    'class-transformer': (source) => plainToInstance(resultFor(source), source, exposed),
  }),
];

console.log(`Node.js ${process.version}, ${cpus().length} × ${cpus()[0]?.model}. Medians, with quartiles in brackets.`);
for (const time of shapes) time();
