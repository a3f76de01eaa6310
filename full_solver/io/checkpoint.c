#include "full_solver/io/checkpoint.h"

#include "base/file.h"
#include "base/scramble.h"
#include "full_solver/answers/nodes.h"

#include <endian.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

// The file is made of 64-bit words, little-endian. These come first.
enum { MAGIC, VERSION, LEVEL, CELLS, MESH_SUM, VALUE_SUM, HEADER_WORDS };
enum { FORMAT_VERSION = 1 };
static const char magic[8] = {'t', 'w', 'o', 's', 'c', 'a', 'l', 'e'};

typedef struct {
  const ts_subdomain *own;
  const ts_level *level;
  const char *path;
  int file;
  uint64_t *words; // of one cell
  uint64_t sum;    // of this rank's cells so far
} transfer;

static uint64_t sum_over_ranks(ts_world world, uint64_t value) {
  MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_UINT64_T, MPI_SUM, world.comm);
  return value;
}

static uint64_t bits_of(double value) {
  uint64_t bits;
  memcpy(&bits, &value, sizeof bits);
  return bits;
}

// All but the sum of the values. The mesh's is of its vertex numbers, so that a moved mesh fits.
static void describe(const transfer *t, uint64_t header[HEADER_WORDS]) {
  const ts_blocks *blocks = &t->own->blocks;
  uint64_t mesh_sum = 0;
  for (int c = 0; c < blocks->cell_count; c++)
    for (int m = 0; m < 4; m++)
      mesh_sum += ts_scramble(
          ts_scramble(4 * (uint64_t)blocks->cells[c].id + blocks->cells[c].given_as[m]) +
          (uint64_t)blocks->links[c].vertex[m]);
  memcpy(&header[MAGIC], magic, sizeof magic);
  header[MAGIC] = le64toh(header[MAGIC]);
  header[VERSION] = FORMAT_VERSION;
  header[LEVEL] = (uint64_t)t->level->number;
  header[CELLS] = sum_over_ranks(t->own->world, (uint64_t)blocks->cell_count);
  header[MESH_SUM] = sum_over_ranks(t->own->world, mesh_sum);
  header[VALUE_SUM] = 0;
}

static ts_status move_words(const transfer *t, bool writing, uint64_t *words, int64_t count,
                            int64_t first, ts_error *error) {
  const int64_t word = sizeof *words;
  for (int64_t e = 0; writing && e < count; e++)
    words[e] = htole64(words[e]);
  for (int64_t done = 0; done < count * word;) {
    char *bytes = (char *)words + done;
    const size_t left = (size_t)(count * word - done);
    const ssize_t moved = writing ? pwrite(t->file, bytes, left, first * word + done)
                                  : pread(t->file, bytes, left, first * word + done);
    if (moved == 0 && !writing)
      return TS_FAIL(error, TS_BAD_INPUT, "%s is cut off, or is no saved solution", t->path);
    if (moved < 0 && errno != EINTR)
      return TS_FAIL(error, writing ? TS_FAILED : TS_BAD_INPUT, "cannot %s %s: %s",
                     writing ? "write" : "read", t->path, strerror(errno));
    done += moved > 0 ? moved : 0;
  }
  for (int64_t e = 0; e < count; e++)
    words[e] = le64toh(words[e]);
  return TS_OK;
}

// Between the cell's u and the words, in the lattice's order for the corners as given.
static void copy_cell(const transfer *t, int cell, bool to_words) {
  const ts_block *block = ts_block_of(&t->own->blocks, cell);
  const int n = t->level->n;
  double *u = t->level->u + ts_first_place(block, cell, n);
  uint64_t *word = t->words;
  for (ts_node p = {0}; p.k <= n; p = ts_next_node(n, p), word++) {
    double *value =
        u + ts_index(n, ts_node_as_given(&t->own->blocks.cells[cell], n, p)) * block->lanes.width;
    if (to_words)
      *word = bits_of(*value);
    else
      memcpy(value, word, sizeof *value);
  }
}

typedef enum { WRITE, CHECK, READ } pass_kind;

static ts_status pass_cells(transfer *t, pass_kind kind, ts_error *error) {
  const int64_t nodes = ts_cell_nodes(t->level->n);
  t->sum = 0;
  for (int c = 0; c < t->own->blocks.cell_count; c++) {
    const int cell = t->own->blocks.by_number[c];
    const int64_t first = HEADER_WORDS + t->own->blocks.cells[cell].id * nodes;
    if (kind == WRITE)
      copy_cell(t, cell, true);
    TS_TRY(move_words(t, kind == WRITE, t->words, nodes, first, error));
    if (kind == READ)
      copy_cell(t, cell, false);
    for (int64_t e = 0; e < nodes; e++)
      t->sum += ts_scramble(t->words[e] + (uint64_t)(first + e));
  }
  return TS_OK;
}

