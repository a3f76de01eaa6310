// The vertex, edge and face primitives of one rank that are off the given mesh's boundary, and who
// shares them. It is the same on all levels, and needs no MPI to build.
#pragma once

#include "full_solver/parallel/partition.h"

// One of this rank's cells at a primitive.
typedef struct {
  int32_t cell; // local
  uint8_t part;
  uint8_t corner[3]; // the cell's corners that span the primitive, by rising global vertex number
} ts_side;

ts_side ts_side_of(const ts_mesh *mesh, ts_incidence at, int32_t local_cell);

// Another rank's contribution to a primitive.
typedef struct {
  int neighbour;
  int32_t position; // in units of one primitive, within all messages laid end to end
} ts_share;

typedef struct {
  int rank;
  int32_t first, count; // the primitives in the message to and from it
  int32_t last_cell;    // of this rank's cells at those
} ts_neighbour_rank;

typedef struct {
  int32_t count, shared_count;       // the shared primitives come first
  int32_t *first_side, *first_share; // [count + 1]
  ts_side *sides;
  ts_share *shares; // by rising rank
  int neighbour_count;
  ts_neighbour_rank *neighbours;
} ts_interface;

// `cells` lists the rank's cells in the order that gives them their local numbers.
ts_status ts_interface_create(ts_arena *arena, const ts_mesh *mesh, const ts_partition *partition,
                              int rank, const int32_t *cells, int dimension,
                              ts_interface *interface, ts_error *error);
