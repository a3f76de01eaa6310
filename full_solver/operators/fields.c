#include "full_solver/operators/fields.h"

#include "base/scramble.h"
#include "full_solver/operators/bad_values.h"
#include "full_solver/operators/flux_faces.h"

#include <math.h>
#include <string.h>

static void clear_spare_lanes(const ts_block *block, int n, double *field) {
  const int width = block->lanes.width;
  for (ptrdiff_t node = 0; block->cell_count < width && node < ts_cell_nodes(n); node++)
    for (int lane = block->cell_count; lane < width; lane++)
      field[node * width + lane] = 0;
}

ts_status ts_set_source(const ts_subdomain *own, const ts_level *level, ts_field source,
                        double *size, ts_error *error) {
  *size = 0;
  if (!ts_has_function(source))
    memset(level->f, 0, (size_t)level->field_doubles * sizeof *level->f);
  for (int b = 0; ts_has_function(source) && b < own->blocks.count; b++) {
    const ts_block *block = &own->blocks.at[b];
    *size = fmax(*size, ts_assemble_load(&own->work.slab, block->lanes, level->n, source,
                                         level->blocks[b].f));
    clear_spare_lanes(block, level->n, level->blocks[b].f);
  }
  if (!isfinite(ts_world_max(own->world, *size)))
    return ts_refuse_field(own, level->n, source, "the source f is not finite at every node",
                           error);
  return ts_add_boundary_fluxes(own, level, size, error);
}

ts_status ts_add_boundary_fluxes(const ts_subdomain *own, const ts_level *level, double *size,
                                 ts_error *error) {
  ts_status status = TS_OK;
  for (int b = 0; b < own->blocks.count && status == TS_OK; b++)
    status = ts_add_fluxes(own, b, level, level->blocks[b].f, size, error);
  TS_TRY(ts_agree(own->world, status, error));
  *size = ts_world_max(own->world, *size);
  return TS_OK;
}

static double set_part(const ts_subdomain *own, const ts_level *level, const ts_frame *frame,
                       const ts_surface_part *part, ts_field boundary, int width, double *u) {
  enum { CHUNK = 256 };
  double x[CHUNK], y[CHUNK], z[CHUNK], values[CHUNK];
  double largest = 0;
  for (ptrdiff_t at = part->first, end = at + part->count; at < end; at += CHUNK) {
    const ptrdiff_t count = end - at < CHUNK ? end - at : CHUNK;
    if (boundary.evaluate) {
      ts_frame_map(frame, count, level->surface.nodes + at, (double *const[3]){x, y, z});
      boundary.evaluate(boundary.user, (size_t)count, x, y, z, values);
      largest = fmax(largest, ts_isa_kernels_of(own->settings.isa)->largest_size(values, count));
    }
    for (ptrdiff_t e = 0; e < count; e++)
      u[(ptrdiff_t)level->surface.index[at + e] * width] = boundary.evaluate ? values[e] : 0;
  }
  return largest;
}

double ts_set_boundary_values(const ts_subdomain *own, const ts_level *level) {
  double largest = 0;
  for (int b = 0; b < own->blocks.count; b++) {
    const ts_block *block = &own->blocks.at[b];
    for (int lane = 0; lane < block->cell_count; lane++) {
      const ts_cell_links *links = &own->blocks.links[block->first_cell + lane];
      const unsigned fixed = links->fixed_parts;
      if (!fixed)
        continue;
      const ts_frame frame =
          ts_frame_of((ts_lanes){&own->geometry, &block->lanes.cells[lane], 1}, level->n);
      for (int p = 0; p < TS_PARTS; p++)
        if (fixed >> p & 1)
          largest = fmax(largest, set_part(own, level, &frame, &level->surface.parts[p],
                                           own->boundary_terms[links->values[p]],
                                           block->lanes.width, level->blocks[b].u + lane));
    }
  }
  return largest;
}

// A node's identity is its barycentric coordinates with the global vertices that they belong to.
void ts_set_random_start(const ts_subdomain *own, const ts_level *level) {
  const uint64_t seed = ts_scramble(own->settings.options.seed);
  for (int b = 0; b < own->blocks.count; b++) {
    const ts_block *block = &own->blocks.at[b];
    uint64_t keys[4][TS_MAX_WIDTH];
    for (int m = 0; m < 4; m++)
      for (int lane = 0; lane < block->lanes.width; lane++)
        keys[m][lane] =
            ts_scramble(seed + 1 + (uint64_t)own->blocks.links[block->first_cell + lane].vertex[m]);
    block->kernels->randomise(level->n, keys, level->blocks[b].u);
  }
}

double ts_relative_update(const ts_subdomain *own, const ts_level *level,
                          const double *previous_u) {
  const int n = level->n;
  ts_error_sums update = {0}, solution = {0};
  for (int b = 0; b < own->blocks.count; b++) {
    const ts_block *block = &own->blocks.at[b];
    const double *u = level->blocks[b].u;
    for (int k = 0; k <= n; k++)
      for (int j = 0; j <= n - k; j++) {
        const size_t count = (size_t)(n - j - k + 1) * (size_t)block->lanes.width;
        memcpy(own->work.line, previous_u + (u - level->u), count * sizeof *u);
        block->kernels->line_error(n, j, k, u, block->counted, own->work.line, &update);
        memset(own->work.line, 0, count * sizeof *u);
        block->kernels->line_error(n, j, k, u, block->counted, own->work.line, &solution);
        u += count;
      }
  }
  const double change = ts_world_sum(own->world, update.squares);
  const double size = ts_world_sum(own->world, solution.squares);
  return change == 0 ? 0 : sqrt(change / size);
}

ts_status ts_error_norms(const ts_subdomain *own, const ts_level *level, ts_field exact,
                         twoscale_norms *norms, ts_error *error) {
  ts_error_sums sums = {0};
  for (int b = 0; b < own->blocks.count; b++)
    ts_measure_error(&own->work.slab, own->blocks.at[b].lanes, level->n, exact, level->blocks[b].u,
                     own->blocks.at[b].counted, &sums);
  norms->rms = sqrt(ts_world_sum(own->world, sums.squares) / (double)own->unknowns);
  norms->l2 = sqrt(ts_world_sum(own->world, sums.lumped_squares));
  norms->max = ts_world_max(own->world, sums.max);
  if (!isfinite(norms->rms))
    return ts_refuse_field(own, level->n, exact, "the error is not finite at every node", error);
  return TS_OK;
}
