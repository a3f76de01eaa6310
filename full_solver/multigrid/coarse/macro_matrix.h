// Assembles the matrix of the macro mesh on rank 0.
#pragma once

#include "full_solver/multigrid/coarse/sparse.h"
#include "full_solver/operators/subdomain.h"

typedef struct {
  ts_sparse matrix;  // over the vertices that are not fixed
  ts_sparse corners; // from those to all ranks' cells' corners, rank by rank and lane by lane
  int *owner;        // of each unknown: one of the ranks that have it
} ts_macro_matrix;

// Collective. `shares` are by lane. It refuses a piece of the mesh where nothing holds u in place.
ts_status ts_assemble_macro_matrix(ts_arena *arena, const ts_subdomain *own,
                                   const ts_layout *layout, const ts_macro_shares *shares,
                                   ts_macro_matrix *macro, ts_error *error);
