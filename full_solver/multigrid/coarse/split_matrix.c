#include "full_solver/multigrid/coarse/split_matrix.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

enum { HALO_TAG = 10 }; // apart from those of the primitives' exchange

static ts_status number_by_rank(ts_world world, ts_arena *arena, int32_t count, const int *owner,
                                const int32_t *order, ts_deal *deal, ts_error *error) {
  TS_NEW(arena, deal->first, world.size + 2, error);
  if (world.rank != 0)
    return TS_OK;
  TS_NEW(arena, deal->new_of_old, count, error);
  TS_NEW(arena, deal->old_of_new, count, error);
  int32_t *next = deal->first + 1;
  for (int32_t old = 0; old < count; old++)
    next[owner[old] + 1]++;
  for (int rank = 0; rank < world.size; rank++)
    next[rank + 1] += next[rank];
  for (int32_t place = 0; place < count; place++) {
    const int32_t old = order ? order[place] : place;
    deal->new_of_old[old] = next[owner[old]]++;
    deal->old_of_new[deal->new_of_old[old]] = old;
  }
  return TS_OK;
}

ts_status ts_deal_create(ts_world world, ts_arena *arena, int32_t count, const int *owner,
                         const int32_t *order, ts_deal *deal, ts_error *error) {
  TS_TRY_ALL(world, number_by_rank(world, arena, count, owner, order, deal, error), error);
  MPI_Bcast(deal->first, world.size + 1, MPI_INT32_T, 0, world.comm);
  return TS_OK;
}

// What rank 0 scatters.
typedef struct {
  ts_sparse sorted;
  int *row_counts, *entry_counts, *first_entries; // by rank
} parcels;

static ts_status sort_rows(ts_world world, ts_arena *arena, const ts_sparse *whole,
                           const ts_deal *rows, const ts_deal *columns, parcels *p,
                           ts_error *error) {
  const ts_sparse *sorted = &p->sorted;
  TS_TRY(ts_sparse_create(arena, whole->rows, whole->columns, whole->first[whole->rows], &p->sorted,
                          error));
  for (int32_t row = 0, to = 0; row < whole->rows; sorted->first[++row] = to) {
    const int32_t old = rows->old_of_new[row];
    for (int32_t from = whole->first[old]; from < whole->first[old + 1]; from++, to++) {
      sorted->column[to] = columns ? columns->new_of_old[whole->column[from]] : whole->column[from];
      sorted->value[to] = whole->value[from];
    }
  }
  TS_NEW(arena, p->row_counts, world.size, error);
  TS_NEW(arena, p->entry_counts, world.size, error);
  TS_NEW(arena, p->first_entries, world.size, error);
  for (int rank = 0; rank < world.size; rank++) {
    p->row_counts[rank] = rows->first[rank + 1] - rows->first[rank];
    p->first_entries[rank] = sorted->first[rows->first[rank]];
    p->entry_counts[rank] = sorted->first[rows->first[rank + 1]] - p->first_entries[rank];
  }
  return TS_OK;
}

static ts_status scatter_rows(ts_world world, ts_arena *arena, const parcels *p,
                              const ts_deal *rows, ts_sparse *own, ts_error *error) {
  const int32_t count = rows->first[world.rank + 1] - rows->first[world.rank];
  int entries;
  MPI_Scatter(p->entry_counts, 1, MPI_INT, &entries, 1, MPI_INT, 0, world.comm);
  TS_TRY_ALL(world, ts_sparse_create(arena, count, 0, entries, own, error), error);
  MPI_Scatterv(p->sorted.first, p->row_counts, rows->first, MPI_INT32_T, own->first, count,
               MPI_INT32_T, 0, world.comm);
  MPI_Scatterv(p->sorted.column, p->entry_counts, p->first_entries, MPI_INT32_T, own->column,
               entries, MPI_INT32_T, 0, world.comm);
  MPI_Scatterv(p->sorted.value, p->entry_counts, p->first_entries, MPI_DOUBLE, own->value, entries,
               MPI_DOUBLE, 0, world.comm);
  for (int32_t row = count - 1; row >= 0; row--)
    own->first[row] -= own->first[0];
  own->first[count] = entries;
  return TS_OK;
}

