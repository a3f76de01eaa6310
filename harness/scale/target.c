#include "harness/scale/target.h"

#include "harness/ecm/inputs.h"
#include "harness/support/provenance.h"
#include "models/scaling/contention.h"

#include <math.h>

static ts_status check(ts_arena *arena, ts_sweep *sweep, json_t *options, ts_error *error) {
  ts_machine machine;
  TS_TRY(ts_machine_load(arena, sweep->machine, &machine, error));
  const int cores = machine.domains * machine.domain_cores;
  if (sweep->ranks_per_node > cores)
    return TS_FAIL(error, TS_BAD_INPUT, "--ranks-per-node is %d, but %s has %d cores",
                   sweep->ranks_per_node, machine.name, cores);
  if (!ts_isa_supported(ts_machine_isa(&machine)))
    return TS_FAIL(error, TS_BAD_INPUT, "the model times the kernels of %s here, which needs %s",
                   machine.name, ts_isa_name(ts_machine_isa(&machine)));
  if (!sweep->ranks_per_node)
    sweep->network.ranks_per_node = cores;
  // With the figures that are most often edited, so that two versions of a file are not mixed.
  json_object_set_new(
      options, "machine",
      ts_json_text(ts_arena_format(
          arena, "%s at %.4g GHz, with %.4g GB/s for %d cores", machine.name, machine.hertz / 1e9,
          ts_machine_bandwidth(&machine, machine.domain_cores) / 1e9, machine.domain_cores)));
  return TS_OK;
}

ts_status ts_target_check(ts_sweep *sweep, json_t *options, ts_error *error) {
  ts_arena arena = {0};
  const ts_status status = check(&arena, sweep, options, error);
  ts_arena_release(&arena);
  return status;
}

static ts_status analyse(ts_arena *arena, const ts_machine *machine, ts_timed_kernel timed,
                         int level, int busy_cores, ts_sweep_seconds *seconds, ts_error *error) {
  ts_kernel_model model;
  ts_in_core in_core;
  TS_TRY(ts_kernel_model_load(arena, machine, timed.kernel, timed.isa, &model, error));
  TS_TRY(ts_kernel_model_in_core(arena, &model, level, &in_core, error));
  return ts_predict_sweep(machine, &model.description, &in_core, level, busy_cores, seconds, error);
}

static ts_status sweep_seconds(ts_sweep *sweep, const ts_machine *machine, ts_timed_kernel timed,
                               int level, int busy_cores, ts_sweep_seconds *seconds,
                               ts_error *error) {
  char key[96];
  snprintf(key, sizeof key, "%s %d %d %d", timed.kernel, (int)timed.isa, level, busy_cores);
  const json_t *known = json_object_get(sweep->memo, key);
  if (known) {
    *seconds = (ts_sweep_seconds){ts_element(known, 0), ts_element(known, 1)};
    return TS_OK;
  }
  ts_arena arena = {0};
  const ts_status status = analyse(&arena, machine, timed, level, busy_cores, seconds, error);
  ts_arena_release(&arena);
  if (status == TS_OK)
    json_object_set_new(sweep->memo, key, json_pack("[ff]", seconds->alone, seconds->shared));
  return status;
}

static int busy_cores(const ts_sweep *sweep, const ts_machine *machine, const ts_job *job) {
  return ts_busy_cores(machine, (int)fmin(job->ranks, sweep->network.ranks_per_node));
}

ts_status ts_target_slowdown(ts_sweep *sweep, const ts_machine *machine, const ts_job *job,
                             const ts_host_rates *host, double *slowdown, ts_error *error) {
  const int level = host->timed.timed_level;
  ts_sweep_seconds seconds;
  TS_TRY(sweep_seconds(sweep, machine, host->timed, level, busy_cores(sweep, machine, job),
                       &seconds, error));
  *slowdown = seconds.alone / host->seconds[level + 2].interior;
  return TS_OK;
}

ts_status ts_target_rates(ts_sweep *sweep, const ts_machine *machine, const ts_job *job,
                          const ts_host_rates *host, double common_slowdown, ts_level_rates *alone,
                          ts_level_rates *shared, ts_error *error) {
  const int busy = busy_cores(sweep, machine, job);
  double slowdown;
  TS_TRY(ts_target_slowdown(sweep, machine, job, host, &slowdown, error));
  for (int level = -1; level <= sweep->level; level++) {
    const ts_level_rates here = host->seconds[level + 2];
    ts_level_rates *rates = &alone[level + 2];
    shared[level + 2] = *rates =
        (ts_level_rates){slowdown * here.interior, common_slowdown * here.surface,
                         slowdown * here.transfers, common_slowdown * here.visit};
    if (level < 1 ||
        ts_level_is_cached(machine, busy, ts_most_cells(job->shell, job->ranks), level))
      continue;
    ts_sweep_seconds seconds;
    TS_TRY(sweep_seconds(sweep, machine, host->timed, level, busy, &seconds, error));
    rates->interior = seconds.alone;
    shared[level + 2] = ts_shared_rates(machine, busy, *rates, host->bytes[level + 2], seconds);
  }
  return TS_OK;
}
