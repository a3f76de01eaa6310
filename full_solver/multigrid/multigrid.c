#include "full_solver/multigrid/multigrid.h"

#include "full_solver/multigrid/relaxation.h"
#include "full_solver/operators/operator.h"

#include <string.h>

// A V-cycle gains a factor of about ten, so it cannot tell this from an exact solve.
#define COARSE_REDUCTION 1e-3

static ptrdiff_t weight_of_edge(const ts_surface *surface, int part) {
  int corners[3] = {0};
  ts_part_corners(part, corners);
  const ts_link *link = surface->parts[corners[0]].links;
  while (link->node != surface->index[corners[1]])
    link++;
  return link->weight;
}

static ts_status find_macro_shares(ts_arena *arena, const ts_blocks *blocks,
                                   const ts_level *coarsest, ts_macro_shares **shares,
                                   ts_error *error) {
  TS_NEW(arena, *shares, blocks->cell_count, error);
  for (int b = 0; b < blocks->count; b++)
    for (int edge = 0; edge < TS_CELL_EDGES; edge++) {
      const ts_block *block = &blocks->at[b];
      const double *weights =
          coarsest->blocks[b].surface_weights +
          weight_of_edge(&coarsest->surface, ts_first_part[1] + edge) * block->lanes.width;
      for (int lane = 0; lane < block->cell_count; lane++)
        (*shares)[block->first_cell + lane].weights[edge] = weights[lane];
    }
  return TS_OK;
}

ts_status ts_multigrid_connect(ts_arena *scratch, ts_multigrid *multigrid, const ts_layout *layout,
                               ts_error *error) {
  ts_subdomain *own = multigrid->own;
  ts_level *coarsest = multigrid->levels.coarsest;
  ts_macro_shares *shares;
  TS_TRY_ALL(own->world, find_macro_shares(scratch, &own->blocks, coarsest, &shares, error), error);
  TS_TRY(ts_coarse_create(own, layout, shares, &multigrid->coarse, error));
  for (ts_level *level = coarsest + 1; level <= multigrid->levels.finest; level++)
    ts_relaxation_factor(own, level);
  return TS_OK;
}

static void solve_coarsest(const ts_multigrid *multigrid, const ts_level *level, ts_change start) {
  ts_subdomain *own = multigrid->own;
  ts_run_pass(own, level, (ts_pass){start, .use = TS_TO_TRACES});
  ts_enter_phase(&own->profile, TS_PHASE_COARSE, level->number);
  ts_coarse_solve(multigrid->coarse, ts_traces_of(level), COARSE_REDUCTION);
  for (int lane = own->blocks.cell_count; lane < own->blocks.lane_count; lane++)
    memset(ts_trace_of(level, lane), 0, 4 * sizeof(double));
  ts_run_pass(own, level, (ts_pass){TS_SWEEP, .use = TS_UNUSED});
}

void ts_clear_solution(ts_subdomain *own, const ts_level *level) {
  ts_enter_phase(&own->profile, TS_PHASE_TRANSFER, level->number);
  ts_expect_bytes(&own->profile, 0, ts_field_bytes(level));
  memset(level->u, 0, (size_t)level->field_doubles * sizeof *level->u);
}

// The paper's hybrid Gauss-Seidel smoother: vertices, edges, faces, then the cells' interiors.
// The pass's change comes before the sweeps, and its use of the residual after them.
static double smooth(ts_subdomain *own, const ts_level *level, int sweeps, ts_pass pass,
                     bool has_traces) {
  for (int sweep = 0; sweep < sweeps; sweep++) {
    if (sweep > 0 || !has_traces)
      ts_run_pass(own, level, (ts_pass){pass.change, TS_TO_TRACES, .weight = pass.weight});
    ts_relax_primitives(own, level);
    pass.change = TS_SWEEP;
  }
  return ts_run_pass(own, level, pass);
}

static double run_cycle(const ts_multigrid *multigrid, const ts_level *level, ts_cycle cycle,
                        ts_change start, bool between_norms) {
  ts_subdomain *own = multigrid->own;
  if (level->number == TS_COARSEST_LEVEL) {
    solve_coarsest(multigrid, level, start);
    return 0;
  }
  const ts_pass down = {start, TS_TO_COARSER, .exact = cycle.exact};
  const ts_pass up = {TS_PROLONGATE, between_norms ? TS_TO_NORM : TS_UNUSED, cycle.exact,
                      cycle.correction_weight};
  smooth(own, level, cycle.pre_smooth, down, between_norms);
  run_cycle(multigrid, level - 1, cycle, TS_CLEAR, false);
  return smooth(own, level, cycle.post_smooth, up, false);
}

void ts_v_cycle(const ts_multigrid *multigrid, const ts_level *level, ts_cycle cycle) {
  run_cycle(multigrid, level, cycle, TS_KEEP, false);
}

double ts_v_cycle_between_norms(const ts_multigrid *multigrid, ts_cycle cycle) {
  return run_cycle(multigrid, multigrid->levels.finest, cycle, TS_KEEP, true);
}
