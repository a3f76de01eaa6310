// The public entry points that read or set a solver's vectors.
#include "full_solver/answers/matrices.h"
#include "full_solver/answers/nodes.h"
#include "full_solver/answers/points.h"
#include "full_solver/io/checkpoint.h"
#include "full_solver/io/vtk.h"
#include "full_solver/operators/fields.h"
#include "full_solver/publish.h"
#include "full_solver/solver.h"

// Collective, so that a rank with a wrong argument leaves no other waiting.
static ts_status require(const twoscale_solver *solver, bool holds, const char *rule,
                         ts_error *error) {
  return ts_agree(solver->own.world, holds ? TS_OK : TS_FAIL(error, TS_BAD_INPUT, "%s", rule),
                  error);
}

static ts_status require_auto(const twoscale_solver *solver, ts_error *error) {
  return solver->own.settings.automatic
             ? TS_OK
             : TS_FAIL(error, TS_BAD_INPUT, "this needs a solver from twoscale_create_auto");
}

// A rank without nodes may have no array.
static ts_status require_vector(const twoscale_solver *solver, const double *vector,
                                ts_error *error) {
  TS_TRY(require_auto(solver, error));
  return require(solver, vector || !solver->own.blocks.count, "a nodal vector must not be NULL",
                 error);
}

int64_t twoscale_node_count(const twoscale_solver *solver) {
  return ts_node_count(&solver->own, solver->levels.finest);
}

void twoscale_get_nodes(const twoscale_solver *solver, double *xyz, double *values) {
  const ts_level *finest = solver->levels.finest;
  ts_read_nodes(&solver->own, finest, finest->u, xyz, values, NULL);
}

void twoscale_get_fixed(const twoscale_solver *solver, unsigned char *fixed) {
  ts_read_nodes(&solver->own, solver->levels.finest, NULL, NULL, NULL, fixed);
}

twoscale_status twoscale_error_norms(twoscale_solver *solver, twoscale_field *exact, void *user,
                                     twoscale_norms *norms, twoscale_error *error) {
  if (!solver)
    return missing("solver", error);
  ts_error cause = {""};
  ts_status status = require(solver, exact && norms, "exact and norms must not be NULL", &cause);
  if (status == TS_OK)
    status = ts_error_norms(&solver->own, solver->levels.finest, (ts_field){exact, user, NULL},
                            norms, &cause);
  return publish(status, &cause, error);
}

twoscale_status twoscale_set_load(twoscale_solver *solver, const double *load,
                                  twoscale_error *error) {
  if (!solver)
    return missing("solver", error);
  ts_error cause = {""};
  ts_status status = require_vector(solver, load, &cause);
  if (status == TS_OK)
    status = ts_set_load(&solver->automatic, load, &cause);
  return publish(status, &cause, error);
}

twoscale_status twoscale_set_start(twoscale_solver *solver, const double *values,
                                   twoscale_error *error) {
  if (!solver)
    return missing("solver", error);
  ts_error cause = {""};
  const bool keep = ts_world_max(solver->own.world, values != NULL) == 0;
  ts_status status = keep ? require_auto(solver, &cause) : require_vector(solver, values, &cause);
  if (status == TS_OK)
    status = ts_set_start(&solver->automatic, values, keep, &cause);
  return publish(status, &cause, error);
}

static ts_status apply(twoscale_solver *solver, twoscale_matrix matrix, const double *in,
                       double *out, ts_error *error) {
  TS_TRY(require_vector(solver, out ? in : NULL, error));
  TS_TRY(require(solver, (unsigned)matrix <= TWOSCALE_CYCLE, "there is no such matrix", error));
  return ts_apply(&solver->automatic, matrix, in, out, error);
}

twoscale_status twoscale_apply(twoscale_solver *solver, twoscale_matrix matrix, const double *in,
                               double *out, twoscale_error *error) {
  if (!solver)
    return missing("solver", error);
  ts_error cause = {""};
  return publish(apply(solver, matrix, in, out, &cause), &cause, error);
}

void twoscale_get_range(const twoscale_solver *solver, double *least, double *greatest) {
  ts_find_range(&solver->own, solver->levels.finest, least, greatest);
}

twoscale_status twoscale_values_at(const twoscale_solver *solver, int64_t count, const double *xyz,
                                   double *values, twoscale_error *error) {
  if (!solver)
    return missing("solver", error);
  ts_error cause = {""};
  const bool same = ts_world_max(solver->own.world, (double)count) == (double)count;
  ts_status status = require(solver, same && count >= 0 && (count == 0 || (xyz && values)),
                             "all ranks need the same points, and room for their values", &cause);
  if (status == TS_OK)
    status = ts_values_at(&solver->own, solver->levels.finest, count, xyz, values, &cause);
  return publish(status, &cause, error);
}

typedef enum { WRITE_VTK, SAVE, LOAD } file_job;

static ts_status use_file(const twoscale_solver *solver, file_job job, const char *path,
                          ts_error *error) {
  const ts_level *finest = solver->levels.finest;
  TS_TRY(require(solver, path && *path, "the path must not be NULL or empty", error));
  if (job == WRITE_VTK)
    return ts_vtk_write(solver, path, (ts_vtk_content){.level = finest->number}, error);
  return job == SAVE ? ts_checkpoint_save(&solver->own, finest, path, error)
                     : ts_checkpoint_load(&solver->own, finest, path, error);
}

static twoscale_status publish_file(const twoscale_solver *solver, file_job job, const char *path,
                                    twoscale_error *error) {
  if (!solver)
    return missing("solver", error);
  ts_error cause = {""};
  return publish(use_file(solver, job, path, &cause), &cause, error);
}

twoscale_status twoscale_write_vtk(const twoscale_solver *solver, const char *path,
                                   twoscale_error *error) {
  return publish_file(solver, WRITE_VTK, path, error);
}

twoscale_status twoscale_save(const twoscale_solver *solver, const char *path,
                              twoscale_error *error) {
  return publish_file(solver, SAVE, path, error);
}

twoscale_status twoscale_load(twoscale_solver *solver, const char *path, twoscale_error *error) {
  return publish_file(solver, LOAD, path, error);
}
