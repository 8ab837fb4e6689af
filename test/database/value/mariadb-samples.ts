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
  sql,
  text,
  UUID,
} from './sample.js';

const hex = (digits: string) => sql(`x'${digits}'`);
const shape = (wkt: string, srid = 0): Pair => [wkt, sql(`ST_GeomFromText('${wkt}', ${srid})`)];
const shapes = (wkt: string, ...junk: string[]): Sample => ({
  values: [shape(wkt)],
  special: [shape(wkt, 3857)],
  junk: ['junk', wkt.replace(/\d/, 'x'), wkt.slice(0, -1), `${wkt})`, { x: 1, y: 2 }, ...junk],
});
const RING = '(0 0,4 0,0 4,0 0)';

export const mariadbSamples: Samples = {
  ...simple,
  bit: {
    values: [
      ['1', sql("b'1'")],
      ['0', sql("b'0'")],
    ],
    accepted: [
      [true, sql("b'1'")],
      [0, sql("b'0'")],
    ],
    junk: ['2', '10', 2, {}],
  },
  'bit/wide': {
    options: { precision: 64 },
    values: ['101', '1'.repeat(64)].map((digits) => [digits, sql(`b'${digits}'`)]),
    accepted: [[5, sql("b'101'")]],
    junk: ['1'.repeat(65), -1, 1.5, 2 ** 60],
  },
  tinyint: integer(-128, 127),
  smallint: integer(-32768, 32767),
  mediumint: integer(-8388608, 8388607),
  'int,integer': integer(-2147483648, 2147483647),
  'int/unsigned': { ...integer(0, 4294967295), options: { unsigned: true } },
  bigint,
  'bigint/unsigned': { options: { unsigned: true }, values: same('18446744073709551615', '0'), junk: ['-1'] },
  float: { values: same(1.5, 0.1, -3.4e38), special: [[1.23457, '1.2345678']], junk: ['a', 1e39] },
  'double,double precision,real': double,
  'decimal,dec,numeric,fixed': {
    options: { precision: 65, scale: 30 },
    values: same(`1.${'5'.padEnd(30, '0')}`, `-${'9'.repeat(35)}.${'9'.repeat(30)}`),
    junk: ['a', '1'.repeat(36)],
  },
  'bool,boolean': {
    values: [
      [true, '1'],
      [false, '0'],
    ],
    special: [[true, '2']],
    junk: ['yes', 2],
  },
  date: {
    values: same('2024-02-29', '0001-01-01', '9999-12-31'),
    special: same('0000-00-00', '2024-00-00', '2024-01-00'),
    junk: ['0000-00-00', '2023-02-29'],
  },
  datetime: {
    options: { precision: 6 },
    values: [
      ['2024-01-31T12:30:00.123Z', '2024-01-31 12:30:00.123'],
      ['1000-01-01T00:00:00.000Z', '1000-01-01 00:00:00'],
    ],
    special: [
      ['9999-12-31T23:59:59.999Z', '9999-12-31 23:59:59.999999'],
      [null, '0000-00-00 00:00:00'],
    ],
    junk: ['soon', '0000-00-00 00:00:00'],
  },
  'datetime/zero': {
    values: [[null, '0000-00-00 00:00:00']],
    accepted: [['2024-01-31T12:30:00Z', '2024-01-31 12:30:00']],
    options: { nullable: false },
    junk: [],
  },
  timestamp: {
    options: { precision: 6 },
    values: [['2024-01-31T12:30:00.123Z', '2024-01-31 12:30:00.123']],
    special: [
      ['2038-01-18T03:14:07.999Z', '2038-01-18 03:14:07.999999'],
      [null, '0000-00-00 00:00:00'],
    ],
    junk: ['soon', '1960-01-01T00:00:00Z'],
  },
  time: {
    options: { precision: 6 },
    values: same('12:30:00', '23:59:59.999999'),
    special: same('838:59:59', '-838:59:59', '24:00:00', '-00:00:00.5'),
    junk: ['839:00:00', 5],
  },
  year: { values: same(2024, 1901, 2155), special: [[0, '0000']], junk: [1900, 'a'] },
  'char,nchar,national char,varchar,nvarchar,national varchar': { ...text, options: { length: 20 } },
  'text,tinytext,mediumtext,longtext': { ...text, special: [['a\0b', 'a\0b']] },
  'blob,tinyblob,mediumblob,longblob,varbinary': bytes(hex),
  binary: { ...bytes(hex), options: { length: 3 }, junk: ['AQIDBA=='] },
  'enum,simple-enum': choice(),
  set: {
    options: { enum: ['a', 'b'] },
    values: [
      [['a', 'b'], 'a,b'],
      [[], ''],
    ],
    junk: [['c'], 'a'],
  },
  json,
  geometry: {
    ...shapes('POINT(1 2)', 'POINT(1)', 'POINT(1 2,3 4)'),
    values: ['POINT(1 2)', `POLYGON(${RING})`, 'POINT(0.30000000000000004 -1e300)'].map((wkt) => shape(wkt)),
    accepted: [[' point ( +1.0  2. ) ', shape('POINT(1 2)')[1]]],
  },
  point: shapes('POINT(1 2)', 'LINESTRING(0 0,1 1)', 'POINT EMPTY'),
  'point/srid': { options: { srid: 4326 }, values: [shape('POINT(1 2)', 4326)], junk: ['junk'] },
  linestring: shapes('LINESTRING(0 0,1 1)', 'LINESTRING()'),
  polygon: shapes(`POLYGON(${RING},(1 1,2 1,1 2,1 1))`, 'POLYGON((0 0,4 0,0 4,1 1))', `POLYGON${RING}`),
  multipoint: {
    ...shapes('MULTIPOINT(0 0,1 1)'),
    accepted: [['MULTIPOINT((0 0),(1 1))', shape('MULTIPOINT(0 0,1 1)')[1]]],
  },
  multilinestring: shapes('MULTILINESTRING((0 0,1 1),(2 2,3 3))'),
  multipolygon: shapes(`MULTIPOLYGON((${RING}))`, 'MULTIPOLYGON(((0 0,4 0,0 4,1 1)))'),
  geometrycollection: {
    ...shapes('GEOMETRYCOLLECTION(POINT(1 2))', 'GEOMETRYCOLLECTION(1 2)'),
    values: [shape('GEOMETRYCOLLECTION(POINT(1 2),LINESTRING(0 0,1 1))'), shape('GEOMETRYCOLLECTION EMPTY')],
  },
  vector: {
    options: { length: 2 },
    values: [
      [[1, 2], hex('0000803f00000040')],
      [[0.1, -2], hex('cdcccc3d000000c0')],
    ],
    junk: ['junk', [1], [1, 'a'], [1, 1e39]],
    needs: ["SELECT 1 FROM information_schema.SQL_FUNCTIONS WHERE FUNCTION = 'VEC_FROMTEXT'", 'MariaDB 11.7'],
  },
  uuid: { values: same(UUID, '00000000-0000-0000-0000-000000000000'), junk: ['a'] },
  inet4: { values: same('192.0.2.1', '255.255.255.255'), junk: ['a', '::1'] },
  inet6: { values: same('2001:db8::1', '::', '::ffff:192.0.2.1'), junk: ['a', 'fe80::1%eth0'] },
};
