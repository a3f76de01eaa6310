// The public entry points of the solver: they check their arguments and hand over.
#include "full_solver/memory_estimate.h"
#include "full_solver/operators/fields.h"
#include "full_solver/publish.h"
#include "full_solver/setup.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

// What a caller asks for. There are extras just if it is auto.
typedef struct {
  const twoscale_mesh *mesh;
  const twoscale_problem *problem;
  const twoscale_options *options;
  const twoscale_extras *extras;
  ts_fit_variant variant;
} request;

static const twoscale_extras no_extras;

static ts_status allocate_solver(ts_world world, request r, twoscale_solver **solver,
                                 ts_error *error) {
  if (!r.mesh || !r.problem || !r.options)
    return TS_FAIL(error, TS_BAD_INPUT, "mesh, problem and options must not be NULL");
  ts_arena arena = {0};
  TS_NEW(&arena, *solver, 1, error);
  ts_subdomain *own = &(*solver)->own;
  *own = (ts_subdomain){.arena = arena, .world = world, .profile.phase = TS_PHASE_NONE};
  TS_TRY(r.extras ? ts_settings_create_auto(r.options, r.extras->only_double, &own->settings, error)
                  : ts_settings_create(r.options, &own->settings, error));
  own->settings.variant = r.variant;
  own->settings.mesh_sharers = r.mesh->sharing.ranks;
  own->settings.has_coefficient = r.problem->coefficient;
  if (r.extras) {
    own->settings.has_coefficient |=
        r.extras->cell_coefficient || ts_has_term(r.extras, TWOSCALE_COEFFICIENT);
    own->settings.has_reaction = ts_has_term(r.extras, TWOSCALE_REACTION);
  }
  return TS_OK;
}

// Ranks that disagree on these would wait for each other for ever, or on the start of shared nodes.
static ts_status check_same_request(ts_world world, request r, const ts_settings *settings,
                                    ts_error *error) {
  const twoscale_options *o = &settings->options;
  const double mine[] = {settings->automatic,
                         settings->has_reaction,
                         r.extras ? r.extras->term_count : 0,
                         settings->only_double,
                         (double)r.mesh->cell_count,
                         (double)r.mesh->primitives[1].count,
                         o->level,
                         o->stencils,
                         !!o->double_discretisation,
                         o->exact_cycles,
                         o->pre_smooth,
                         o->post_smooth,
                         !!o->full_multigrid,
                         settings->open_ended ? -1 : o->cycles,
                         o->tolerance,
                         (double)(o->seed >> 32),
                         (double)(uint32_t)o->seed};
  double first[TS_COUNT(mine)];
  memcpy(first, mine, sizeof mine);
  MPI_Bcast(first, TS_COUNT(mine), MPI_DOUBLE, 0, world.comm);
  ts_status status = TS_OK;
  for (int v = 0; v < TS_COUNT(mine); v++)
    if (first[v] != mine[v])
      status = TS_FAIL(error, TS_BAD_INPUT, "rank %d has another mesh or other options than rank 0",
                       world.rank);
  return ts_agree(world, status, error);
}

static ts_status create(MPI_Comm comm, request r, twoscale_solver **solver, ts_error *error) {
  TS_TRY(ts_check_communicator(comm, error));
  ts_world world = ts_world_create(comm);
  const ts_status alone = allocate_solver(world, r, solver, error);
  const ts_status agreed = ts_agree(world, alone, error);
  if (!*solver)
    ts_world_destroy(&world);
  TS_TRY(agreed);
  TS_TRY(alone);
  const ts_settings *settings = &(*solver)->own.settings;
  TS_TRY(check_same_request(world, r, settings, error));
  TS_TRY(ts_check_size(world, settings, (double)r.mesh->cell_count, error));
  return ts_set_up(*solver, r.mesh, r.problem, r.extras ? r.extras : &no_extras, error);
}

