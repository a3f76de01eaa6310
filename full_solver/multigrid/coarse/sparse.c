#include "full_solver/multigrid/coarse/sparse.h"

#include <math.h>
#include <string.h>

ts_status ts_sparse_create(ts_arena *arena, int32_t rows, int32_t columns, int64_t entries,
                           ts_sparse *matrix, ts_error *error) {
  if (entries > INT32_MAX)
    return TS_FAIL(error, TS_TOO_LARGE, "a matrix of the coarse solver would have %lld entries",
                   (long long)entries);
  *matrix = (ts_sparse){.rows = rows, .columns = columns};
  TS_NEW(arena, matrix->first, rows + 2, error); // one more, for the counting sort below
  TS_NEW(arena, matrix->column, entries, error);
  TS_NEW(arena, matrix->value, entries, error);
  return TS_OK;
}

ts_status ts_sparse_transpose(ts_arena *arena, const ts_sparse *matrix, ts_sparse *transposed,
                              ts_error *error) {
  const int32_t entries = matrix->first[matrix->rows];
  TS_TRY(ts_sparse_create(arena, matrix->columns, matrix->rows, entries, transposed, error));
  int32_t *next = transposed->first + 1;
  for (int32_t entry = 0; entry < entries; entry++)
    next[matrix->column[entry] + 1]++;
  for (int32_t row = 0; row < transposed->rows; row++)
    next[row + 1] += next[row];
  for (int32_t row = 0; row < matrix->rows; row++)
    for (int32_t entry = matrix->first[row]; entry < matrix->first[row + 1]; entry++) {
      const int32_t to = next[matrix->column[entry]]++;
      transposed->column[to] = row;
      transposed->value[to] = matrix->value[entry];
    }
  return TS_OK;
}

// Without a product it only counts the entries. `last_entry` is scratch for each column.
static int64_t multiply(const ts_sparse *left, const ts_sparse *right, int64_t *last_entry,
                        const ts_sparse *product) {
  memset(last_entry, -1, (size_t)right->columns * sizeof *last_entry);
  int64_t count = 0;
  for (int32_t row = 0; row < left->rows; row++) {
    const int64_t first = count;
    for (int32_t a = left->first[row]; a < left->first[row + 1]; a++)
      for (int32_t b = right->first[left->column[a]]; b < right->first[left->column[a] + 1]; b++) {
        int64_t *entry = &last_entry[right->column[b]];
        if (*entry < first)
          *entry = count++;
        if (!product)
          continue;
        product->column[*entry] = right->column[b];
        product->value[*entry] += left->value[a] * right->value[b];
      }
    if (product)
      product->first[row + 1] = (int32_t)count;
  }
  return count;
}

ts_status ts_sparse_multiply(ts_arena *arena, const ts_sparse *left, const ts_sparse *right,
                             ts_sparse *product, ts_error *error) {
  int64_t *last_entry;
  TS_NEW(arena, last_entry, right->columns, error);
  TS_TRY(ts_sparse_create(arena, left->rows, right->columns,
                          multiply(left, right, last_entry, NULL), product, error));
  multiply(left, right, last_entry, product);
  return TS_OK;
}

double ts_row_size(const ts_sparse *matrix, int32_t row) {
  double size = 0;
  for (int32_t entry = matrix->first[row]; entry < matrix->first[row + 1]; entry++)
    size += fabs(matrix->value[entry]);
  return size;
}

double ts_diagonal_entry(const ts_sparse *matrix, int32_t row) {
  for (int32_t entry = matrix->first[row]; entry < matrix->first[row + 1]; entry++)
    if (matrix->column[entry] == row)
      return matrix->value[entry];
  return 0;
}
