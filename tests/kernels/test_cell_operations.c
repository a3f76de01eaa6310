// The vectorised set-up, transfers and surfaces against plain loops, in every width.
#include "kernels/reference.h"
#include "tests/support/cells.h"

enum { N = 8 };

typedef struct {
  ts_arena arena;
  ts_lanes lanes;
  const ts_lane_kernels *kernels;
  ts_slab slab;
  ts_surface surface;
  double *u, *f, *line;
  uint64_t seed;
} scene;

static void for_each_width(void (*check)(scene *, int lane)) {
  ts_error error;
  for (ts_isa isa = 0; isa < TS_ISA_COUNT; isa++)
    for (int width = 1; ts_isa_supported(isa) && width <= ts_isa_width(isa); width *= 2) {
      const ts_geometry geometry = {isa, TS_BLEND_SHELL,
                                    .coefficient = width == 2 ? NULL : varying_coefficient};
      ts_cell cells[TS_MAX_WIDTH];
      scene s = {.lanes = {&geometry, cells, width},
                 .kernels = ts_lane_kernels_of(isa, width),
                 .seed = (uint64_t)width};
      random_cells(&s.seed, cells);
      assert_ok(ts_slab_create(&s.arena, N, width, &s.slab, &error));
      assert_ok(ts_surface_create(&s.arena, N, &s.surface, &error));
      s.u = random_field(&s.arena, &s.seed, ts_cell_nodes(N) * width);
      s.f = random_field(&s.arena, &s.seed, ts_cell_nodes(N) * width);
      s.line = zeros(&s.arena, (N + TS_PADDING) * width);
      for (int lane = 0; lane < width; lane++)
        check(&s, lane);
      ts_arena_release(&s.arena);
    }
}

static double *new_field(scene *s, int n) {
  return zeros(&s->arena, ts_cell_nodes(n) * s->lanes.width);
}

static void blended_point(const ts_cell *cell, ts_node p, double x[3]) {
  const int weight[4] = {N - p.i - p.j - p.k, p.i, p.j, p.k};
  double radius = 0;
  x[0] = x[1] = x[2] = 0;
  for (int m = 0; m < 4; m++) {
    radius +=
        weight[m] * hypot(hypot(cell->corner[m][0], cell->corner[m][1]), cell->corner[m][2]) / N;
    for (int axis = 0; axis < 3; axis++)
      x[axis] += weight[m] * cell->corner[m][axis];
  }
  const double length = hypot(hypot(x[0], x[1]), x[2]);
  for (int axis = 0; axis < 3; axis++)
    x[axis] *= radius / length;
}

static double field_at(const ts_cell *cell, ts_node p) {
  double x[3], value;
  blended_point(cell, p, x);
  varying_coefficient(NULL, 1, &x[0], &x[1], &x[2], &value);
  return value;
}

// 0 for an element of the node's star that lies outside the cell.
static double volume_of(const ts_cell *cell, ts_node p, int element) {
  double origin[3], e[3][3];
  blended_point(cell, p, origin);
  for (int m = 0; m < 3; m++) {
    if (!ts_in_cell(N, ts_neighbour(p, ts_star[element][m])))
      return 0;
    blended_point(cell, ts_neighbour(p, ts_star[element][m]), e[m]);
    for (int axis = 0; axis < 3; axis++)
      e[m][axis] -= origin[axis];
  }
  double determinant = 0;
  for (int a = 0; a < 3; a++)
    determinant +=
        e[0][a] * (e[1][(a + 1) % 3] * e[2][(a + 2) % 3] - e[1][(a + 2) % 3] * e[2][(a + 1) % 3]);
  return fabs(determinant) / 6;
}

static void check_load_and_error(scene *s, int lane) {
  const ts_cell *cell = &s->lanes.cells[lane];
  const ts_field field = {.evaluate = varying_coefficient};
  double *load = new_field(s, N);
  ts_assemble_load(&s->slab, s->lanes, N, field, load);
  ts_counted_parts counted = {{0}};
  counted[TS_INTERIOR_MASK][lane] = counted[7][lane] = 1;
  ts_error_sums sums = {0}, expected = {0};
  ts_measure_error(&s->slab, s->lanes, N, field, s->u, counted, &sums);
  for (ts_node p = {0}; p.k <= N; p = ts_next_node(N, p)) {
    const ptrdiff_t at = ts_index(N, p) * s->lanes.width + lane;
    const double difference = field_at(cell, p) - s->u[at];
    double share = 0;
    for (int e = 0; e < TS_STAR; e++) {
      const double volume = volume_of(cell, p, e);
      for (int m = 0; m < 3; m++)
        share += volume / 20 * field_at(cell, ts_neighbour(p, ts_star[e][m]));
      share += volume / 10 * field_at(cell, p);
      expected.lumped_squares += volume / 4 * difference * difference;
    }
    assert_close(load[at], share, 1e-12 * share);
    expected.squares += counted[ts_node_mask(N, p)][lane] * difference * difference;
    expected.max = fmax(expected.max, fabs(difference));
  }
  assert_close(sums.squares, expected.squares, 1e-10);
  assert_close(sums.lumped_squares, expected.lumped_squares, 1e-13);
  assert_close(sums.max, expected.max, 1e-13);
}

