// Which rank holds which cells: compact parts whose sizes differ by one at most.
#pragma once

#include "full_solver/mesh/mesh.h"
#include "full_solver/parallel/world.h"

typedef struct {
  int ranks;
  int *owner;     // by cell
  int64_t *first; // rank r holds cells[first[r]] up to cells[first[r + 1]]
  int32_t *cells;
} ts_partition;

// Each node is taken to hold so many consecutive ranks, and the last one the rest. A rank's cells
// with a face to another node come first, so that those faces can leave early.
ts_status ts_partition_create(ts_arena *arena, const ts_mesh *mesh, int ranks, int ranks_per_node,
                              ts_partition *partition, ts_error *error);

// Collective. The same for the world's ranks, worked out once on each node.
ts_status ts_partition_on_nodes(ts_world world, ts_arena *arena, const ts_mesh *mesh,
                                ts_partition *partition, ts_error *error);
