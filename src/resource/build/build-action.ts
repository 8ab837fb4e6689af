import type { StandardSchemaV1 } from '@standard-schema/spec';
import { type Class, type ClassRef, readMetadata, resolveClass } from '../../foundation/class.js';
import { noFindings } from '../../mapper/internals.js';
import { compileRule, type Rule } from '../access/rule.js';
import type { DeclaredAction } from '../declare/actions.js';
import { checkAction } from '../declare/check-options.js';
import { isOnController } from '../declare/declarations.js';
import { compiledRuleFor } from '../declare/operation-rules.js';
import { bareSchemaOf, jsonSchemaOf, standardSchemaOf } from '../declare/standard-schema.js';
import type { FormSchema } from '../model/input.js';
import {
  type Action,
  type ActionOperation,
  fieldNamesOf,
  LIST_PARAMETERS,
  type Operation,
  type Resource,
} from '../model/resource.js';
import type { View } from '../model/view.js';
import type { CatalogBuilder } from './catalog-builder.js';

/** `viewOf` gives the resource's own view for the action, or that of another result class. */
export function buildAction(
  builder: CatalogBuilder,
  resource: Resource,
  declared: DeclaredAction,
  service: Class,
  viewOf: (resultType?: ClassRef) => View,
): ActionOperation {
  const { name, options } = declared;
  const report = (problem: string): void => builder.report(`${service.name}.${name} ${problem}`);
  checkAction(declared, report);
  const base = resource.operations[declared.operation];
  const resultType = options.resultType && resolveClass(options.resultType);
  const source = viewOf().entity!.type;
  const returned = readMetadata('design:returntype', service.prototype as object, name);
  // A promise does not tell what a method gives, so a class that no row fits is taken to be for something else.
  const showsRows = !!resultType && (returned === resource.entity.type || fitsRows(builder, source, resultType));
  return {
    ...base,
    isEnabled: true,
    rule: ruleOf(declared, base),
    narrowing: options.scope ? { scope: options.scope } : base.narrowing,
    view: viewOf(showsRows ? resultType : undefined),
    hasOwnResult: showsRows,
    form: undefined,
    action: { declared, resultType, form: formOf(builder, resource, declared, report) },
  };
}

/** An action serves every resource of its entity, so its rule must not open a controller that has closed itself. */
function ruleOf({ options, operation }: DeclaredAction, { rule, resource: { declaration } }: Operation): Rule {
  if (options.secured === undefined) return rule;
  const ofController = isOnController(declaration) ? compiledRuleFor(operation, [declaration.options], []) : [];
  return [...ofController, ...compileRule(options.secured, () => undefined, operation)];
}

function fitsRows({ catalog }: CatalogBuilder, source: Class, resultType: Class): boolean {
  if (catalog.databases.find(resultType)) return resultType === source;
  const findings = noFindings();
  catalog.planner.check(source, resultType, findings, 'result');
  return findings.problems.size === 0;
}

function formOf(
  { inputs }: CatalogBuilder,
  { entity }: Resource,
  { options: { inputType }, method, isOnList }: DeclaredAction,
  report: (problem: string) => void,
): Action['form'] {
  if (!inputType) return undefined;
  const stated = standardSchemaOf(inputType) ? inputType : resolveClass(inputType as ClassRef);
  const schema = standardSchemaOf(stated);
  const form = schema ? schemaOf(schema) : inputs.unmapped(entity, stated as Class);
  const names = fieldNamesOf(form);
  if (names.length === 0) {
    report(
      'has an inputType whose fields are not known. Give each a validator or @Mapping(), or use a schema of an object.',
    );
  }
  const reserved = isOnList ? LIST_PARAMETERS : ['include', 'fields', 'deleted'];
  for (const name of method === 'GET' ? names : []) {
    if (reserved.includes(name)) {
      report(`has the field "${name}" in its inputType, which is a reserved parameter. Rename it.`);
    }
  }
  return form;
}

function schemaOf(schema: StandardSchemaV1): FormSchema {
  const described = jsonSchemaOf(schema, 'input') ?? bareSchemaOf(schema) ?? { properties: new Map(), required: [] };
  return { ...described, standard: schema['~standard'], outputOnly: new Set() };
}
