// A sparse matrix laid out for products. Rows are interleaved in slices and padded to one length,
// so that the ends of short rows cost no mispredicted branches.
//
// Its entries are rounded to single precision, since large products wait for memory. A square
// matrix keeps its diagonal apart, in double precision, and that takes up the rounding of each row.
// So the rows keep their sums, and a Laplacian changes only as if k had been rounded.
#pragma once

#include "full_solver/multigrid/coarse/sparse.h"

#include <stdbool.h>

typedef struct {
  int32_t rows;
  int64_t *first; // by slice
  int32_t *column;
  float *value;
  // By row, and only if it is square. A unit is the power of two that a row's values are to be
  // multiplied by, so that any contrast of k fits a float's range.
  double *diagonal, *units;
} ts_sliced;

// `is_square` means that row r belongs to column r; there may be more columns after those. Any
// other matrix must have entries that fit a float.
ts_status ts_sliced_create(ts_arena *arena, const ts_sparse *matrix, bool is_square,
                           ts_sliced *sliced, ts_error *error);

// What a product reads of the matrix.
double ts_sliced_bytes(const ts_sliced *matrix);

// y = start + factor A x. `start` may be y, or NULL for zeros.
void ts_sliced_multiply(const ts_sliced *matrix, const double *start, double factor,
                        const double *x, double *y);

// y = x + factor weights (f - A x), for a square matrix.
void ts_sliced_relax(const ts_sliced *matrix, double factor, const double *weights, const double *f,
                     const double *x, double *restrict y);

// y += A^T x, for one that is not.
void ts_sliced_add_transposed(const ts_sliced *matrix, const double *x, double *restrict y);
