import { isDeepStrictEqual } from 'node:util';
import { type Page, QueryLog } from '../../database/read/query.js';
import { readGroups } from '../../database/read/read-groups.js';
import { type Column, identifyRow, keysIn } from '../../database/schema/column.js';
import { allOf, type Condition, EVERY_ROW, hasKey } from '../../database/sql/condition.js';
import { limitProblem } from '../../foundation/problem.js';
import { ListQuery } from '../../layers/list-query.js';
import { skipsService } from '../../layers/shortcuts.js';
import { type Aggregate, showGroup } from '../request/query/aggregates.js';
import { queryProblem } from '../request/query/parameters.js';
import { parseAggregateQuery, type ParsedQuery } from '../request/query/parse-query.js';
import type { Answer } from '../response/answer.js';
import type { Call } from './call.js';
import { toPage } from './user-page.js';
import { forUserCode } from './user-rows.js';

export async function aggregate(call: Call): Promise<Answer> {
  const [query, asked] = await parseAggregateQuery(call.caller, call.parameters);
  const { rows } = call.caller.catalog.settings.limits;
  const narrowed = skipsService(call.service, 'findAll') ? EVERY_ROW : await listedBy(call, query, asked);
  const groups = await readGroups({ ...query, filter: allOf(query.filter, narrowed) }, asked, rows + 1);
  if (groups.length > rows) {
    throw limitProblem('rows', rows, 'groups in an aggregate', 'Group by less, or add a filter.');
  }
  return { body: groups.map((group) => showGroup(asked, group)) };
}

/** Tells whether an override does anything to its list but narrow the query. */
class Probe extends QueryLog {
  readonly runs: { page: Page<object>; narrowed: Condition }[] = [];
  isTouched = false;

  override note(page: Page<object>, narrowed: Condition = EVERY_ROW): void {
    let { content } = page;
    this.runs.push({ page, narrowed });
    Object.defineProperty(page, 'content', {
      get: () => ((this.isTouched = true), content),
      set: (rows: object[]) => ([this.isTouched, content] = [true, rows]),
    });
  }
}

/** Tells whether an override changes or hides the values that the totals are of. */
class Witness extends QueryLog {
  private readonly stored = new Map<string, unknown[]>();

  constructor(
    private readonly keys: readonly Column[],
    private readonly columns: readonly Column[],
  ) {
    super();
  }

  override note(page: Page<object>): void {
    super.note(page);
    for (const row of page.content) {
      this.stored.set(
        identifyRow(row, this.keys),
        this.columns.map((column) => column.get(row)),
      );
    }
  }

  hasChanged(column: Column, row: object): boolean {
    const values = this.stored.get(identifyRow(row, this.keys));
    return !!values && !isDeepStrictEqual(values[this.columns.indexOf(column)], column.get(row));
  }
}

/** The rows that an overridden list has: by its conditions if those are all there is to it, and else by their keys. */
async function listedBy(
  { service, resource: { entity, catalog } }: Call,
  query: ParsedQuery,
  asked: Aggregate,
): Promise<Condition> {
  const probe = new Probe();
  const first = new ListQuery<object>({ ...forUserCode(query), paging: { kind: 'page', offset: 0, size: 1 } }, probe);
  const found = await service.findAll(first);
  const [run, another] = probe.runs;
  if (run?.page === found && !another && !probe.isTouched) return run.narrowed;

  const whole = { ...query, paging: { kind: 'all', limit: catalog.settings.limits.rows } } as const;
  const columnsOf = ({ parts }: Aggregate['shown'][number]): Column[] =>
    parts.flatMap(({ joins, column }) => (joins.length === 0 ? column : []));
  const witness = new Witness(entity.keys, asked.shown.flatMap(columnsOf));
  const listed = await service.findAll(new ListQuery(forUserCode(whole), witness));
  const { content } = await toPage(whole, witness, `${service.constructor.name}.findAll`, listed);
  const changed = asked.shown.find((one) =>
    columnsOf(one).some((column) => content.some((row) => witness.hasChanged(column, row))),
  );
  if (changed) {
    const parameter = changed.section === 'group' ? 'groupBy' : changed.section;
    throw queryProblem(parameter, `names "${changed.path}", which is not shown as it is stored`);
  }
  return hasKey(entity.keys, keysIn(content, entity.keys));
}
