// What the mapper can do alone, but a route could not hold to its field rules, its validators or its schema.
import type { Class } from '../../../foundation/class.js';
import {
  DEFINE_FIELDS,
  isDirect,
  isNestedOrRecord,
  type MappingDefinition,
  type Plan,
} from '../../../mapper/internals.js';
import type { BuildContext } from '../build-context.js';

/** Without a plan, it is a class inside a document. */
export function checkFormLimits({ planner, findings }: BuildContext, form: Class, plan: Plan | undefined): void {
  const { shapes } = planner;
  const report = (name: string, finding: string): void => void findings.problems.add(`${form.name}.${name} ${finding}`);
  const checkDefinition = (name: string, definition: MappingDefinition<never, unknown> | undefined): void => {
    if (!definition?.cases && definition?.source !== Object) return;
    report(
      name,
      `is mapped ${definition.cases ? 'by a discriminator' : 'from an interface'}, so a route cannot tell which fields a body may hold. Use one form class for it, or take plain JSON and map it in a converter.`,
    );
  };

  const discriminator = plan?.definition?.settings.discriminator;
  if (discriminator !== undefined) {
    report(
      discriminator,
      'is a discriminator, but a route checks a body against one form. Give each subclass of the entity a resource with its own form.',
    );
  }
  const { fields, mayHideFields } = shapes.of(form);
  for (const { from, options } of mayHideFields && plan?.source !== Object ? (plan?.assignments ?? []) : []) {
    const isNeeded = from && (options.path !== undefined || !('default' in options));
    if (isNeeded && !fields.has(from[0]!.name)) {
      report(from[0]!.name, `cannot be seen, so no body could hold it. Put @Mapping() on it, or ${DEFINE_FIELDS}.`);
    }
  }
  for (const field of fields.values()) {
    const readers = plan?.assignments.filter(({ from }) => from?.[0]!.name === field.name) ?? [];
    for (const { definition } of [field, ...readers]) checkDefinition(field.name, definition);
    const holdsForms = shapes.isStructured(field.type) || readers.some(({ definition }) => definition);
    if (holdsForms && [field, ...readers].some(isNestedOrRecord)) {
      report(
        field.name,
        'holds forms in a record or in nested collections, but a route reads one form or one list of them. Use a list of forms that have the key or the inner list as a field.',
      );
    }
    if (readers.some((one) => one.options.when && isDirect(one) && shapes.isKnown(one.to.at(-1)!.type ?? Object))) {
      report(
        field.name,
        'has a when, but a route writes relations and embedded objects itself. Use @RestField({ write }), or put when on the fields inside.',
      );
    }
  }
}

/** A route loads and guards a related row or embedded object only as a field of the result, or a list of them. */
export function checkResultLimits({ planner, findings }: BuildContext, { target, assignments }: Plan): void {
  const entered = assignments.filter(({ to, declaredOn }) => to.length > 1 && declaredOn === 'target');
  for (const assignment of assignments) {
    const { name, from, to, isConverted } = assignment;
    if (isConverted || !planner.shapes.isKnown(from?.at(-1)!.type ?? Object)) continue;
    const isInside = entered.some((other) => other.to[0]!.name === to[0]!.name);
    if (!isInside && !isNestedOrRecord(assignment)) continue;
    findings.problems.add(
      `${target.name}.${name} shows a relation or an embedded object ${isInside ? 'in a field that a path writes into' : 'in a record or in nested collections'}, which a route cannot load. Give it a field of its own, or use compute with needs.`,
    );
  }
}