static twoscale_status create_or_clean_up(MPI_Comm comm, request r, twoscale_solver **solver,
                                          twoscale_error *error) {
  if (!solver)
    return missing("solver", error);
  ts_error cause = {""};
  *solver = NULL;
  const ts_status status = create(comm, r, solver, &cause);
  if (status != TS_OK) {
    twoscale_destroy(*solver);
    *solver = NULL;
  }
  return publish(status, &cause, error);
}

twoscale_status ts_solver_create(MPI_Comm comm, const twoscale_mesh *mesh,
                                 const twoscale_problem *problem, const twoscale_options *options,
                                 ts_fit_variant variant, twoscale_solver **solver,
                                 twoscale_error *error) {
  return create_or_clean_up(comm, (request){mesh, problem, options, NULL, variant}, solver, error);
}

twoscale_status twoscale_create(MPI_Comm comm, const twoscale_mesh *mesh,
                                const twoscale_problem *problem, const twoscale_options *options,
                                twoscale_solver **solver, twoscale_error *error) {
  return ts_solver_create(comm, mesh, problem, options, TS_FIT_PLAINLY, solver, error);
}

twoscale_status twoscale_create_auto(MPI_Comm comm, const twoscale_mesh *mesh,
                                     const twoscale_problem *problem,
                                     const twoscale_options *options, const twoscale_extras *extras,
                                     twoscale_solver **solver, twoscale_error *error) {
  return create_or_clean_up(
      comm, (request){mesh, problem, options, extras ? extras : &no_extras, TS_FIT_PLAINLY}, solver,
      error);
}

twoscale_status twoscale_extras_create(twoscale_extras **extras, twoscale_error *error) {
  if (!extras)
    return missing("extras", error);
  ts_error cause = {""};
  *extras = calloc(1, sizeof **extras);
  return publish(*extras ? TS_OK : TS_FAIL(&cause, TS_FAILED, "out of memory"), &cause, error);
}

void twoscale_extras_destroy(twoscale_extras *extras) {
  if (extras)
    ts_arena_release(&extras->arena);
  free(extras);
}

twoscale_status twoscale_extras_add_term(twoscale_extras *extras, twoscale_term term,
                                         const char *group, twoscale_field *field, void *user,
                                         twoscale_error *error) {
  if (!extras)
    return missing("extras", error);
  ts_error cause = {""};
  return publish(ts_add_term(extras, term, group, (ts_field){field, user, NULL}, &cause), &cause,
                 error);
}

void twoscale_extras_set_coefficient(twoscale_extras *extras, twoscale_cell_field *k) {
  extras->cell_coefficient = k;
}

void twoscale_extras_set_only_double(twoscale_extras *extras, int only_double) {
  extras->only_double = only_double;
}

void twoscale_destroy(twoscale_solver *solver) {
  if (!solver)
    return;
  ts_world_destroy(&solver->own.world);
  ts_arena_release(&solver->own.arena);
}

twoscale_status twoscale_set_source(twoscale_solver *solver, twoscale_field *source, void *user,
                                    twoscale_error *error) {
  if (!solver)
    return missing("solver", error);
  ts_error cause = {""};
  return publish(ts_load_source(solver, (ts_field){source, user, NULL}, &cause), &cause, error);
}

void twoscale_set_progress(twoscale_solver *solver, twoscale_progress *progress, void *user) {
  solver->own.progress = progress;
  solver->own.progress_user = user;
  solver->own.settings.has_progress = ts_world_max(solver->own.world, progress != NULL) > 0;
}

twoscale_status twoscale_solve(twoscale_solver *solver, twoscale_result *result,
                               twoscale_error *error) {
  if (!solver)
    return missing("solver", error);
  ts_error cause = {""};
  twoscale_result unwanted;
  result = result ? result : &unwanted;
  if (solver->own.load_is_broken)
    return publish(
        TS_FAIL(&cause, TS_BAD_INPUT, "the last right-hand side was refused; set another"), &cause,
        error);
  return publish(solver->own.settings.automatic
                     ? ts_nested_solve(&solver->automatic, result, &cause)
                     : ts_iterate(&solver->multigrid, &solver->iteration, result, &cause),
                 &cause, error);
}
