// Puts drafts into the words of HTTP, in any of the ways that the manual allows.
import type { Dice } from './dice.js';
import type { Draft } from './drafts.js';
import { type Column, isMany, referencedBy, type Relation, setPath } from './metadata.js';
import type { Routes } from './routes.js';
import type { Row, Tables } from './tables.js';

type Json = Record<string, unknown>;

export class Bodies {
  constructor(
    private readonly routes: Routes,
    private readonly tables: Tables,
    private readonly dice: Dice,
  ) {}

  /** `{ "id": 3 }` */
  reference(row: Row, columns: Column[] = row.entity.primaryColumns): Json {
    return Object.fromEntries(columns.map((column) => [column.propertyName, this.tables.json(row, column)]));
  }

  /** `/4/12` */
  segments(row: Row) {
    return Object.values(this.reference(row))
      .map((part) => `/${encodeURIComponent(String(part))}`)
      .join('');
  }

  of(draft: Draft) {
    const body: Json = {};
    if (draft.entity.discriminatorColumn && !draft.stored) body.type = draft.entity.name;
    for (const [column, json] of draft.values) setPath(body, column.propertyPath, json);
    for (const [relation, items] of draft.links) Object.assign(body, this.link(draft, relation, items));
    return body;
  }

  private link({ entity, mode }: Draft, relation: Relation, items: Draft[]): Json {
    const name = relation.propertyName;
    if (isMany(relation)) return { [name]: items.map((item) => this.item(relation, item)) };
    const [item] = items;
    const byRelation = { [name]: item ? this.item(relation, item) : null };
    if (!relation.isOwning || (item && !isMention(item))) return byRelation;

    const keyOf = (column: Column) => (item ? this.tables.json(item.stored!, column.referencedColumn!) : null);
    const columns = relation.joinColumns.filter((column) => !column.isVirtual);
    const byColumns = Object.fromEntries(columns.map((column) => [column.propertyName, keyOf(column)]));
    const fieldOf = (name: string) => this.routes.field(entity, mode, name);
    const forms = [byRelation];
    if (columns.length > 0) forms.push(byColumns, { ...byRelation, ...byColumns });
    if (fieldOf(`${name}Ref`)) forms.push({ [`${name}Ref`]: keyOf(relation.joinColumns[0]!) });
    const required = forms.flatMap(Object.keys).filter((name) => fieldOf(name)?.isRequired);
    return this.dice.pick(forms.filter((form) => required.every((name) => name in form)))!;
  }

  private item(relation: Relation, item: Draft) {
    if (!item.stored) return this.of(item);
    if (!isMention(item)) return { ...this.reference(item.stored), ...this.of(item) };
    const reference = this.reference(item.stored, referencedBy(relation));
    const parts = Object.values(reference);
    return parts.length === 1 && this.dice.chance(50) ? parts[0] : reference;
  }
}

const isMention = ({ stored, values, links }: Draft) => !!stored && values.size + links.size === 0;
