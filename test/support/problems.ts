import { STATUS_CODES } from 'node:http';

/** The whole body of a problem response. `fields` maps each field to its message. */
export function problemBody(status: number, code: string, detail: unknown, fields?: Record<string, unknown>) {
  const named = fields && { errors: Object.entries(fields).map(([field, message]) => ({ field, message })) };
  return { title: STATUS_CODES[status], status, code, detail, ...named, statusCode: status, message: detail };
}
