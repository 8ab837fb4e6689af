import OpenIcon from '@mui/icons-material/ChevronRight';
import { Alert, Box, IconButton, Typography } from '@mui/material';
import { BulkActionsToolbar, DataTable, useListContext } from 'react-admin';
import { addressOf, flatten, labelOf, nameOf, valueAt } from '../model/rows';
import type { Json, Listed, Place } from '../model/types';
import { BulkDeleteButton, RowButton } from './list-buttons';
import { Value } from './value';

const MAX_COLUMNS = 10;
const NUMBERS = ['integer', 'float', 'bigint', 'decimal'];
const CELL = { maxWidth: 280, overflow: 'hidden', textOverflow: 'ellipsis', whiteSpace: 'nowrap' };

/** The columns that wait until they are asked for, such as `categoryId` beside `categoryName`. */
function hiddenAmong(names: readonly string[]): string[] {
  const hasTwin = (name: string) =>
    /.Id$/.test(name) && ['', 'Name'].some((end) => names.includes(name.slice(0, -2) + end));
  const shown = names.filter((name) => name !== 'version' && !hasTwin(name)).slice(0, MAX_COLUMNS);
  return names.filter((name) => !shown.includes(name));
}

export function RowTable({ place, onOpen }: { place: Place; onOpen: (row: Json) => void }) {
  const { resource } = place;
  const { routes, keys, nameField } = resource;
  const { filterValues, error, total } = useListContext();
  if (error) return <Alert severity="error">{error.message}</Alert>;
  if (total === 0) return <Typography sx={{ p: 3, color: 'text.secondary' }}>No rows.</Typography>;

  // No route but `restore` finds a deleted row.
  const isDeleted = !!filterValues.deleted;
  const opens = (row: Json) => !isDeleted && !!routes.findOne && !!addressOf(resource, row);
  const columns = flatten(resource.listFields).filter(
    ({ type, isMany }) => !(isMany && ['relation', 'object'].includes(type)) && type !== 'binary',
  );
  const hasBulk = !!routes.deleteAll && keys.length > 0 && !isDeleted;
  const button = isDeleted
    ? routes.restore && { endpoint: routes.restore, label: 'Restore', success: 'Restored' }
    : routes.unlink && { endpoint: routes.unlink, label: 'Unlink', success: 'Unlinked' };
  return (
    <DataTable<Listed>
      bulkActionButtons={hasBulk}
      // Its button to select all would reach rows that nobody has seen.
      bulkActionsToolbar={
        hasBulk && (
          <BulkActionsToolbar selectAllButton={false}>
            <BulkDeleteButton place={place} />
          </BulkActionsToolbar>
        )
      }
      hiddenColumns={hiddenAmong(columns.map(({ name }) => name))}
      rowClick={!isDeleted && !!routes.findOne && ((_id, _name, { row }) => (opens(row) && onOpen(row), false))}
      sx={{ '& .RaDataTable-tableWrapper': { overflowX: 'auto' } }}
    >
      {columns.map((field) => (
        <DataTable.Col<Listed>
          key={field.name}
          source={field.name}
          label={labelOf(field.name)}
          disableSort={!field.isSortable}
          align={NUMBERS.includes(field.type) && !keys.includes(field.name) ? 'right' : 'left'}
          render={({ row }) => (
            <Box component="span" sx={{ ...CELL, display: 'inline-block', verticalAlign: 'middle' }}>
              <Value field={field} value={valueAt(row, field.name)} />
            </Box>
          )}
        />
      ))}
      <DataTable.Col<Listed>
        label=""
        align="right"
        sx={{ whiteSpace: 'nowrap', py: 0.25 }}
        render={({ row }) => (
          <>
            {button && <RowButton place={place} {...button} />}
            {/* For the keyboard. Its click goes on to the row. */}
            {opens(row) && (
              <IconButton size="small" aria-label={`Open ${nameOf(row, nameField, keys)}`}>
                <OpenIcon fontSize="small" />
              </IconButton>
            )}
          </>
        )}
      />
    </DataTable>
  );
}
