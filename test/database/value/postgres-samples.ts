import {
  bigint,
  bytes,
  choice,
  double,
  integer,
  json,
  type Pair,
  same,
  type Sample,
  type Samples,
  simple,
  text,
  UUID,
} from './sample.js';

const extension = (name: string): Sample['needs'] => [
  `SELECT 1 FROM pg_available_extensions WHERE name = '${name}'`,
  `the extension ${name}`,
];
const texts = (...values: string[]): Sample => ({ values: same(...values), junk: ['junk', {}] });
const NOT_FINITE = same('NaN', 'Infinity', '-Infinity');

const timestamp = (zone: string): Sample => ({
  values: [
    ['2024-01-31T12:30:00.123Z', `2024-01-31 12:30:00.123${zone}`],
    ['9999-12-31T23:59:59.999Z', `9999-12-31 23:59:59.999${zone}`],
  ],
  special: [
    ...same('infinity', '-infinity'),
    ['2024-01-31T12:30:00.123Z', `2024-01-31 12:30:00.123456${zone}`],
    ['-000043-03-15T12:00:00.000Z', `0044-03-15 12:00:00${zone} BC`],
    ['0001-01-01T00:00:00.000Z', `0001-01-01 00:00:00${zone}`],
    [null, `294276-12-31 23:59:59${zone}`],
  ],
  junk: ['soon', 'infinity', 5],
});

const RANGES = {
  int4: ['[1,5)', '(,2147483647)'],
  int8: ['[1,5)', '[9007199254740993,)'],
  num: ['(1.50,2.5]', '[-Infinity,Infinity]'],
  ts: ['["2024-01-31 12:30:00.123456",infinity)'],
  tstz: ['[-infinity,infinity]', '(,)'],
  date: ['[2024-01-01,2024-02-01)', '["0044-03-15 BC",)'],
};

const crs = (srid: number) => ({ crs: { type: 'name', properties: { name: `EPSG:${srid}` } } });
const point = (...coordinates: number[]) => ({ type: 'Point', coordinates });
const spatial: Sample = {
  values: [
    [point(1, 2), 'SRID=4326;POINT(1 2)'],
    [point(0.12345678901234566, -90, 3), 'SRID=4326;POINT(0.12345678901234566 -90 3)'],
    [{ type: 'GeometryCollection', geometries: [point(1, 2)] }, 'SRID=4326;GEOMETRYCOLLECTION(POINT(1 2))'],
    [{ type: 'Polygon', coordinates: [] }, 'SRID=4326;POLYGON EMPTY'],
    [point(), 'SRID=4326;POINT EMPTY'],
  ],
  accepted: [[{ type: 'point', coordinates: ['3', '4.5'] }, 'SRID=4326;POINT(3 4.5)']],
  special: [[point(1, 2), 'SRID=4326;POINTM(1 2 3)']],
  junk: ['POINT(1 2)', { type: 'Blob' }, { type: 'Point', coordinates: ['a', 'b'] }, { type: 'Point' }],
  needs: extension('postgis'),
};

const intervals: Pair[] = [
  [{ days: 30 }, '30 days'],
  [{}, '0'],
  [
    { years: -1, months: -2, days: 3, hours: -4, seconds: -5, milliseconds: -0.001 },
    '-14 mons +3 days -04:00:05.000001',
  ],
  [{ years: 178000000, hours: 2000000 }, '178000000 years 2000000 hours'],
  [{ seconds: 10, milliseconds: 500 }, '10.5 seconds'],
];

