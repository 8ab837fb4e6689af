import { Box, Typography } from '@mui/material';
import { Value } from '../list/value';
import { labelOf, valueAt } from '../model/rows';
import type { FieldModel, Json } from '../model/types';

const GRID = { display: 'grid', gap: 2, m: 0, gridTemplateColumns: 'repeat(auto-fill, minmax(min(45%, 180px), 1fr))' };

/** The fields of a row that no input shows. */
export function Facts({ fields, row }: { fields: readonly FieldModel[]; row: Json }) {
  return (
    <Box component="dl" sx={GRID}>
      {fields.map((field) => {
        const value = valueAt(row, field.name);
        const isEmpty = value === null || value === '' || (Array.isArray(value) && value.length === 0);
        return (
          value !== undefined && (
            <Box key={field.name} sx={{ gridColumn: String(value).length > 80 ? '1 / -1' : undefined }}>
              <Typography component="dt" variant="caption" sx={{ color: 'text.secondary' }}>
                {labelOf(field.name)}
              </Typography>
              <Typography component="dd" sx={{ whiteSpace: 'pre-wrap', overflowWrap: 'anywhere' }}>
                {isEmpty ? '–' : <Value field={field} value={value} />}
              </Typography>
            </Box>
          )
        );
      })}
    </Box>
  );
}
