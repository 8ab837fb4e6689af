// The form of an action, which is validated like any other and mapped to nothing.
import { floatType } from '../../../database/value/number-types.js';
import { booleanType } from '../../../database/value/simple-types.js';
import { type Schema, tryParseOperand } from '../../../database/value/value-type.js';
import { construct, type Properties } from '../../../foundation/class.js';
import { isWithin } from '../../../foundation/dotted-path.js';
import { didYouMean } from '../../../foundation/names.js';
import { validationProblem } from '../../../foundation/problem.js';
import type { Caller } from '../../../resource/access/caller.js';
import { requireRule } from '../../../resource/access/permissions.js';
import { itemsOf } from '../../../resource/declare/standard-schema.js';
import type { FormSchema, Input } from '../../../resource/model/input.js';
import { type Action, fieldNamesOf } from '../../../resource/model/resource.js';
import { withValidators } from '../../../resource/model/validator-schema.js';
import { messageOf } from '../../edit/validation/messages.js';
import { validateObject } from '../../edit/validation/validation.js';
import type { Parameters } from '../query/parameters.js';
import { readDrafts } from './read-drafts.js';
import { pathOfIssue } from './schema-output.js';

/** Takes the fields of a GET's form from the query, each as a body would have it. */
export function takeForm({ form }: Action, parameters: Parameters): Properties {
  const given = fieldNamesOf(form).filter((name) => parameters.peek(name));
  const entries = given.map((name) => {
    const schema = fieldSchemaOf(form!, name);
    const items = itemsOf(schema);
    return [
      name,
      items
        ? parameters.takeList(name).map((text) => fromText(text, items))
        : fromText(parameters.takeOne(name)!, schema),
    ];
  });
  return Object.fromEntries(entries);
}

/** Text that is no number or boolean stays, for validation to refuse. */
function fromText(text: string, { type }: Schema): unknown {
  const own = type === 'boolean' ? booleanType : type === 'number' || type === 'integer' ? floatType() : undefined;
  return (own && tryParseOperand(own, text)) ?? text;
}

export function readForm(caller: Caller, form: Input | FormSchema, json: Properties): Promise<unknown> {
  return 'standard' in form ? readBySchema(form, json) : readByClass(caller, form, json);
}

async function readByClass(caller: Caller, input: Input, json: Properties): Promise<object> {
  const grouping = { write: caller.operation.name === 'update' ? 'update' : 'create' } as const;
  const draft = (
    await readDrafts(caller, [{ source: { input, mode: 'create', grouping, at: '', views: [] }, json }])
  )[0]!;
  const form = construct(input.type);
  for (const [leaf, value] of draft.sent) {
    await requireRule(caller, leaf.write, `send "${leaf.label}"`);
    form[leaf.property] = value;
  }
  const violations = await validateObject(draft, form);
  const errors = violations
    .filter(({ field }) => !draft.errors.some((error) => isWithin(error.field, field) || isWithin(field, error.field)))
    .map((violation) => ({
      field: violation.field,
      message: messageOf(violation, () => true, caller.catalog.databases),
    }));
  if (draft.errors.length + errors.length > 0) throw validationProblem([...draft.errors, ...errors]);
  return form;
}

async function readBySchema({ properties, standard }: FormSchema, json: Properties): Promise<unknown> {
  const entries = Object.entries(json);
  const unknown = entries.flatMap(([field]) =>
    properties.has(field)
      ? []
      : { field, message: `is not a known field.${didYouMean(field, properties.keys())}`.replace(/\.$/, '') },
  );
  const outcome = await standard.validate(Object.fromEntries(entries.filter(([name]) => properties.has(name))));
  if (!outcome.issues && unknown.length === 0) return outcome.value;
  const issues = (outcome.issues ?? []).map((issue) => ({
    field: pathOfIssue(issue).join('.'),
    message: issue.message,
  }));
  throw validationProblem([...unknown, ...issues]);
}

/** What one field of the form takes, as far as its type and its validators tell. */
export function fieldSchemaOf(form: Input | FormSchema, name: string): Schema {
  if ('standard' in form) return form.properties.get(name)!;
  const field = form.fields.get(name)!;
  return field.kind === 'value' ? withValidators(field.type.schema, form.validators.of(field.property)) : {};
}
