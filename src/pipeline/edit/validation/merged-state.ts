// A patch maps a form with the sent fields alone, but a computed field has to see the state that they lead to.
import { shallowCopy } from '../../../database/schema/snapshot.js';
import { mergePatch, plainJson } from '../../../database/value/json-types.js';
import { construct, isPlainObject, type Properties } from '../../../foundation/class.js';
import { type Assignment, parseInstant, type Planner } from '../../../mapper/internals.js';
import type { InputObject, Leaf } from '../../../resource/model/input.js';

/** Pairs a partial form, and each one inside it, with its merged state. */
export class MergedStates extends Map<object, object> {
  constructor(
    private readonly planner: Planner,
    private readonly row: object,
    private readonly readable: readonly Leaf[],
  ) {
    super();
  }

  /** `merged` is complete but for its documents. */
  addForm({ fields }: InputObject, form: Properties, merged: Properties): this {
    for (const field of fields.values()) {
      const name = field.property;
      if (field.kind === 'group') this.addForm(field.object, form[name] as Properties, merged[name] as Properties);
      if (field.kind !== 'document' || !field.assignment) continue;
      if (form[name] === undefined && !this.readable.includes(field)) continue;
      merged[name] = this.merge(form[name], field.column?.get(this.row), field.assignment);
    }
    return this.set(form, merged);
  }

  private merge(sent: unknown, stored: unknown, assignment: Assignment): unknown {
    const pair = this.planner.nestedPair(assignment);
    if (sent === null || !isPlainObject(stored)) return sent === undefined && !pair ? undone(assignment, stored) : sent;
    if (!pair) return assignment.isConverted ? sent : mergePatch(stored, plainJson(sent ?? {}));
    const whole = sent ? shallowCopy(sent) : construct(pair[0]);
    for (const inner of this.planner.plan(...pair).assignments) {
      if (inner.from?.length !== 1) continue;
      const { name } = inner.from[0]!;
      const held = inner.to.reduce<unknown>((holder, step) => (holder as Properties | undefined)?.[step.name], stored);
      whole[name] = this.merge((sent as Properties | undefined)?.[name], held, inner);
    }
    if (sent) this.set(sent, whole);
    return whole;
  }
}

/** The form's value for a stored one, if that can be told. */
function undone({ undo, options }: Assignment, stored: unknown): unknown {
  if (stored === undefined || stored === null) return stored;
  try {
    return undo?.(options.dateFormat && typeof stored === 'string' ? parseInstant(stored) : stored);
  } catch {
    return undefined;
  }
}
