import type { EntityModel } from '../../../database/schema/entity-model.js';
import type { Class } from '../../../foundation/class.js';
import { joinPath } from '../../../foundation/dotted-path.js';
import { otherNameOf } from '../../access/field-rules.js';
import { both, OPEN, type Permission, type Rule } from '../../access/rule.js';
import { warning } from '../../declare/warning.js';
import type { PathEnd } from '../../model/entity-path.js';
import type { Marks } from '../../model/marks.js';
import type { BuildContext } from '../build-context.js';
import { classAt, readsAlong } from './entity-view.js';
import { accessAlong } from './json-path.js';

/** A result field shares the rules of what it shows, unless it has a `@RestField` of its own. */
export function resultRead(
  context: BuildContext,
  type: Class,
  name: string,
  end: PathEnd | undefined,
  keys: readonly Marks[],
  guard?: EntityModel,
): Permission {
  const { rules, findings } = context;
  const own = rules.of(type, name);
  if (own.isStated || !own.read) return own.read;
  const inherited = [
    ...(end ? readsAlong(context, end, guard) : []),
    ...accessAlong(rules, keys).map(({ read }) => read),
  ];
  const read = inherited.reduce(both, OPEN);
  if (!read) {
    findings.warnings.add(
      warning(
        'hidden-source',
        `${type.name}.${name}`,
        'comes from a hidden property, so no response shows it. Remove it from the result, or put @Exclude() on it.',
      ),
    );
  }
  return both(read, own.read);
}

/** Notes that the rule of a result field also guards the entity's property behind it. */
export function addGuard(guards: Map<string, Rule>, end: PathEnd, rule: Rule): void {
  const [through, further] = end.joins;
  const showsKey = end.kind === 'column' && !further && through?.keys.includes(end.column);
  const own =
    end.kind === 'column'
      ? end.column.name
      : end.kind === 'relation'
        ? end.relation.name
        : joinPath(end.place.prefix, end.kind === 'unmapped' ? end.name : '');
  for (const path of through ? [showsKey && through.name] : [own, otherPathOf(end, own)]) {
    if (path && rule.length > 0) guards.set(path, [...(guards.get(path) ?? []), ...rule]);
  }
}

/** The path of `_name` for that of its accessor `name`, and the other way round. */
function otherPathOf(end: PathEnd, path: string): string | undefined {
  const other =
    end.kind === 'column'
      ? otherNameOf(end.column.holder, end.column.propertyName)
      : end.kind === 'unmapped' && otherNameOf(classAt(end.place), end.name);
  return other ? [...path.split('.').slice(0, -1), other].join('.') : undefined;
}
