// The levels of the coarse solver. Rank 0 makes them, and deals them out.
#pragma once

#include "full_solver/multigrid/coarse/macro_matrix.h"
#include "full_solver/multigrid/coarse/sliced.h"
#include "full_solver/multigrid/coarse/split_matrix.h"
#include "full_solver/multigrid/coarse/whole_solver.h"

// Each has at most half the unknowns of the last.
enum { TS_MOST_SHARED_LEVELS = 24 };

// The first level is that of the cells' corners, and has only its rows and its prolongation's halo.
typedef struct {
  int32_t rows;
  ts_sliced matrix;
  // From the next level. If that is the whole solver's, it has that solver's columns and no halo.
  ts_sliced prolongation;
  ts_halo matrix_halo, prolongation_halo;
  double *inverse_sizes; // of the matrix's rows
  double *x, *f, *r;
} ts_shared_level;

typedef struct {
  int count;
  ts_shared_level levels[TS_MOST_SHARED_LEVELS];
  int32_t *corner_columns; // the first prolongation, whose entries are 1; -1 for a fixed corner
  ts_whole_solver whole;
} ts_hierarchy;

// Collective. Only rank 0's `macro` is read.
ts_status ts_hierarchy_create(ts_world world, ts_arena *arena, const ts_partition *partition,
                              const ts_macro_matrix *macro, ts_hierarchy *hierarchy,
                              ts_error *error);
