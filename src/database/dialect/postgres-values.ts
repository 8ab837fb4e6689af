// How values get into PostgreSQL's columns and out of them, where the driver alone would lose or garble some.
import type { Column } from '../schema/column.js';
import { unknownColumnType } from '../value/database-text.js';
import { POSTGRES_TEXTS } from '../value/postgres-types.js';
import type { Bind } from './dialect.js';

/** The driver leaves arrays of these unparsed, or reads their elements as local midnights and as floats. */
const TEXT_ELEMENTS = /^(decimal|numeric|citext|hstore|cube|circle|bit|varbit|bit varying|timetz|vector|halfvec)$/;
/** The ids of the types that are read as text, and then given to the driver's parser. */
const PARSED: Readonly<Record<string, number>> = { interval: 1186, circle: 718 };

export const isSpatial = (type: unknown): type is 'geometry' | 'geography' =>
  type === 'geometry' || type === 'geography';

function eachOf(array: string, convert: (element: string) => string): string {
  return `CASE WHEN ${array} IS NOT NULL THEN ARRAY(SELECT ${convert('element')} FROM unnest(${array}) element) END`;
}

/** GeoJSON, or else text: ST_AsGeoJSON fails the whole query on a curve, a surface or a nested collection. */
function geometryText(sql: string): string {
  const isSimple = `GeometryType(${sql}) ~ '^(MULTI)?(POINT|LINESTRING|POLYGON)'`;
  const isMixed = `ST_AsText(${sql}) !~ 'CIRC|CURVE|SURFACE|TIN|TRIANGLE|.GEOMETRY'`;
  return `CASE WHEN ${isSimple} OR ${isMixed} THEN ST_AsGeoJSON(${sql}, 17) ELSE ST_AsEWKT(${sql}) END`;
}

export function store(value: unknown, { typed: { type, srid, isArray } }: Column, bind: Bind): string {
  // The driver puts commas between elements, where boxes have semicolons.
  if (type === 'box' && isArray) return `${bind(value)}::text[]::box[]`;
  if (!isSpatial(type)) return bind(value);
  const convert = (json: string): string => {
    const geometry = `ST_GeomFromGeoJSON(${json})`;
    return `${srid === undefined || srid === null ? geometry : `ST_SetSRID(${geometry}, ${Number(srid)})`}::${type}`;
  };
  return isArray ? eachOf(`${bind(value)}::text[]`, convert) : convert(`${bind(value)}::text`);
}

export function select(sql: string, { element, typed: { type, isArray } }: Column): string {
  if (isSpatial(type)) return isArray ? eachOf(sql, geometryText) : geometryText(sql);
  // The driver would read a date as midnight in the process's zone.
  const isText = element === unknownColumnType || element.kind === 'date' || type === 'interval';
  if (!isArray) return isText ? `${sql}::text` : sql;
  const isUnparsed = element.kind === 'enum' || TEXT_ELEMENTS.test(String(type)) || String(type) in POSTGRES_TEXTS;
  // As text, an address would gain its prefix length.
  return (isText || isUnparsed) && type !== 'inet' ? `${sql}::text[]` : sql;
}

interface Parsers {
  getTypeParser(id: number, format: 'text'): (text: string) => unknown;
}

export function restore(raw: unknown, { typed: { type }, entity }: Column): unknown {
  if (typeof raw !== 'string' || typeof type !== 'string') return raw;
  if (isSpatial(type)) return raw.startsWith('{') ? JSON.parse(raw.replace(/NaN|-?Infinity/g, '"$&"')) : raw;
  if (!PARSED[type]) return raw;
  const { driver, options } = entity.database.dataSource;
  const parsers =
    (options.extra as { types?: Parsers } | undefined)?.types ??
    (driver as unknown as { postgres: { types: Parsers } }).postgres.types;
  const value = parsers.getTypeParser(PARSED[type], 'text')(raw);
  // The parser makes zero of an interval that it cannot read: `infinity`, or one in another IntervalStyle.
  const isZero = value instanceof Object && 'toPostgres' in value && !Object.values(value).some(Boolean);
  return isZero && /[1-9]|infinity/.test(raw) ? raw : value;
}