TEST(load_and_error_norms_match_sums_over_elements) {
  for_each_width(check_load_and_error);
}

// The mean of the two ends of the coarse edge that a fine node halves, found by search.
static void find_parents(ts_node p, ptrdiff_t parents[2]) {
  for (int w = 0; w < TS_DIRECTIONS; w++) {
    const ts_node a = ts_neighbour(p, w), b = ts_neighbour(p, ts_opposite(w));
    if (!((a.i | a.j | a.k) & 1)) {
      parents[0] = ts_index(N / 2, (ts_node){a.i / 2, a.j / 2, a.k / 2});
      parents[1] = ts_index(N / 2, (ts_node){b.i / 2, b.j / 2, b.k / 2});
    }
  }
}

static void check_residuals(scene *s, int lane) {
  const int width = s->lanes.width;
  const ts_surface *surface = &s->surface;
  double *weights = zeros(&s->arena, surface->weight_count * width);
  double *trace = zeros(&s->arena, surface->trace_stride * width + TS_PADDING);
  ts_residual_sink sink = {.line = s->line, .r = new_field(s, N), .coarse = new_field(s, N / 2)};
  ts_surface_assemble(surface, s->lanes, weights);
  ts_exact_residual(&s->slab, s->lanes, N, s->u, s->f, &sink);
  for (ts_planes planes = {0, 1}; planes.first <= N;
       planes = (ts_planes){planes.end, 2 * planes.end + 1}) {
    s->kernels->surface_restrict(surface, planes, weights, s->u, s->f, sink.coarse);
    s->kernels->surface_residual(surface, planes, weights, s->u, s->f, trace);
    s->kernels->surface_add(surface, planes, trace, sink.r);
  }
  const ts_reference plain = {N, NULL, s->lanes.geometry, &s->lanes.cells[lane], NULL};
  double *restricted = zeros(&s->arena, ts_cell_nodes(N / 2));
  for (ts_node p = {0}; p.k <= N; p = ts_next_node(N, p)) {
    double centre;
    const double r =
        ts_reference_defect(&plain, p, s->u + lane, s->u + lane, s->f + lane, width, &centre);
    assert_close(ts_value(TS_DOUBLE, sink.r, ts_index(N, p) * width + lane), r, 1e-12);
    ptrdiff_t parents[2] = {0};
    find_parents(p, parents);
    restricted[parents[0]] += r / 2;
    restricted[parents[1]] += r / 2;
  }
  assert_lane(sink.coarse, N / 2, width, lane, restricted, 1e-12);
}

TEST(elementwise_and_surface_residuals_and_their_restriction_match_the_reference) {
  for_each_width(check_residuals);
}

static double quadratic(double i, double j, double k) {
  return 1 + i - 2 * j + 3 * k + 0.3 * i * i - 0.2 * j * k + 0.1 * i * k + 0.4 * j * j;
}

static void check_interpolation(scene *s, int lane) {
  const int width = s->lanes.width;
  double *coarse = new_field(s, N / 2), *linear = new_field(s, N), *cubic = new_field(s, N);
  for (ts_node p = {0}; p.k <= N / 2; p = ts_next_node(N / 2, p))
    coarse[ts_index(N / 2, p) * width + lane] = quadratic(2 * p.i, 2 * p.j, 2 * p.k);
  s->kernels->prolongate(N, (ts_planes){0, 3}, 1.5, coarse, linear);
  s->kernels->prolongate(N, (ts_planes){3, N + 2}, 1.5, coarse, linear);
  s->kernels->interpolate(N, coarse, cubic);
  int exact = 0;
  for (ts_node p = {0}; p.k <= N; p = ts_next_node(N, p)) {
    ptrdiff_t parents[2] = {0};
    find_parents(p, parents);
    const ptrdiff_t at = ts_index(N, p) * width + lane;
    const double mean = (coarse[parents[0] * width + lane] + coarse[parents[1] * width + lane]) / 2;
    assert_close(linear[at], 1.5 * mean, 1e-13);
    // Where a coarse edge cannot be continued within the cell, the mean has to do.
    if (fabs(cubic[at] - quadratic(p.i, p.j, p.k)) < 1e-12)
      exact++;
    else
      assert_close(cubic[at], mean, 1e-13);
  }
  check_that(exact > 0.7 * (double)ts_cell_nodes(N), "only %d nodes are exact", exact);
}

