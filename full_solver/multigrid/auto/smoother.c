#include "full_solver/multigrid/auto/smoother.h"

#include <string.h>

ts_status ts_smoother_create(ts_subdomain *own, const ts_bundles *bundles, ts_smoother *smoother,
                             ts_error *error) {
  ts_arena *arena = &own->arena;
  const ts_precision precision = bundles->precision;
  const ptrdiff_t stride = bundles->finest->level->surface.trace_stride;
  *smoother = (ts_smoother){.own = own, .bundles = bundles};
  TS_TRY(ts_take_values(arena, precision, stride * bundles->lane_count, &smoother->traces, error));
  TS_TRY(ts_take_values(arena, precision, stride * TS_MAX_LANES, &smoother->shares, error));
  for (int l = 0; l <= bundles->finest - bundles->coarsest; l++)
    TS_TRY(ts_take_values(arena, precision,
                          bundles->coarsest[l].level->surface.trace_stride * bundles->lane_count,
                          &smoother->inverses[l], error));
  return TS_OK;
}

void *ts_patch_shares(ts_patch patch, const void *all) {
  return ts_advance(patch.smoother->bundles->precision, all,
                    patch.bundle->first_cell * patch.surface->trace_stride);
}

ts_patch ts_patch_of(const ts_smoother *smoother, const ts_cycle_level *on, int number) {
  const ts_bundle *bundle = &smoother->bundles->at[number];
  ts_patch patch = {
      smoother, on,  &on->level->surface, bundle, bundle->kernels, &on->of_bundle[number],
      number,   NULL};
  patch.trace = ts_patch_shares(patch, smoother->traces);
  return patch;
}

static void expect_values(ts_patch p, ptrdiff_t nodes, double read, double written) {
  const double bytes =
      (double)(nodes * p.kernels->width) * (double)ts_value_bytes(p.smoother->bundles->precision);
  ts_expect_bytes(&p.smoother->own->profile, read * bytes, written * bytes);
}

void ts_expect_fields(ts_patch p, double read, double written) {
  expect_values(p, ts_cell_nodes(p.surface->n), read, written);
}

void ts_expect_traces(ts_patch p, double read, double written) {
  expect_values(p, p.surface->count, read, written);
}

// What a node reads beside u and f.
static int stored_values(ts_patch p) {
  return (p.data->op.surface.polynomials ? 0 : TS_FORWARD) + (p.data->inner_diagonal != NULL);
}

ts_traces ts_smoother_traces(const ts_smoother *smoother, const ts_cycle_level *on) {
  return (ts_traces){&on->level->surface, smoother->traces, smoother->bundles->precision};
}

void ts_clear_fixed_traces(const ts_smoother *smoother, const ts_cycle_level *on) {
  ts_clear_fixed_parts(&smoother->own->blocks, ts_smoother_traces(smoother, on),
                       smoother->bundles->lane_count);
}

static void *inverses_of(ts_patch patch) {
  const ts_smoother *smoother = patch.smoother;
  return ts_patch_shares(patch, smoother->inverses[patch.on - smoother->bundles->coarsest]);
}

static void invert(int dimension, int32_t primitive, double *values, void *context) {
  (void)primitive;
  const ptrdiff_t nodes = ts_part_nodes(dimension, *(const int *)context);
#pragma omp simd
  for (ptrdiff_t e = 0; e < nodes; e++)
    values[e] = 1 / values[e];
}

void ts_smoother_connect(const ts_smoother *smoother) {
  const ts_bundles *bundles = smoother->bundles;
  for (const ts_cycle_level *on = bundles->coarsest + 1; on <= bundles->finest; on++) {
    for (int g = 0; g < bundles->count; g++) {
      const ts_patch p = ts_patch_of(smoother, on, g);
      p.kernels->surface_centres(p.surface, p.data->op.surface, true, smoother->shares);
      p.kernels->write_traces(p.surface, smoother->shares, NULL, p.trace);
    }
    int n = on->level->n;
    for (int dimension = 0; dimension < TS_PART_DIMENSIONS; dimension++)
      ts_visit_sums(&smoother->own->exchange, ts_smoother_traces(smoother, on), dimension,
                    (ts_visit){invert, &n, .write_back = true});
    ts_clear_fixed_traces(smoother, on);
    for (int g = 0; g < bundles->count; g++) {
      const ts_patch p = ts_patch_of(smoother, on, g);
      p.kernels->read_traces(p.surface, p.trace, inverses_of(p));
    }
  }
}

void ts_trace_balance(ts_patch p) {
  ts_enter_phase(&p.smoother->own->profile, TS_PHASE_INTERFACES, p.on->level->number);
  ts_expect_traces(p, 3 + stored_values(p), 2); // two layers of u
  p.kernels->surface_balance(p.surface, p.data->op.surface, p.data->u, p.data->f,
                             p.smoother->shares);
  p.kernels->write_traces(p.surface, p.smoother->shares, NULL, p.trace);
}

void ts_sweep_patch(ts_patch p, bool back) {
  const ts_bundle_level *data = p.data;
  const ts_edge_operator *op = &data->op;
  ts_enter_phase(&p.smoother->own->profile, TS_PHASE_CELLS, p.on->level->number);
  ts_expect_fields(p, 1 + stored_values(p), 1);
  if (data->inner_diagonal)
    op->kernel->sweep_shifted(back ? &op->back : &op->forward, data->u, data->f,
                              data->inner_diagonal, back);
  else if (back)
    op->kernel->sweep_back(&op->back, data->u, data->f);
  else
    op->kernel->sweep(&op->forward, data->u, data->f);
}

void ts_balance_interior(ts_patch p, void *r, void *coarse) {
  const ts_bundle_level *data = p.data;
  ts_residual_sink sink = {p.smoother->own->work.line, r, coarse, .diagonal = data->inner_diagonal,
                           .u = data->u};
  ts_expect_fields(p, 2 + stored_values(p), r ? 1 : 1.0 / 8);
  data->op.kernel->balance(&data->op.forward, data->u, data->f, &sink);
}

void ts_relax_surface(ts_patch p) {
  ts_enter_phase(&p.smoother->own->profile, TS_PHASE_INTERFACES, p.on->level->number);
  ts_expect_traces(p, 2, 1);
  p.kernels->add_traces(p.surface, p.trace, inverses_of(p), p.data->u);
}

void ts_sum_smoother_traces(const ts_smoother *smoother, const ts_cycle_level *on) {
  ts_enter_phase(&smoother->own->profile, TS_PHASE_PRIMITIVES, on->level->number);
  ts_sum_traces(&smoother->own->exchange, ts_smoother_traces(smoother, on));
}
