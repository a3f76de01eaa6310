#include "full_solver/operators/edges/exact.h"

ts_status ts_exact_operator_create(ts_subdomain *own, const ts_levels *levels,
                                   ts_exact_operator *exact, ts_error *error) {
  const int width = ts_widest_block(&own->blocks);
  *exact = (ts_exact_operator){.own = own};
  for (int l = 0; l <= levels->finest - levels->coarsest; l++)
    TS_NEW(&own->arena, exact->of_level[l], own->blocks.count, error);
  TS_NEW(&own->arena, exact->scratch, ts_cell_nodes(levels->finest->n) * width, error);
  TS_NEW(&own->arena, exact->source, ts_cell_nodes(levels->finest->n) * width, error);
  TS_NEW(&own->arena, exact->zeros, ts_cell_nodes(levels->finest->n) * width, error);
  TS_NEW(&own->arena, exact->shares, levels->finest->surface.trace_stride * width, error);
  return TS_OK;
}

void ts_balance_block(const ts_exact_operator *exact, const ts_level *level, int b, const double *u,
                      const double *f, double scale, ts_field_view r) {
  const ts_subdomain *own = exact->own;
  const ts_block *block = &own->blocks.at[b];
  const ts_cycle_kernels *kernels =
      ts_cycle_kernels_of(own->settings.isa, TS_DOUBLE, block->lanes.width);
  const ts_exact_block *data = &exact->of_level[level->number - TS_COARSEST_LEVEL][b];
  const ts_edge_operator *op = &data->edges;
  f = f ? f : exact->zeros;
  if (data->diagonal) {
    ts_edge_kernels_of(own->settings.isa, block->lanes.width)
        ->subtract_products(ts_cell_nodes(level->n), f, data->diagonal, u, exact->source);
    f = exact->source;
  }
  double *trace = ts_trace_of(level, block->first_cell);
  double *unscaled = r.precision == TS_DOUBLE && scale == 1 ? r.values : exact->scratch;
  if (!op->kernel) {
    ts_exact_balance(&own->work.slab, block->lanes, level->n, u, f, scale, r, unscaled);
    kernels->write_traces(&level->surface, unscaled, level->surface.index, trace);
    return;
  }
  op->kernel->balance(&op->forward, u, f,
                      &(ts_residual_sink){.line = own->work.line, .r = unscaled});
  if (unscaled != r.values)
    ts_copy_view(ts_edge_kernels_of(own->settings.isa, block->lanes.width), ts_cell_nodes(level->n),
                 scale, ts_view_doubles(unscaled, block->lanes.width), r);
  kernels->surface_balance(&level->surface, op->surface, u, f, exact->shares);
  kernels->write_traces(&level->surface, exact->shares, NULL, trace);
}

static void place_sums(const ts_exact_operator *exact, const ts_level *level, int b, double scale,
                       ts_field_view r) {
  const ts_subdomain *own = exact->own;
  const ts_block *block = &own->blocks.at[b];
  const ts_surface *surface = &level->surface;
  const int width = block->lanes.width;
  ts_cycle_kernels_of(own->settings.isa, TS_DOUBLE, width)
      ->read_traces(surface, ts_trace_of(level, block->first_cell), exact->shares);
  for (int p = 0; p < TS_PARTS; p++) {
    double factors[TS_MAX_WIDTH];
    for (int lane = 0; lane < width; lane++) {
      const bool fixed = own->blocks.links[block->first_cell + lane].fixed_parts >> p & 1;
      factors[lane] = fixed ? 0 : scale * block->counted[ts_part_mask[p]][lane];
    }
    const ts_surface_part *part = &surface->parts[p];
    ts_edge_kernels_of(own->settings.isa, width)
        ->place_shares(part->count, exact->shares + part->first * width, factors,
                       surface->index + part->first, r);
  }
}

void ts_place_surface_sums(const ts_exact_operator *exact, const ts_level *level, double scale,
                           ts_vector r) {
  ts_sum_traces(&exact->own->exchange, ts_traces_of(level));
  for (int b = 0; b < exact->own->blocks.count; b++)
    place_sums(exact, level, b, scale, r.of_block[b]);
}

// Interior, traces and their way back. A block of floats fills half of each line that it writes.
static void expect_balance(const ts_exact_operator *exact, const ts_level *level, int b,
                           bool has_f) {
  const ts_exact_block *data = &exact->of_level[level->number - TS_COARSEST_LEVEL][b];
  const double bytes = (double)exact->own->blocks.at[b].lanes.width * sizeof(double);
  const int stored = data->edges.kernel && !data->edges.surface.polynomials ? TS_FORWARD : 0;
  const double field = bytes * (double)ts_cell_nodes(level->n),
               trace = bytes * (double)level->surface.count;
  ts_expect_bytes(&exact->own->profile,
                  (1 + has_f + stored + (data->diagonal ? 4 : 0)) * field + trace,
                  field + 3 * trace);
}

void ts_take_exact_residual(const ts_exact_operator *exact, const ts_level *level, ts_vector u,
                            ts_vector f, double scale, ts_vector r) {
  ts_subdomain *own = exact->own;
  ts_enter_phase(&own->profile, TS_PHASE_EXACT, level->number);
  for (int b = 0; b < own->blocks.count; b++) {
    expect_balance(exact, level, b, f.of_block);
    ts_balance_block(exact, level, b, u.of_block[b].values,
                     f.of_block ? f.of_block[b].values : NULL, scale, r.of_block[b]);
  }
  ts_place_surface_sums(exact, level, scale, r);
}
