// auto's V-cycle. It starts from zero, and its way up is the adjoint of its way down, so it is a
// symmetric approximation of the operator's inverse.
#pragma once

#include "full_solver/multigrid/auto/flat_cells.h"
#include "full_solver/multigrid/coarse/coarse.h"

typedef struct {
  ts_bundles bundles;
  ts_smoother smoother;
  ts_flat_cells flat; // without a smoother if no rank has flat cells
  ts_coarse_solver *coarse;
  double coarse_reduction;
  int sweeps; // on the way down, and again on the way up
} ts_auto_cycle;

// Collective. Sets the level's u from its f, and overwrites both on the coarser levels.
void ts_auto_cycle_run(const ts_auto_cycle *cycle, const ts_cycle_level *on);
