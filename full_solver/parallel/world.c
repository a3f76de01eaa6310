#include "full_solver/parallel/world.h"

#include <stddef.h>

ts_status ts_check_communicator(MPI_Comm comm, ts_error *error) {
  int started, finished;
  MPI_Initialized(&started);
  MPI_Finalized(&finished);
  if (!started || finished || comm == MPI_COMM_NULL)
    return TS_FAIL(error, TS_BAD_INPUT, "MPI must be running, and the communicator valid");
  return TS_OK;
}

ts_world ts_world_create(MPI_Comm comm) {
  ts_world world;
  MPI_Comm_dup(comm, &world.comm);
  MPI_Comm_rank(comm, &world.rank);
  MPI_Comm_size(comm, &world.size);
  MPI_Comm_split_type(world.comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &world.node);
  MPI_Comm_size(world.node, &world.most_on_a_node);
  MPI_Allreduce(MPI_IN_PLACE, &world.most_on_a_node, 1, MPI_INT, MPI_MAX, world.comm);
  return world;
}

void ts_world_destroy(ts_world *world) {
  int finished; // a C++ destructor may well run after MPI_Finalize
  MPI_Finalized(&finished);
  if (finished)
    return;
  MPI_Comm_free(&world->node);
  MPI_Comm_free(&world->comm);
}

ts_world ts_world_start(void) {
  MPI_Init(NULL, NULL);
  return ts_world_create(MPI_COMM_WORLD);
}

void ts_world_finish(void) {
  // mpirun ends all ranks when one exits with an error, so none may leave before the rest is said.
  MPI_Barrier(MPI_COMM_WORLD);
  MPI_Finalize();
}

ts_status ts_agree(ts_world world, ts_status status, ts_error *error) {
  int lowest_failed = status == TS_OK ? world.size : world.rank;
  MPI_Allreduce(MPI_IN_PLACE, &lowest_failed, 1, MPI_INT, MPI_MIN, world.comm);
  if (lowest_failed == world.size)
    return TS_OK;
  int code = (int)status;
  MPI_Bcast(&code, 1, MPI_INT, lowest_failed, world.comm);
  MPI_Bcast(error->message, sizeof error->message, MPI_CHAR, lowest_failed, world.comm);
  return (ts_status)code;
}

static double reduce(ts_world world, double value, MPI_Op operation) {
  MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, operation, world.comm);
  return value;
}

double ts_world_sum(ts_world world, double value) {
  return reduce(world, value, MPI_SUM);
}

double ts_world_max(ts_world world, double value) {
  return reduce(world, value, MPI_MAX);
}

double ts_world_min(ts_world world, double value) {
  return reduce(world, value, MPI_MIN);
}

double ts_node_sum(ts_world world, double value) {
  MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, MPI_SUM, world.node);
  return value;
}
