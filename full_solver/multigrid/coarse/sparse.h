// Sparse matrices by rows, held by one rank.
#pragma once

#include "base/arena.h"

#include <stdint.h>

typedef struct {
  int32_t rows, columns;
  int32_t *first; // row r has the entries first[r] up to first[r + 1]
  int32_t *column;
  double *value;
} ts_sparse;

// With all rows empty, and room for so many entries.
ts_status ts_sparse_create(ts_arena *arena, int32_t rows, int32_t columns, int64_t entries,
                           ts_sparse *matrix, ts_error *error);

// Each row of the result has rising columns.
ts_status ts_sparse_transpose(ts_arena *arena, const ts_sparse *matrix, ts_sparse *transposed,
                              ts_error *error);

// Entries that cancel are kept, so a symmetric product has a symmetric pattern.
ts_status ts_sparse_multiply(ts_arena *arena, const ts_sparse *left, const ts_sparse *right,
                             ts_sparse *product, ts_error *error);

// The product of x and the entries from `from` up to `to`.
static inline double ts_entries_times(const ts_sparse *matrix, int32_t from, int32_t to,
                                      const double *x) {
  const double *value = matrix->value + from;
  const int32_t *column = matrix->column + from, *end = matrix->column + to;
  double even = 0, odd = 0;
  for (; column + 1 < end; column += 2, value += 2) {
    even += value[0] * x[column[0]];
    odd += value[1] * x[column[1]];
  }
  return (column < end ? even + *value * x[*column] : even) + odd;
}

// The sum of the sizes of a row's entries.
double ts_row_size(const ts_sparse *matrix, int32_t row);

double ts_diagonal_entry(const ts_sparse *matrix, int32_t row);
