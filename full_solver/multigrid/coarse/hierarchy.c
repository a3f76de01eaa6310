#include "full_solver/multigrid/coarse/hierarchy.h"

#include "full_solver/multigrid/coarse/aggregation.h"

// Up to the first size, solving all of the problem takes a rank less time than sharing it would.
// A shared solve visits its last level in every step, so that goes on to the second.
enum { MOST_UNSHARED = 3000, MOST_LAST_UNKNOWNS = 200 };

// Rank 0's view of the next level, and all ranks' of the one above.
typedef struct {
  ts_world world;
  ts_arena *arena, *scratch;
  ts_hierarchy *hierarchy;
  ts_coarsening next;
  int *owner;
  ts_deal above;
} builder;

static ts_status start_at_corners(builder *b, const ts_partition *partition,
                                  const ts_macro_matrix *macro, int **corner_owner,
                                  ts_error *error) {
  b->next = (ts_coarsening){.prolongation = macro->corners, .matrix = macro->matrix};
  b->owner = macro->owner;
  TS_NEW(b->scratch, *corner_owner, macro->corners.rows, error);
  for (int rank = 0; rank < partition->ranks; rank++)
    for (int64_t corner = 4 * partition->first[rank]; corner < 4 * partition->first[rank + 1];
         corner++)
      (*corner_owner)[corner] = rank;
  return macro->matrix.rows > MOST_UNSHARED
             ? ts_sparse_transpose(b->scratch, &macro->corners, &b->next.restriction, error)
             : TS_OK;
}

static ts_status coarsen(builder *b, int depth, ts_error *error) {
  const ts_sparse matrix = b->next.matrix;
  TS_TRY(ts_aggregate(b->scratch, &matrix, depth, &b->next, error));
  for (int32_t row = 0; row < b->next.matrix.rows; row++) // in place, as the roots rise
    b->owner[row] = b->owner[b->next.root[row]];
  return TS_OK;
}

static ts_status keep_matrix(const builder *b, const ts_sparse *own, ts_shared_level *level,
                             ts_error *error) {
  double **vectors[] = {&level->f, &level->x, &level->r, &level->inverse_sizes};
  for (int v = 0; v < TS_COUNT(vectors); v++)
    TS_NEW(b->arena, *vectors[v], own->rows, error);
  for (int32_t row = 0; row < own->rows; row++)
    level->inverse_sizes[row] = 1 / ts_row_size(own, row);
  return ts_sliced_create(b->arena, own, true, &level->matrix, error);
}

static ts_status keep_prolongation(const builder *b, const ts_sparse *own, ts_shared_level *level,
                                   ts_error *error) {
  ts_hierarchy *h = b->hierarchy;
  level->rows = own->rows;
  if (level > h->levels)
    return ts_sliced_create(b->arena, own, false, &level->prolongation, error);
  TS_NEW(b->arena, h->corner_columns, own->rows, error);
  for (int32_t row = 0; row < own->rows; row++)
    h->corner_columns[row] =
        own->first[row + 1] > own->first[row] ? own->column[own->first[row]] : -1;
  return TS_OK;
}

// The next level's unknowns as the level above meets them. That goes back to the order of the
// cells, so what a product reads together lies together.
static ts_status order_by_first_use(const builder *b, ts_arena *scratch, int32_t **order,
                                    ts_error *error) {
  const ts_sparse *p = &b->next.prolongation;
  bool *is_listed;
  TS_NEW(scratch, is_listed, p->columns, error);
  TS_NEW(scratch, *order, p->columns, error);
  for (int32_t place = 0, listed = 0; place < p->rows; place++) {
    const int32_t row = b->above.old_of_new[place];
    for (int32_t entry = p->first[row]; entry < p->first[row + 1]; entry++) {
      const int32_t column = p->column[entry];
      if (!is_listed[column])
        (*order)[listed++] = column;
      is_listed[column] = true;
    }
  }
  return TS_OK;
}

static ts_status share_next(builder *b, ts_arena *scratch, ts_shared_level *above,
                            ts_error *error) {
  const ts_coarsening *next = &b->next;
  ts_deal deal;
  ts_sparse own;
  int32_t *order = NULL;
  TS_TRY_ALL(b->world, b->world.rank == 0 ? order_by_first_use(b, scratch, &order, error) : TS_OK,
             error);
  TS_TRY(ts_deal_create(b->world, b->scratch, next->matrix.rows, b->owner, order, &deal, error));
  TS_TRY(ts_split_matrix(b->world, b->arena, scratch, &next->prolongation, &next->restriction,
                         &b->above, &deal, &own, &above->prolongation_halo, error));
  TS_TRY_ALL(b->world, keep_prolongation(b, &own, above, error), error);
  ts_arena_release(scratch);
  b->above = deal;
  TS_TRY(ts_split_matrix(b->world, b->arena, scratch, &next->matrix, NULL, &deal, &deal, &own,
                         &above[1].matrix_halo, error));
  return ts_agree(b->world, keep_matrix(b, &own, above + 1, error), error);
}

static ts_status build(builder *b, const ts_partition *partition, const ts_macro_matrix *macro,
                       ts_error *error) {
  const ts_world world = b->world;
  const bool leads = world.rank == 0;
  ts_hierarchy *h = b->hierarchy;
  int *corner_owner = NULL;
  TS_TRY_ALL(world, leads ? start_at_corners(b, partition, macro, &corner_owner, error) : TS_OK,
             error);
  TS_TRY(
      ts_deal_create(world, b->scratch, macro->corners.rows, corner_owner, NULL, &b->above, error));
  for (ts_shared_level *level = h->levels;; level++) {
    h->count++;
    MPI_Bcast(&b->next.matrix.rows, 1, MPI_INT32_T, 0, world.comm);
    if (b->next.matrix.rows <= (level == h->levels ? MOST_UNSHARED : MOST_LAST_UNKNOWNS))
      break;
    ts_arena scratch = {0};
    const ts_status status = share_next(b, &scratch, level, error);
    ts_arena_release(&scratch);
    TS_TRY(status);
    TS_TRY_ALL(world, leads ? coarsen(b, h->count - 1, error) : TS_OK, error);
  }
  ts_sparse own;
  TS_TRY(ts_deal_rows(world, b->scratch, &b->next.prolongation, &b->above, NULL, &own, error));
  TS_TRY_ALL(world, keep_prolongation(b, &own, &h->levels[h->count - 1], error), error);
  return ts_whole_solver_create(world, b->arena, &b->next.matrix, &h->whole, error);
}

ts_status ts_hierarchy_create(ts_world world, ts_arena *arena, const ts_partition *partition,
                              const ts_macro_matrix *macro, ts_hierarchy *hierarchy,
                              ts_error *error) {
  ts_arena scratch = {0};
  *hierarchy = (ts_hierarchy){0};
  const ts_status status =
      build(&(builder){world, arena, &scratch, .hierarchy = hierarchy}, partition, macro, error);
  ts_arena_release(&scratch);
  return status;
}
