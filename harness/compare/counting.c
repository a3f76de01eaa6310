#include "harness/compare/counting.h"

#include "harness/counters/perfctr.h"
#include "harness/support/host/layout.h"
#include "harness/support/host/pinning.h"
#include "harness/support/progress.h"

#include <string.h>

// What was counted, and the first cause for each link that was not.
typedef struct {
  bool any;
  const char *missing[TS_COUNTED_LINKS];
} tally;

static void add_to_tally(tally *t, const ts_measurement *measured) {
  for (ts_counted_link link = 0; link < TS_COUNTED_LINKS; link++) {
    const ts_traffic *traffic = &measured->counted[link];
    t->any |= !isnan(traffic->total);
    if (isnan(traffic->total) && *traffic->note && !t->missing[link])
      t->missing[link] = traffic->note;
  }
}

static ts_status sum_up(ts_arena *arena, ts_comparison *c, const tally *t, const char *lead,
                        ts_error *error) {
  const char *note = lead;
  for (ts_counted_link link = 0; link < TS_COUNTED_LINKS && note; link++)
    if (t->missing[link])
      note = ts_arena_format(arena, "%s Counts are missing for %s: %s.", note,
                             ts_counted_link_name(link), t->missing[link]);
  c->counters_note = note;
  return note ? TS_OK : TS_OUT_OF_MEMORY(error);
}

// Other runs move other bytes than the one that is predicted. Returns whether this is not one.
static bool fits(const ts_comparison *c, const ts_counter_region *region, ts_traffic *misfit) {
  const ts_counted_run *run = &region->run;
  if (region->threads != 1)
    ts_traffic_note(misfit, "a saved run has %d threads, not one", region->threads);
  else if (run->residual)
    ts_traffic_note(misfit, "a saved run is of the residual, not of the sweep");
  else if (run->degree != 2)
    ts_traffic_note(misfit, "a saved run has degree %d, not degree 2", run->degree);
  else if (strcmp(run->isa, ts_isa_name(c->isa)) != 0)
    ts_traffic_note(misfit, "a saved run has the instruction set '%.20s', and the model %s",
                    run->isa, ts_isa_name(c->isa));
  else
    return true;
  return false;
}

static ts_traffic saved_traffic(const ts_comparison *c, const ts_counters *saved,
                                const ts_compared_kernel *kernel, int level, ts_counted_link link) {
  ts_traffic_parts parts = ts_traffic_parts_start();
  ts_traffic misfit = TS_NOT_COUNTED;
  double cells = INFINITY;
  for (const ts_counter_region *region = saved->first; region; region = region->next) {
    const ts_traffic own = ts_region_traffic(region, link);
    if (region->run.level == level && !strcmp(region->name, ts_kernel_names[kernel->id]) &&
        ts_traffic_was_counted(&own) && fits(c, region, &misfit) &&
        ts_traffic_parts_add(&parts, region, link) && region->run.cells)
      cells = fmin(cells, region->run.cells);
  }
  ts_traffic traffic = ts_traffic_parts_join(&parts);
  const double cache_bytes = c->machine.levels[TS_L1 + link].bytes;
  if (!isnan(traffic.total) && cells * ts_compared_cell_bytes(c, kernel, level) < 2 * cache_bytes)
    ts_traffic_note(&traffic, "much of the saved run's data stayed in L%d; take more cells",
                    1 + (int)link);
  return ts_traffic_was_counted(&traffic) ? traffic : misfit;
}

ts_status ts_comparison_take_counts(ts_arena *arena, ts_comparison *c, const ts_counters *saved,
                                    ts_error *error) {
  tally t = {0};
  for (ts_compared_kernel *kernel = c->kernels; kernel < c->kernels + c->kernel_count; kernel++)
    for (int place = 0; place < c->levels.count; place++) {
      ts_measurement *measured = &kernel->cases[place].measured;
      for (ts_counted_link link = 0; link < TS_COUNTED_LINKS; link++)
        measured->counted[link] = saved_traffic(c, saved, kernel, c->levels.values[place], link);
      add_to_tally(&t, measured);
    }
  return sum_up(arena, c, &t,
                t.any ? "Measured bytes come from the counter files."
                      : "The counter files hold no usable run of `twoscale bench --json` with "
                        "these kernels and levels, so only times are measured.",
                error);
}

typedef struct {
  const ts_comparison *comparison;
  ts_perfctr perfctr;
  tally tally;
} counting;

// likwid numbers the processors within those that it is started on.
static ts_status count_run(counting *job, const ts_compared_kernel *kernel, int level, int cores,
                           int core_threads, ts_measurement *measured, ts_error *error) {
  const ts_comparison *c = job->comparison;
  const ts_counted_case request = {
      ts_kernel_names[kernel->id], ts_isa_name(c->isa), level,
      ts_cells_beyond_the_caches(c, kernel, level, cores, core_threads), cores * core_threads};
  hwloc_bitmap_t processors = ts_first_processors(c->topology, cores, core_threads);
  if (!processors)
    return TS_OUT_OF_MEMORY(error);
  hwloc_bitmap_t before = ts_confine_thread(c->topology, processors);
  ts_perfctr_count(&job->perfctr, &request, measured->counted);
  ts_unpin_thread(c->topology, before);
  hwloc_bitmap_free(processors);
  add_to_tally(&job->tally, measured);
  return TS_OK;
}

static ts_status count_kernel(counting *job, ts_compared_kernel *kernel, ts_error *error) {
  const ts_comparison *c = job->comparison;
  for (int place = 0; place < c->levels.count; place++)
    if (!c->quick || place == c->figure_place)
      TS_TRY(count_run(job, kernel, c->levels.values[place], 1, 1, &kernel->cases[place].measured,
                       error));
  for (int p = 1; c->socket && p < c->point_count; p++) {
    ts_core_point *point = &kernel->points[p];
    if (point->wanted)
      TS_TRY(count_run(job, kernel, ts_figure_level(c), point->cores, point->core_threads,
                       &point->measured, error));
  }
  return TS_OK;
}

ts_status ts_comparison_count(ts_arena *arena, ts_comparison *c, ts_error *error) {
  counting job = {.comparison = c};
  ts_error why;
  if (ts_perfctr_open(&job.perfctr, &why) != TS_OK)
    return sum_up(arena, c, &job.tally,
                  ts_arena_format(arena, "Going on with timers alone: %s", why.message), error);
  const ts_progress progress = ts_progress_start("counting");
  ts_status status = TS_OK;
  for (int k = 0; k < c->kernel_count && status == TS_OK; k++) {
    status = count_kernel(&job, &c->kernels[k], error);
    ts_progress_update(&progress, k + 1, c->kernel_count);
  }
  ts_progress_finish(&progress);
  TS_TRY(status);
  return sum_up(arena, c, &job.tally,
                job.tally.any ? "Measured bytes come from likwid-perfctr."
                              : "Going on with timers alone.",
                error);
}
