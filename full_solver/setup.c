#include "full_solver/setup.h"

#include "base/system.h"
#include "full_solver/blending/check.h"
#include "full_solver/blending/choice.h"
#include "full_solver/equation/volume_terms.h"
#include "full_solver/operators/fields.h"
#include "full_solver/setup_auto.h"
#include "full_solver/setup_cycles.h"

static ts_status adopt_problem(ts_subdomain *own, const ts_mesh *mesh,
                               const twoscale_problem *problem, const twoscale_extras *extras,
                               ts_error *error) {
  const twoscale_options *o = &own->settings.options;
  const bool flat = o->stencils == TWOSCALE_CONS && !o->double_discretisation;
  if (flat && problem->coefficient)
    return TS_FAIL(error, TS_BAD_INPUT,
                   "constant stencils cannot hold a coefficient k without double discretisation");
  if (problem->coefficient && extras->cell_coefficient)
    return TS_FAIL(error, TS_BAD_INPUT, "the problem and the extras both have a coefficient k");
  ts_field k = {problem->coefficient, problem->user, extras->cell_coefficient}, reaction = {0};
  TS_TRY(ts_join_volume_terms(&own->arena, mesh, extras, TWOSCALE_COEFFICIENT, &k, error));
  TS_TRY(ts_join_volume_terms(&own->arena, mesh, extras, TWOSCALE_REACTION, &reaction, error));
  own->settings.has_reaction = ts_has_function(reaction);
  own->geometry =
      (ts_geometry){.isa = own->settings.isa,
                    .coefficient = k.evaluate,
                    .cell_coefficient = k.by_cell,
                    .user = k.user,
                    .reaction = reaction,
                    .bad_value = &own->bad_value,
                    .straight_centroids_from = ts_intervals(o->level < 1 ? o->level : 1)};
  return ts_choose_blending(&own->arena, mesh, flat ? NULL : problem->blend, problem->user,
                            &own->geometry, error);
}

// Collective.
static ts_status share_out(ts_arena *scratch, ts_subdomain *own, const ts_mesh *mesh,
                           ts_partition *partition, ts_error *error) {
  const ts_world world = own->world;
  double mark = ts_seconds();
  TS_TRY(ts_partition_on_nodes(world, scratch, mesh, partition, error));
  TS_TRY(ts_check_blending(world, mesh, partition, &own->geometry,
                           ts_intervals(own->settings.options.level), error));
  ts_charge_setup(&own->profile, TS_SETUP_PARTITION, &mark);
  return TS_OK;
}

ts_status ts_load_source(twoscale_solver *solver, ts_field source, ts_error *error) {
  ts_subdomain *own = &solver->own;
  double size;
  const ts_status status = own->settings.automatic
                               ? ts_nested_set_source(&solver->automatic, source, error)
                               : ts_set_source(own, solver->levels.finest, source, &size, error);
  own->load_is_broken = status != TS_OK;
  return status;
}

static ts_status build(ts_arena *scratch, twoscale_solver *solver, const ts_mesh *mesh,
                       const twoscale_problem *problem, const twoscale_extras *extras,
                       ts_error *error) {
  ts_subdomain *own = &solver->own;
  const ts_field boundary = {problem->boundary, problem->user, NULL};
  ts_layout layout = {.mesh = mesh};
  TS_TRY(ts_agree(
      own->world,
      ts_find_conditions(&own->arena, scratch, mesh, extras, boundary, &layout.conditions, error),
      error));
  TS_TRY(share_out(scratch, own, mesh, &layout.partition, error));
  return own->settings.automatic ? ts_set_up_auto(scratch, solver, layout, error)
                                 : ts_set_up_cycles(scratch, solver, layout, error);
}

ts_status ts_set_up(twoscale_solver *solver, const ts_mesh *mesh, const twoscale_problem *problem,
                    const twoscale_extras *extras, ts_error *error) {
  ts_subdomain *own = &solver->own;
  TS_TRY(ts_agree(own->world, adopt_problem(own, mesh, problem, extras, error), error));
  // It decides when to stop, so a rank whose k is 1 must take the others' steps.
  own->settings.has_coefficient = ts_world_max(own->world, own->settings.has_coefficient) > 0;
  ts_field source = {problem->source, problem->user, NULL};
  TS_TRY_ALL(own->world,
             ts_join_volume_terms(&own->arena, mesh, extras, TWOSCALE_SOURCE, &source, error),
             error);
  ts_arena scratch = {0};
  const ts_status status = build(&scratch, solver, mesh, problem, extras, error);
  ts_arena_release(&scratch);
  TS_TRY(status);
  double mark = ts_seconds();
  TS_TRY(ts_load_source(solver, source, error));
  ts_charge_setup(&own->profile, TS_SETUP_LOAD, &mark);
  return TS_OK;
}
