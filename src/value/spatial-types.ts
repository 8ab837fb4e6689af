import { isPlainObject } from '../mapper/class.js';
import { databaseText } from './database-text.js';
import { jsonType } from './json-types.js';
import { refuse, type ValueType } from './value-type.js';

/** How many levels of arrays each shape has around its positions. */
const DEPTHS = { Point: 0, MultiPoint: 1, LineString: 1, MultiLineString: 2, Polygon: 2, MultiPolygon: 3 };
const COLLECTION = 'GeometryCollection';
const SHAPES = [...Object.keys(DEPTHS), COLLECTION];
const TRIANGLE = [0, 1, 2, 0].map((corner) => [corner % 2, corner >> 1]);

interface Geometry {
  readonly type: string;
  readonly coordinates?: unknown;
  readonly geometries?: readonly Geometry[];
}

/** The shape that a column is limited to, from a name such as `PointZ` or `linestring`. */
function shapeIn(featureType = ''): string | undefined {
  return SHAPES.find((shape) => new RegExp(`^${shape}Z?M?$`, 'i').test(featureType));
}

function exampleOf(type: string, hasHeight = false): Geometry {
  if (type === COLLECTION) return { type, geometries: [exampleOf('Point', hasHeight)] };
  const ring = TRIANGLE.map((position) => (hasHeight ? [...position, 0] : position));
  return { type, coordinates: [ring[1], ring, [ring], [[ring]]][DEPTHS[type as keyof typeof DEPTHS]] };
}

/** PostGIS reads what is no number as 0, and moves a place that is off the globe onto it. */
function checkPositions(json: unknown, depth: number, isOnGlobe: boolean): void {
  const list = Array.isArray(json) ? (json as unknown[]) : refuse('must have coordinates that fit its type');
  if (depth > 0) return list.forEach((item) => checkPositions(item, depth - 1, isOnGlobe));
  if (list.length === 1 || list.length > 3 || !list.every(Number.isFinite)) {
    refuse('must have two or three numbers in each position');
  }
  const [longitude = 0, latitude = 0] = list as number[];
  if (isOnGlobe && (Math.abs(longitude) > 180 || Math.abs(latitude) > 90)) {
    refuse('must have longitudes within 180 degrees and latitudes within 90');
  }
}

function checkGeometry(json: unknown, shapes: readonly string[], isOnGlobe: boolean): void {
  if (!isPlainObject(json) || !shapes.includes(json.type as string)) {
    refuse(`must be a GeoJSON geometry of the type ${shapes.join(', ')}`);
  }
  if (json.type !== COLLECTION) {
    return checkPositions(json.coordinates, DEPTHS[json.type as keyof typeof DEPTHS], isOnGlobe);
  }
  if (!Array.isArray(json.geometries)) refuse('must have an array of geometries');
  for (const part of json.geometries) checkGeometry(part, SHAPES, isOnGlobe);
}

export function geoJsonType(featureType: string | undefined, isOnGlobe: boolean): ValueType {
  const shape = shapeIn(featureType);
  const shapes = shape ? [shape] : SHAPES;
  return {
    kind: 'other',
    schema: {
      type: 'object',
      description: 'A GeoJSON geometry.',
      properties: { type: { type: 'string', enum: shapes } },
      required: ['type'],
      additionalProperties: true,
      example: exampleOf(shapes[0]!, /Z$/i.test(featureType ?? '')),
    },
    parse(json) {
      checkGeometry(json, shapes, isOnGlobe);
      return jsonType.parse(json);
    },
  };
}

function wellKnownText({ type, coordinates, geometries }: Geometry): string {
  const write = (list: unknown[]): string =>
    Array.isArray(list[0]) ? `(${(list as unknown[][]).map(write).join(',')})` : list.join(' ');
  const body = geometries
    ? `(${geometries.map(wellKnownText).join(',')})`
    : write(type === 'Point' ? [coordinates] : (coordinates as unknown[]));
  return type.toUpperCase() + body;
}

/** A geometry as well-known text, such as `POINT(1 0)`. */
export function wellKnownTextType(featureType: string): ValueType {
  const shape = shapeIn(featureType);
  const example = wellKnownText(exampleOf(shape ?? 'Point'));
  const outline = new RegExp(`^\\s*(${shape ?? SHAPES.join('|')})\\s*(\\([^]*\\)|EMPTY)\\s*$`, 'i');
  return databaseText(example, (text) => {
    if (!outline.test(text)) refuse(`must be well-known text such as ${example}`);
  });
}
