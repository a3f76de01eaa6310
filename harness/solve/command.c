#include "base/system.h"
#include "full_solver/io/vtk.h"
#include "full_solver/memory_estimate.h"
#include "full_solver/parallel/shared_mesh.h"
#include "harness/commands.h"
#include "harness/solve/equation.h"
#include "harness/solve/outcome.h"
#include "harness/solve/placement.h"
#include "harness/support/host/disturbance.h"
#include "harness/support/host/markers.h"
#include "harness/support/progress.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

// The marker region of each phase.
static const char *const regions[TS_PHASES + 1] = {
    [TS_PHASE_CELLS] = "smooth",      [TS_PHASE_INTERFACES] = "smooth",
    [TS_PHASE_PRIMITIVES] = "smooth", [TS_PHASE_EXCHANGE] = "exchange",
    [TS_PHASE_RESIDUAL] = "residual", [TS_PHASE_NORM] = "residual",
    [TS_PHASE_TRANSFER] = "transfer", [TS_PHASE_COARSE] = "coarse",
    [TS_PHASE_FLAT] = "smooth",       [TS_PHASE_EXACT] = "residual",
    [TS_PHASE_VECTORS] = "transfer"};

typedef struct {
  ts_solve_request request;
  ts_world world;
  ts_arena arena;
  twoscale_mesh *mesh;
  ts_model_problem model;
  ts_equation equation;
  ts_field exact; // without a function if none is known
  twoscale_extras extras;
  twoscale_solver *solver;
  ts_progress progress;
  double *errors, seconds_of_errors; // by cycle
  int64_t *group_of_cell;
  ts_solve_outcome outcome;
} job;

static ts_status from_library(twoscale_status status, const twoscale_error *cause,
                              ts_error *error) {
  return status == TWOSCALE_OK ? TS_OK : TS_FAIL(error, status, "%s", cause->message);
}

static void switch_region(void *user, ts_phase from, ts_phase to) {
  (void)user;
  if (regions[from] && regions[to] && !strcmp(regions[from], regions[to]))
    return;
  if (regions[from])
    ts_marker_stop(regions[from]);
  if (regions[to])
    ts_marker_start(regions[to]);
}

static void after_cycle(void *user, int done, int most) {
  job *j = user;
  ts_progress_update(&j->progress, done, most);
  if (!j->errors)
    return;
  twoscale_norms norms;
  const double start = ts_seconds();
  j->errors[done] = twoscale_error_norms(j->solver, j->exact.evaluate, j->exact.user, &norms, NULL)
                        ? NAN
                        : norms.rms;
  j->seconds_of_errors += ts_seconds() - start;
}

// The paper's solution vanishes on the spheres through a file's innermost and outermost vertex.
static void take_radii(const ts_mesh *mesh, ts_shell *shell) {
  *shell = (ts_shell){.inner_radius = INFINITY};
  for (int64_t v = 0; v < mesh->vertex_count; v++) {
    const double radius =
        hypot(hypot(mesh->vertices[v][0], mesh->vertices[v][1]), mesh->vertices[v][2]);
    shell->inner_radius = fmin(shell->inner_radius, radius);
    shell->outer_radius = fmax(shell->outer_radius, radius);
  }
}

static ts_status make_mesh(job *j, ts_error *error) {
  ts_solve_request *r = &j->request;
  const ts_shell s = r->shell;
  twoscale_error cause;
  r->settings.mesh_sharers = (int)ts_node_sum(j->world, 1);
  if (!r->mesh_path)
    TS_TRY(ts_check_size(j->world, &r->settings, ts_shell_cells(s), error));
  const twoscale_status status = j->world.rank > 0 ? TWOSCALE_OK
                                 : r->mesh_path
                                     ? twoscale_mesh_from_gmsh(r->mesh_path, &j->mesh, &cause)
                                     : twoscale_mesh_shell(s.divisions, s.layers, s.inner_radius,
                                                           s.outer_radius, &j->mesh, &cause);
  TS_TRY(ts_agree(j->world, from_library(status, &cause, error), error));
  TS_TRY(ts_share_mesh(j->world, &j->mesh, error));
  if (r->mesh_path)
    TS_TRY(ts_check_size(j->world, &r->settings, (double)j->mesh->cell_count, error));
  if (r->mesh_path && !r->radii_given)
    take_radii(j->mesh, &r->shell);
  j->outcome.cells = j->mesh->cell_count;
  return TS_OK;
}

