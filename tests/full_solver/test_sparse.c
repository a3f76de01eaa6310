#include "full_solver/multigrid/coarse/aggregation.h"
#include "full_solver/multigrid/coarse/sliced.h"
#include "tests/support/check.h"

enum { SIZE = 40 };

typedef struct {
  double at[SIZE][SIZE];
} dense;

static dense dense_of(const ts_sparse *matrix) {
  dense all = {0};
  for (int32_t row = 0; row < matrix->rows; row++)
    for (int32_t entry = matrix->first[row]; entry < matrix->first[row + 1]; entry++)
      all.at[row][matrix->column[entry]] += matrix->value[entry];
  return all;
}

// The Laplacian of a seeded graph, of which some nodes have no edge, plus `shift` on the diagonal.
static ts_sparse graph_matrix(ts_arena *arena, uint64_t seed, double shift) {
  dense all = {0};
  for (int a = 0; a < SIZE; a++) {
    all.at[a][a] += shift;
    for (int b = 0; b < a; b++) {
      const double weight = test_random(&seed) < 0.07 ? 1 + test_random(&seed) : 0;
      all.at[a][b] = all.at[b][a] = -weight;
      all.at[a][a] += weight;
      all.at[b][b] += weight;
    }
  }
  ts_error error;
  ts_sparse matrix;
  assert_ok(ts_sparse_create(arena, SIZE, SIZE, SIZE * SIZE, &matrix, &error));
  for (int32_t row = 0, entry = 0; row < SIZE; matrix.first[++row] = entry)
    for (int32_t column = 0; column < SIZE; column++)
      if (all.at[row][column] != 0) {
        matrix.column[entry] = column;
        matrix.value[entry++] = all.at[row][column];
      }
  return matrix;
}

static void check_galerkin_product(const ts_sparse *matrix, const ts_coarsening *coarser) {
  const dense a = dense_of(matrix), p = dense_of(&coarser->prolongation);
  const dense r = dense_of(&coarser->restriction), product = dense_of(&coarser->matrix);
  for (int row = 0; row < SIZE; row++)
    for (int column = 0; column < SIZE; column++) {
      double sum = 0;
      for (int e = 0; e < SIZE * SIZE; e++)
        sum += p.at[e / SIZE][row] * a.at[e / SIZE][e % SIZE] * p.at[e % SIZE][column];
      assert_close(product.at[row][column], sum, 1e-12);
      assert_close(r.at[row][column], p.at[column][row], 0);
    }
}

TEST(aggregation_keeps_constants_and_gives_the_galerkin_product) {
  for (uint64_t seed = 1; seed <= 5; seed++) {
    ts_error error;
    ts_arena arena = {0};
    ts_coarsening coarser;
    const ts_sparse matrix = graph_matrix(&arena, seed, 1e-12);
    assert_ok(ts_aggregate(&arena, &matrix, 0, &coarser, &error));
    assert_in_range(coarser.matrix.rows, 1, SIZE / 2);
    check_galerkin_product(&matrix, &coarser);
    double ones[SIZE];
    for (int row = 0; row < SIZE; row++)
      ones[row] = 1;
    const ts_sparse *p = &coarser.prolongation;
    for (int32_t row = 0; row < SIZE; row++)
      assert_close(ts_entries_times(p, p->first[row], p->first[row + 1], ones),
                   matrix.first[row + 1] - matrix.first[row] > 1, 1e-11);
    ts_arena_release(&arena);
  }
}

// With rows of several lengths, empty ones among them, and a last slice that is not full.
TEST(a_sliced_matrix_multiplies_as_the_dense_one) {
  for (uint64_t seed = 1; seed <= 8; seed++) {
    ts_error error;
    ts_arena arena = {0};
    ts_sparse matrix = graph_matrix(&arena, seed, 0);
    matrix.rows -= (int32_t)seed;
    const dense a = dense_of(&matrix);
    ts_sliced sliced;
    assert_ok(ts_sliced_create(&arena, &matrix, &sliced, &error));
    double x[SIZE], plain[SIZE] = {0}, added[SIZE], transposed[SIZE];
    uint64_t draws = seed;
    for (int row = 0; row < SIZE; row++)
      x[row] = added[row] = transposed[row] = test_random(&draws);
    ts_sliced_multiply(&sliced, NULL, 1, x, plain);
    ts_sliced_multiply(&sliced, added, -2, x, added);
    ts_sliced_add_transposed(&sliced, x, transposed);
    for (int row = 0; row < SIZE; row++) {
      double product = 0, transposed_product = 0;
      for (int column = 0; column < SIZE; column++) {
        product += a.at[row][column] * x[column];
        transposed_product += a.at[column][row] * x[column];
      }
      assert_close(plain[row], product, 1e-13);
      assert_close(added[row], x[row] - 2 * product, 1e-13);
      assert_close(transposed[row], x[row] + transposed_product, 1e-13);
    }
    ts_arena_release(&arena);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(aggregation_keeps_constants_and_gives_the_galerkin_product),
      cmocka_unit_test(a_sliced_matrix_multiplies_as_the_dense_one)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
