#include "full_solver/multigrid/coarse/sliced.h"

#include <math.h>

enum { SLICE = 8, ENTRIES_AHEAD = 512 };

static int32_t slice_count(int32_t rows) {
  return (rows + SLICE - 1) / SLICE;
}

static int32_t rows_of(const ts_sliced *matrix, int32_t slice) {
  const int32_t left = matrix->rows - SLICE * slice;
  return left < SLICE ? left : SLICE;
}

static int64_t entry_count(const ts_sliced *matrix) {
  return matrix->first[slice_count(matrix->rows)];
}

static bool is_kept_apart(const ts_sliced *sliced, int32_t row, int32_t column) {
  return sliced->diagonal && column == row;
}

static int32_t longest_row(const ts_sparse *matrix, int32_t slice, const ts_sliced *sliced) {
  int32_t longest = 0;
  for (int32_t row = SLICE * slice; row < SLICE * slice + rows_of(sliced, slice); row++) {
    int32_t length = 0;
    for (int32_t entry = matrix->first[row]; entry < matrix->first[row + 1]; entry++)
      length += !is_kept_apart(sliced, row, matrix->column[entry]);
    longest = length > longest ? length : longest;
  }
  return longest;
}

static void fill_row(const ts_sparse *matrix, int32_t row, const ts_sliced *sliced) {
  int64_t to = sliced->first[row / SLICE] + row % SLICE;
  int32_t column = 0;
  double unit = 1;
  if (sliced->units) {
    const double size = ts_row_size(matrix, row);
    sliced->units[row] = unit = size > 0 ? ldexp(1, ilogb(size)) : 1;
  }
  for (int32_t entry = matrix->first[row]; entry < matrix->first[row + 1]; entry++) {
    double left_over = matrix->value[entry];
    if (!is_kept_apart(sliced, row, matrix->column[entry])) {
      sliced->column[to] = column = matrix->column[entry];
      sliced->value[to] = (float)(matrix->value[entry] / unit);
      left_over -= sliced->value[to] * unit;
      to += SLICE;
    }
    if (sliced->diagonal)
      sliced->diagonal[row] += left_over;
  }
  // The padding repeats the row's last column, so that a transposed product spreads its stores.
  for (; to < sliced->first[row / SLICE + 1]; to += SLICE)
    sliced->column[to] = column;
}

ts_status ts_sliced_create(ts_arena *arena, const ts_sparse *matrix, bool is_square,
                           ts_sliced *sliced, ts_error *error) {
  const int32_t slices = slice_count(matrix->rows);
  *sliced = (ts_sliced){.rows = matrix->rows};
  if (is_square) {
    TS_NEW(arena, sliced->diagonal, matrix->rows, error);
    TS_NEW(arena, sliced->units, matrix->rows, error);
  }
  TS_NEW(arena, sliced->first, slices + 1, error);
  for (int32_t slice = 0; slice < slices; slice++)
    sliced->first[slice + 1] =
        sliced->first[slice] + (int64_t)SLICE * longest_row(matrix, slice, sliced);
  TS_NEW(arena, sliced->column, entry_count(sliced) + ENTRIES_AHEAD, error);
  TS_NEW(arena, sliced->value, entry_count(sliced) + ENTRIES_AHEAD, error);
  for (int32_t row = 0; row < matrix->rows; row++)
    fill_row(matrix, row, sliced);
  return TS_OK;
}

double ts_sliced_bytes(const ts_sliced *matrix) {
  return (double)entry_count(matrix) * (sizeof *matrix->column + sizeof *matrix->value) +
         (matrix->diagonal ? 2.0 * matrix->rows * sizeof(double) : 0);
}

static void prefetch_entries(const ts_sliced *matrix, int64_t entry) {
  __builtin_prefetch(matrix->column + entry + ENTRIES_AHEAD);
  __builtin_prefetch(matrix->value + entry + ENTRIES_AHEAD);
}

// Without the diagonal and the units.
static inline void multiply_slice(const ts_sliced *matrix, int32_t slice, const double *x,
                                  double sums[restrict SLICE]) {
  for (int64_t entry = matrix->first[slice]; entry < matrix->first[slice + 1]; entry += SLICE) {
    prefetch_entries(matrix, entry);
    for (int r = 0; r < SLICE; r++)
      sums[r] += matrix->value[entry + r] * x[matrix->column[entry + r]];
  }
}

void ts_sliced_multiply(const ts_sliced *matrix, const double *start, double factor,
                        const double *x, double *y) {
  const ts_sliced m = *matrix;
  for (int32_t slice = 0; slice < slice_count(m.rows); slice++) {
    double sums[SLICE] = {0};
    multiply_slice(&m, slice, x, sums);
    for (int32_t r = 0, row = SLICE * slice; r < rows_of(&m, slice); r++, row++)
      y[row] = (start ? start[row] : 0) +
               factor * (m.diagonal ? m.units[row] * sums[r] + m.diagonal[row] * x[row] : sums[r]);
  }
}

void ts_sliced_relax(const ts_sliced *matrix, double factor, const double *weights, const double *f,
                     const double *x, double *restrict y) {
  const ts_sliced m = *matrix;
  for (int32_t slice = 0; slice < slice_count(m.rows); slice++) {
    double sums[SLICE] = {0};
    multiply_slice(&m, slice, x, sums);
    for (int32_t r = 0, row = SLICE * slice; r < rows_of(&m, slice); r++, row++)
      y[row] = x[row] +
               factor * weights[row] * (f[row] - m.units[row] * sums[r] - m.diagonal[row] * x[row]);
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
