import AddIcon from '@mui/icons-material/Add';
import DeletedIcon from '@mui/icons-material/AutoDeleteOutlined';
import DownloadIcon from '@mui/icons-material/Download';
import { Button } from '@mui/material';
import { useMutation } from '@tanstack/react-query';
import { useListContext, useNotify, useRecordContext } from 'react-admin';
import { download, send } from '../api/http';
import { filterQuery, sortQuery } from '../api/list-query';
import { useCommand } from '../api/use-command';
import { addressOf, decodeId, parametersOf } from '../model/rows';
import type { Endpoint, Json, Listed, Place } from '../model/types';
import { ActionButton } from '../row/action-button';
import { DeleteButton } from '../row/delete-button';

export function ListButtons({ place, onCreate }: { place: Place; onCreate: () => void }) {
  const { resource, parameters } = place;
  const { filterValues, displayedFilters, setFilters, sort, onUnselectItems } = useListContext();
  const { deleted, ...filters } = filterValues as Json;
  const notify = useNotify();
  const csv = useMutation({
    async mutationFn() {
      const query = [['format', 'csv'] as const, ...filterQuery(filterValues), ...sortQuery(resource, sort)];
      await download(await send(resource.routes.findAll!, { parameters, query }), `${resource.name}.csv`);
    },
    onError: (error) => notify(error.message, { type: 'error' }),
  });
  const toggleDeleted = () => {
    onUnselectItems();
    setFilters(deleted ? filters : { ...filters, deleted: 'only' }, displayedFilters);
  };
  return (
    <>
      {resource.actions
        .filter(({ on }) => on === 'list' && !deleted)
        .map((action) => (
          <ActionButton key={action.name} action={action} request={{ parameters, query: filterQuery(filters) }} />
        ))}
      {resource.showsDeleted && (
        <Button
          size="small"
          startIcon={<DeletedIcon />}
          variant={deleted ? 'outlined' : 'text'}
          aria-pressed={!!deleted}
          onClick={toggleDeleted}
        >
          Deleted rows
        </Button>
      )}
      {resource.hasCsv && (
        <Button size="small" startIcon={<DownloadIcon />} disabled={csv.isPending} onClick={() => csv.mutate()}>
          CSV
        </Button>
      )}
      {resource.routes.create && (
        <Button size="small" variant="contained" startIcon={<AddIcon />} onClick={onCreate}>
          Create
        </Button>
      )}
    </>
  );
}

export function BulkDeleteButton({ place: { resource, parameters } }: { place: Place }) {
  const { selectedIds, onUnselectItems } = useListContext<Listed>();
  // The toolbar is only folded away, so the keyboard would still reach its button.
  if (selectedIds.length === 0) return null;
  const query = selectedIds.flatMap((id) =>
    decodeId(id).map((value, index) => [resource.keyParameters[index]!, value] as const),
  );
  return (
    <DeleteButton
      what={selectedIds.length === 1 ? '1 row' : `${selectedIds.length} rows`}
      run={() => send(resource.routes.deleteAll!, { parameters, query })}
      onDone={() => onUnselectItems()}
    />
  );
}

/** Calls a route that takes nothing but the row in whose line the button is. */
export function RowButton(props: { place: Place; endpoint: Endpoint; label: string; success: string }) {
  const { resource, parameters } = props.place;
  const id = addressOf(resource, useRecordContext<Listed>()!.row);
  const { mutate, isPending } = useCommand(
    () => send(props.endpoint, { parameters: { ...parameters, ...parametersOf(resource, id!) } }),
    props.success,
  );
  return (
    <Button
      size="small"
      disabled={isPending || !id}
      onClick={(event) => {
        event.stopPropagation();
        mutate();
      }}
    >
      {props.label}
    </Button>
  );
}
