#include "full_solver/mesh/shell.h"
#include "harness/study/numerics/deviation.h"
#include "harness/study/numerics/slice.h"
#include "tests/support/check.h"

enum { LEVEL = 2, N = 16 };

static ts_cell shell_cell(int number) {
  ts_error error;
  ts_mesh *mesh;
  assert_ok(ts_shell_create(TS_PAPER_SHELL, &mesh, &error));
  const ts_cell cell = ts_mesh_cell(mesh, number);
  ts_mesh_destroy(mesh);
  return cell;
}

static ts_surrogate_cell fitted_cell(const ts_geometry *geometry, ts_fit_method method,
                                     int number) {
  ts_error error;
  ts_arena arena = {0};
  ts_fit fit;
  ts_surrogate_cell fitted;
  assert_ok(ts_fit_create(&arena, geometry->isa, method, LEVEL, 2, 1, &fit, &error));
  assert_ok(ts_surrogate_cell_create(&fit, geometry, shell_cell(number), &fitted, &error));
  ts_arena_release(&arena);
  return fitted;
}

static void add_plainly(const ts_surrogate_cell *fitted, ts_node p, ts_deviation_sums *sums) {
  double exact[TS_DIRECTIONS], here[TS_DIRECTIONS], there[TS_DIRECTIONS];
  ts_exact_stencils((ts_lanes){fitted->geometry, &fitted->cell, 1}, N, 1, &p, 1, exact);
  ts_surrogate_evaluate(&fitted->surrogate, N, p, here);
  sums->nodes++;
  for (int w = 0; w < TS_DIRECTIONS; w++) {
    sums->squares[w] += pow(here[w] - exact[w], 2);
    sums->largest[w] = fmax(sums->largest[w], fabs(here[w] - exact[w]));
    const ts_node q = ts_neighbour(p, w);
    if (q.i < 1 || q.j < 1 || q.k < 1 || q.i + q.j + q.k >= N)
      continue;
    ts_surrogate_evaluate(&fitted->surrogate, N, q, there);
    sums->asymmetry += pow(here[w] - there[ts_opposite(w)], 2);
    sums->exact += pow(exact[w], 2);
  }
}

TEST(the_deviation_sums_follow_their_definitions) {
  const ts_geometry blended = {.blend_kind = TS_BLEND_SHELL};
  for (ts_fit_method method = TS_FIT_LSQP; method <= TS_FIT_IPOLY; method++) {
    const ts_surrogate_cell fitted = fitted_cell(&blended, method, 7 + (int)method);
    ts_error error;
    ts_deviation_sums sums = {0}, plain = {0};
    assert_ok(ts_add_deviations(&fitted, true, &sums, &error));
    for (int k = 1; k < N; k++)
      for (int j = 1; j + k < N; j++)
        for (int i = 1; i + j + k < N; i++)
          add_plainly(&fitted, (ts_node){i, j, k}, &plain);
    assert_close(sums.nodes, 455, 0);
    assert_true(plain.asymmetry > 1e-8 * plain.exact);
    assert_close(sums.asymmetry / plain.asymmetry, 1, 1e-9);
    assert_close(sums.exact / plain.exact, 1, 1e-9);
    for (int w = 0; w < TS_DIRECTIONS; w++) {
      assert_close(sums.squares[w] / plain.squares[w], 1, 1e-9);
      assert_close(sums.largest[w] / plain.largest[w], 1, 1e-9);
    }
  }
}

TEST(a_flat_cell_is_fitted_exactly_and_symmetrically) {
  const ts_geometry flat = {.blend_kind = TS_BLEND_NONE};
  const ts_surrogate_cell fitted = fitted_cell(&flat, TS_FIT_LSQP, 0);
  ts_error error;
  ts_deviation_sums sums = {0};
  assert_ok(ts_add_deviations(&fitted, true, &sums, &error));
  assert_close(sqrt(sums.asymmetry / sums.exact), 0, 1e-12);
  assert_close(sums.largest[TS_MC], 0, 1e-12);
}

TEST(a_slice_of_linear_fields_is_exact_and_has_no_holes) {
  enum { NODES = (N + 1) * (N + 2) * (N + 3) / 6 };
  static double x[NODES], y[NODES], z[NODES], first[NODES];
  static ts_raster slice;
  const ts_geometry blended = {.blend_kind = TS_BLEND_SHELL};
  ts_raster_clear(&slice, -0.25, 1);
  for (int number = 0; number < 60; number++) {
    const ts_cell cell = shell_cell(number);
    for (ts_node p = {0}; p.k <= N; p = ts_next_node(N, p)) {
      const ptrdiff_t at = ts_index(N, p);
      ts_map_nodes((ts_lanes){&blended, &cell, 1}, N, 1, &p, (double *[]){x + at, y + at, z + at});
    }
    for (int node = 0; node < NODES; node++)
      first[node] = 1 + 2 * x[node] - 3 * y[node];
    ts_raster_add_cell(&slice, N, (double *[]){x, y, z}, (double *[]){first, z});
  }
  for (int row = 0; row < TS_SLICE_PIXELS; row++)
    for (int column = 0; column < TS_SLICE_PIXELS; column++) {
      const double px = ts_raster_position(&slice, column), py = ts_raster_position(&slice, row);
      const double radius = hypot(hypot(px, py), slice.z), *values = slice.values[row][column];
      if (radius > 0.501 && radius < 0.995) {
        assert_close(values[0], 1 + 2 * px - 3 * py, 1e-10);
        assert_close(values[1], -0.25, 1e-10);
      } else if (radius < 0.495 || radius > 1.001) {
        assert_true(isnan(values[0]));
      }
    }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(the_deviation_sums_follow_their_definitions),
      cmocka_unit_test(a_flat_cell_is_fitted_exactly_and_symmetrically),
      cmocka_unit_test(a_slice_of_linear_fields_is_exact_and_has_no_holes),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
