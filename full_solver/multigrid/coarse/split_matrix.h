// A sparse matrix whose rows are dealt out among the ranks, as are the vectors that it multiplies.
#pragma once

#include "full_solver/multigrid/coarse/sparse.h"
#include "full_solver/parallel/world.h"

// Which rank holds which entries of a vector. They are numbered anew, rank by rank.
typedef struct {
  int32_t *first;                   // rank r has the new numbers first[r] up to first[r + 1]
  int32_t *new_of_old, *old_of_new; // on rank 0 only
} ts_deal;

// Collective. A rank's entries follow `order`, which lists them all, or else their old numbers.
// Only rank 0's `count`, `owner` and `order` are read.
ts_status ts_deal_create(ts_world world, ts_arena *arena, int32_t count, const int *owner,
                         const int32_t *order, ts_deal *deal, ts_error *error);

typedef struct {
  int rank;
  int32_t first, count;
} ts_halo_message;

typedef struct {
  int count;
  ts_halo_message *messages;
  double *values;
} ts_halo_side;

// The entries of a vector that travel for a product with this rank's rows.
typedef struct {
  int32_t own_columns, all_columns; // the rows' columns are its own entries, then those of others
  ts_halo_side borrowed, lent;      // the first has room for all columns
  int32_t lent_count, *lent_entries;
  MPI_Request *requests;
} ts_halo;

// Collective. Gives each rank its rows of rank 0's matrix. Their columns get the new numbers of
// `columns`, or keep theirs if that is NULL.
ts_status ts_deal_rows(ts_world world, ts_arena *arena, const ts_sparse *whole, const ts_deal *rows,
                       const ts_deal *columns, ts_sparse *own, ts_error *error);

// Collective. The same, with the columns of the halo. The rows go into `scratch`, and the halo into
// `arena`. `transposed` is the transpose of `whole`, or NULL if that is symmetric.
ts_status ts_split_matrix(ts_world world, ts_arena *arena, ts_arena *scratch,
                          const ts_sparse *whole, const ts_sparse *transposed, const ts_deal *rows,
                          const ts_deal *columns, ts_sparse *own, ts_halo *halo, ts_error *error);

// Collective. Returns this rank's part of x with all other entries that its rows need.
const double *ts_gather_columns(ts_world world, const ts_halo *halo, const double *x);

// For the transpose: zeros for all of this rank's columns, to which its rows can add.
double *ts_clear_columns(const ts_halo *halo, double *y);

// Collective. Sets this rank's part of y to the sum of all ranks' columns.
void ts_return_columns(ts_world world, const ts_halo *halo, double *y);
