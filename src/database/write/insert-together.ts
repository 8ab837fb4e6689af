import { failureOf } from '../dialect/dialects.js';
import type { EntityModel } from '../schema/entity-model.js';
import { Statement } from '../sql/statement.js';
import { Announcer } from './announcer.js';
import { addLinks, linksOf } from './junction-rows.js';
import { writeChildren } from './planned-save.js';
import { isPlainlyWritable, returnsFinalRow } from './proved-features.js';
import { adoptGenerated, insertRows, insertsTogether, MissingValue } from './row-writer.js';
import { type Afterwards, alignForeignKeys, relatedWrites, type SavePlan } from './save-plan.js';
import { execute } from './stored-rows.js';
import { UnitOfWork } from './unit-of-work.js';

export interface NewRow extends SavePlan {
  readonly row: object;
}

/** Fewer rows take no more statements one by one than with a savepoint. */
const FEWEST_ROWS = 4;

/**
 * Inserts new rows and their links in a few statements, inside the running transaction. Gives false, with nothing
 * written, where the rows have to go one by one: then, too, if the database refuses one, since it does not say which.
 */
export async function insertTogether(
  entity: EntityModel,
  all: readonly NewRow[],
  afterwards?: Afterwards,
): Promise<boolean> {
  if (all.length < FEWEST_ROWS || !isPlainlyWritable(entity) || !insertsTogether(entity)) return false;
  for (const { row } of all) alignForeignKeys(entity, row, undefined);
  const related = all.map((plan) => relatedWrites(entity, plan.row, plan));
  const linked = new Set(related.flatMap(({ links }) => links));
  if (
    related.some(({ cascades }) => cascades.length > 0) ||
    all.some(({ nested }) => nested?.some(({ relation }) => relation.isOwner)) ||
    [...linked].some(({ junction }) => junction!.entity.isIrregular)
  ) {
    return false;
  }

  const rows = all.map(({ row }) => row);
  const stored = await unlessRefused(entity, async () => {
    const inserted = await insertRows(entity, rows);
    for (const relation of linked) {
      await addLinks(
        relation,
        rows.flatMap((row, index) => linksOf(relation, row, inserted[index])),
        new Announcer(),
      );
    }
    return inserted;
  });
  if (!stored) return false;
  rows.forEach((row, index) => stored[index] && adoptGenerated(entity, row, stored[index]));
  if (returnsFinalRow(entity)) UnitOfWork.current.noteWritten(entity, stored);
  for (const plan of all) if (plan.nested?.length) await writeChildren(plan.row, plan, afterwards);
  return true;
}

async function unlessRefused<T>(entity: EntityModel, write: () => Promise<T>): Promise<T | undefined> {
  const { dialect } = entity.database;
  const run = (command: string): Promise<unknown> =>
    execute(entity, new Statement(dialect), `${command} restzilla_rows`);
  let result: T | undefined;
  await run('SAVEPOINT');
  try {
    result = await write();
  } catch (error) {
    const kind = error instanceof MissingValue ? 'notNull' : failureOf(error, dialect)?.kind;
    if (!kind || kind === 'conflict' || kind === 'unavailable') throw error;
    await run('ROLLBACK TO SAVEPOINT');
  }
  await run('RELEASE SAVEPOINT');
  return result;
}
