#include "harness/solve/phases.h"

#include "base/file.h"
#include "base/system.h"
#include "harness/support/provenance.h"

#include <math.h>
#include <stdio.h>

// Of each of the roof's two arrays, which is beyond any cache's share.
#define MOST_ARRAY_BYTES (256.0 * TS_MIB)
#define LEAST_SAMPLE_BYTES 4e6

enum { SAMPLES = 3 };

static const char *const phase_names[TS_PHASES] = {[TS_PHASE_CELLS] = "smooth_cells",
                                                   [TS_PHASE_INTERFACES] = "smooth_interfaces",
                                                   [TS_PHASE_PRIMITIVES] = "smooth_primitives",
                                                   [TS_PHASE_EXCHANGE] = "exchange",
                                                   [TS_PHASE_RESIDUAL] = "residual",
                                                   [TS_PHASE_TRANSFER] = "transfer",
                                                   [TS_PHASE_COARSE] = "coarse",
                                                   [TS_PHASE_NORM] = "norm",
                                                   [TS_PHASE_FLAT] = "smooth_flat",
                                                   [TS_PHASE_EXACT] = "exact_operator",
                                                   [TS_PHASE_VECTORS] = "vectors"};

static ptrdiff_t doubles_on(const twoscale_solver *solver, int level, double most_bytes) {
  const double doubles = (double)ts_cell_nodes(ts_intervals(level)) * ts_solver_local_cells(solver);
  return (ptrdiff_t)ceil(fmin(doubles, most_bytes / sizeof(double)) / TS_MAX_WIDTH) * TS_MAX_WIDTH;
}

// The stream loop of `bench`, on all ranks at once. It loads two values for each that it evicts.
static double measure_roof(ts_world world, ts_isa isa, ptrdiff_t count, double *u,
                           const double *f) {
  const double bytes = 3.0 * sizeof(double) * (double)count;
  const int laps = count ? (int)ceil(LEAST_SAMPLE_BYTES / bytes) : 0;
  double best = 0;
  for (int sample = 0; sample < SAMPLES; sample++) {
    MPI_Barrier(world.comm);
    const double start = ts_seconds();
    for (int lap = 0; lap < laps; lap++)
      ts_isa_kernels_of(isa)->stream(count, 0.5, u, f);
    const double seconds = ts_seconds() - start;
    best = fmax(best, ts_world_sum(world, seconds > 0 ? laps * bytes / seconds : 0));
  }
  return best;
}

static ts_status take_arrays(ts_arena *arena, ptrdiff_t count, double *arrays[2], ts_error *error) {
  for (int a = 0; a < 2; a++) {
    TS_NEW(arena, arrays[a], count, error);
    ts_commit_pages(arrays[a], (size_t)count * sizeof(double));
  }
  return TS_OK;
}

static ts_status measure_roofs(ts_arena *arena, const twoscale_solver *solver, ts_isa isa,
                               double *roofs, ts_error *error) {
  const ts_world world = ts_solver_world(solver);
  const int finest = ts_solver_level(solver);
  const double most =
      fmin(MOST_ARRAY_BYTES, ts_available_memory_bytes() / world.most_on_a_node / 8);
  double *arrays[2] = {0};
  TS_TRY_ALL(world, take_arrays(arena, doubles_on(solver, finest, most), arrays, error), error);
  for (int level = TS_COARSEST_LEVEL; level <= finest; level++)
    roofs[level - TS_COARSEST_LEVEL] =
        measure_roof(world, isa, doubles_on(solver, level, most), arrays[0], arrays[1]);
  return TS_OK;
}

ts_status ts_collect_phases(twoscale_solver *solver, ts_isa isa, ts_phase_table *table,
                            ts_error *error) {
  const ts_world world = ts_solver_world(solver);
  const ts_profile *profile = ts_solver_profile(solver);
  for (int phase = 0; phase < TS_PHASES; phase++)
    for (int l = 0; l <= ts_solver_level(solver) - TS_COARSEST_LEVEL; l++) {
      ts_phase_row *row = &table->rows[phase][l];
      row->min = ts_world_min(world, profile->seconds[phase][l]);
      row->mean = ts_world_sum(world, profile->seconds[phase][l]) / world.size;
      row->max = ts_world_max(world, profile->seconds[phase][l]);
      row->bytes.loaded = ts_world_sum(world, profile->bytes[phase][l].loaded);
      row->bytes.evicted = ts_world_sum(world, profile->bytes[phase][l].evicted);
    }
  ts_arena arena = {0};
  const ts_status status = measure_roofs(&arena, solver, isa, table->roofs, error);
  ts_arena_release(&arena);
  return status;
}

static double bytes_of(const ts_phase_row *row) {
  return row->bytes.loaded + row->bytes.evicted;
}

json_t *ts_phases_json(const ts_phase_table *table) {
  json_t *rows = json_array();
  for (int phase = 0; phase < TS_PHASES; phase++)
    for (int l = TS_LEVELS - 1; l >= 0; l--) {
      const ts_phase_row *row = &table->rows[phase][l];
      if (row->max > 0)
        json_array_append_new(
            rows, json_pack("{ss si sf sf sf sf sf so}", "phase", phase_names[phase], "level",
                            l + TS_COARSEST_LEVEL, "min_seconds", row->min, "mean_seconds",
                            row->mean, "max_seconds", row->max, "predicted_bytes", bytes_of(row),
                            "predicted_load_bytes", row->bytes.loaded, "roof_seconds",
                            ts_json_number(bytes_of(row) / table->roofs[l])));
    }
  return rows;
}

void ts_print_phases(const ts_phase_table *table, double solve_seconds, int64_t unknowns) {
  printf("\n%-24s %-36s   %s\n%-18s %5s %9s %9s %9s %6s   %9s %9s\n", "In the whole solve",
         "  measured seconds, over the ranks", "predicted", "phase", "level", "min", "mean", "max",
         "share", "MB moved", "s at roof");
  double bytes = 0, at_roof = 0;
  for (int phase = 0; phase < TS_PHASES; phase++)
    for (int l = TS_LEVELS - 1; l >= 0; l--) {
      const ts_phase_row *row = &table->rows[phase][l];
      if (row->max == 0)
        continue;
      printf("%-18s %5d %9.4f %9.4f %9.4f %5.1f%%   %9.1f %9.4f\n", phase_names[phase],
             l + TS_COARSEST_LEVEL, row->min, row->mean, row->max, 100 * row->mean / solve_seconds,
             bytes_of(row) / 1e6, bytes_of(row) / table->roofs[l]);
      bytes += bytes_of(row);
      at_roof += bytes_of(row) / table->roofs[l];
    }
  printf(
      "Predicted in all: %.0f bytes an unknown, or %.3f s at the roof, which is a plain stream's "
      "measured\nrate on arrays as large as the level's.\n",
      bytes / fmax((double)unknowns, 1), at_roof);
}
