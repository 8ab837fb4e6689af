import { isPlainObject } from '../../foundation/class.js';
import { jsonType } from './json-types.js';
import { floatType } from './number-types.js';
import { refuse, tryParse, type ValueType } from './value-type.js';

/** How many levels of arrays each shape has around its positions. */
const DEPTHS = { Point: 0, MultiPoint: 1, LineString: 1, MultiLineString: 2, Polygon: 2, MultiPolygon: 3 };
const COLLECTION = 'GeometryCollection';
const SHAPES = [...Object.keys(DEPTHS), COLLECTION];
const TRIANGLE = [0, 1, 2, 0].map((corner) => [corner % 2, corner >> 1]);

const float = floatType();

export interface Geometry {
  readonly type: string;
  readonly coordinates?: unknown;
  readonly geometries?: readonly Geometry[];
}

/** The shape that a column is limited to, from a name such as `PointZ` or `linestring`. */
export function shapeIn(featureType = ''): string | undefined {
  return SHAPES.find((shape) => new RegExp(`^${shape}Z?M?$`, 'i').test(featureType));
}

export function exampleOf(type: string, hasHeight = false): Geometry {
  if (type === COLLECTION) return { type, geometries: [exampleOf('Point', hasHeight)] };
  const ring = TRIANGLE.map((position) => (hasHeight ? [...position, 0] : position));
  return { type, coordinates: [ring[1], ring, [ring], [[ring]]][DEPTHS[type as keyof typeof DEPTHS]] };
}

/** PostGIS reads what is no number as 0, and moves a place that is off the globe onto it. */
function checkPositions(json: unknown, depth: number, isOnGlobe: boolean): void {
  const list = Array.isArray(json) ? (json as unknown[]) : refuse('must have coordinates that fit its type');
  if (depth > 0) return list.forEach((item) => checkPositions(item, depth - 1, isOnGlobe));
  if (list.length === 1 || list.length > 3 || list.some((one) => tryParse(float, one) === undefined)) {
    refuse('must have two or three numbers in each position');
  }
  const [longitude = 0, latitude = 0] = list as number[];
  if (isOnGlobe && (Math.abs(longitude) > 180 || Math.abs(latitude) > 90)) {
    refuse('must have longitudes within 180 degrees and latitudes within 90');
  }
}

function checkGeometry(json: unknown, shapes: readonly string[], isOnGlobe: boolean): void {
  const isNamed = (shape: string): boolean =>
    isPlainObject(json) && typeof json.type === 'string' && shape.toLowerCase() === json.type.toLowerCase();
  const shape = shapes.find(isNamed);
  if (!isPlainObject(json) || !shape) {
    refuse(`must be a GeoJSON geometry of the type ${shapes.join(', ')}`);
  }
  if (shape !== COLLECTION) {
    return checkPositions(json.coordinates, DEPTHS[shape as keyof typeof DEPTHS], isOnGlobe);
  }
  if (!Array.isArray(json.geometries)) refuse('must have an array of geometries');
  for (const part of json.geometries) checkGeometry(part, Object.keys(DEPTHS), isOnGlobe);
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
