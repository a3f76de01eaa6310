// Runs the paper's cycles for one solve, and decides when to stop.
#pragma once

#include "full_solver/multigrid/full_multigrid.h"

typedef struct {
  ts_full_multigrid pass;
  ts_convergence watch; // with full multigrid, or with no tolerance and no number of cycles
  double *previous_u;   // under double discretisation, else NULL
  double *residuals, *updates, *cycle_seconds;
} ts_iteration;

ts_status ts_iteration_allocate(const ts_multigrid *multigrid, ts_iteration *iteration,
                                ts_error *error);

// Collective.
ts_status ts_iterate(const ts_multigrid *multigrid, ts_iteration *iteration,
                     twoscale_result *result, ts_error *error);