export const postgresSamples: Samples = {
  ...simple,
  'smallint,int2': integer(-32768, 32767),
  'int,int4,integer': integer(-2147483648, 2147483647),
  'bigint,int8': bigint,
  'decimal,numeric': {
    values: same('1.5', `-${'9'.repeat(40)}.${'9'.repeat(40)}`),
    special: [...NOT_FINITE, ['1.5', '1.500']],
    junk: ['a', 'NaN'],
  },
  'real,float4': {
    values: same(1.5, 0.1, 3.4028235e38, 1e-45),
    special: [...NOT_FINITE, [0, '-0']],
    junk: ['NaN', 1e39],
  },
  'float,float8,double precision': { ...double, special: [...NOT_FINITE, [0, '-0']] },
  money: { ...texts('$1.50', '-$92,233,720,368,547,758.08'), accepted: same(12) },
  'character varying,varchar,text': text,
  'character,char': { options: { length: 3 }, values: same('abc', 'a  '), junk: ['abcd', 5] },
  citext: { ...text, needs: extension('citext') },
  hstore: {
    ...texts('"a"=>"1"', '"a"=>NULL', ''),
    accepted: [[{ a: 1 }, 'a=>1']],
    junk: ['junk', [1]],
    needs: extension('hstore'),
  },
  'hstore/object': {
    options: { hstoreType: 'object' },
    values: [
      [{ a: '1' }, 'a=>1'],
      [{ 'a"\\': null, b: 'NULL' }, '"a\\"\\\\"=>NULL, b=>"NULL"'],
      [{}, ''],
    ],
    junk: ['junk', { a: {} }],
    needs: extension('hstore'),
  },
  bytea: bytes((hex) => `\\x${hex}`),
  bit: { options: { length: 3 }, values: same('101', '000'), junk: ['12', '1'] },
  'varbit,bit varying': { values: same('101', '', '0'.repeat(70)), junk: ['12', {}] },
  'timestamp,timestamp without time zone': timestamp(''),
  'timestamptz,timestamp with time zone': timestamp('+00'),
  date: {
    values: same('2024-02-29', '0001-01-01', '9999-12-31'),
    special: same('infinity', '-infinity', '4713-01-01 BC', '5874897-12-31'),
    junk: ['2023-02-29', 'infinity'],
  },
  'time,time without time zone': {
    values: same('12:30:00', '23:59:59.999999'),
    special: same('24:00:00'),
    junk: ['25:00:00', 5],
  },
  'timetz,time with time zone': texts('12:30:00+02', '24:00:00-15:59', '00:00:00.000001+05:30'),
  interval: {
    values: intervals,
    accepted: [
      ['P1DT2H', '1 day 2 hours'],
      ['1 mon -1 day', '1 mon -1 day'],
      [90, '90 seconds'],
      [{ hours: 1.5 }, '90 min'],
    ],
    junk: ['junk', { day: 1 }, { days: 'a' }, { years: 1e12 }, true],
  },
  'interval/endless': {
    values: same('infinity', '-infinity'),
    junk: [],
    needs: ["SELECT 1 WHERE current_setting('server_version_num')::int >= 170000", 'PostgreSQL 17'],
  },
  'bool,boolean': { values: same(true, false), junk: ['yes', 2] },
  'enum,simple-enum': choice({ enumName: 'choice' }),
  'enum/numeric': { options: { enum: [0, 2, 10], enumName: 'level' }, values: same(2, 0, 10), junk: [1] },
  point: {
    values: [
      [{ x: 1, y: 2 }, '(1,2)'],
      [{ x: 0.30000000000000004, y: -1e300 }, '(0.30000000000000004,-1e300)'],
    ],
    accepted: [...same('(3,4)'), [{ x: '5', y: '6' }, '(5,6)']],
    special: [[{ x: 'NaN', y: 'Infinity' }, '(NaN,Infinity)']],
    junk: ['junk', { x: 1 }, { x: 'a', y: 1 }],
  },
  circle: {
    values: [[{ x: 1, y: -2.5, radius: 3 }, '<(1,-2.5),3>']],
    accepted: same('<(3,4),5>'),
    special: [[{ x: 0, y: 0, radius: 'Infinity' }, '<(0,0),Infinity>']],
    junk: ['junk', { x: 1, y: 2 }, { x: 1, y: 2, radius: -1 }],
  },
  line: texts('{1,-1,0}'),
  lseg: texts('[(0,0),(1,Infinity)]'),
  box: texts('(1,1),(0,0)'),
  path: texts('[(0,0),(1,1)]', '((0,0),(1,1),(2,0))'),
  polygon: texts('((0,0),(1,1),(2,0))'),
  cidr: texts('192.0.2.0/24', '2001:db8::/32', '192.0.2.1/32'),
  inet: texts('192.0.2.1', '192.0.2.1/24', '2001:db8::1'),
  macaddr: texts('00:00:5e:00:53:01'),
  macaddr8: texts('02:00:5e:10:00:00:00:01'),
  tsvector: { ...texts("'a':1A 'b c'", ''), junk: ["'open", {}] },
  tsquery: { ...texts("'a' & !'b':*", "'a' <-> 'b'"), junk: ['a & & b', {}] },
  uuid: { values: same(UUID), junk: ['a'] },
  xml: { ...texts('<a b="c">d</a>', 'text'), junk: ['<open', {}] },
  'json,jsonb': json,
  jsonpath: { ...texts('$."a"[*]?(@ > 1)'), junk: ['$$ junk', {}] },
  ...Object.fromEntries(
    Object.entries(RANGES).flatMap(([prefix, ranges]) => [
      [`${prefix}range`, texts(...ranges, 'empty')],
      [`${prefix}multirange`, texts(...ranges.map((range) => `{${range}}`), '{}')],
    ]),
  ),
  geometry: {
    ...spatial,
    values: [...spatial.values, [{ ...point(1e6, 2), ...crs(3857) }, 'SRID=3857;POINT(1000000 2)']],
    special: [
      ...spatial.special!,
      [point(1, 2), 'POINT(1 2)'],
      ['SRID=4326;CIRCULARSTRING(0 0,1 1,2 0)', 'SRID=4326;CIRCULARSTRING(0 0,1 1,2 0)'],
      [{ type: 'Point', coordinates: ['NaN', 2] }, 'POINT(NaN 2)'],
      ...same('GEOMETRYCOLLECTION(GEOMETRYCOLLECTION(POINT(1 2)))', 'TIN(((0 0,0 1,1 0,0 0)))'),
    ],
  },
  'geometry/limited': {
    ...spatial,
    options: { spatialFeatureType: 'PointZ', srid: 3857 },
    values: [[{ ...point(1, 2, 3), ...crs(3857) }, 'SRID=3857;POINT(1 2 3)']],
    accepted: [[point(4, 5, 6), 'SRID=3857;POINT(4 5 6)']],
    special: [],
    junk: [point(1, 2), { type: 'MultiPoint', coordinates: [] }],
  },
  geography: { ...spatial, junk: [...spatial.junk, point(0, 91)] },
  cube: {
    values: [
      [[1, 2], '(1,2)'],
      [[-0.5, 1e300], '(-0.5,1e300)'],
    ],
    special: [
      [[1, 2, 3, 4], '(1,2),(3,4)'],
      [['NaN', 'Infinity'], '(NaN,Infinity)'],
    ],
    junk: ['junk', '[1,2]', ['a']],
    needs: extension('cube'),
  },
  ltree: { ...texts('top.branch', ''), junk: ['a!b', {}], needs: extension('ltree') },
  'vector,halfvec': {
    options: { length: 2 },
    values: [[[1, -2.5], '[1,-2.5]']],
    accepted: same('[3,4]'),
    junk: ['junk', [1], [1, 'a'], [1, 1e39]],
    needs: extension('vector'),
  },
};
