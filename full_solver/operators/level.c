#include "full_solver/operators/level.h"

#include <string.h>

static ts_status create_level(ts_subdomain *own, int number, ts_level *level, ts_error *error) {
  const ts_blocks *blocks = &own->blocks;
  const int n = ts_intervals(number);
  *level =
      (ts_level){.number = number, .n = n, .field_doubles = ts_cell_nodes(n) * blocks->lane_count};
  TS_TRY(ts_surface_create(&own->arena, n, &level->surface, error));
  if (number == TS_COARSEST_LEVEL && !own->settings.automatic)
    level->surface.trace_stride = level->surface.count; // its kernels need no whole vectors
  TS_NEW(&own->arena, level->u, level->field_doubles + TS_PADDING, error);
  TS_NEW(&own->arena, level->f, level->field_doubles + TS_PADDING, error);
  // Page faults belong to the set-up, and not to the first cycle's time. f gets them with its
  // values.
  if (!own->settings.automatic)
    ts_commit_pages(level->u, (size_t)level->field_doubles * sizeof(double));
  if (!own->settings.automatic && number < own->settings.options.level)
    ts_commit_pages(level->f, (size_t)level->field_doubles * sizeof(double));
  TS_NEW(&own->arena, level->blocks, blocks->count, error);
  for (int b = 0; b < blocks->count; b++) {
    const ptrdiff_t first = blocks->at[b].first_cell * ts_cell_nodes(n);
    level->blocks[b] = (ts_block_level){.u = level->u + first, .f = level->f + first};
  }
  return TS_OK;
}

ts_status ts_levels_create(ts_subdomain *own, ts_levels *levels, ts_error *error) {
  const int count = own->settings.options.level - TS_COARSEST_LEVEL + 1;
  TS_NEW(&own->arena, levels->coarsest, count, error);
  levels->finest = levels->coarsest + count - 1;
  for (int l = 0; l < count; l++)
    TS_TRY(create_level(own, TS_COARSEST_LEVEL + l, levels->coarsest + l, error));
  for (int l = count - 1; l >= 0; l--) {
    ts_level *level = levels->coarsest + l;
    if (l < count - 2) {
      level->traces = level[1].traces;
      continue;
    }
    TS_NEW(&own->arena, level->traces,
           level->surface.trace_stride * own->blocks.lane_count + TS_PADDING, error);
  }
  return TS_OK;
}

void ts_clear_fixed_parts(const ts_blocks *blocks, ts_traces traces, int lane_count) {
  const ts_surface *surface = traces.surface;
  for (int lane = 0; lane < lane_count; lane++) {
    const unsigned fixed = lane < blocks->cell_count ? blocks->links[lane].fixed_parts : ~0U;
    for (int p = 0; fixed && p < TS_PARTS; p++)
      if (fixed >> p & 1)
        memset(ts_advance(traces.precision, traces.values,
                          lane * surface->trace_stride + surface->parts[p].first),
               0, (size_t)surface->parts[p].count * ts_value_bytes(traces.precision));
  }
}

void ts_restrict_shares(const ts_subdomain *own, const ts_level *level, int b, const double *fine,
                        double *coarse) {
  const ts_surface *surface = &level->surface;
  const int n = level->n;
  const ptrdiff_t width = own->blocks.at[b].lanes.width;
  ts_residual_sink sink = {.line = own->work.line, .coarse = coarse};
  memset(coarse, 0, (size_t)(ts_cell_nodes(n / 2) * width) * sizeof *coarse);
  for (int k = 1; k <= n - 3; k++)
    for (int j = 1; j <= n - 2 - k; j++) {
      memcpy(sink.line, fine + ts_index(n, (ts_node){0, j, k}) * width,
             (size_t)((n - j - k) * width) * sizeof *fine);
      own->blocks.at[b].kernels->consume_line(&sink, n, j, k);
    }
  for (ptrdiff_t at = 0; at < surface->count; at++)
    for (int parent = 0; parent < 2; parent++)
      for (int lane = 0; lane < width; lane++)
        coarse[surface->parents[at][parent] * width + lane] +=
            0.5 * fine[surface->index[at] * width + lane];
}
