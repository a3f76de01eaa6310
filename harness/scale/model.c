// Predicts each job from its real partition and from rates that one rank measures on this machine.

#include "full_solver/support/settings.h"
#include "harness/ecm/inputs.h"
#include "harness/scale/launchers.h"
#include "harness/scale/loads.h"
#include "harness/scale/memory.h"
#include "harness/scale/target.h"
#include "harness/support/results/launch.h"

#include <math.h>

// The timed runs have about one node's cells, since its ranks share the last cache. The limits are
// far beyond any cache, and finer levels are extrapolated by their numbers of nodes.
#define TIMED_UNKNOWNS 1e7
enum { MOST_TIMED_CELLS = 1920, FINEST_TIMED_LEVEL = 5, FINEST_TIMED_IFEM_LEVEL = 4 };
enum { FEWEST_CYCLES = 5, FEWEST_IFEM_CYCLES = 2, MOST_CYCLES = 50, SWEEPS = 3 };

static ts_status check(ts_sweep *sweep, json_t *options, ts_error *error) {
  if (sweep->machine)
    TS_TRY(ts_target_check(sweep, options, error));
  ts_network_options(&sweep->network, options);
  return TS_OK;
}

// Kept in the result, so that a resumed sweep goes on with the same rates.
static ts_status timed_run(ts_sweep *sweep, const char *options, const json_t **run,
                           ts_error *error) {
  json_t *result = sweep->store.result;
  if (!json_object_get(result, "calibration"))
    json_object_set_new(result, "calibration", json_object());
  json_t *runs = json_object_get(result, "calibration"), *solve;
  if (!json_object_get(runs, options)) {
    TS_TRY(ts_launch_timed_solve(NULL, 0, options, &solve, error));
    json_t *kept = json_object();
    ts_copy_keys(kept, solve,
                 (const char *[]){"cycle_seconds", "profile", "coarse_solver", "disturbed", NULL});
    json_object_set_new(runs, options, kept);
    json_decref(solve);
  }
  *run = json_object_get(runs, options);
  return TS_OK;
}

typedef double phase_amount(const json_t *run, const char *phase, int level);

static double in_profile(const json_t *run, const char *phase, int level, const char *key) {
  const json_t *row =
      ts_find(json_object_get(run, "profile"), "{ss si}", "phase", phase, "level", level);
  return row ? ts_number_at(row, key) : 0;
}

// The phase's share of the fastest cycle.
static double phase_seconds(const json_t *run, const char *phase, int level) {
  const json_t *cycles = json_object_get(run, "cycle_seconds");
  double all = 0;
  for (int c = 0; c < (int)json_array_size(cycles); c++)
    all += ts_element(cycles, c);
  return all > 0 ? in_profile(run, phase, level, "mean_seconds") * ts_least(cycles) / all : 0;
}

static double phase_bytes(const json_t *run, const char *phase, int level) {
  return in_profile(run, phase, level, "predicted_bytes") /
         (double)json_array_size(json_object_get(run, "cycle_seconds"));
}

static ts_level_rates measured_rates(const json_t *run, phase_amount *of, const ts_rank_load *load,
                                     int level) {
  double lanes = 0;
  for (int w = 0; w < TS_BLOCK_WIDTHS; w++)
    lanes += load->lanes[w];
  return (ts_level_rates){.interior = of(run, "smooth_cells", level) / (2 * SWEEPS * lanes),
                          .surface = of(run, "smooth_interfaces", level) / (2 * SWEEPS * lanes),
                          .transfers =
                              (of(run, "residual", level) + of(run, "transfer", level)) / lanes,
                          .visit = of(run, "smooth_primitives", level) /
                                   (2 * SWEEPS * ts_primitive_visits(load, ts_intervals(level)))};
}

static ts_level_rates extrapolated_rates(ts_level_rates below, int level) {
  const int n = ts_intervals(level);
  const double growth = (double)ts_interior_nodes(n) / (double)ts_interior_nodes(n / 2);
  return (ts_level_rates){growth * below.interior, 4 * below.surface, growth * below.transfers,
                          below.visit};
}

static bool is_slow(ts_variant_id variant) {
  return variant == TS_VARIANT_IFEM || variant == TS_VARIANT_LSQP_DD;
}