TEST(interpolations_are_linear_and_exact_for_quadratics) {
  for_each_width(check_interpolation);
}

TEST(the_lattice_is_numbered_in_order_and_its_offsets_agree) {
  ptrdiff_t count = 0, interior = 0;
  for (ts_node p = {0}; p.k <= N; p = ts_next_node(N, p)) {
    assert_int_equal(ts_index(N, p), count++);
    if (ts_node_mask(N, p) != TS_INTERIOR_MASK)
      continue;
    interior++;
    for (int w = 0; w < TS_DIRECTIONS; w++)
      assert_int_equal(ts_index(N, p) + ts_offset(N, p.j, p.k, w), ts_index(N, ts_neighbour(p, w)));
  }
  assert_int_equal(count, ts_cell_nodes(N));
  assert_int_equal(interior, ts_interior_nodes(N));
}

static double sine_product_at(ts_isa isa, const ts_sine_product *u, bool laplacian,
                              const double x[3]) {
  double value;
  ts_isa_kernels_of(isa)->sine_product(u, laplacian, 1, &x[0], &x[1], &x[2], &value);
  return value;
}

TEST(the_model_sources_are_minus_the_laplacians_of_their_solutions) {
  uint64_t seed = 3;
  const double h = 1e-4;
  for (int trial = 0; trial < 60; trial++) {
    const ts_isa isa =
        ts_isa_supported((ts_isa)(trial % 3)) ? (ts_isa)(trial % 3) : TS_ISA_PORTABLE;
    const ts_sine_product u = {{10, 4, 7}, {0, 0.3, 0}, trial % 2, 0.3, 1.2};
    double x[3] = {0.3 + test_random(&seed), test_random(&seed), -test_random(&seed)};
    const double r = hypot(hypot(x[0], x[1]), x[2]), value = sine_product_at(isa, &u, false, x);
    assert_close(value,
                 (u.on_shell ? (r - 0.3) * (r - 1.2) : 1) * sin(10 * x[0]) * sin(4 * x[1] + 0.3) *
                     sin(7 * x[2]),
                 1e-13);
    double differences = 0;
    for (int side = 0; side < 6; side++) {
      double moved[3] = {x[0], x[1], x[2]};
      moved[side / 2] += side % 2 ? h : -h;
      differences += (value - sine_product_at(isa, &u, false, moved)) / (h * h);
    }
    assert_close(sine_product_at(isa, &u, true, x), differences, 1e-4);
  }
}

TEST(the_sines_are_those_of_the_c_library_at_angles_of_any_size) {
  enum { COUNT = 19 };
  const ts_sine_product u = {.wave = {1, 0, 0}, .phase = {0, M_PI_2, M_PI_2}};
  uint64_t seed = 4;
  for (int trial = 0; trial < 300; trial++) {
    const ts_isa isa =
        ts_isa_supported((ts_isa)(trial % 3)) ? (ts_isa)(trial % 3) : TS_ISA_PORTABLE;
    double x[COUNT], values[COUNT];
    for (int e = 0; e < COUNT; e++)
      x[e] = (test_random(&seed) - 0.5) * pow(10, trial / 25.0);
    ts_isa_kernels_of(isa)->sine_product(&u, false, COUNT, x, x, x, values);
    for (int e = 0; e < COUNT; e++)
      assert_close(values[e], sin(x[e]), 1e-15);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(load_and_error_norms_match_sums_over_elements),
      cmocka_unit_test(elementwise_and_surface_residuals_and_their_restriction_match_the_reference),
      cmocka_unit_test(interpolations_are_linear_and_exact_for_quadratics),
      cmocka_unit_test(the_lattice_is_numbered_in_order_and_its_offsets_agree),
      cmocka_unit_test(the_model_sources_are_minus_the_laplacians_of_their_solutions),
      cmocka_unit_test(the_sines_are_those_of_the_c_library_at_angles_of_any_size),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
