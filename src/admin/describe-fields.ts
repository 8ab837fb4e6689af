// The fields of a view and of a body that one caller may read and write. Run these inside `caller.decide`.
import type { Column } from '../database/schema/column.js';
import type { EntityModel } from '../database/schema/entity-model.js';
import type { Relation } from '../database/schema/relation.js';
import { isComparable, type Schema } from '../database/value/value-type.js';
import type { BodySchema, WriteSchemas } from '../nest/openapi/write-schemas.js';
import { visibleNames } from '../pipeline/request/query/field-path.js';
import type { Caller } from '../resource/access/caller.js';
import { relationsOver } from '../resource/access/field-rules.js';
import { canRead } from '../resource/access/permissions.js';
import { guardedInput } from '../resource/model/guarded-input.js';
import {
  columnsOf,
  type InputField,
  type InputObject,
  type Leaf,
  type RelationInput,
} from '../resource/model/input.js';
import { fieldsShowing } from '../resource/model/shown-properties.js';
import { expansionMode, keyFieldsOf, type ValueField, type View } from '../resource/model/view.js';
import type { FieldModel, InputModel, Target } from './model.js';

/** The name under which the caller is offered an entity's rows. */
export type ResourceNameOf = (entity: EntityModel) => string | undefined;

const NAMES = [/^(name|title|label)$/i, /(name|title)$/i, /^(email|login|slug|code|subject)$/i, /^/];
const MAX_DEPTH = 3;

export class FieldDescriber {
  constructor(
    private readonly caller: Caller,
    private readonly writes: WriteSchemas,
    private readonly resourceNameOf: ResourceNameOf,
  ) {}

  /** Without `grants`, it leaves relations unexpanded. */
  shown(view: View, grants: readonly string[] | undefined, depth = 0): FieldModel[] {
    const { caller } = this;
    return visibleNames(caller, view, grants ?? []).flatMap((name): FieldModel[] => {
      const field = view.fields.get(name)!;
      if (field.kind === 'value') return field.column?.isTreeIndex ? [] : [valueModel(field, view)];
      const base = { name, type: field.kind, schema: {}, isSortable: false, isFilterable: false };
      if (field.kind === 'object') {
        const fields = depth < MAX_DEPTH ? this.shown(field.view, undefined, depth + 1) : [];
        const target = field.view.entity && field.joins.at(-1);
        return [
          {
            ...base,
            isMany: field.isMany,
            fields,
            nameField: nameFieldOf(fields),
            target: target && this.targetOf(target),
          },
        ];
      }
      const { relation } = field;
      const expansion = grants && caller.catalog.expansionOf(relation, grants, expansionMode(field));
      const findOne = expansion?.resource?.operations.findOne;
      const isIncludable = !!expansion && (!findOne || (caller.allows(findOne.rule) && !!caller.scopeOf(findOne)));
      if (!isIncludable && field.isOptional && !relation.isOwner) return [];
      const fields = isIncludable ? this.shown(expansion.view, undefined, depth + 1) : undefined;
      const isFilterable =
        !field.isMasked &&
        relation.keys.length === 1 &&
        (isIncludable || (relation.isOwner && field.origin !== 'foreign'));
      const subtypes = subtypesWith(view.entity, relation);
      return [
        {
          ...base,
          isMany: relation.isMany,
          isIncludable,
          isFilterable,
          fields,
          nameField: fields && nameFieldOf(fields),
          subtypes,
          target: this.targetOf(relation),
        },
      ];
    });
  }

  taken(body: BodySchema, object: InputObject = body.input, depth = 0): InputModel[] {
    const { properties, required = [] } = this.writes.objectSchema(body, object) as {
      properties: Record<string, Schema>;
      required?: string[];
    };
    return [...object.fields.values()].flatMap((field): InputModel[] => {
      const { name } = field;
      if (!Object.hasOwn(properties, name) || !this.caller.allows(field.write) || this.isSettled(body, field)) {
        return [];
      }
      const leaf = body.input.leaves.find((one) => one === field);
      const base = {
        name,
        schema: {},
        isRequired: required.includes(name),
        isNullable: false,
        isWriteOnly: !!leaf && !canRead(this.caller, body.view, leaf),
        isConverted: (leaf && isConvertedOneWay(leaf, body.view)) || undefined,
        shownAs: leaf && this.otherNameOf(leaf, body.view),
      };
      if (field.kind === 'relation') return this.relationModel(body, field, base, depth);
      const subtypes = field.kind === 'group' ? undefined : subtypesWith(body.input.entity, field.column);
      if (field.kind === 'value') {
        const isLink = !!field.column && relationsOver(field.column).some(({ keys }) => keys.length === 1);
        const target = isLink ? this.targetOf(relationsOver(field.column!)[0]!) : undefined;
        return [
          { ...base, type: field.type.kind, schema: properties[name]!, isNullable: field.isNullable, subtypes, target },
        ];
      }
      const fields = depth < MAX_DEPTH ? this.taken(body, field.object, depth + 1) : [];
      return [
        field.kind === 'group'
          ? { ...base, type: 'object', fields }
          : { ...base, type: 'document', isMany: field.isMany, isNullable: field.isNullable, fields, subtypes },
      ];
    });
  }

