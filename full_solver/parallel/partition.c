// Recursive bisection of the cells' centres.
#include "full_solver/parallel/partition.h"

#include "base/scramble.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
  float key, centre[3];
  int32_t cell;
} placed_cell;

static int compare_keys(const void *left, const void *right) {
  const placed_cell *a = left, *b = right;
  return a->key != b->key ? (a->key > b->key) - (a->key < b->key) : a->cell - b->cell;
}

// Hoare's selection: moves the `lowest` cells with the lowest keys to the front.
static void select_lowest(placed_cell *cells, int64_t count, int64_t lowest) {
  for (int64_t from = 0, to = count - 1; from < to && lowest < count;) {
    const uint64_t pick = ts_scramble((uint64_t)(from + count * to)) % (uint64_t)(to - from + 1);
    const placed_cell pivot = cells[from + (int64_t)pick];
    int64_t low = from, high = to;
    while (low <= high) {
      while (compare_keys(&cells[low], &pivot) < 0)
        low++;
      while (compare_keys(&cells[high], &pivot) > 0)
        high--;
      if (low > high)
        break;
      const placed_cell moved = cells[low];
      cells[low++] = cells[high];
      cells[high--] = moved;
    }
    to = lowest < low ? high : to;
    from = lowest > high ? low : from;
  }
}

static void find_covariance(const placed_cell *cells, int64_t count, double covariance[3][3]) {
  double mean[3] = {0};
  for (int64_t c = 0; c < count; c++)
    for (int a = 0; a < 3; a++)
      mean[a] += cells[c].centre[a] / (double)count;
  for (int64_t c = 0; c < count; c++)
    for (int a = 0; a < 3; a++)
      for (int b = 0; b < 3; b++)
        covariance[a][b] += (cells[c].centre[a] - mean[a]) * (cells[c].centre[b] - mean[b]);
}

// Turns the direction towards that in which the cells spread most.
static void turn_to_widest(double covariance[3][3], double direction[3]) {
  for (int round = 0; round < 30; round++) {
    double turned[3] = {0};
    for (int a = 0; a < 3; a++)
      for (int b = 0; b < 3; b++)
        turned[a] += covariance[a][b] * direction[b];
    const double size = fabs(turned[0]) + fabs(turned[1]) + fabs(turned[2]);
    for (int a = 0; a < 3 && size > 0; a++)
      direction[a] = turned[a] / size;
  }
}

typedef struct {
  int32_t (*neighbours)[4]; // across each face, or the cell itself on the boundary
  placed_cell *all;
  const int64_t *first;
  int ranks_per_node;
  int *side; // by cell: the first rank of the part that it is in so far
} cutter;

// Some ranks' cells, of which the first `lower` go to the ranks before `middle`.
typedef struct {
  placed_cell *cells;
  int64_t count, lower;
  int from_rank, middle;
} piece;

static void cut_along(const cutter *t, piece p, const double direction[3]) {
  for (placed_cell *c = p.cells; c < p.cells + p.count; c++)
    c->key = (float)(direction[0] * c->centre[0] + direction[1] * c->centre[1] +
                     direction[2] * c->centre[2]);
  select_lowest(p.cells, p.count, p.lower);
  for (int64_t c = 0; c < p.count; c++)
    t->side[p.cells[c].cell] = c < p.lower ? p.from_rank : p.middle;
}

static int64_t count_cut_faces(const cutter *t, piece p) {
  int64_t cut = 0;
  for (const placed_cell *c = p.cells; c < p.cells + p.lower; c++)
    for (int face = 0; face < 4; face++)
      cut += t->side[t->neighbours[c->cell][face]] == p.middle;
  return cut;
}

// Cuts go between nodes first, so that a node's cells are compact too: all that its ranks send to
// other nodes shares one link.
static int middle_rank(int from_rank, int to_rank, int ranks_per_node) {
  const int nodes = (to_rank - from_rank + ranks_per_node - 1) / ranks_per_node;
  return from_rank + (nodes > 1 ? nodes / 2 * ranks_per_node : (to_rank - from_rank) / 2);
}

// Of the three axes and the direction of widest spread, it takes the one that cuts the fewest
// faces.
static void bisect(const cutter *t, int from_rank, int to_rank) {
  const int64_t *first = t->first;
  if (to_rank - from_rank < 2 || first[to_rank] == first[from_rank])
    return;
  const int middle = middle_rank(from_rank, to_rank, t->ranks_per_node);
  const piece p = {t->all + first[from_rank], first[to_rank] - first[from_rank],
                   first[middle] - first[from_rank], from_rank, middle};
  double covariance[3][3] = {{0}},
         directions[4][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {1, 0.9, 0.8}};
  find_covariance(p.cells, p.count, covariance);
  turn_to_widest(covariance, directions[3]);
  int best = 0;
  int64_t fewest = INT64_MAX;
  for (int d = 0; d < TS_COUNT(directions); d++) {
    cut_along(t, p, directions[d]);
    const int64_t cut = count_cut_faces(t, p);
    best = cut < fewest ? d : best;
    fewest = cut < fewest ? cut : fewest;
  }
  if (best < TS_COUNT(directions) - 1)
    cut_along(t, p, directions[best]);
  bisect(t, from_rank, middle);
  bisect(t, middle, to_rank);
}

