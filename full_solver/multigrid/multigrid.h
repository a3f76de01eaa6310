// The paper's V-cycle.
#pragma once

#include "full_solver/multigrid/coarse/coarse.h"
#include "full_solver/operators/level.h"

typedef struct {
  ts_subdomain *own;
  ts_levels levels;
  ts_coarse_solver *coarse;
} ts_multigrid;

typedef struct {
  int pre_smooth, post_smooth;
  bool exact; // see operator.h
  double correction_weight;
} ts_cycle;

// Collective. Finishes the set-up, once all ranks have assembled their levels.
ts_status ts_multigrid_connect(ts_arena *scratch, ts_multigrid *multigrid, const ts_layout *layout,
                               ts_error *error);

// Collective. It overwrites u and f on all coarser levels.
void ts_v_cycle(const ts_multigrid *multigrid, const ts_level *level, ts_cycle cycle);

// Collective. The same on the finest level, which must not have changed since its residual norm was
// taken. It starts from that norm's traces, and returns what ts_finish_norm needs for the next.
double ts_v_cycle_between_norms(const ts_multigrid *multigrid, ts_cycle cycle);

void ts_clear_solution(ts_subdomain *own, const ts_level *level);
