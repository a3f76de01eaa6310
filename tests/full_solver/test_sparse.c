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

// With rows of several lengths, empty ones among them, and a last slice that is not full. Row r is
// multiplied by growth^(r - SIZE / 2).
static void check_products(uint64_t seed, bool is_square, double growth) {
  ts_error error;
  ts_arena arena = {0};
  ts_sparse matrix = graph_matrix(&arena, seed, 0);
  matrix.rows -= (int32_t)seed;
  const dense a = dense_of(&matrix);
  double scale[SIZE], x[SIZE], f[SIZE], weights[SIZE], plain[SIZE] = {0}, added[SIZE], third[SIZE];
  for (int row = 0; row < SIZE; row++) {
    scale[row] = pow(growth, row - 0.5 * SIZE);
    x[row] = test_random(&seed);
    f[row] = added[row] = third[row] = scale[row] * test_random(&seed);
    weights[row] = test_random(&seed) / scale[row];
  }
  for (int32_t row = 0; row < matrix.rows; row++)
    for (int32_t entry = matrix.first[row]; entry < matrix.first[row + 1]; entry++)
      matrix.value[entry] *= scale[row];
  ts_sliced sliced;
  assert_ok(ts_sliced_create(&arena, &matrix, is_square, &sliced, &error));
  ts_sliced_multiply(&sliced, NULL, 1, x, plain);
  ts_sliced_multiply(&sliced, added, -2, x, added);
  if (is_square)
    ts_sliced_relax(&sliced, 0.5, weights, f, x, third);
  else
    ts_sliced_add_transposed(&sliced, x, third);
  const double rounding = 1e-6;
  for (int row = 0; row < SIZE; row++) {
    double product = 0, transposed_product = 0;
    for (int column = 0; column < SIZE; column++) {
      product += scale[row] * a.at[row][column] * x[column];
      transposed_product += a.at[column][row] * x[column];
    }
    assert_close(plain[row], product, rounding * scale[row]);
    assert_close(added[row], f[row] - 2 * product, 2 * rounding * scale[row]);
    if (!is_square)
      assert_close(third[row], f[row] + transposed_product, rounding);
    else if (row < matrix.rows)
      assert_close(third[row], x[row] + 0.5 * weights[row] * (f[row] - product), rounding);
  }
  ts_arena_release(&arena);
}

TEST(a_sliced_matrix_multiplies_as_the_dense_one_at_any_contrast) {
  for (uint64_t seed = 1; seed <= 8; seed++) {
    check_products(seed, false, 1);
    check_products(seed, true, 1);
    check_products(seed, true, 1e5);
  }
}

// All that holds a nearly floating body in place is far below the rounding of a float.
TEST(the_rows_of_a_square_sliced_matrix_keep_their_sums) {
  const double shift = 1e-10;
  for (uint64_t seed = 1; seed <= 8; seed++) {
    ts_error error;
    ts_arena arena = {0};
    const ts_sparse matrix = graph_matrix(&arena, seed, shift);
    ts_sliced sliced;
    assert_ok(ts_sliced_create(&arena, &matrix, true, &sliced, &error));
    double ones[SIZE], sums[SIZE];
    for (int row = 0; row < SIZE; row++)
      ones[row] = 1;
    ts_sliced_multiply(&sliced, NULL, 1, ones, sums);
    for (int row = 0; row < SIZE; row++)
      assert_close(sums[row], shift, 1e-14);
    ts_arena_release(&arena);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(aggregation_keeps_constants_and_gives_the_galerkin_product),
      cmocka_unit_test(a_sliced_matrix_multiplies_as_the_dense_one_at_any_contrast),
      cmocka_unit_test(the_rows_of_a_square_sliced_matrix_keep_their_sums)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
