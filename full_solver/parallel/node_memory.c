#include "full_solver/parallel/node_memory.h"

#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

// How to find a file that has no name in any folder.
typedef struct {
  char path[64], name[64];
} offer;

static int create_file(size_t bytes, offer *o) {
  struct timespec now;
  timespec_get(&now, TIME_UTC);
  snprintf(o->name, sizeof o->name, "twoscale-%lld-%ld", (long long)now.tv_sec, now.tv_nsec);
  const int file = memfd_create(o->name, MFD_CLOEXEC);
  if (file >= 0 && posix_fallocate(file, 0, (off_t)bytes) == 0) {
    snprintf(o->path, sizeof o->path, "/proc/%ld/fd/%d", (long)getpid(), file);
    return file;
  }
  if (file >= 0)
    close(file);
  return -1;
}

// In a container of its own, a rank may find another process under that number.
static int join_file(const offer *o) {
  char target[128] = "";
  if (readlink(o->path, target, sizeof target - 1) < 0 || !strstr(target, o->name))
    return -1;
  return open(o->path, O_RDONLY | O_CLOEXEC);
}

static ts_status take_memory(ts_arena *arena, ts_node_memory *m, ts_error *error) {
  if (m->file >= 0)
    m->start = ts_arena_map(arena, m->file, m->bytes, m->writes ? TS_MAP_TO_WRITE : TS_MAP_TO_READ);
  if (m->start)
    return TS_OK;
  if (m->file >= 0) {
    close(m->file);
    return TS_FAIL(error, TS_FAILED, "out of memory for a mapping of %zu bytes", m->bytes);
  }
  m->writes = true;
  TS_NEW(arena, m->start, m->bytes, error);
  return TS_OK;
}

ts_status ts_node_memory_create(ts_world world, ts_arena *arena, size_t bytes,
                                ts_node_memory *memory, ts_error *error) {
  int rank;
  MPI_Comm_rank(world.node, &rank);
  offer o = {"", ""};
  *memory = (ts_node_memory){NULL, bytes, rank == 0, rank == 0 ? create_file(bytes, &o) : -1};
  MPI_Bcast(&o, sizeof o, MPI_BYTE, 0, world.node);
  if (rank > 0)
    memory->file = join_file(&o);
  MPI_Barrier(world.node); // a failure below closes the file, and its number may be used again
  return ts_agree(world, take_memory(arena, memory, error), error);
}

void ts_node_memory_broadcast(ts_world world, const ts_node_memory *memory) {
  enum { PIECE = 16 << 20 }; // MPI counts in int, and may buffer a whole message
  MPI_Comm writers;
  MPI_Comm_split(world.comm, memory->writes ? 0 : MPI_UNDEFINED, world.rank, &writers);
  for (size_t at = 0; memory->writes && at < memory->bytes; at += PIECE)
    MPI_Bcast(memory->start + at, memory->bytes - at < PIECE ? (int)(memory->bytes - at) : PIECE,
              MPI_BYTE, 0, writers);
  if (memory->writes)
    MPI_Comm_free(&writers);
  MPI_Barrier(world.node);
}
