import { databaseText } from './database-text.js';
import { exampleOf, type Geometry, shapeIn } from './spatial-types.js';
import { refuse, type ValueType } from './value-type.js';

function wellKnownText({ type, coordinates, geometries }: Geometry): string {
  const write = (list: unknown[]): string =>
    Array.isArray(list[0]) ? `(${(list as unknown[][]).map(write).join(',')})` : list.join(' ');
  const body = geometries
    ? `(${geometries.map(wellKnownText).join(',')})`
    : write(type === 'Point' ? [coordinates] : (coordinates as unknown[]));
  return type.toUpperCase() + body;
}

const NUMBER = '[+-]?(?:\\d+(?:\\.\\d*)?|\\.\\d+)(?:E[+-]?\\d+)?';
const POSITION = `${NUMBER} ${NUMBER}`;
const listOf = (item: string): string => `\\(${item}(?:,${item})*\\)`;
const LINE = listOf(POSITION);
const SIMPLE_SHAPE = new RegExp(
  [
    `POINT\\(${POSITION}\\)`,
    `(?:LINESTRING|MULTIPOINT)${LINE}`,
    `(?:POLYGON|MULTILINESTRING)${listOf(LINE)}`,
    `MULTIPOLYGON${listOf(listOf(LINE))}`,
  ].join('|'),
  'g',
);
const MOST_LEVELS = 16;

function isClosed(ring: string): boolean {
  const positions = ring.split(',');
  const [first, last] = [positions[0]!, positions.at(-1)!].map((position) => position.split(' ').map(Number).join());
  return first === last;
}

/** In capitals, with no spare spaces, and without the brackets around each of a MULTIPOINT's points, which MariaDB cannot read. */
function tidy(text: string): string {
  return text
    .toUpperCase()
    .trim()
    .replace(/\s+/g, ' ')
    .replace(/ ?([(),]) ?/g, '$1')
    .replace(/(?<=MULTIPOINT\()\([^(),]+\)(,\([^(),]+\))*/g, (points) => points.replace(/[()]/g, ''));
}

/** MariaDB makes null of text that it cannot read, and overlooks what follows a shape. */
function isWellKnownText(text: string): boolean {
  // In capitals, the text has no "g" of its own, so that letter can stand for each shape that has passed.
  let rest = text.replace(SIMPLE_SHAPE, (shape) =>
    !shape.includes('POLYGON') || shape.match(/(?<=\()[^()]+/g)!.every(isClosed) ? 'g' : '?',
  );
  for (let level = 0; level < MOST_LEVELS; level++) {
    rest = rest.replace(/GEOM(ETRY)?COLLECTION( EMPTY|\((g(,g)*)?\))/g, 'g');
  }
  return rest === 'g';
}

/** A geometry as well-known text, such as `POINT(1 0)`. */
export function wellKnownTextType(featureType: string): ValueType {
  const shape = shapeIn(featureType);
  const example = wellKnownText(exampleOf(shape ?? 'Point'));
  const start = new RegExp(`^${shape?.replace('Geometry', 'Geom(etry)?') ?? ''}`, 'i');
  const any = databaseText(example);
  return {
    ...any,
    parse(json) {
      const text = tidy(any.parse(json) as string);
      return start.test(text) && isWellKnownText(text) ? text : refuse(`must be well-known text such as ${example}`);
    },
  };
}
