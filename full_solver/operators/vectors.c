#include "full_solver/operators/vectors.h"

#include <math.h>

enum { CHUNK_NODES = 96 };

ts_status ts_vector_over(ts_subdomain *own, const ts_level *level, double *values,
                         ts_vector *vector, ts_error *error) {
  TS_NEW(&own->arena, vector->of_block, own->blocks.count, error);
  for (int b = 0; b < own->blocks.count; b++) {
    const ts_block *block = &own->blocks.at[b];
    vector->of_block[b] =
        ts_view_doubles(values + block->first_cell * ts_cell_nodes(level->n), block->lanes.width);
  }
  return TS_OK;
}

ts_status ts_take_values(ts_arena *arena, ts_precision precision, ptrdiff_t count, void **values,
                         ts_error *error) {
  char *bytes;
  TS_NEW(arena, bytes, (size_t)(count + TS_PADDING) * ts_value_bytes(precision), error);
  *values = bytes;
  return TS_OK;
}

static ts_chunk chunk_at(const ts_subdomain *own, int block, ptrdiff_t first, ptrdiff_t nodes) {
  if (block == own->blocks.count)
    return (ts_chunk){0};
  return (ts_chunk){own,
                    ts_edge_kernels_of(own->settings.isa, own->blocks.at[block].lanes.width),
                    block,
                    first,
                    nodes - first < CHUNK_NODES ? nodes - first : CHUNK_NODES,
                    nodes};
}

ts_chunk ts_first_chunk(const ts_subdomain *own, const ts_level *level) {
  return chunk_at(own, 0, 0, ts_cell_nodes(level->n));
}

ts_chunk ts_next_chunk(ts_chunk c) {
  return c.first + c.count < c.nodes ? chunk_at(c.own, c.block, c.first + c.count, c.nodes)
                                     : chunk_at(c.own, c.block + 1, 0, c.nodes);
}

static ts_field_view part_of(ts_chunk chunk, ts_vector x) {
  return ts_view_from(x.of_block[chunk.block], chunk.first);
}

void ts_combine(ts_chunk c, double a, ts_vector x, double b, ts_vector y, ts_vector out) {
  c.kernels->combine(c.count, a, part_of(c, x), b, part_of(c, y), part_of(c, out));
}

static void add_lanes(const ts_block *block, const double *products, ts_sums *sums) {
  for (int lane = 0; lane < block->cell_count; lane++) {
    sums->nodal += products[lane];
    sums->by_volume += block->volumes[lane] * products[lane];
  }
}

void ts_add_product(ts_chunk c, ts_vector x, ts_vector y, ts_sums *sums) {
  double products[TS_MAX_WIDTH] = {0};
  c.kernels->add_products(c.count, part_of(c, x), part_of(c, y), products);
  add_lanes(&c.own->blocks.at[c.block], products, sums);
}

void ts_total_sums(ts_world world, int count, ts_sums *sums) {
  MPI_Allreduce(MPI_IN_PLACE, sums, 2 * count, MPI_DOUBLE, MPI_SUM, world.comm);
}

ts_sums ts_norms_of(const ts_level *level, ts_sums squares) {
  const double nodes = (double)ts_cell_nodes(level->n);
  return (ts_sums){sqrt(squares.nodal / nodes), sqrt(squares.by_volume / nodes)};
}

ts_sums ts_vector_norms(const ts_subdomain *own, const ts_level *level, ts_vector x) {
  ts_sums squares = {0};
  for (ts_chunk c = ts_first_chunk(own, level); c.count; c = ts_next_chunk(c))
    ts_add_product(c, x, x, &squares);
  ts_total_sums(own->world, 1, &squares);
  return ts_norms_of(level, squares);
}

ts_sums ts_change_from_below(ts_subdomain *own, const ts_level *level, ts_vector fine,
                             ts_vector coarse, const ts_vector *out) {
  const int n = level->n / 2;
  ts_expect_bytes(&own->profile, 2 * ts_field_bytes(level - 1),
                  out ? ts_field_bytes(level - 1) : 0);
  ts_sums squares = {0};
  for (int b = 0; b < own->blocks.count; b++) {
    const int width = own->blocks.at[b].lanes.width;
    const ts_edge_kernels *kernels = ts_edge_kernels_of(own->settings.isa, width);
    double products[TS_MAX_WIDTH] = {0};
    for (int k = 0; k <= n; k++)
      for (int j = 0; j <= n - k; j++) {
        const ptrdiff_t first = ts_index(n, (ts_node){0, j, k}), count = n - j - k + 1;
        ts_field_view every_other =
            ts_view_from(fine.of_block[b], ts_index(2 * n, (ts_node){0, 2 * j, 2 * k}));
        every_other.stride *= 2;
        const ts_field_view line =
            out ? ts_view_from(out->of_block[b], first) : ts_view_doubles(own->work.line, width);
        kernels->combine(count, 1, every_other, -1, ts_view_from(coarse.of_block[b], first), line);
        kernels->add_products(count, line, line, products);
      }
    add_lanes(&own->blocks.at[b], products, &squares);
  }
  ts_total_sums(own->world, 1, &squares);
  return ts_norms_of(level - 1, squares);
}