static void warn_of_surrogate(const job *j) {
  const twoscale_quality *quality = &j->outcome.quality;
  const ts_settings *settings = &j->request.settings;
  if (j->world.rank != 0 || quality->sufficient)
    return;
  if (settings->options.double_discretisation) {
    fprintf(stderr,
            "twoscale: warning: the smoother's stencils are too far from the exact ones: the fit "
            "error %.1e is above %.1e, so the error may exceed IFEM's by more than 10%%; use "
            "--method auto\n",
            quality->fit_error, quality->fit_error_limit);
    return;
  }
  fprintf(stderr,
          "twoscale: warning: degree %d is too low for this mesh and level: the fit error %.1e is "
          "above "
          "%.1e, so the error may exceed IFEM's by more than 10%%; %s\n",
          settings->highest_degree, quality->fit_error, quality->fit_error_limit,
          settings->highest_degree == (settings->options.stencils == TWOSCALE_SYMMETRIC
                                           ? ts_degree_limit(TWOSCALE_SYMMETRIC)
                                           : TS_MAX_DEGREE) ||
                  settings->lowest_degree < settings->highest_degree
              ? "refine the macro mesh, or use --dd"
              : "use --degree auto or --dd, or refine the macro mesh");
}

static ts_status pose_problem(job *j, ts_error *error) {
  const ts_solve_request *r = &j->request;
  if (r->equation.count) {
    TS_TRY(ts_equation_read(&r->equation, j->mesh, &j->equation, &j->extras, error));
    if (j->equation.exact)
      j->exact = (ts_field){.evaluate = ts_formula_evaluate, .user = j->equation.exact};
  } else {
    ts_model_problem_init(&j->model, r->problem, r->settings.isa, j->mesh, r->shell, false);
    j->exact = (ts_field){.evaluate = j->model.exact, .user = &j->model};
  }
  j->model.problem.blend = r->blending == TS_SOLVE_BLEND_MESH    ? twoscale_blend_mesh
                           : r->blending == TS_SOLVE_BLEND_SHELL ? twoscale_blend_shell
                                                                 : NULL;
  return TS_OK;
}

static ts_status set_up(job *j, ts_error *error) {
  const ts_solve_request *r = &j->request;
  twoscale_error cause;
  TS_TRY(make_mesh(j, error));
  TS_TRY(ts_agree(j->world, pose_problem(j, error), error));
  if (j->world.rank == 0)
    ts_solve_give_notes(r, j->mesh, &j->model, &j->outcome.notes);
  j->extras.only_double = r->settings.only_double;
  const twoscale_problem *problem = &j->model.problem;
  const twoscale_status status =
      r->settings.automatic ? twoscale_create_auto(j->world.comm, j->mesh, problem, &r->options,
                                                   &j->extras, &j->solver, &cause)
                            : ts_solver_create(j->world.comm, j->mesh, problem, &r->options,
                                               r->settings.variant, &j->solver, &cause);
  TS_TRY(from_library(status, &cause, error));
  if (r->vtk_path)
    TS_TRY(ts_agree(j->world, ts_vtk_groups(&j->arena, j->mesh, &j->group_of_cell, error), error));
  twoscale_mesh_destroy(j->mesh);
  j->mesh = NULL;
  if (r->settings.nodewise_residual)
    TS_TRY(ts_solver_use_nodewise_residual(j->solver, error));
  j->outcome.quality = twoscale_get_quality(j->solver);
  j->outcome.mean_degree = ts_solver_mean_degree(j->solver);
  if (!r->errors_by_cycle)
    return TS_OK;
  j->errors = ts_arena_take(&j->arena, (size_t)r->settings.most_cycles + 2, sizeof *j->errors);
  return ts_agree(j->world, j->errors ? TS_OK : TS_OUT_OF_MEMORY(error), error);
}

static ts_status iterate(job *j, ts_error *error) {
  const bool marked = ts_marker_cpu_count() > 0;
  for (int phase = 0; marked && phase < TS_PHASES; phase++)
    ts_marker_register(regions[phase]);
  ts_solver_profile(j->solver)->observer =
      (ts_observer){j->request.profile, marked ? switch_region : NULL, after_cycle, j};
  j->progress = j->world.rank == 0 ? ts_progress_start("solving") : (ts_progress){0};
  twoscale_error cause;
  const twoscale_status status = twoscale_solve(j->solver, &j->outcome.result, &cause);
  ts_progress_finish(&j->progress);
  return from_library(status, &cause, error);
}

static void collect(job *j) {
  ts_solve_outcome *o = &j->outcome;
  const ts_profile *profile = ts_solver_profile(j->solver);
  o->ranks = j->world.size;
  o->fmg_cycles = ts_solver_fmg_cycles(j->solver);
  o->coarse = ts_solver_coarse_census(j->solver);
  o->census = ts_solver_census(j->solver);
  o->error_estimate = twoscale_get_error_estimate(j->solver);
  o->discretisation_estimate = ts_solver_discretisation_estimate(j->solver);
  o->errors = j->errors;
  o->updates = ts_solver_updates(j->solver);
  o->peak_memory_bytes = ts_world_sum(j->world, ts_peak_memory_bytes());
  ts_solver_kernel_cells(j->solver, o->kernel_cells);
  for (int phase = 0; phase < TS_SETUP_PHASES; phase++)
    o->setup_phases[phase] = ts_world_max(j->world, profile->setup_seconds[phase]);
}

