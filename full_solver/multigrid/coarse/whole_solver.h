// Solves a small system that every rank holds whole, by conjugate gradients with symmetric
// Gauss-Seidel. All ranks get the same bits.
#pragma once

#include "full_solver/multigrid/coarse/sparse.h"
#include "full_solver/parallel/world.h"

typedef struct {
  // Scaled to I + L + U. A row lists its entries in L, its diagonal entry, and those in U.
  ts_sparse matrix;
  int32_t *diagonal;
  double *scale, *x, *r, *p, *q, *t;
} ts_whole_solver;

// Collective. Only rank 0's matrix is read.
ts_status ts_whole_solver_create(ts_world world, ts_arena *arena, const ts_sparse *matrix,
                                 ts_whole_solver *solver, ts_error *error);

// Sets x so that it cuts the residual r by the factor `reduction`, and overwrites r.
void ts_solve_whole(const ts_whole_solver *solver, double reduction);