// The centre of the bounding box keeps together the cells that fill one box of the mesh, so a cut
// has about a sixth fewer faces than between centroids. The centroid only breaks ties.
static float centre_of(const ts_mesh *mesh, int32_t cell, int axis) {
  const double origin = mesh->vertices[mesh->cells[0][0]][axis];
  double low = INFINITY, high = -INFINITY, sum = 0;
  for (int m = 0; m < 4; m++) {
    const double x = mesh->vertices[mesh->cells[cell][m]][axis] - origin;
    low = fmin(low, x);
    high = fmax(high, x);
    sum += x;
  }
  return (float)(low + high + 1e-3 * sum);
}

static int32_t across(const ts_mesh *mesh, int32_t cell, int part) {
  const ts_primitives *faces = &mesh->primitives[2];
  const int64_t *first = faces->first + mesh->parts[cell][part];
  const int32_t one = faces->incidences[first[0]].cell;
  return one == cell ? faces->incidences[first[1] - 1].cell : one;
}

// The lowest rank on another node that the cell has a face with, or else `ranks`.
static int first_far_rank(const cutter *t, int ranks, int32_t cell) {
  const int node = t->side[cell] / t->ranks_per_node;
  int lowest = ranks;
  for (int face = 0; face < 4; face++) {
    const int rank = t->side[t->neighbours[cell][face]];
    lowest = rank / t->ranks_per_node != node && rank < lowest ? rank : lowest;
  }
  return lowest;
}

static ts_status deal_cells(ts_arena *scratch, const ts_mesh *mesh, int ranks_per_node,
                            const ts_partition *partition, ts_error *error) {
  const int64_t *first = partition->first;
  cutter t = {.first = first, .ranks_per_node = ranks_per_node, .side = partition->owner};
  TS_NEW(scratch, t.all, mesh->cell_count, error);
  TS_NEW(scratch, t.neighbours, mesh->cell_count, error);
  for (int32_t c = 0; c < mesh->cell_count; c++) {
    t.all[c].cell = c;
    for (int axis = 0; axis < 3; axis++)
      t.all[c].centre[axis] = centre_of(mesh, c, axis);
    for (int face = 0; face < 4; face++)
      t.neighbours[c][face] = across(mesh, c, ts_first_part[2] + face);
  }
  bisect(&t, 0, partition->ranks);
  for (int64_t c = 0; c < mesh->cell_count; c++)
    t.all[c].key = (float)first_far_rank(&t, partition->ranks, t.all[c].cell);
  for (int rank = 0; rank < partition->ranks; rank++)
    qsort(t.all + first[rank], (size_t)(first[rank + 1] - first[rank]), sizeof *t.all,
          compare_keys);
  for (int64_t c = 0; c < mesh->cell_count; c++)
    partition->cells[c] = t.all[c].cell;
  return TS_OK;
}

static ts_status allocate(ts_arena *arena, const ts_mesh *mesh, int ranks, ts_partition *partition,
                          ts_error *error) {
  *partition = (ts_partition){.ranks = ranks};
  TS_NEW(arena, partition->owner, mesh->cell_count, error);
  TS_NEW(arena, partition->cells, mesh->cell_count, error);
  TS_NEW(arena, partition->first, ranks + 1, error);
  for (int rank = 0; rank <= ranks; rank++)
    partition->first[rank] = (mesh->cell_count * rank + ranks - 1) / ranks;
  return TS_OK;
}

ts_status ts_partition_create(ts_arena *arena, const ts_mesh *mesh, int ranks, int ranks_per_node,
                              ts_partition *partition, ts_error *error) {
  TS_TRY(allocate(arena, mesh, ranks, partition, error));
  ts_arena scratch = {0};
  const ts_status status = deal_cells(&scratch, mesh, ranks_per_node, partition, error);
  ts_arena_release(&scratch);
  return status;
}

ts_status ts_partition_on_nodes(ts_world world, ts_arena *arena, const ts_mesh *mesh,
                                ts_partition *partition, ts_error *error) {
  int rank_on_node;
  MPI_Comm_rank(world.node, &rank_on_node);
  TS_TRY_ALL(world,
             rank_on_node == 0 ? ts_partition_create(arena, mesh, world.size, world.most_on_a_node,
                                                     partition, error)
                               : allocate(arena, mesh, world.size, partition, error),
             error);
  MPI_Bcast(partition->owner, (int)mesh->cell_count, MPI_INT, 0, world.node);
  MPI_Bcast(partition->cells, (int)mesh->cell_count, MPI_INT32_T, 0, world.node);
  return TS_OK;
}