static ts_status print(const job *j, ts_error *error) {
  ts_status status = TS_OK;
  if (j->world.rank == 0 && j->request.json)
    status = ts_solve_print_json(&j->request, &j->outcome, error);
  else if (j->world.rank == 0)
    ts_solve_print_table(&j->request, &j->outcome);
  fflush(stdout);
  return ts_agree(j->world, status, error);
}

static ts_status write_vtk(job *j, ts_error *error) {
  const ts_solve_request *r = &j->request;
  const ts_vtk_content content = {r->vtk_level, j->exact, j->group_of_cell};
  TS_TRY(ts_vtk_write(j->solver, r->vtk_path, content, error));
  char name[4096];
  ts_vtk_main_file(j->world, r->vtk_path, name, sizeof name);
  if (j->world.rank == 0)
    fprintf(stderr, "twoscale: wrote %s\n", name);
  return TS_OK;
}

static ts_status draw_slice(const job *j, ts_error *error) {
  TS_TRY(ts_slice_draw(j->solver, j->request.slice, error));
  if (j->world.rank == 0)
    fprintf(stderr, "twoscale: wrote %s\n", j->request.slice.path);
  return TS_OK;
}

// The slowest rank's time since *mark, which moves to now.
static double lap(const job *j, double *mark) {
  const double seconds = ts_world_max(j->world, ts_seconds() - *mark);
  *mark = ts_seconds();
  return seconds;
}

static ts_status run(job *j, ts_error *error) {
  ts_solve_outcome *o = &j->outcome;
  if (j->request.vtk_path)
    TS_TRY(ts_vtk_check_path(j->world, j->request.vtk_path, error));
  double mark = ts_seconds();
  lap(j, &mark); // so that all ranks start together
  const ts_watch watch = ts_watch_start();
  j->progress = j->world.rank == 0 ? ts_progress_start("setting up") : (ts_progress){0};
  const ts_status ready = set_up(j, error);
  ts_progress_finish(&j->progress);
  TS_TRY(ready);
  o->setup_seconds = lap(j, &mark);
  warn_of_surrogate(j);
  TS_TRY(ts_find_values_at(&j->request, j->solver, &o->answers, error));
  if (j->request.slice.path)
    TS_TRY(ts_slice_check(j->solver, j->request.slice, error));
  lap(j, &mark);

  // A run that misses its tolerance still reports, and fails afterwards.
  const ts_status solved = iterate(j, error);
  if (solved != TS_NOT_CONVERGED)
    TS_TRY(solved);
  o->converged = solved == TS_OK;
  mark += j->seconds_of_errors;
  o->solve_seconds = lap(j, &mark);
  mark -= j->seconds_of_errors;
  o->disturbed = ts_loss_disturbs(ts_world_max(j->world, ts_lost_share(&watch)));
  twoscale_error cause;
  o->has_norms = j->exact.evaluate;
  if (o->has_norms)
    TS_TRY(from_library(
        twoscale_error_norms(j->solver, j->exact.evaluate, j->exact.user, &o->norms, &cause),
        &cause, error));
  o->error_seconds = lap(j, &mark);
  o->total_seconds = o->setup_seconds + o->solve_seconds + o->error_seconds;
  collect(j);
  if (j->request.profile)
    TS_TRY(ts_collect_phases(j->solver, j->request.settings.isa, &o->phases, error));
  TS_TRY(ts_find_answers(&j->request, j->solver, &o->answers, error));
  TS_TRY(print(j, error));
  if (j->request.vtk_path)
    TS_TRY(write_vtk(j, error));
  if (j->request.slice.path)
    TS_TRY(draw_slice(j, error));
  return solved;
}

ts_status ts_command_solve(int argc, char **argv, ts_error *error) {
  job j = {0};
  ts_status status = ts_solve_request_parse(argc, argv, &j.request, error);
  if (status == TS_HELP_SHOWN)
    return status;
  j.world = ts_world_start();
  status = ts_agree(j.world, status, error);
  if (status == TS_OK && j.request.expected_ranks)
    status = ts_placement_check(j.world, j.request.expected_ranks, &j.outcome.placement, error);
  if (status == TS_OK) {
    ts_markers_open();
    status = run(&j, error);
    ts_markers_close();
  }
  // One rank says it for all, and does so before any of them exits.
  if (status != TS_OK && j.world.rank == 0)
    fprintf(stderr, "twoscale: %s\n", error->message);
  error->message[0] = '\0';
  twoscale_destroy(j.solver);
  twoscale_mesh_destroy(j.mesh);
  ts_equation_release(&j.equation);
  ts_arena_release(&j.extras.arena);
  ts_arena_release(&j.arena);
  json_decref(j.outcome.placement);
  if (j.request.expected_ranks)
    ts_limit_shutdown();
  ts_world_finish();
  return status;
}
