#include "full_solver/multigrid/coarse/aggregation.h"

#include <math.h>
#include <stdbool.h>

// Of the geometric mean of the two diagonal entries. It halves with each step.
#define STRONG_SHARE 0.05
// Of the Jacobi step that smooths the aggregates, over the sum of the sizes of a row's entries.
#define SMOOTHING_WEIGHT 1.7

enum { NONE = -1 };

// Each row starts with its diagonal entry, which takes in the weak ones.
static ts_status keep_strong(ts_arena *arena, const ts_sparse *a, double share, ts_sparse *strong,
                             ts_error *error) {
  double *root;
  TS_NEW(arena, root, a->rows, error);
  for (int32_t row = 0; row < a->rows; row++)
    root[row] = sqrt(ts_diagonal_entry(a, row));
  TS_TRY(ts_sparse_create(arena, a->rows, a->rows, (int64_t)a->first[a->rows] + a->rows, strong,
                          error));
  for (int32_t row = 0, count = 0; row < a->rows; strong->first[++row] = count) {
    const int32_t diagonal = count++;
    strong->column[diagonal] = row;
    for (int32_t entry = a->first[row]; entry < a->first[row + 1]; entry++) {
      const int32_t column = a->column[entry];
      const bool is_strong = -a->value[entry] > share * root[row] * root[column];
      if (is_strong)
        strong->column[count] = column;
      strong->value[is_strong ? count++ : diagonal] += a->value[entry];
    }
  }
  return TS_OK;
}

// The aggregate of the row itself or of the first of its neighbours that has one.
static int32_t aggregate_near(const ts_sparse *strong, int32_t row, const int32_t *aggregate) {
  for (int32_t entry = strong->first[row]; entry < strong->first[row + 1]; entry++)
    if (aggregate[strong->column[entry]] != NONE)
      return aggregate[strong->column[entry]];
  return NONE;
}

// A row without strong entries is left to the smoother.
static ts_status find_aggregates(ts_arena *arena, const ts_sparse *strong, int32_t *root,
                                 ts_sparse *members, ts_error *error) {
  int32_t *aggregate, count = 0;
  TS_NEW(arena, aggregate, strong->rows, error);
  for (int32_t row = 0; row < strong->rows; row++)
    aggregate[row] = NONE;
  for (int32_t row = 0; row < strong->rows; row++) {
    if (strong->first[row + 1] - strong->first[row] < 2 ||
        aggregate_near(strong, row, aggregate) != NONE)
      continue;
    for (int32_t entry = strong->first[row]; entry < strong->first[row + 1]; entry++)
      aggregate[strong->column[entry]] = count;
    root[count++] = row;
  }
  TS_TRY(ts_sparse_create(arena, strong->rows, count, strong->rows, members, error));
  for (int32_t row = 0, entry = 0; row < strong->rows; members->first[++row] = entry) {
    members->column[entry] = aggregate_near(strong, row, aggregate);
    members->value[entry] = 1;
    entry += members->column[entry] != NONE;
  }
  return TS_OK;
}

static void turn_into_jacobi_step(const ts_sparse *strong) {
  for (int32_t row = 0; row < strong->rows; row++) {
    const double size = ts_row_size(strong, row), weight = size > 0 ? SMOOTHING_WEIGHT / size : 0;
    for (int32_t entry = strong->first[row]; entry < strong->first[row + 1]; entry++)
      strong->value[entry] = (entry == strong->first[row]) - weight * strong->value[entry];
  }
}

static ts_status coarsen(ts_arena *arena, ts_arena *scratch, const ts_sparse *matrix, int depth,
                         ts_coarsening *c, ts_error *error) {
  ts_sparse strong, members, applied;
  TS_NEW(arena, c->root, matrix->rows / 2, error);
  TS_TRY(keep_strong(scratch, matrix, ldexp(STRONG_SHARE, -depth), &strong, error));
  TS_TRY(find_aggregates(scratch, &strong, c->root, &members, error));
  turn_into_jacobi_step(&strong);
  TS_TRY(ts_sparse_multiply(arena, &strong, &members, &c->prolongation, error));
  TS_TRY(ts_sparse_transpose(arena, &c->prolongation, &c->restriction, error));
  TS_TRY(ts_sparse_multiply(scratch, matrix, &c->prolongation, &applied, error));
  return ts_sparse_multiply(arena, &c->restriction, &applied, &c->matrix, error);
}

ts_status ts_aggregate(ts_arena *arena, const ts_sparse *matrix, int depth, ts_coarsening *coarser,
                       ts_error *error) {
  ts_arena scratch = {0};
  const ts_status status = coarsen(arena, &scratch, matrix, depth, coarser, error);
  ts_arena_release(&scratch);
  return status;
}
