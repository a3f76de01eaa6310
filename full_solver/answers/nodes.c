#include "full_solver/answers/nodes.h"

#include <math.h>
#include <string.h>

// The nodes that a cell lists of one of its lines, and where they are in a field.
typedef struct {
  int count;
  ts_node nodes[TS_LONGEST_LINE];
  ptrdiff_t places[TS_LONGEST_LINE];
} listed_line;

static void list_line(const ts_subdomain *own, int n, int cell, int j, int k, listed_line *line) {
  const ts_block *block = ts_block_of(&own->blocks, cell);
  const int lane = cell - block->first_cell;
  const ptrdiff_t first = ts_first_place(block, cell, n);
  line->count = 0;
  for (int i = 0; i <= n - j - k; i++) {
    const ts_node p = ts_node_as_given(&own->blocks.cells[cell], n, (ts_node){i, j, k});
    line->nodes[line->count] = p;
    line->places[line->count] = first + ts_index(n, p) * block->lanes.width;
    line->count += block->counted[ts_node_mask(n, p)][lane] > 0;
  }
}

int64_t ts_node_count(const ts_subdomain *own, const ts_level *level) {
  int64_t count = own->blocks.cell_count * ts_interior_nodes(level->n);
  for (const ts_block *block = own->blocks.at; block < own->blocks.at + own->blocks.count; block++)
    for (int lane = 0; lane < block->cell_count; lane++)
      for (int part = 0; part < TS_PARTS; part++)
        if (block->counted[ts_part_mask[part]][lane] > 0)
          count += level->surface.parts[part].count;
  return count;
}

static void read_places(const ts_frame *frame, const listed_line *line, double *xyz) {
  double mapped[3][TS_LONGEST_LINE];
  ts_frame_map(frame, line->count, line->nodes,
               (double *const[3]){mapped[0], mapped[1], mapped[2]});
  for (int e = 0; e < line->count; e++)
    for (int axis = 0; axis < 3; axis++)
      xyz[3 * e + axis] = mapped[axis][e];
}

static bool is_fixed(const ts_cell_links *links, int n, ts_node p) {
  const int mask = ts_node_mask(n, p);
  return mask != TS_INTERIOR_MASK && links->fixed_parts >> ts_part_of_mask(mask) & 1;
}

void ts_read_nodes(const ts_subdomain *own, const ts_level *level, const double *field, double *xyz,
                   double *values, unsigned char *fixed) {
  const int n = level->n;
  listed_line line = {0};
  int64_t done = 0;
  for (int c = 0; c < own->blocks.cell_count; c++) {
    const int cell = own->blocks.by_number[c];
    const ts_frame frame = ts_frame_of((ts_lanes){&own->geometry, &own->blocks.cells[cell], 1}, n);
    for (int k = 0; k <= n; k++)
      for (int j = 0; j <= n - k; j++, done += line.count) {
        list_line(own, n, cell, j, k, &line);
        if (xyz)
          read_places(&frame, &line, xyz + 3 * done);
        for (int e = 0; values && e < line.count; e++)
          values[done + e] = field[line.places[e]];
        for (int e = 0; fixed && e < line.count; e++)
          fixed[done + e] = is_fixed(&own->blocks.links[cell], n, line.nodes[e]);
      }
  }
}

double ts_write_nodes(const ts_subdomain *own, const ts_level *level, const double *values,
                      double *field) {
  const int n = level->n;
  listed_line line = {0};
  int64_t done = 0;
  memset(field, 0, (size_t)level->field_doubles * sizeof *field);
  for (int c = 0; c < own->blocks.cell_count; c++)
    for (int k = 0; k <= n; k++)
      for (int j = 0; j <= n - k; j++, done += line.count) {
        list_line(own, n, own->blocks.by_number[c], j, k, &line);
        for (int e = 0; e < line.count; e++)
          field[line.places[e]] = values[done + e];
      }
  return ts_isa_kernels_of(own->settings.isa)->largest_size(values, done);
}

void ts_find_range(const ts_subdomain *own, const ts_level *level, double *least,
                   double *greatest) {
  double low[TS_MAX_WIDTH], high[TS_MAX_WIDTH];
  for (int lane = 0; lane < TS_MAX_WIDTH; lane++) {
    low[lane] = INFINITY;
    high[lane] = -INFINITY;
  }
  for (int b = 0; b < own->blocks.count; b++) {
    const ts_block *block = &own->blocks.at[b];
    const double *u = level->blocks[b].u;
    for (ptrdiff_t node = 0; node < ts_cell_nodes(level->n); node++, u += block->lanes.width)
      for (int lane = 0; lane < block->cell_count; lane++) {
        low[lane] = u[lane] < low[lane] ? u[lane] : low[lane];
        high[lane] = u[lane] > high[lane] ? u[lane] : high[lane];
      }
  }
  for (int lane = 1; lane < TS_MAX_WIDTH; lane++) {
    low[0] = fmin(low[0], low[lane]);
    high[0] = fmax(high[0], high[lane]);
  }
  *least = ts_world_min(own->world, low[0]);
  *greatest = ts_world_max(own->world, high[0]);
}