ts_status ts_deal_rows(ts_world world, ts_arena *arena, const ts_sparse *whole, const ts_deal *rows,
                       const ts_deal *columns, ts_sparse *own, ts_error *error) {
  ts_arena scratch = {0};
  parcels p = {0};
  ts_status status =
      world.rank == 0 ? sort_rows(world, &scratch, whole, rows, columns, &p, error) : TS_OK;
  status = ts_agree(world, status, error);
  if (status == TS_OK)
    status = scatter_rows(world, arena, &p, rows, own, error);
  ts_arena_release(&scratch);
  return status;
}

// An entry of a vector that travels, and the rank at the other end.
typedef struct {
  int32_t rank, entry;
} traveller;

static int compare_travellers(const void *left, const void *right) {
  const traveller *a = left, *b = right;
  return a->rank != b->rank ? a->rank - b->rank : a->entry - b->entry;
}

static int owner_of(ts_world world, const ts_deal *deal, int32_t entry) {
  int low = 0;
  for (int high = world.size; high - low > 1;) {
    const int middle = (low + high) / 2;
    *(deal->first[middle] <= entry ? &low : &high) = middle;
  }
  return low;
}

static bool is_own(ts_world world, const ts_deal *deal, int32_t entry) {
  return entry >= deal->first[world.rank] && entry < deal->first[world.rank + 1];
}

// For each column of another rank: that rank, and the column or else the row. Sorted, each once.
static ts_status list_travellers(ts_world world, ts_arena *scratch, const ts_sparse *own,
                                 const ts_deal *columns, bool by_row, traveller **list,
                                 int32_t *count, ts_error *error) {
  size_t all = 0;
  for (int32_t entry = 0; entry < own->first[own->rows]; entry++)
    all += !is_own(world, columns, own->column[entry]);
  TS_NEW(scratch, *list, all, error);
  traveller *next = *list;
  for (int32_t row = 0; row < own->rows; row++)
    for (int32_t entry = own->first[row]; entry < own->first[row + 1]; entry++)
      if (!is_own(world, columns, own->column[entry]))
        *next++ = (traveller){owner_of(world, columns, own->column[entry]),
                              by_row ? row : own->column[entry]};
  qsort(*list, all, sizeof **list, compare_travellers);
  *count = 0;
  for (size_t t = 0; t < all; t++)
    if (t == 0 || compare_travellers(&(*list)[t], &(*list)[*count - 1]))
      (*list)[(*count)++] = (*list)[t];
  return TS_OK;
}

static ts_status form_messages(ts_arena *arena, const traveller *list, int32_t count, int32_t first,
                               ts_halo_side *side, ts_error *error) {
  TS_NEW(arena, side->messages, count, error);
  TS_NEW(arena, side->values, count ? first + count : 0, error);
  for (int32_t t = 0; t < count; t++) {
    if (t == 0 || list[t].rank != list[t - 1].rank)
      side->messages[side->count++] = (ts_halo_message){list[t].rank, first + t, 0};
    side->messages[side->count - 1].count++;
  }
  return TS_OK;
}