static ts_status open_file(ts_arena *scratch, transfer *t, const char *name, int flags,
                           ts_error *error) {
  TS_NEW(scratch, t->words, ts_cell_nodes(t->level->n), error);
  t->file = open(name, flags | O_NONBLOCK | O_CLOEXEC); // a pipe must not make it wait
  return t->file >= 0 ? TS_OK
                      : TS_FAIL(error, flags == O_RDONLY ? TS_BAD_INPUT : TS_FAILED,
                                "cannot open %s: %s", t->path, strerror(errno));
}

static ts_status flush_file(const transfer *t, ts_error *error) {
  return fsync(t->file) == 0
             ? TS_OK
             : TS_FAIL(error, TS_FAILED, "cannot write %s: %s", t->path, strerror(errno));
}

static ts_status open_draft(ts_output *draft, const char *path, ts_error *error) {
  TS_TRY(ts_output_open(draft, path, error));
  return draft->temporary[0]
             ? TS_OK
             : TS_FAIL(error, TS_BAD_INPUT, "'%s' is a pipe or a device; save to a file", path);
}

// Rank 0 owns the draft, and all ranks write their cells into it.
static ts_status write_file(ts_arena *scratch, transfer *t, ts_output *draft, ts_error *error) {
  const ts_world world = t->own->world;
  const bool first = world.rank == 0;
  uint64_t header[HEADER_WORDS];
  describe(t, header);
  TS_TRY_ALL(world, first ? open_draft(draft, t->path, error) : TS_OK, error);
  char name[PATH_MAX];
  memcpy(name, draft->temporary, sizeof name);
  MPI_Bcast(name, PATH_MAX, MPI_CHAR, 0, world.comm);
  TS_TRY_ALL(world, open_file(scratch, t, name, O_WRONLY, error), error);
  TS_TRY_ALL(world, pass_cells(t, WRITE, error), error);
  header[VALUE_SUM] = sum_over_ranks(world, t->sum);
  TS_TRY_ALL(world, first ? move_words(t, true, header, HEADER_WORDS, 0, error) : TS_OK, error);
  TS_TRY_ALL(world, flush_file(t, error), error);
  return ts_agree(world, first ? ts_output_commit(draft, error) : TS_OK, error);
}

ts_status ts_checkpoint_save(const ts_subdomain *own, const ts_level *level, const char *path,
                             ts_error *error) {
  transfer t = {own, level, path, .file = -1};
  ts_arena scratch = {0};
  ts_output draft = {0};
  const ts_status status = write_file(&scratch, &t, &draft, error);
  if (t.file >= 0)
    close(t.file);
  ts_output_discard(&draft);
  ts_arena_release(&scratch);
  return status;
}

static ts_status check_header(const transfer *t, const uint64_t *wanted, uint64_t *found,
                              ts_error *error) {
  TS_TRY(move_words(t, false, found, HEADER_WORDS, 0, error));
  if (found[MAGIC] != wanted[MAGIC])
    return TS_FAIL(error, TS_BAD_INPUT, "%s is no saved solution", t->path);
  if (found[VERSION] != wanted[VERSION])
    return TS_FAIL(error, TS_BAD_INPUT, "%s has the format version %llu, and this release reads %d",
                   t->path, (unsigned long long)found[VERSION], FORMAT_VERSION);
  if (found[LEVEL] != wanted[LEVEL] || found[CELLS] != wanted[CELLS])
    return TS_FAIL(error, TS_BAD_INPUT,
                   "%s holds %llu cells at level %llu, and the solver %llu at level %d", t->path,
                   (unsigned long long)found[CELLS], (unsigned long long)found[LEVEL],
                   (unsigned long long)wanted[CELLS], t->level->number);
  if (found[MESH_SUM] != wanted[MESH_SUM])
    return TS_FAIL(error, TS_BAD_INPUT, "%s is from another mesh", t->path);
  return TS_OK;
}

static ts_status read_file(ts_arena *scratch, transfer *t, ts_error *error) {
  const ts_world world = t->own->world;
  uint64_t wanted[HEADER_WORDS], found[HEADER_WORDS] = {0};
  describe(t, wanted);
  TS_TRY_ALL(world, open_file(scratch, t, t->path, O_RDONLY, error), error);
  TS_TRY_ALL(world, check_header(t, wanted, found, error), error);
  TS_TRY_ALL(world, pass_cells(t, CHECK, error), error);
  const bool sound = sum_over_ranks(world, t->sum) == found[VALUE_SUM];
  TS_TRY_ALL(world,
             sound ? TS_OK
                   : TS_FAIL(error, TS_BAD_INPUT, "%s is damaged: its checksum is wrong", t->path),
             error);
  return ts_agree(world, pass_cells(t, READ, error), error);
}

ts_status ts_checkpoint_load(const ts_subdomain *own, const ts_level *level, const char *path,
                             ts_error *error) {
  transfer t = {own, level, path, .file = -1};
  ts_arena scratch = {0};
  const ts_status status = read_file(&scratch, &t, error);
  if (t.file >= 0)
    close(t.file);
  ts_arena_release(&scratch);
  return status;
}