  /** Only a value that neither side converts is fit to be sent back under another name. */
  private otherNameOf(leaf: Leaf, view: View): string | undefined {
    const showing = fieldsShowing(view, leaf).filter((one) => this.caller.allows(one.read));
    const { isConverted, translate } = leaf.assignment ?? {};
    if (leaf.path.length > 1 || isConverted || translate || showing.some(({ name }) => name === leaf.name)) {
      return undefined;
    }
    return showing.find((one) => {
      if (view.fields.get(one.name) !== one || one.isMasked || one.isAltered) return false;
      if (one.kind === 'value') return one.isVerbatim;
      if (leaf.kind !== 'relation') return false;
      const keys = one.kind === 'object' ? keyFieldsOf(one.view).map(({ name }) => name) : undefined;
      return !keys || leaf.relation.keys.every(({ shownName }) => keys.includes(shownName));
    })?.name;
  }

  /** Its scope sets it, or a stored row cannot change it. */
  private isSettled({ mode, input }: BodySchema, field: InputField): boolean {
    const columns = field.kind === 'group' ? [] : columnsOf(field);
    const stamps = this.caller.relatedScope(input.entity, mode === 'create' ? mode : 'update')?.stamps;
    return (
      columns.length > 0 && columns.every((column) => stamps?.has(column) || (mode !== 'create' && column.isFixed))
    );
  }

  private relationModel(
    body: BodySchema,
    field: RelationInput,
    base: Omit<InputModel, 'type'>,
    depth: number,
  ): InputModel[] {
    const { relation } = field;
    // One input for a link is enough.
    const hasTwin =
      !!field.relationId ||
      columnsOf(field).some(
        (column) =>
          relation.keys.length === 1 &&
          body.input.leaves.some((leaf) => leaf.kind === 'value' && leaf.column === column),
      );
    const reading = this.caller.operationOn(relation.target);
    if (hasTwin) return [];
    if (reading && !(this.caller.allows(reading.rule) && this.caller.scopeOf(reading))) {
      const isReset = body.mode !== 'create' && !base.isWriteOnly && !relation.isMany && !relation.holdsChildren;
      return isReset ? [{ ...base, type: 'relation', isLocked: true, target: this.targetOf(relation) }] : [];
    }
    const { isCascadeInsert, isCascadeUpdate } = relation.metadata;
    const isEdited = relation.holdsChildren && relation.cascadesSaves && depth === 0;
    const children = isEdited
      ? {
          create: isCascadeInsert ? this.childModel(field, 'create') : undefined,
          update: isCascadeUpdate ? this.childModel(field, 'update') : undefined,
        }
      : undefined;
    // Such rows have their own pages, and a list of them in a form could be a whole table.
    if (relation.holdsChildren && !relation.isOwner && !children) return [];
    const subtypes = subtypesWith(body.input.entity, relation);
    return [
      {
        ...base,
        type: 'relation',
        isMany: relation.isMany,
        isNullable: relation.isNullable,
        children,
        subtypes,
        target: this.targetOf(relation),
      },
    ];
  }

  private childModel({ relation, childInput }: RelationInput, write: 'create' | 'update'): InputModel[] | undefined {
    const { caller } = this;
    const { target } = relation;
    const own = caller.operationOn(target, write);
    if (own && !(own.isEnabled && caller.hasPassedGuardsOf(own) && caller.allows(own.rule))) return undefined;
    const view = own?.resource.operations.findOne.view ?? caller.catalog.viewOf(target);
    const input = guardedInput(childInput?.() ?? caller.catalog.inputOf(target, own?.form), [view]);
    const filled = relation.isOwner ? [] : relation.targetColumns;
    const body = { input, view, filled, isScoped: false, grouping: { write, stated: own?.validationGroups } };
    return this.taken({ ...body, mode: write === 'create' ? write : 'replace' }, input, 1).filter(
      ({ name }) => name !== relation.inverse?.shownName,
    );
  }

  private targetOf({ target, keys }: Relation): Target {
    return {
      resource: this.resourceNameOf(target),
      keys: keys.map(({ shownName }) => shownName),
      integerKeys: keys.filter(({ type }) => type.kind === 'integer').map(({ shownName }) => shownName),
    };
  }
}

/** The server itself knows a transform's value when it comes back. */
function isConvertedOneWay({ name, path, assignment }: Leaf, view: View): boolean {
  const shown = view.isResult && path.length === 1 ? view.fields.get(name) : undefined;
  const convertsBack = assignment?.isConverted || assignment?.translate;
  return shown?.kind === 'value' && !shown.isVerbatim && !shown.isTransformed && !convertsBack;
}

function valueModel(
  { name, type, schema, column, toColumn, isMasked, joins }: ValueField,
  { entity }: View,
): FieldModel {
  const isSortable = !!column && !isMasked && isComparable(column.stored) && !joins.some(({ isMany }) => isMany);
  const subtypes = joins.length === 0 ? subtypesWith(entity, column) : undefined;
  return {
    name,
    type: type.kind,
    schema: schema ?? type.schema,
    isSortable,
    isFilterable: !!toColumn && !isMasked,
    subtypes,
  };
}

function subtypesWith(entity: EntityModel | undefined, property: Column | Relation | undefined): unknown[] | undefined {
  if (!entity?.discriminator || !property?.isOfSubclass) return undefined;
  const has = (subtype: EntityModel): boolean => subtype.property(property.name)?.isOfSubclass === false;
  return entity.subtypes.filter(has).map(({ metadata }) => metadata.discriminatorValue);
}

export function nameFieldOf(fields: readonly FieldModel[]): string | undefined {
  const texts = fields.filter(({ type, subtypes }) => type === 'text' && !subtypes).map(({ name }) => name);
  return NAMES.map((pattern) => texts.find((name) => pattern.test(name))).find(Boolean);
}
