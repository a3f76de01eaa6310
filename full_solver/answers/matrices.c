#include "full_solver/answers/matrices.h"

#include "full_solver/answers/nodes.h"
#include "full_solver/operators/fields.h"

#include <math.h>

// So close a coarse solve makes the cycle linear, as far as single precision can tell.
#define LINEAR_REDUCTION 1e-10

static ts_stage *finest_stage(ts_nested *nested) {
  return &nested->stages[nested->stage_count - 1];
}

// The first block's view is that of the whole field. A rank without cells has none.
static double *field_of(const ts_subdomain *own, ts_vector vector) {
  static double nothing;
  return own->blocks.count ? vector.of_block[0].values : &nothing;
}

// Writes the values to a field as shares, and sets *size to that of the largest.
static ts_status take_in(const ts_subdomain *own, const ts_level *level, const double *values,
                         double *field, double *size, ts_error *error) {
  *size = ts_world_max(own->world, ts_write_nodes(own, level, values, field));
  return isfinite(*size) ? TS_OK
                         : TS_FAIL(error, TS_BAD_INPUT, "the vector is not finite at every node");
}

static const ts_cycle_kernels *kernels_of(const ts_subdomain *own, int b) {
  return ts_cycle_kernels_of(own->settings.isa, TS_DOUBLE, own->blocks.at[b].lanes.width);
}

static void trace_surface(const ts_subdomain *own, const ts_level *level, ts_vector x) {
  for (int b = 0; b < own->blocks.count; b++)
    kernels_of(own, b)->write_traces(&level->surface, x.of_block[b].values, level->surface.index,
                                     ts_trace_of(level, own->blocks.at[b].first_cell));
}

// Sets all copies of x's surface nodes, the fixed ones too, to the sums of the traces.
static void place_all_sums(const ts_exact_operator *exact, const ts_level *level, ts_vector x) {
  const ts_subdomain *own = exact->own;
  ts_sum_traces(&own->exchange, ts_traces_of(level));
  ts_sum_traces(&own->fixed_exchange, ts_traces_of(level));
  for (int b = 0; b < own->blocks.count; b++) {
    kernels_of(own, b)->read_traces(
        &level->surface, ts_trace_of(level, own->blocks.at[b].first_cell), exact->shares);
    kernels_of(own, b)->place_surface(&level->surface, exact->shares, x.of_block[b].values);
  }
}

static void copy_scaled(const ts_subdomain *own, const ts_level *level, double scale,
                        ts_vector from, ts_vector to) {
  for (ts_chunk c = ts_first_chunk(own, level); c.count; c = ts_next_chunk(c))
    ts_combine(c, scale, from, 0, from, to);
}

// The values are checked in p, so that a refusal leaves the old load as it was.
ts_status ts_set_load(ts_nested *nested, const double *load, ts_error *error) {
  ts_subdomain *own = nested->exact.own;
  const ts_stage *finest = finest_stage(nested);
  double size;
  TS_TRY(take_in(own, finest->level, load, field_of(own, finest->p), &size, error));
  own->load_is_broken = true;
  copy_scaled(own, finest->level, 1, finest->p, finest->f);
  for (const ts_stage *stage = finest; stage > nested->stages; stage--)
    for (int b = 0; b < own->blocks.count; b++)
      ts_restrict_shares(own, stage->level, b, stage->f.of_block[b].values,
                         stage[-1].f.of_block[b].values);
  for (const ts_stage *stage = nested->stages; stage <= finest; stage++) {
    nested->load_size = size;
    TS_TRY(ts_add_boundary_fluxes(own, stage->level, &nested->load_size, error));
  }
  own->load_is_broken = false;
  return TS_OK;
}

ts_status ts_set_start(ts_nested *nested, const double *values, bool keep, ts_error *error) {
  const ts_subdomain *own = nested->exact.own;
  const ts_stage *s = finest_stage(nested);
  double size;
  if (!keep) {
    TS_TRY(take_in(own, s->level, values, field_of(own, s->p), &size, error));
    copy_scaled(own, s->level, 1, s->p, s->u);
    trace_surface(own, s->level, s->u);
    place_all_sums(&nested->exact, s->level, s->u);
  }
  nested->has_start = true;
  return TS_OK;
}

// From shares in p to t.
static void apply_cycle(const ts_nested *nested, const ts_stage *s, double size) {
  const ts_subdomain *own = nested->exact.own;
  const double unit = size > 0 ? size : 1;
  ts_auto_cycle cycle = nested->cycle;
  cycle.coarse_reduction = fmin(cycle.coarse_reduction, LINEAR_REDUCTION);
  copy_scaled(own, s->level, 1 / unit, s->p, s->cycle->f);
  trace_surface(own, s->level, s->p);
  ts_place_surface_sums(&nested->exact, s->level, 1 / unit, s->cycle->f);
  ts_auto_cycle_run(&cycle, s->cycle);
  copy_scaled(own, s->level, cycle.bundles.scale * unit, s->cycle->u, s->t);
}

// From shares in p to t.
static void apply_matrix(const ts_exact_operator *exact, const ts_stage *s, bool mass) {
  const ts_subdomain *own = exact->own;
  if (!mass) // the balance is of minus the operator
    copy_scaled(own, s->level, -1, s->p, s->p);
  trace_surface(own, s->level, s->p);
  place_all_sums(exact, s->level, s->p);
  for (int b = 0; b < own->blocks.count; b++) {
    const double *p = s->p.of_block[b].values;
    double *t = s->t.of_block[b].values;
    if (mass)
      ts_apply_mass(&own->work.slab, own->blocks.at[b].lanes, s->level->n, p, t);
    else
      ts_balance_block(exact, s->level, b, p, NULL, 1,
                       ts_view_doubles(t, own->blocks.at[b].lanes.width));
  }
  if (mass)
    trace_surface(own, s->level, s->t);
  place_all_sums(exact, s->level, s->t);
}

ts_status ts_apply(ts_nested *nested, twoscale_matrix matrix, const double *in, double *out,
                   ts_error *error) {
  ts_subdomain *own = nested->exact.own;
  const ts_stage *s = finest_stage(nested);
  double size;
  TS_TRY(take_in(own, s->level, in, field_of(own, s->p), &size, error));
  if (matrix == TWOSCALE_CYCLE)
    apply_cycle(nested, s, size);
  else
    apply_matrix(&nested->exact, s, matrix == TWOSCALE_MASS);
  ts_enter_phase(&own->profile, TS_PHASE_NONE, 0);
  ts_read_nodes(own, s->level, field_of(own, s->t), NULL, out, NULL);
  return TS_OK;
}
