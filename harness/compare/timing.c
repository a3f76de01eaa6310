#include "harness/compare/timing.h"

#include "harness/bench/benchmark.h"
#include "harness/support/host/disturbance.h"
#include "harness/support/host/layout.h"
#include "harness/support/host/pinning.h"
#include "harness/support/progress.h"

#include <math.h>

// In one round.
#define SECONDS_OF_A_CASE 0.08
#define SECONDS_OF_A_SOCKET_POINT 0.5

// The model has each cell come from memory. A kernel that hardly waits for it needs less of a
// margin over the last cache, and its passes stay short.
static int cells_for_short_passes(const ts_comparison *c, const ts_compared_kernel *kernel,
                                  int place, int threads) {
  const ts_ecm_terms *total = &kernel->cases[place].calibrated.total;
  const ts_storage_level *last =
      &c->machine.levels[c->machine.levels[TS_L3].bytes > 0 ? TS_L3 : TS_L2];
  const double waiting = total->transfer[TS_MEMORY] / total->cycles;
  const double times = waiting > 0.25 ? 8 : waiting > 0.1 ? 1 : 0.05;
  const double batch_bytes = total->bytes.load[TS_MEMORY] / 8 * kernel->model.lanes *
                             (double)ts_interior_nodes(ts_intervals(c->levels.values[place]));
  const double share = times * last->bytes / fmin(threads, last->shared_by);
  return threads * kernel->model.lanes * (int)fmax(1, fmin(1e5, round(share / batch_bytes)));
}

// Cores that hardly wait for the memory on their own may still use up its bandwidth together.
static bool nears_the_roof(const ts_compared_kernel *kernel, int cores) {
  const ts_scaling_point *predicted = &kernel->points[cores - 1].calibrated;
  return cores > 1 && predicted->msups > 0.25 * predicted->roof_msups;
}

static ts_benchmark benchmark_of(const ts_comparison *c, const ts_compared_kernel *kernel,
                                 int place, int cores, int core_threads) {
  ts_benchmark benchmark = ts_benchmark_defaults(c->isa);
  benchmark.kernel_count = 1;
  benchmark.kernels[0] = kernel->id;
  benchmark.level = c->levels.values[place];
  benchmark.threads = cores * core_threads;
  benchmark.cells =
      c->socket || nears_the_roof(kernel, cores)
          ? ts_cells_beyond_the_caches(c, kernel, benchmark.level, cores, core_threads)
          : cells_for_short_passes(c, kernel, place, benchmark.threads);
  // Many short samples are likelier to hold an undisturbed one than a few long ones.
  const double pass_seconds = 1e-6 * (double)ts_interior_nodes(ts_intervals(benchmark.level)) *
                              benchmark.cells / cores / kernel->cases[place].calibrated.msups;
  const double seconds = c->socket && !c->quick ? SECONDS_OF_A_SOCKET_POINT : SECONDS_OF_A_CASE;
  benchmark.repeats = (int)fmax(1, fmin(c->quick ? 10 : 30, seconds / pass_seconds));
  benchmark.min_seconds = 0;
  benchmark.attempts = TS_ATTEMPTS;
  return benchmark;
}

// Keeps the best. That is sound if any run was undisturbed, since it is at least as fast as that.
static ts_status improve(ts_measurement *best, const ts_benchmark *benchmark, ts_error *error) {
  ts_benchmark_result result;
  const double sibling_before = ts_sibling_share();
  TS_TRY(ts_benchmark_run(benchmark, &result, error));
  const bool core_was_shared =
      benchmark->threads == 1 && ts_loss_disturbs(fmax(sibling_before, ts_sibling_share()));
  best->disturbed = (result.disturbed || core_was_shared) && (best->disturbed || best->msups == 0);
  if (result.kernels[0].msups > best->msups) {
    best->msups = result.kernels[0].msups;
    best->cycles_per_8 = result.kernels[0].cycles_per_8;
  }
  return TS_OK;
}

static ts_status time_levels(ts_comparison *c, const ts_progress *progress, int round, int rounds,
                             ts_error *error) {
  for (int place = 0; place < c->levels.count; place++)
    for (ts_compared_kernel *kernel = c->kernels; kernel < c->kernels + c->kernel_count; kernel++) {
      if (round >= rounds && !kernel->cases[place].measured.disturbed)
        continue;
      const ts_benchmark benchmark = benchmark_of(c, kernel, place, 1, 1);
      TS_TRY(improve(&kernel->cases[place].measured, &benchmark, error));
      const double level_done = (double)(kernel + 1 - c->kernels) / c->kernel_count;
      ts_progress_update(progress, fmin(rounds, round + (place + level_done) / c->levels.count),
                         rounds);
    }
  return TS_OK;
}

// Rounds lie seconds apart, so that one disturbance does not spoil all samples of a case.
// A case that was disturbed in each of them gets further ones.
static ts_status time_cases(ts_comparison *c, ts_error *error) {
  const ts_progress progress = ts_progress_start("timing the kernels");
  const int rounds = c->quick ? 2 : 3, most_rounds = c->quick ? rounds : 8;
  ts_status status = TS_OK;
  for (int round = 0; round < most_rounds && status == TS_OK; round++) {
    hwloc_bitmap_t before = ts_pin_for_round(c->topology, round);
    status = time_levels(c, &progress, round, rounds, error);
    ts_unpin_thread(c->topology, before);
  }
  ts_progress_finish(&progress);
  return status;
}

static ts_status time_point(const ts_comparison *c, const ts_compared_kernel *kernel,
                            ts_core_point *point, ts_error *error) {
  ts_benchmark benchmark =
      benchmark_of(c, kernel, c->figure_place, point->cores, point->core_threads);
  hwloc_bitmap_t processors = ts_first_processors(c->topology, point->cores, point->core_threads);
  if (!processors)
    return TS_OUT_OF_MEMORY(error);
  benchmark.processors = processors;
  const ts_status status = improve(&point->measured, &benchmark, error);
  hwloc_bitmap_free(processors);
  if (status == TS_TOO_LARGE)
    fprintf(stderr, "twoscale: warning: %s is not timed with %d threads: %s\n",
            ts_kernel_names[kernel->id], benchmark.threads, error->message);
  return status == TS_TOO_LARGE ? TS_OK : status;
}

ts_status ts_comparison_time(ts_comparison *c, ts_error *error) {
  TS_TRY(time_cases(c, error));
  const ts_progress progress = ts_progress_start("timing on more cores");
  ts_status status = TS_OK;
  for (int k = 0; k < c->kernel_count; k++) {
    ts_compared_kernel *kernel = &c->kernels[k];
    kernel->points[0].measured = kernel->cases[c->figure_place].measured;
    for (int p = 1; p < c->point_count && status == TS_OK; p++) {
      if (kernel->points[p].wanted)
        status = time_point(c, kernel, &kernel->points[p], error);
      ts_progress_update(&progress, k * c->point_count + p + 1, c->kernel_count * c->point_count);
    }
  }
  ts_progress_finish(&progress);
  return status;
}
