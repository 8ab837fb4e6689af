import type { JsonDialect, JsonPlace } from './dialect.js';

function postgresValue({ sql, keys, bind }: JsonPlace): string {
  return `(${sql}::jsonb${keys.map((key) => ` -> ${bind(key)}::text`).join('')})`;
}

export const postgresJson: JsonDialect = {
  scalar(place, type) {
    const value = postgresValue(place);
    return `CASE WHEN jsonb_typeof(${value}) = '${type}' THEN (${value} #>> '{}')${type === 'number' ? '::numeric' : ''} END`;
  },
  isPresent: (place) => `jsonb_typeof(${postgresValue(place)}) <> 'null'`,
  hasAny: (place, values) =>
    `${postgresValue(place)} @> ANY(${place.bind(values.map((value) => JSON.stringify([value])))}::jsonb[])`,
};

function mysqlValue({ sql, keys, bind }: JsonPlace): string {
  const steps = keys.map((key) => `.${JSON.stringify(key)}`);
  return `JSON_EXTRACT(${sql}, ${bind(`$${steps.join('')}`)})`;
}

const MYSQL_TYPES = {
  string: "'STRING'",
  boolean: "'BOOLEAN'",
  number: "'INTEGER', 'UNSIGNED INTEGER', 'DOUBLE', 'DECIMAL'",
};

export const mysqlJson: JsonDialect = {
  scalar: (place, type) =>
    `CASE WHEN JSON_TYPE(${mysqlValue(place)}) IN (${MYSQL_TYPES[type]}) THEN JSON_UNQUOTE(${mysqlValue(place)})${type === 'number' ? ' + 0e0' : ''} END`,
  isPresent: (place) => `JSON_TYPE(${mysqlValue(place)}) <> 'NULL'`,
  hasAny: (place, values) =>
    `JSON_TYPE(${mysqlValue(place)}) = 'ARRAY' AND JSON_OVERLAPS(${mysqlValue(place)}, ${place.bind(JSON.stringify(values))})`,
};

/** Steps through `json_each`, since SQLite's paths cannot hold every key. The last step is called `j`. */
function sqliteSteps({ sql, keys, bind }: JsonPlace, intoList = false): string {
  const types = [...keys.map(() => 'object'), ...(intoList ? ['array'] : [])];
  const alias = (index: number): string => (index === types.length - 1 ? 'j' : `j${index}`);
  const tables = types.map((type, index) => {
    const [kind, value] =
      index === 0 ? [`json_type(${sql})`, sql] : [`${alias(index - 1)}.type`, `${alias(index - 1)}.value`];
    return `json_each(CASE ${kind} WHEN '${type}' THEN ${value} END) ${alias(index)}`;
  });
  return `FROM ${tables.join(', ')} WHERE ${[...keys.map((key, index) => `${alias(index)}.key = ${bind(key)}`), '1'].join(' AND ')}`;
}

const SQLITE_SCALARS = {
  string: "CASE j.type WHEN 'text' THEN j.atom END",
  number: "CASE WHEN j.type IN ('integer', 'real') THEN j.atom END",
  boolean: "CASE WHEN j.type IN ('true', 'false') THEN j.type END",
};

export const sqliteJson: JsonDialect = {
  scalar: (place, type) => `(SELECT ${SQLITE_SCALARS[type]} ${sqliteSteps(place)})`,
  isPresent: (place) => `EXISTS (SELECT 1 ${sqliteSteps(place)} AND j.type <> 'null')`,
  hasAny(place, values) {
    const steps = sqliteSteps(place, true);
    const tests = values.map((value) => {
      const type = typeof value as keyof typeof SQLITE_SCALARS;
      return `${SQLITE_SCALARS[type]} = ${place.bind(type === 'boolean' ? String(value) : value)}`;
    });
    return `EXISTS (SELECT 1 ${steps} AND (${tests.join(' OR ')}))`;
  },
};
