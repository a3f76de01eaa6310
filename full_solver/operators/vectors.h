// Linear algebra on the fields of a level, in either precision. Work that reads the same fields is
// done together, a chunk at a time:
//
//   for (ts_chunk c = ts_first_chunk(own, level); c.count; c = ts_next_chunk(c)) {
//     ts_combine(c, 1, u, step, p, u);
//     ts_add_product(c, u, u, &squares);
//   }
//
// All spare lanes must hold zeros.
#pragma once

#include "full_solver/operators/level.h"

typedef struct {
  ts_field_view *of_block;
} ts_vector;

// For values that are laid out like a level's u.
ts_status ts_vector_over(ts_subdomain *own, const ts_level *level, double *values,
                         ts_vector *vector, ts_error *error);

// So many zeros of either precision, with room to read a vector past their end.
ts_status ts_take_values(ts_arena *arena, ts_precision precision, ptrdiff_t count, void **values,
                         ts_error *error);

// Some nodes of one block, few enough for the first cache.
typedef struct {
  const ts_subdomain *own;
  const ts_edge_kernels *kernels;
  int block;
  ptrdiff_t first, count, nodes;
} ts_chunk;

ts_chunk ts_first_chunk(const ts_subdomain *own, const ts_level *level);
ts_chunk ts_next_chunk(ts_chunk chunk); // its count is 0 after the last

// out = a x + b y. With b = 0, y is not read.
void ts_combine(ts_chunk chunk, double a, ts_vector x, double b, ts_vector y, ts_vector out);

// A sum over the cells' nodes, as it is and with each node weighted by its cell's volume. An error
// that is small in both is small where the mesh is fine and where it is coarse.
typedef struct {
  double nodal, by_volume;
} ts_sums;

void ts_add_product(ts_chunk chunk, ts_vector x, ts_vector y, ts_sums *sums);

// Collective. Adds up all ranks' sums.
void ts_total_sums(ts_world world, int count, ts_sums *sums);

// From sums of squares to norms that are comparable between levels.
ts_sums ts_norms_of(const ts_level *level, ts_sums squares);

// Collective.
ts_sums ts_vector_norms(const ts_subdomain *own, const ts_level *level, ts_vector x);

// Collective. The norms of fine - coarse at the nodes of the level below `level`. If there is an
// `out`, it receives that difference.
ts_sums ts_change_from_below(ts_subdomain *own, const ts_level *level, ts_vector fine,
                             ts_vector coarse, const ts_vector *out);
