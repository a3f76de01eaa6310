#include "full_solver/multigrid/sampling.h"

#include <math.h>

typedef struct {
  double nodal, by_volume, max;
} squares;

static void add_square(squares *sum, double value, double volume) {
  sum->nodal += value * value;
  sum->by_volume += volume * value * value;
  sum->max = fabs(value) > sum->max ? fabs(value) : sum->max;
}

static ts_sizes sizes_of(ts_world world, squares sum, double nodes, double volume) {
  double totals[] = {sum.nodal, nodes, sum.by_volume, volume};
  MPI_Allreduce(MPI_IN_PLACE, totals, TS_COUNT(totals), MPI_DOUBLE, MPI_SUM, world.comm);
  if (!isfinite(totals[0]))
    return (ts_sizes){INFINITY, INFINITY, INFINITY};
  return (ts_sizes){sqrt(totals[0] / totals[1]), sqrt(totals[2] / totals[3]),
                    ts_world_max(world, sum.max)};
}

ts_sizes ts_take_snapshot(ts_subdomain *own, const ts_level *level, ts_snapshot snapshot,
                          ts_sizes *size) {
  ts_enter_phase(&own->profile, TS_PHASE_NORM, level->number);
  const int n = level->n, skip = n / snapshot.intervals;
  double *old = snapshot.values, volume = 0;
  squares change = {0}, solution = {0};
  for (int b = 0; b < own->blocks.count; b++) {
    const ts_block *block = &own->blocks.at[b];
    for (int k = 0; k <= n; k += skip)
      for (int j = 0; j + k <= n; j += skip)
        for (int i = 0; i + j + k <= n; i += skip) {
          const double *u =
              level->blocks[b].u + ts_index(n, (ts_node){i, j, k}) * block->lanes.width;
          for (int lane = 0; lane < block->cell_count; lane++) {
            add_square(&solution, u[lane], block->volumes[lane]);
            add_square(&change, u[lane] - (old ? *old : 0), block->volumes[lane]);
            if (old)
              *old++ = u[lane];
          }
        }
    for (int lane = 0; lane < block->cell_count; lane++)
      volume += block->volumes[lane];
  }
  const double nodes = (double)ts_cell_nodes(snapshot.intervals);
  const double bytes = nodes * own->blocks.cell_count * sizeof(double);
  ts_expect_bytes(&own->profile, bytes, snapshot.values ? bytes : 0);
  *size = sizes_of(own->world, solution, nodes * own->blocks.cell_count, nodes * volume);
  return sizes_of(own->world, change, nodes * own->blocks.cell_count, nodes * volume);
}

void ts_inject_solution(ts_subdomain *own, const ts_level *level) {
  ts_enter_phase(&own->profile, TS_PHASE_TRANSFER, level->number);
  ts_expect_bytes(&own->profile, ts_field_bytes(level - 1), ts_field_bytes(level - 1));
  const int n = level->n;
  for (int b = 0; b < own->blocks.count; b++) {
    const ptrdiff_t width = own->blocks.at[b].lanes.width;
    double *coarse = (level - 1)->blocks[b].u;
    for (int k = 0; k <= n; k += 2)
      for (int j = 0; j + k <= n; j += 2) {
        const double *line = level->blocks[b].u + ts_index(n, (ts_node){0, j, k}) * width;
        for (int i = 0; i + j + k <= n; i += 2)
          for (int lane = 0; lane < width; lane++)
            *coarse++ = line[i * width + lane];
      }
  }
}
