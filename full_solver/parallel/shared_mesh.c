#include "full_solver/parallel/shared_mesh.h"

#include "full_solver/mesh/image.h"
#include "full_solver/parallel/node_memory.h"

static ts_status attach(ts_arena *arena, const ts_node_memory *memory, int sharers, ts_mesh **mesh,
                        ts_error *error) {
  TS_NEW(arena, *mesh, 1, error);
  TS_TRY(ts_read_mesh_image(arena, memory->start, *mesh, error));
  (*mesh)->arena = *arena;
  (*mesh)->sharing = (ts_mesh_sharing){memory->file < 0 ? 0 : sharers, memory->file, memory->bytes};
  return TS_OK;
}

static ts_status share(ts_world world, ts_arena *arena, const ts_mesh *given, ts_mesh **shared,
                       ts_error *error) {
  uint64_t bytes = world.rank == 0 && given ? ts_mesh_image_bytes(given) : 0;
  MPI_Bcast(&bytes, 1, MPI_UINT64_T, 0, world.comm);
  if (bytes == 0)
    return TS_FAIL(error, TS_BAD_INPUT, "rank 0 has no mesh to share");
  ts_node_memory memory;
  TS_TRY(ts_node_memory_create(world, arena, bytes, &memory, error));
  if (world.rank == 0 && given)
    ts_write_mesh_image(given, memory.start);
  ts_node_memory_broadcast(world, &memory);
  const int sharers = (int)ts_node_sum(world, memory.file >= 0);
  return ts_agree(world, attach(arena, &memory, sharers, shared, error), error);
}

ts_status ts_share_mesh(ts_world world, ts_mesh **mesh, ts_error *error) {
  if (world.size == 1 && *mesh)
    return TS_OK;
  ts_arena arena = {0};
  ts_mesh *shared = NULL;
  const ts_status status = share(world, &arena, *mesh, &shared, error);
  if (status != TS_OK) {
    ts_arena_release(&arena);
    return status;
  }
  ts_mesh_destroy(*mesh);
  *mesh = shared;
  return TS_OK;
}
