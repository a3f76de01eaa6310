// A sparse matrix laid out for products. Rows are interleaved in slices and padded to one length,
// so that the ends of short rows cost no mispredicted branches.
#pragma once

#include "full_solver/multigrid/coarse/sparse.h"

typedef struct {
  int32_t rows;
  int64_t entries; // with the padding
  int64_t *first;  // by slice
  int32_t *column;
  double *value;
} ts_sliced;

ts_status ts_sliced_create(ts_arena *arena, const ts_sparse *matrix, ts_sliced *sliced,
                           ts_error *error);

// y = start + factor A x. `start` may be y, or NULL for zeros.
void ts_sliced_multiply(const ts_sliced *matrix, const double *start, double factor,
                        const double *x, double *y);

// y += A^T x
void ts_sliced_add_transposed(const ts_sliced *matrix, const double *x, double *restrict y);
