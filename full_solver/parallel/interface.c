#include "full_solver/parallel/interface.h"

#include "full_solver/mesh/topology.h"

#include <stdlib.h>

// Sorted by the three numbers in turn.
typedef struct {
  int32_t key[3];
} triple;

enum { SIDE_IS_PRIVATE, SIDE_PRIMITIVE, SIDE_PART }; // a part is cell * TS_PARTS + part
enum { SHARE_RANK, SHARE_PRIMITIVE };

typedef struct {
  const ts_mesh *mesh;
  const ts_primitives *primitives;
  const ts_partition *partition;
  int rank, dimension;
  const int32_t *cells;
  triple *sides, *shares;
  int32_t side_count, share_count;
} builder;

ts_side ts_side_of(const ts_mesh *mesh, ts_incidence at, int32_t local_cell) {
  int corners[3] = {0};
  ts_sorted_corners(mesh, at, corners);
  return (ts_side){local_cell,
                   (uint8_t)at.part,
                   {(uint8_t)corners[0], (uint8_t)corners[1], (uint8_t)corners[2]}};
}

static int compare_triples(const void *left, const void *right) {
  const triple *a = left, *b = right;
  for (int m = 0; m < 3; m++)
    if (a->key[m] != b->key[m])
      return a->key[m] - b->key[m];
  return 0;
}

// Counts the cells of other ranks at a primitive, and lists their ranks if asked to.
static int32_t foreign_cells(const builder *b, int32_t primitive, int32_t local, triple *list) {
  int32_t count = 0;
  for (int64_t at = b->primitives->first[primitive]; at < b->primitives->first[primitive + 1];
       at++) {
    const int owner = b->partition->owner[b->primitives->incidences[at].cell];
    if (owner != b->rank && list)
      list[count] = (triple){{owner, local, 0}};
    count += owner != b->rank;
  }
  return count;
}

static ts_status list_sides(ts_arena *scratch, builder *b, ts_error *error) {
  const int32_t cells = (int32_t)(b->partition->first[b->rank + 1] - b->partition->first[b->rank]);
  TS_NEW(scratch, b->sides, 6 * cells, error);
  for (int32_t cell = 0; cell < cells; cell++)
    for (int part = ts_first_part[b->dimension]; part < ts_first_part[b->dimension + 1]; part++) {
      const int32_t primitive = b->mesh->parts[b->cells[cell]][part];
      if (!b->primitives->on_boundary[primitive])
        b->sides[b->side_count++] =
            (triple){{!foreign_cells(b, primitive, 0, NULL), primitive, cell * TS_PARTS + part}};
    }
  qsort(b->sides, (size_t)b->side_count, sizeof *b->sides, compare_triples);
  return TS_OK;
}

static bool starts_primitive(const builder *b, int32_t s) {
  return s == 0 || b->sides[s].key[SIDE_PRIMITIVE] != b->sides[s - 1].key[SIDE_PRIMITIVE];
}

static ts_status group_sides(ts_arena *arena, const builder *b, ts_interface *interface,
                             ts_error *error) {
  TS_NEW(arena, interface->sides, b->side_count, error);
  TS_NEW(arena, interface->first_side, b->side_count + 1, error);
  for (int32_t s = 0; s < b->side_count; s++) {
    if (starts_primitive(b, s)) {
      interface->first_side[interface->count++] = s;
      interface->shared_count += !b->sides[s].key[SIDE_IS_PRIVATE];
    }
    const int32_t cell = b->sides[s].key[SIDE_PART] / TS_PARTS,
                  part = b->sides[s].key[SIDE_PART] % TS_PARTS;
    interface->sides[s] = ts_side_of(b->mesh, (ts_incidence){b->cells[cell], part}, cell);
  }
  interface->first_side[interface->count] = b->side_count;
  return TS_OK;
}

// Sorted by rank and then by primitive, the shares are the messages laid end to end. Both ends of a
// message sort its primitives by their global numbers, so they agree without talking.
static ts_status list_shares(ts_arena *scratch, builder *b, const ts_interface *interface,
                             ts_error *error) {
  int32_t total = 0;
  for (int32_t p = 0; p < interface->shared_count; p++)
    total += foreign_cells(b, b->sides[interface->first_side[p]].key[SIDE_PRIMITIVE], p, NULL);
  TS_NEW(scratch, b->shares, total, error);
  for (int32_t p = 0, listed = 0; p < interface->shared_count; p++)
    listed += foreign_cells(b, b->sides[interface->first_side[p]].key[SIDE_PRIMITIVE], p,
                            b->shares + listed);
  qsort(b->shares, (size_t)total, sizeof *b->shares, compare_triples);
  for (int32_t s = 0; s < total; s++)
    if (s == 0 || compare_triples(&b->shares[s], &b->shares[b->share_count - 1]))
      b->shares[b->share_count++] = b->shares[s];
  return TS_OK;
}

static ts_status group_shares(ts_arena *arena, ts_arena *scratch, const builder *b,
                              ts_interface *interface, ts_error *error) {
  int32_t *filled;
  TS_NEW(scratch, filled, interface->shared_count, error);
  TS_NEW(arena, interface->first_share, interface->count + 1, error);
  TS_NEW(arena, interface->shares, b->share_count, error);
  TS_NEW(arena, interface->neighbours, b->share_count, error);
  for (int32_t s = 0; s < b->share_count; s++)
    interface->first_share[b->shares[s].key[SHARE_PRIMITIVE] + 1]++;
  for (int32_t p = 0; p < interface->count; p++)
    interface->first_share[p + 1] += interface->first_share[p];
  for (int32_t s = 0; s < b->share_count; s++) {
    const int32_t rank = b->shares[s].key[SHARE_RANK], p = b->shares[s].key[SHARE_PRIMITIVE];
    if (s == 0 || rank != b->shares[s - 1].key[SHARE_RANK])
      interface->neighbours[interface->neighbour_count++] =
          (ts_neighbour_rank){.rank = rank, .first = s};
    ts_neighbour_rank *other = &interface->neighbours[interface->neighbour_count - 1];
    const int32_t last_cell = interface->sides[interface->first_side[p + 1] - 1].cell;
    other->count++;
    other->last_cell = last_cell > other->last_cell ? last_cell : other->last_cell;
    interface->shares[interface->first_share[p] + filled[p]++] =
        (ts_share){interface->neighbour_count - 1, s};
  }
  return TS_OK;
}

static ts_status build(ts_arena *arena, ts_arena *scratch, builder *b, ts_interface *interface,
                       ts_error *error) {
  TS_TRY(list_sides(scratch, b, error));
  TS_TRY(group_sides(arena, b, interface, error));
  TS_TRY(list_shares(scratch, b, interface, error));
  return group_shares(arena, scratch, b, interface, error);
}

ts_status ts_interface_create(ts_arena *arena, const ts_mesh *mesh, const ts_partition *partition,
                              int rank, const int32_t *cells, int dimension,
                              ts_interface *interface, ts_error *error) {
  *interface = (ts_interface){0};
  builder b = {.mesh = mesh,
               .primitives = &mesh->primitives[dimension],
               .partition = partition,
               .rank = rank,
               .dimension = dimension,
               .cells = cells};
  ts_arena scratch = {0};
  const ts_status status = build(arena, &scratch, &b, interface, error);
  ts_arena_release(&scratch);
  return status;
}
