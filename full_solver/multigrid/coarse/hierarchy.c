#include "full_solver/multigrid/coarse/hierarchy.h"

#include "full_solver/multigrid/coarse/aggregation.h"

// Up to the first size, solving all of the problem takes a rank less time than sharing it would.
// A shared solve visits its last level in every step, so that goes on to the second.
enum { MOST_UNSHARED = 3000, MOST_LAST_UNKNOWNS = 200 };

// Rank 0's view of the next level, and all ranks' of the one above.
typedef struct {
  ts_world world;
  ts_arena *arena, *scratch;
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

static ts_status allocate_vectors(const builder *b, ts_shared_level *level, ts_error *error) {
  const int32_t *first = b->above.first + b->world.rank;
  level->rows = first[1] - first[0];
  if (!level->matrix.own.first)
    return TS_OK;
  TS_NEW(b->arena, level->f, level->rows, error);
  TS_NEW(b->arena, level->x, level->rows, error);
  TS_NEW(b->arena, level->r, level->rows, error);
  TS_NEW(b->arena, level->inverse_sizes, level->rows, error);
  for (int32_t row = 0; row < level->rows; row++)
    level->inverse_sizes[row] = 1 / ts_row_size(&level->matrix.own, row);
  return TS_OK;
}

static ts_status share_next(builder *b, ts_shared_level *above, ts_error *error) {
  const ts_coarsening *next = &b->next;
  ts_deal deal;
  TS_TRY(ts_deal_create(b->world, b->scratch, next->matrix.rows, b->owner, &deal, error));
  TS_TRY(ts_split_matrix_create(b->world, b->arena, &next->prolongation, &next->restriction,
                                &b->above, &deal, &above->prolongation, error));
  b->above = deal;
  return ts_split_matrix_create(b->world, b->arena, &next->matrix, NULL, &deal, &deal,
                                &above[1].matrix, error);
}

static ts_status list_corner_columns(ts_arena *arena, ts_hierarchy *h, ts_error *error) {
  const ts_sparse *p = &h->levels->prolongation.own;
  TS_NEW(arena, h->corner_columns, p->rows, error);
  for (int32_t row = 0; row < p->rows; row++)
    h->corner_columns[row] = p->first[row + 1] > p->first[row] ? p->column[p->first[row]] : -1;
  return TS_OK;
}

static ts_status lay_out_for_products(ts_arena *arena, ts_hierarchy *h, ts_error *error) {
  for (ts_shared_level *level = h->levels + 1; level < h->levels + h->count; level++) {
    TS_TRY(ts_sliced_create(arena, &level->matrix.own, &level->sliced_matrix, error));
    TS_TRY(ts_sliced_create(arena, &level->prolongation.own, &level->sliced_prolongation, error));
  }
  return list_corner_columns(arena, h, error);
}

static ts_status build(builder *b, const ts_partition *partition, const ts_macro_matrix *macro,
                       ts_hierarchy *h, ts_error *error) {
  const ts_world world = b->world;
  const bool leads = world.rank == 0;
  int *corner_owner = NULL;
  TS_TRY_ALL(world, leads ? start_at_corners(b, partition, macro, &corner_owner, error) : TS_OK,
             error);
  TS_TRY(ts_deal_create(world, b->scratch, macro->corners.rows, corner_owner, &b->above, error));
  for (ts_shared_level *level = h->levels;; level++) {
    h->count++;
    TS_TRY_ALL(world, allocate_vectors(b, level, error), error);
    MPI_Bcast(&b->next.matrix.rows, 1, MPI_INT32_T, 0, world.comm);
    if (b->next.matrix.rows <= (level == h->levels ? MOST_UNSHARED : MOST_LAST_UNKNOWNS))
      break;
    TS_TRY(share_next(b, level, error));
    TS_TRY_ALL(world, leads ? coarsen(b, h->count - 1, error) : TS_OK, error);
  }
  TS_TRY(ts_deal_rows(world, b->arena, &b->next.prolongation, &b->above, NULL,
                      &h->levels[h->count - 1].prolongation.own, error));
  TS_TRY_ALL(world, lay_out_for_products(b->arena, h, error), error);
  return ts_whole_solver_create(world, b->arena, &b->next.matrix, &h->whole, error);
}

ts_status ts_hierarchy_create(ts_world world, ts_arena *arena, const ts_partition *partition,
                              const ts_macro_matrix *macro, ts_hierarchy *hierarchy,
                              ts_error *error) {
  ts_arena scratch = {0};
  *hierarchy = (ts_hierarchy){0};
  const ts_status status =
      build(&(builder){world, arena, .scratch = &scratch}, partition, macro, hierarchy, error);
  ts_arena_release(&scratch);
  return status;
}
