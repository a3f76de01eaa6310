// A communicator's ranks: agreement on a status, and reductions.
#pragma once

#include "base/status.h"

#include <mpi.h>

typedef struct {
  MPI_Comm comm;
  int rank, size;
  MPI_Comm node;      // the ranks that share this one's memory
  int most_on_a_node; // of ranks
} ts_world;

// Starts and ends MPI, for a program that uses all its ranks.
ts_world ts_world_start(void);
void ts_world_finish(void);

ts_status ts_check_communicator(MPI_Comm comm, ts_error *error);

// Collective. The world has a communicator of its own, so its messages meet no others.
ts_world ts_world_create(MPI_Comm comm);
void ts_world_destroy(ts_world *world);

// Collective. If any rank failed, all get the status and the message of the lowest that did.
ts_status ts_agree(ts_world world, ts_status status, ts_error *error);

// Collective. TS_TRY for one rank's own work, after which all go on or none.
#define TS_TRY_ALL(world, call, error)                                                             \
  do {                                                                                             \
    const ts_status own_status = (call);                                                           \
    TS_TRY(ts_agree(world, own_status, error));                                                    \
    TS_TRY(own_status); /* only tells a static analyser what ts_agree implies */                   \
  } while (0)

// Collective.
double ts_world_sum(ts_world world, double value);
double ts_world_max(ts_world world, double value);
double ts_world_min(ts_world world, double value);

// Collective. Over the ranks of this node.
double ts_node_sum(ts_world world, double value);