// A narrower block runs the kernels of a narrower instruction set, and a lone cell the scan.
static ts_timed_kernel kernel_of(const ts_sweep *sweep, ts_variant_id variant, ts_isa isa,
                                 int width) {
  static const char *const smoothers[TS_CYCLE_VARIANTS] = {
      [TS_VARIANT_CONS] = "constant",      [TS_VARIANT_LSQP] = "incremental",
      [TS_VARIANT_LSQP_OPT] = "optimized", [TS_VARIANT_LSQP_DD] = "incremental",
      [TS_VARIANT_IFEM] = "ifem",          [TS_VARIANT_BATCHED] = "scan"};
  while (width > 1 && isa > 0 && ts_isa_width(isa) > width)
    isa--;
  const int finest = is_slow(variant) ? FINEST_TIMED_IFEM_LEVEL : FINEST_TIMED_LEVEL;
  return (ts_timed_kernel){width > 1 ? "batched" : smoothers[variant], isa,
                           (int)fmin(sweep->level, finest)};
}

static ts_status calibrate_width(ts_arena *arena, ts_sweep *sweep, const ts_job *job,
                                 ts_variant_id variant, ts_isa isa, int width, ts_host_rates *rates,
                                 ts_error *error) {
  const ts_timed_kernel timed = kernel_of(sweep, variant, isa, width);
  *rates = (ts_host_rates){.timed = timed};
  const int level = timed.timed_level;
  const double affordable_cells =
      TIMED_UNKNOWNS / ts_variants[variant].work / (double)ts_cell_nodes(ts_intervals(level));
  const double node_cells =
      ts_shell_cells(job->shell) * fmin(1, (double)sweep->network.ranks_per_node / job->ranks);
  const ts_shell shell =
      ts_nearest_shell(fmin(node_cells, fmin(MOST_TIMED_CELLS, affordable_cells)));
  // Short cycles are repeated more often, so that one of them is undisturbed.
  const int fewest = is_slow(variant) ? FEWEST_IFEM_CYCLES : FEWEST_CYCLES;
  const int cycles =
      (int)fmax(fewest, fmin(MOST_CYCLES, fewest * affordable_cells / ts_shell_cells(shell)));
  const bool names_isa = width > 1 || sweep->machine;
  char options[256];
  snprintf(options, sizeof options,
           "--divisions %d --layers %d --level %d --cycles %d %s%s%s%s --profile", shell.divisions,
           shell.layers, level, cycles, ts_variants[variant].solve_options,
           variant == TS_VARIANT_BATCHED && width == 1 ? " --kernel scan" : "",
           names_isa ? " --isa " : "", names_isa ? ts_isa_name(timed.isa) : "");
  const json_t *run;
  TS_TRY(timed_run(sweep, options, &run, error));
  ts_mesh *mesh;
  ts_rank_load *load;
  TS_TRY(ts_shell_create(shell, &mesh, error));
  const ts_status status = ts_rank_loads(arena, mesh, 1, 1, timed.isa, false, &load, error);
  ts_mesh_destroy(mesh);
  for (int l = -1; l <= sweep->level && status == TS_OK; l++) {
    rates->seconds[l + 2] = l <= level ? measured_rates(run, phase_seconds, load, l)
                                       : extrapolated_rates(rates->seconds[l + 1], l);
    rates->bytes[l + 2] = l <= level ? measured_rates(run, phase_bytes, load, l)
                                     : extrapolated_rates(rates->bytes[l + 1], l);
  }
  return status;
}

// The coarse solve depends on the macro mesh alone, so level 0 is enough to time it.
static ts_status calibrate_coarse(ts_sweep *sweep, ts_shell shell, ts_coarse_work *work,
                                  ts_error *error) {
  char options[128];
  snprintf(options, sizeof options,
           "--divisions %d --layers %d --level 0 --cycles 3 --operator ifem --profile",
           shell.divisions, shell.layers);
  const json_t *run = NULL;
  if (shell.layers > 1) // else all macro vertices are on the boundary
    TS_TRY(timed_run(sweep, options, &run, error));
  const json_t *census = json_object_get(run, "coarse_solver");
  *work = (ts_coarse_work){.seconds = phase_seconds(run, "coarse", TS_COARSEST_LEVEL)};
  if (census) { // which a sweep that version 1 began has not
    work->whole_unknowns = ts_number_at(census, "whole_unknowns");
    work->steps = ts_number_at(census, "mean_steps");
    work->shared_levels = (int)ts_number_at(census, "shared_levels");
  }
  return TS_OK;
}

static bool uses_width(const ts_cycle_model *model, int w) {
  for (int rank = 0; rank < model->ranks; rank++)
    if (model->loads[rank].lanes[w])
      return true;
  return false;
}

// Surfaces and primitives are the same work in all variants of one width, so one sweep stands for
// them: for single cells LSQP's, which the core limits. `host` has the job's own rates.
static ts_status common_slowdown(ts_arena *arena, ts_sweep *sweep, const ts_job *job,
                                 const ts_machine *machine, ts_isa isa, int width,
                                 ts_host_rates host, double *slowdown, ts_error *error) {
  const ts_variant_id standing_in = width > 1 ? TS_VARIANT_BATCHED : TS_VARIANT_LSQP;
  if (standing_in != job->variant)
    TS_TRY(calibrate_width(arena, sweep, job, standing_in, isa, width, &host, error));
  return ts_target_slowdown(sweep, machine, job, &host, slowdown, error);
}

