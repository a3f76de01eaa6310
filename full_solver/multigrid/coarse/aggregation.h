// One step of algebraic multigrid by smoothed aggregation, after Vaněk, Mandel and Brezina. Rows
// that are strongly coupled are joined, and each such aggregate becomes one coarser unknown.
//
// Only thresholds decide, never which of two weights is the larger. So rounding, which depends on
// the number of ranks, does not change the aggregates of a symmetric mesh.
#pragma once

#include "full_solver/multigrid/coarse/sparse.h"

typedef struct {
  ts_sparse prolongation, restriction, matrix;
  int32_t *root; // of each aggregate: the row that it grew from
} ts_coarsening;

// The matrix is symmetric and positive definite. `depth` counts the steps before this one. The
// coarser matrix has at most half as many rows.
ts_status ts_aggregate(ts_arena *arena, const ts_sparse *matrix, int depth, ts_coarsening *coarser,
                       ts_error *error);
