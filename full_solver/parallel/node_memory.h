// Memory that the ranks of a node read together. Unlike one of MPI's windows, each rank gives it up
// when it likes, and it does not count against the size of /dev/shm.
#pragma once

#include "base/arena.h"
#include "full_solver/parallel/world.h"

#include <stdbool.h>

typedef struct {
  char *start;
  size_t bytes;
  bool writes; // this rank must fill it: it is the node's first, or could not join that one
  int file;    // for ts_arena_map, or -1 if the memory is this rank's own
} ts_node_memory;

// Collective. The arena gets the mapping and the file.
ts_status ts_node_memory_create(ts_world world, ts_arena *arena, size_t bytes,
                                ts_node_memory *memory, ts_error *error);

// Collective. Copies what rank 0 has written to the memory of all ranks.
void ts_node_memory_broadcast(ts_world world, const ts_node_memory *memory);
