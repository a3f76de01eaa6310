// Error and residual by cycle and by level on the 60-cell shell, and a cut through two solutions.
#include "full_solver/inspect.h"
#include "full_solver/model_problems.h"
#include "harness/study/numerics/slice.h"
#include "harness/study/studies.h"
#include "harness/study/tables.h"
#include "harness/support/provenance.h"

#include <math.h>

// A finer level would not show on the raster.
enum { SLICE_LEVEL = 3 };
#define SLICE_Z (-0.5)
#define SLICE_HALF_WIDTH 0.9

static void plan(const ts_study_run *run) {
  for (int level = 1; level <= run->level; level++)
    for (int m = 0; m < TS_METHODS; m++)
      ts_store_plan(run->store,
                    json_pack("{ss ss sb si}", "table", "cycles", "operator",
                              ts_methods[m].stencils, "dd", m >= TS_FIRST_DD, "level", level),
                    pow(8, level) * (m == TS_METHOD_IFEM ? 5 : 1));
  // These come last: they start MPI in this process, after which it could not run mpirun.
  const int level = run->level < SLICE_LEVEL ? run->level : SLICE_LEVEL;
  for (int m = TS_METHOD_IFEM; m <= TS_METHOD_CONS; m++)
    ts_store_plan(run->store,
                  json_pack("{ss ss si}", "table", "slice", "operator", ts_methods[m].stencils,
                            "level", level),
                  pow(8, level));
}

static ts_status make_cycles(const ts_study_run *run, json_t *point, ts_error *error) {
  json_t *result;
  TS_TRY(ts_study_solve(run, point, &result, error,
                        "--level %d --cycles 10 --operator %s%s --errors-by-cycle",
                        ts_identity(point, "level"), ts_text_at(point, "operator"),
                        json_is_true(json_object_get(point, "dd")) ? " --dd" : ""));
  ts_take_errors(point, result);
  json_t *residuals = json_object_get(result, "residuals"), *cycles = json_array();
  for (size_t c = 0; c < json_array_size(residuals); c++)
    json_array_append_new(cycles, json_integer((json_int_t)c));
  json_object_set_new(point, "series",
                      json_pack("{so sO sO}", "cycle", cycles, "residual", residuals,
                                "cycle_error_rms", json_object_get(result, "errors_rms")));
  json_decref(result);
  return TS_OK;
}

static json_t *raster_series(const ts_raster *slice) {
  json_t *xs = json_array(), *ys = json_array(), *solution = json_array(), *error = json_array();
  for (int y = 0; y < TS_SLICE_PIXELS; y++)
    for (int x = 0; x < TS_SLICE_PIXELS; x++) {
      json_array_append_new(xs, ts_json_number(ts_raster_position(slice, x)));
      json_array_append_new(ys, ts_json_number(ts_raster_position(slice, y)));
      json_array_append_new(solution, ts_json_number(slice->values[y][x][0]));
      json_array_append_new(error, ts_json_number(slice->values[y][x][1]));
    }
  return json_pack("{so so so so}", "x", xs, "y", ys, "solution", solution, "error", error);
}

static ts_status cut(ts_arena *arena, const twoscale_solver *solver, ts_model_problem *model,
                     json_t *point, ts_error *error) {
  const int level = ts_solver_level(solver), n = ts_intervals(level);
  const ptrdiff_t nodes = ts_cell_nodes(n);
  ts_raster *slice;
  double *room;
  TS_NEW(arena, slice, 1, error);
  TS_NEW(arena, room, 5 * nodes, error);
  double *const xyz[] = {room, room + nodes, room + 2 * nodes};
  double *solution = room + 3 * nodes, *deviation = room + 4 * nodes;
  ts_raster_clear(slice, SLICE_Z, SLICE_HALF_WIDTH);
  for (int cell = 0; cell < ts_solver_local_cells(solver); cell++) {
    ts_solver_cell_values(solver, cell, level, xyz, solution);
    model->exact(model, (size_t)nodes, xyz[0], xyz[1], xyz[2], deviation);
    for (ptrdiff_t node = 0; node < nodes; node++)
      deviation[node] -= solution[node];
    ts_raster_add_cell(slice, n, xyz, (double *[]){solution, deviation});
  }
  json_object_set_new(point, "series", raster_series(slice));
  return TS_OK;
}

static ts_status make_slice(ts_study_run *run, json_t *point, ts_error *error) {
  ts_mesh *mesh;
  TS_TRY(ts_shell_create(TS_PAPER_SHELL, &mesh, error));
  if (!run->started_mpi)
    ts_world_start();
  run->started_mpi = true;
  ts_model_problem model;
  ts_model_problem_init(&model, TS_PROBLEM_SHELL, run->isa, mesh, TS_PAPER_SHELL, true);
  twoscale_options options = twoscale_default_options();
  options.level = ts_identity(point, "level");
  options.stencils = ts_text_is(point, "operator", "cons") ? TWOSCALE_CONS : TWOSCALE_IFEM;
  twoscale_solver *solver = NULL;
  twoscale_error cause;
  ts_arena arena = {0};
  const bool failed =
      twoscale_create(MPI_COMM_SELF, mesh, &model.problem, &options, &solver, &cause) ||
      twoscale_solve(solver, NULL, &cause);
  const ts_status status = failed ? TS_FAIL(error, TS_FAILED, "%s", cause.message)
                                  : cut(&arena, solver, &model, point, error);
  ts_arena_release(&arena);
  twoscale_destroy(solver);
  ts_mesh_destroy(mesh);
  return status;
}

static ts_status make(void *context, json_t *point, ts_error *error) {
  return ts_text_is(point, "table", "slice") ? make_slice(context, point, error)
                                             : make_cycles(context, point, error);
}

const ts_study ts_convergence_study = {"convergence", 5, 6, plan, make};
