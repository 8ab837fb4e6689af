import { Box, Card } from '@mui/material';
import { type ReactNode, useMemo } from 'react';
import { ColumnsButton, FilterButton, FilterContext, FilterForm, ListBase, Pagination } from 'react-admin';
import type { Json, Place } from '../model/types';
import { filtersOf } from './filters';
import { ListButtons } from './list-buttons';
import { RowTable } from './row-table';

interface RowListProps {
  readonly place: Place;
  readonly onOpen: (row: Json) => void;
  readonly onCreate: () => void;
  /** It is one of several on a page, so the URL does not hold its state. */
  readonly isNested?: boolean;
  /** More buttons. */
  readonly children?: ReactNode;
}

// Until a column is chosen, the order is the resource's own.
const UNSORTED = { field: '', order: 'ASC' } as const;
const BAR = { display: 'flex', flexWrap: 'wrap', alignItems: 'center', gap: 1 };
const FILTERS = {
  ...BAR,
  p: 0,
  minHeight: 0,
  flex: '1 1 auto',
  width: 'auto',
  '& .MuiFormControl-root': { my: 0 },
  '& .filter-field': { alignItems: 'center' },
  '& .RaFilterFormInput-hideButton': { my: 0 },
};

export function RowList({ place, onOpen, onCreate, isNested, children }: RowListProps) {
  const { resource, parameters } = place;
  const filters = useMemo(() => filtersOf(resource), [resource]);
  const sizes = [...new Set([10, 25, 50, 100].map((size) => Math.min(size, resource.maxPageSize)))];
  return (
    <ListBase
      resource={resource.name}
      perPage={Math.min(isNested ? 10 : 25, resource.maxPageSize)}
      sort={UNSORTED}
      disableSyncWithLocation={isNested}
      storeKey={isNested ? false : undefined}
      // The table shows an error in its own place.
      queryOptions={{ meta: { parameters }, onError: () => undefined }}
    >
      <Box>
        <FilterContext.Provider value={filters}>
          <Box sx={{ ...BAR, mb: 1, '&& > form': FILTERS }}>
            <FilterForm />
            <Box sx={BAR}>
              {filters.length > 0 && <FilterButton disableSaveQuery />}
              {!isNested && <ColumnsButton />}
              {children}
              <ListButtons place={place} onCreate={onCreate} />
            </Box>
          </Box>
        </FilterContext.Provider>
        <Card sx={{ position: 'relative', overflow: 'visible' }}>
          <RowTable place={place} onOpen={onOpen} />
        </Card>
        <Pagination rowsPerPageOptions={sizes} />
      </Box>
    </ListBase>
  );
}
