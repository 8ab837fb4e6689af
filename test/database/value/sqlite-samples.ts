import { bigint, bytes, choice, double, integer, json, same, type Samples, simple, sql, text, UUID } from './sample.js';

// SQLite lets any column hold any value.
export const sqliteSamples: Samples = {
  ...simple,
  tinyint: integer(-128, 127),
  'smallint,int2': integer(-32768, 32767),
  mediumint: integer(-8388608, 8388607),
  'int,integer': {
    ...integer(-2147483648, 2147483647),
    special: [...same(2 ** 40, 1.5, 'text'), [2 ** 53, '9007199254740993']],
  },
  'bigint,int8,unsigned big int': { ...bigint, special: same('1.5', 'text') },
  'real,double,double precision,float': {
    ...double,
    special: [['Infinity', sql('9e999')], ['-Infinity', sql('-9e999')], ...same('text')],
  },
  'numeric,decimal': {
    options: { precision: 20, scale: 2 },
    values: same('1.50', '-9999999999999.99'),
    special: [...same('0.125', 'text'), ['Infinity', sql('9e999')]],
    junk: ['a', '0.001', '1234567890123456'],
  },
  'character,varchar,varying character,nchar,native character,nvarchar,text,clob': {
    ...text,
    special: [['a\0b', sql("'a' || char(0) || 'b'")]],
  },
  blob: { ...bytes((hex) => sql(`x'${hex}'`)), special: same('text', 'no base64') },
  boolean: {
    values: [
      [true, '1'],
      [false, '0'],
    ],
    special: [[true, '2']],
    junk: ['yes', 2],
  },
  date: {
    values: same('2024-02-29', '0001-01-01', '9999-12-31'),
    special: same('2024-01-31 12:30:00', '0000-00-00'),
    junk: ['2023-02-29', 5],
  },
  time: {
    values: same('12:30:00', '23:59:59.999999'),
    special: [...same('24:00:00', '09:30'), ['12:30:00.5', '12:30:00.500']],
    junk: ['25:00:00', 5],
  },
  datetime: {
    values: [
      ['2024-01-31T12:30:00.123Z', '2024-01-31 12:30:00.123'],
      ['9999-12-31T23:59:59.999Z', '9999-12-31 23:59:59.999'],
    ],
    special: [
      ['2024-01-31T12:30:00.000Z', '2024-01-31 12:30:00'],
      ['2024-01-31T10:30:00.123Z', '2024-01-31T12:30:00.123456+02:00'],
      [null, '0000-00-00 00:00:00'],
      [1706704200, '1706704200'],
    ],
    junk: ['soon', 5],
  },
  'json,jsonb': json,
  'simple-enum': choice(),
  uuid: { values: same(UUID), special: same(UUID.toUpperCase(), 'none'), junk: ['a'] },
};
