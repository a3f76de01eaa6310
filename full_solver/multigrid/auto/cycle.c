// A bundle does all that it can between two exchanges at once, while it is in the cache.
#include "full_solver/multigrid/auto/cycle.h"

#include <string.h>

static void enter(ts_patch p, ts_phase phase) {
  ts_enter_phase(&p.smoother->own->profile, phase, p.on->level->number);
}

static void clear(ts_patch p, const ts_cycle_level *on, void *field) {
  enter(p, TS_PHASE_TRANSFER);
  ts_expect_fields(p, 0, on == p.on ? 1 : 1.0 / 8);
  memset(field, 0,
         (size_t)(ts_cell_nodes(on->level->n) * p.kernels->width) *
             ts_value_bytes(p.smoother->bundles->precision));
}

// While u is 0, the residual is f.
static void trace_sources(const ts_auto_cycle *cycle, const ts_cycle_level *on) {
  for (int g = 0; g < cycle->bundles.count; g++) {
    const ts_patch p = ts_patch_of(&cycle->smoother, on, g);
    enter(p, TS_PHASE_INTERFACES);
    ts_expect_traces(p, 1, 1);
    p.kernels->write_traces(p.surface, p.data->f, p.surface->index, p.trace);
  }
}

static void restrict_residual(ts_patch p) {
  const ts_edge_operator *op = &p.data->op;
  void *coarse = (p.on - 1)->of_bundle[p.number].f, *shares = p.smoother->shares;
  clear(p, p.on - 1, coarse);
  enter(p, TS_PHASE_RESIDUAL);
  ts_balance_interior(p, NULL, coarse);
  p.kernels->surface_balance(p.surface, op->surface, p.data->u, p.data->f, shares);
  ts_expect_traces(p, 3, 1);
  p.kernels->restrict_shares(p.surface, shares, coarse);
}

// What follows a sweep on the way down: the start of the next, or the restriction.
static void after_sweep(ts_patch p, bool is_last) {
  if (!is_last)
    ts_trace_balance(p);
  else
    restrict_residual(p);
}

static void go_down(const ts_auto_cycle *cycle, const ts_cycle_level *on) {
  const ts_smoother *smoother = &cycle->smoother;
  const bool has_flat = cycle->flat.smoother;
  trace_sources(cycle, on);
  for (int sweep = 0; sweep < cycle->sweeps; sweep++) {
    ts_sum_smoother_traces(smoother, on);
    for (int g = 0; g < cycle->bundles.count; g++) {
      const ts_patch p = ts_patch_of(smoother, on, g);
      if (sweep == 0)
        clear(p, on, p.data->u);
      ts_relax_surface(p);
      ts_sweep_patch(p, false);
      if (!has_flat)
        after_sweep(p, sweep == cycle->sweeps - 1);
    }
    if (has_flat)
      ts_smooth_flat_cells(&cycle->flat, on, false);
    for (int g = 0; has_flat && g < cycle->bundles.count; g++)
      after_sweep(ts_patch_of(smoother, on, g), sweep == cycle->sweeps - 1);
  }
}

// What comes before a sweep on the way up: the coarse correction, or the end of the last sweep.
static void before_sweep(ts_patch p, int sweep) {
  if (sweep > 0) {
    ts_relax_surface(p);
    return;
  }
  enter(p, TS_PHASE_TRANSFER);
  ts_expect_fields(p, 1.0 / 8, 1);
  p.kernels->prolongate(p.surface->n, TS_ALL_PLANES, 1, (p.on - 1)->of_bundle[p.number].u,
                        p.data->u);
}

static void go_up(const ts_auto_cycle *cycle, const ts_cycle_level *on) {
  const ts_smoother *smoother = &cycle->smoother;
  const bool has_flat = cycle->flat.smoother;
  for (int sweep = 0; sweep < cycle->sweeps; sweep++) {
    for (int g = 0; has_flat && g < cycle->bundles.count; g++)
      before_sweep(ts_patch_of(smoother, on, g), sweep);
    if (has_flat)
      ts_smooth_flat_cells(&cycle->flat, on, true);
    for (int g = 0; g < cycle->bundles.count; g++) {
      const ts_patch p = ts_patch_of(smoother, on, g);
      if (!has_flat)
        before_sweep(p, sweep);
      ts_sweep_patch(p, true);
      ts_trace_balance(p);
    }
    ts_sum_smoother_traces(smoother, on);
  }
  for (int g = 0; g < cycle->bundles.count; g++)
    ts_relax_surface(ts_patch_of(smoother, on, g));
}

// A cell's four nodes are in the order of its trace.
static void solve_coarsest(const ts_auto_cycle *cycle, const ts_cycle_level *on) {
  const ts_smoother *smoother = &cycle->smoother;
  trace_sources(cycle, on);
  ts_enter_phase(&smoother->own->profile, TS_PHASE_COARSE, on->level->number);
  ts_coarse_solve(cycle->coarse, ts_smoother_traces(smoother, on), cycle->coarse_reduction);
  for (int g = 0; g < cycle->bundles.count; g++) {
    const ts_patch p = ts_patch_of(smoother, on, g);
    p.kernels->read_traces(p.surface, p.trace, smoother->shares);
    memcpy(p.data->u, smoother->shares,
           (size_t)(4 * p.kernels->width) * ts_value_bytes(cycle->bundles.precision));
  }
}

void ts_auto_cycle_run(const ts_auto_cycle *cycle, const ts_cycle_level *on) {
  const unsigned mode = ts_flush_denormals();
  for (const ts_cycle_level *at = on; at > cycle->bundles.coarsest; at--)
    go_down(cycle, at);
  solve_coarsest(cycle, cycle->bundles.coarsest);
  for (const ts_cycle_level *at = cycle->bundles.coarsest + 1; at <= on; at++)
    go_up(cycle, at);
  ts_restore_denormals(mode);
}
