#include "full_solver/multigrid/coarse/sliced.h"

enum { SLICE = 8, ENTRIES_AHEAD = 512 };

static int32_t slice_count(int32_t rows) {
  return (rows + SLICE - 1) / SLICE;
}

static int32_t rows_of(const ts_sliced *matrix, int32_t slice) {
  const int32_t left = matrix->rows - SLICE * slice;
  return left < SLICE ? left : SLICE;
}

static void fill_slice(const ts_sparse *matrix, int32_t slice, const ts_sliced *sliced) {
  const int32_t *first = matrix->first + SLICE * slice;
  for (int32_t r = 0; r < rows_of(sliced, slice); r++) {
    // The padding repeats the row's last column, so that a transposed product spreads its stores.
    int32_t entry = first[r], column = 0;
    for (int64_t to = sliced->first[slice] + r; to < sliced->first[slice + 1]; to += SLICE) {
      if (entry < first[r + 1]) {
        column = matrix->column[entry];
        sliced->value[to] = matrix->value[entry++];
      }
      sliced->column[to] = column;
    }
  }
}

ts_status ts_sliced_create(ts_arena *arena, const ts_sparse *matrix, ts_sliced *sliced,
                           ts_error *error) {
  const int32_t slices = slice_count(matrix->rows);
  *sliced = (ts_sliced){.rows = matrix->rows};
  TS_NEW(arena, sliced->first, slices + 1, error);
  for (int32_t slice = 0; slice < slices; slice++) {
    const int32_t *first = matrix->first + SLICE * slice;
    int32_t longest = 0;
    for (int32_t r = 0; r < rows_of(sliced, slice); r++)
      longest = first[r + 1] - first[r] > longest ? first[r + 1] - first[r] : longest;
    sliced->first[slice + 1] = sliced->entries += (int64_t)SLICE * longest;
  }
  TS_NEW(arena, sliced->column, sliced->entries + ENTRIES_AHEAD, error);
  TS_NEW(arena, sliced->value, sliced->entries + ENTRIES_AHEAD, error);
  for (int32_t slice = 0; slice < slices; slice++)
    fill_slice(matrix, slice, sliced);
  return TS_OK;
}

static void prefetch_entries(const ts_sliced *matrix, int64_t entry) {
  __builtin_prefetch(matrix->column + entry + ENTRIES_AHEAD);
  __builtin_prefetch(matrix->value + entry + ENTRIES_AHEAD);
}

void ts_sliced_multiply(const ts_sliced *matrix, const double *start, double factor,
                        const double *x, double *y) {
  for (int32_t slice = 0; slice < slice_count(matrix->rows); slice++) {
    double sums[SLICE] = {0};
    for (int64_t entry = matrix->first[slice]; entry < matrix->first[slice + 1]; entry += SLICE) {
      prefetch_entries(matrix, entry);
      for (int r = 0; r < SLICE; r++)
        sums[r] += matrix->value[entry + r] * x[matrix->column[entry + r]];
    }
    for (int32_t r = 0, row = SLICE * slice; r < rows_of(matrix, slice); r++, row++)
      y[row] = (start ? start[row] : 0) + factor * sums[r];
  }
}

void ts_sliced_add_transposed(const ts_sliced *matrix, const double *x, double *restrict y) {
  for (int32_t slice = 0; slice < slice_count(matrix->rows); slice++) {
    double factors[SLICE] = {0};
    for (int32_t r = 0; r < rows_of(matrix, slice); r++)
      factors[r] = x[SLICE * slice + r];
    for (int64_t entry = matrix->first[slice]; entry < matrix->first[slice + 1]; entry += SLICE) {
      prefetch_entries(matrix, entry);
      for (int r = 0; r < SLICE; r++)
        y[matrix->column[entry + r]] += matrix->value[entry + r] * factors[r];
    }
  }
}