static ts_status plan_receives(ts_world world, ts_arena *arena, ts_arena *scratch,
                               const ts_deal *columns, ts_sparse *own, ts_halo *halo,
                               ts_error *error) {
  traveller *list;
  int32_t count;
  TS_TRY(list_travellers(world, scratch, own, columns, false, &list, &count, error));
  halo->own_columns = columns->first[world.rank + 1] - columns->first[world.rank];
  halo->all_columns = own->columns = halo->own_columns + count;
  for (int32_t *c = own->column; c < own->column + own->first[own->rows]; c++) {
    if (is_own(world, columns, *c)) {
      *c -= columns->first[world.rank];
      continue;
    }
    const traveller *found = bsearch(&(traveller){owner_of(world, columns, *c), *c}, list,
                                     (size_t)count, sizeof *list, compare_travellers);
    *c = halo->own_columns + (int32_t)(found - list);
  }
  TS_TRY(form_messages(arena, list, count, halo->own_columns, &halo->borrowed, error));
  TS_NEW(arena, halo->requests, halo->borrowed.count + halo->lent.count, error);
  return TS_OK;
}

// A rank needs an entry if the transpose's row for that entry has one of its columns.
static ts_status plan_sends(ts_world world, ts_arena *arena, ts_arena *scratch,
                            const ts_sparse *transposed, const ts_deal *rows, ts_halo *halo,
                            ts_error *error) {
  traveller *list;
  TS_TRY(list_travellers(world, scratch, transposed, rows, true, &list, &halo->lent_count, error));
  TS_NEW(arena, halo->lent_entries, halo->lent_count, error);
  for (int32_t t = 0; t < halo->lent_count; t++)
    halo->lent_entries[t] = list[t].entry;
  return form_messages(arena, list, halo->lent_count, 0, &halo->lent, error);
}

ts_status ts_split_matrix(ts_world world, ts_arena *arena, ts_arena *scratch,
                          const ts_sparse *whole, const ts_sparse *transposed, const ts_deal *rows,
                          const ts_deal *columns, ts_sparse *own, ts_halo *halo, ts_error *error) {
  *halo = (ts_halo){0};
  TS_TRY(ts_deal_rows(world, scratch, whole, rows, columns, own, error));
  ts_sparse own_transposed = *own;
  if (transposed)
    TS_TRY(ts_deal_rows(world, scratch, transposed, columns, rows, &own_transposed, error));
  // In this order, since the receives number the columns anew.
  TS_TRY_ALL(world, plan_sends(world, arena, scratch, &own_transposed, rows, halo, error), error);
  return ts_agree(world, plan_receives(world, arena, scratch, columns, own, halo, error), error);
}

static void trade(ts_world world, MPI_Request *requests, ts_halo_side in, ts_halo_side out) {
  MPI_Request *next = requests;
  for (const ts_halo_message *m = in.messages; m < in.messages + in.count; m++)
    MPI_Irecv(in.values + m->first, m->count, MPI_DOUBLE, m->rank, HALO_TAG, world.comm, next++);
  for (const ts_halo_message *m = out.messages; m < out.messages + out.count; m++)
    MPI_Isend(out.values + m->first, m->count, MPI_DOUBLE, m->rank, HALO_TAG, world.comm, next++);
  if (next > requests)
    MPI_Waitall((int)(next - requests), requests, MPI_STATUSES_IGNORE);
}

const double *ts_gather_columns(ts_world world, const ts_halo *halo, const double *x) {
  for (int32_t t = 0; t < halo->lent_count; t++)
    halo->lent.values[t] = x[halo->lent_entries[t]];
  trade(world, halo->requests, halo->borrowed, halo->lent);
  return halo->borrowed.count
             ? memcpy(halo->borrowed.values, x, (size_t)halo->own_columns * sizeof *x)
             : x;
}

double *ts_clear_columns(const ts_halo *halo, double *y) {
  return memset(halo->borrowed.count ? halo->borrowed.values : y, 0,
                (size_t)halo->all_columns * sizeof *y);
}

void ts_return_columns(ts_world world, const ts_halo *halo, double *y) {
  trade(world, halo->requests, halo->lent, halo->borrowed);
  if (halo->borrowed.count)
    memcpy(y, halo->borrowed.values, (size_t)halo->own_columns * sizeof *y);
  for (int32_t t = 0; t < halo->lent_count; t++)
    y[halo->lent_entries[t]] += halo->lent.values[t];
}
