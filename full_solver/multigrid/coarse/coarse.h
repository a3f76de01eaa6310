// The problem on the macro mesh itself, which has about one unknown for every six cells. If it is
// small, every rank solves all of it, after one reduction. Otherwise the ranks share conjugate
// gradients with algebraic multigrid, whose work is linear in the cells. Either way the result does
// not depend on the number of ranks, but for rounding.
#pragma once

#include "full_solver/multigrid/coarse/macro_matrix.h"

typedef struct ts_coarse_solver ts_coarse_solver;

// Collective. `shares` are by lane.
ts_status ts_coarse_create(ts_subdomain *own, const ts_layout *layout,
                           const ts_macro_shares *shares, ts_coarse_solver **solver,
                           ts_error *error);

// Collective. Turns the shares of a residual in the traces of the coarsest level into the
// correction that cuts it by the factor `reduction`. Spare lanes are left alone.
void ts_coarse_solve(ts_coarse_solver *solver, ts_traces traces, double reduction);

typedef struct {
  int shared_levels;      // of the algebraic multigrid
  int32_t whole_unknowns; // on the level below them, which every rank solves
  double mean_steps;      // of the shared conjugate gradients, in the solves so far
} ts_coarse_census;

ts_coarse_census ts_coarse_census_of(const ts_coarse_solver *solver);