// `machine` is NULL for this one, whose cores do not compete.
static ts_status set_rates(ts_arena *arena, ts_sweep *sweep, const ts_job *job,
                           const ts_machine *machine, ts_isa isa, ts_cycle_model *model,
                           json_t *point, ts_error *error) {
  ts_cycle_model alone = *model;
  double slowdown = 1; // of the widest block
  for (int w = 0; w < TS_BLOCK_WIDTHS; w++) {
    if (!uses_width(model, w))
      continue;
    ts_host_rates host;
    TS_TRY(calibrate_width(arena, sweep, job, job->variant, isa, 1 << w, &host, error));
    memcpy(alone.rates[w], host.seconds, sizeof host.seconds);
    memcpy(model->rates[w], host.seconds, sizeof host.seconds);
    if (!machine)
      continue;
    TS_TRY(common_slowdown(arena, sweep, job, machine, isa, 1 << w, host, &slowdown, error));
    TS_TRY(ts_target_rates(sweep, machine, job, &host, slowdown, alone.rates[w], model->rates[w],
                           error));
  }
  model->coarse.seconds *= slowdown;
  ts_set_number(point, "cell_seconds", ts_cell_seconds(&alone));
  if (machine) {
    ts_set_number(point, "core_slowdown", slowdown);
    ts_set_number(point, "memory_slowdown", ts_cell_seconds(model) / ts_cell_seconds(&alone));
  }
  return TS_OK;
}

static ts_status predict(ts_arena *arena, ts_sweep *sweep, const ts_job *job, const ts_mesh *mesh,
                         ts_cycle_model *model, json_t *point, ts_error *error) {
  ts_isa isa;
  ts_machine *machine = NULL;
  ts_rank_load *loads;
  TS_TRY(ts_isa_choose(NULL, &isa, error));
  if (sweep->machine) {
    TS_NEW(arena, machine, 1, error);
    TS_TRY(ts_machine_load(arena, sweep->machine, machine, error));
    isa = ts_machine_isa(machine);
  }
  TS_TRY(ts_rank_loads(arena, mesh, job->ranks, sweep->network.ranks_per_node, isa,
                       job->variant == TS_VARIANT_BATCHED, &loads, error));
  model->loads = loads;
  model->coarse.unknowns = (double)ts_mesh_unknowns(mesh, 1);
  TS_TRY(set_rates(arena, sweep, job, machine, isa, model, point, error));
  ts_cycle_prediction cycle;
  TS_TRY(ts_predict_cycle(model, &cycle, error));
  json_object_update_new(point,
                         json_pack("{sI sf sf sf sf sf}", "unknowns",
                                   (json_int_t)ts_mesh_unknowns(mesh, ts_intervals(sweep->level)),
                                   "cycle_seconds", cycle.seconds, "compute_seconds",
                                   cycle.compute_seconds, "coarse_seconds", cycle.coarse_seconds,
                                   "most_messages", cycle.messages, "most_bytes", cycle.bytes));
  const char *options;
  json_t *timed;
  json_object_foreach(json_object_get(sweep->store.result, "calibration"), options, timed) {
    if (json_is_true(json_object_get(timed, "disturbed")))
      json_object_set_new(point, "disturbed", json_true());
  }
  return cycle.seconds > 0 ? TS_OK : TS_FAIL(error, TS_FAILED, "the calibration holds no times");
}

static ts_status run(ts_sweep *sweep, const ts_job *job, json_t *point, ts_error *error) {
  ts_cycle_model model = {
      .level = sweep->level, .sweeps = SWEEPS, .ranks = job->ranks, .network = sweep->network};
  double bytes;
  TS_TRY(
      ts_check_node_memory(job, sweep->network.ranks_per_node, sweep->node_bytes, &bytes, error));
  ts_set_number(point, "node_bytes", round(bytes));
  // First, since it refuses a macro mesh that is too large for this machine.
  TS_TRY(calibrate_coarse(sweep, job->shell, &model.coarse, error));
  ts_mesh *mesh;
  TS_TRY(ts_shell_create(job->shell, &mesh, error));
  ts_arena arena = {0};
  const ts_status status = predict(&arena, sweep, job, mesh, &model, point, error);
  ts_arena_release(&arena);
  ts_mesh_destroy(mesh);
  return status;
}

const ts_launcher ts_model_launcher = {
    .name = "model", .origin = "predicted", .check = check, .run = run};
