// Locating points. cli_checks.sh runs this on several ranks.
#include "full_solver/blending/blend_points.h"
#include "full_solver/blending/choice.h"
#include "full_solver/blending/locate.h"
#include "full_solver/mesh/points.h"
#include "tests/mesh/boxes.h"

static ts_error error;
static ts_world world, self;

// Mountains on a shell. It counts the points that are not in their cell.
static void mountains(void *user, int64_t cell, const double corners[4][3], size_t count,
                      const double *const l[4], double *x, double *y, double *z) {
  twoscale_blend_shell(NULL, cell, corners, count, l, x, y, z);
  for (size_t p = 0; p < count; p++) {
    *(int *)user += !(l[0][p] >= 0 && l[1][p] >= 0 && l[2][p] >= 0 && l[3][p] >= 0);
    const double r = hypot(hypot(x[p], y[p]), z[p]);
    const double scale = 1 + 0.1 * sin(24 * x[p] / r) * sin(24 * y[p] / r + 1);
    x[p] *= scale, y[p] *= scale, z[p] *= scale;
  }
}

// Each rank has every so-manyth cell.
typedef struct {
  ts_arena arena;
  twoscale_mesh *mesh;
  ts_geometry geometry;
  ts_locator own, all;
} domain;

static void open_domain(domain *d, twoscale_mesh *mesh, twoscale_blend *blend, void *user) {
  *d = (domain){.mesh = mesh};
  assert_ok(ts_choose_blending(&d->arena, mesh, blend, user, &d->geometry, &error));
  ts_cell *cells = ts_arena_take(&d->arena, 2 * (size_t)mesh->cell_count, sizeof *cells);
  int32_t own = 0;
  for (int64_t c = 0; c < mesh->cell_count; c++) {
    cells[c] = ts_mesh_cell(mesh, c);
    if (c % world.size == world.rank)
      cells[mesh->cell_count + own++] = cells[c];
  }
  assert_ok(ts_locator_create(&d->arena, &d->geometry, cells, (int32_t)mesh->cell_count, &d->all,
                              &error));
  assert_ok(
      ts_locator_create(&d->arena, &d->geometry, cells + mesh->cell_count, own, &d->own, &error));
}

static void close_domain(domain *d) {
  twoscale_mesh_destroy(d->mesh);
  ts_arena_release(&d->arena);
}

// Points inside cells, on their faces and edges, and at their corners.
static void assert_points_are_found(twoscale_mesh *mesh, twoscale_blend *blend, void *user,
                                    double size) {
  domain d;
  open_domain(&d, mesh, blend, user);
  uint64_t seed = 4;
  for (int trial = 0; trial < 400; trial++) {
    const ts_cell cell =
        ts_mesh_cell(mesh, (int64_t)(test_random(&seed) * (double)mesh->cell_count));
    double l[1][4], point[1][3], image[1][3], sum = 0;
    for (int m = 0; m < 4; m++)
      sum += l[0][m] = (m + trial / 4) % 4 < trial % 4 ? 0 : 0.001 + test_random(&seed);
    for (int m = 0; m < 4; m++)
      l[0][m] /= sum;
    ts_blend_points(&d.geometry, &cell, 1, l, point);
    ts_location alone;
    assert_ok(ts_locate_on_ranks(self, &d.all, point[0], &alone, &error));
    check_that(alone.distance == 0, "trial %d is %g outside", trial, alone.distance);
    assert_true(trial % 4 || alone.cell == cell.id);
    ts_blend_points(&d.geometry, &d.all.cells[alone.index], 1, &alone.barycentric, image);
    assert_close(ts_distance(image[0], point[0]), 0, 1e-11 * size);
    if (trial % 23)
      continue;
    ts_location together;
    assert_ok(ts_locate_on_ranks(world, &d.own, point[0], &together, &error));
    assert_int_equal(together.cell, alone.cell);
    for (int m = 0; m < 4; m++)
      assert_close(together.barycentric[m], alone.barycentric[m], 0);
    assert_int_equal(together.index,
                     alone.cell % world.size == world.rank ? alone.cell / world.size : -1);
  }
  close_domain(&d);
}

static twoscale_mesh *shell_of(double inner, double outer) {
  twoscale_mesh *mesh;
  assert_ok(twoscale_mesh_shell(1, 1, inner, outer, &mesh, NULL));
  return mesh;
}

TEST(points_of_the_domain_are_found) {
  int strays = 0;
  static boxes b;
  twoscale_mesh *ball, *tiny;
  add_cube(&b, 0, 0, 0, 1e-12, 2, false);
  assert_ok(mesh_of(&b, &tiny, &error));
  assert_ok(twoscale_mesh_from_gmsh("tests/data/meshes/ball-order3.msh", &ball, NULL));
  assert_points_are_found(ball, twoscale_blend_mesh, NULL, 1);
  assert_points_are_found(tiny, NULL, NULL, 1e-12);
  assert_points_are_found(shell_of(0.5e12, 1e12), twoscale_blend_shell, NULL, 1e12);
  assert_points_are_found(shell_of(0.999, 1), twoscale_blend_shell, NULL, 1);
  assert_points_are_found(shell_of(0.99, 1), mountains, &strays, 1);
  assert_int_equal(strays, 0);
}

TEST(points_just_outside_are_taken_and_others_refused) {
  domain d;
  open_domain(&d, shell_of(0.5, 1), twoscale_blend_shell, NULL);
  ts_location found;
  static const double radii[][2] = {{1.002, 0.002}, {0.498, 0.002}, {1.05, -1},
                                    {0.45, -1},     {0, -1},        {NAN, -1}};
  for (int r = 0; r < TS_COUNT(radii); r++) {
    const double point[3] = {radii[r][0] * 2 / 7, radii[r][0] * 3 / 7, radii[r][0] * 6 / 7};
    if (radii[r][1] < 0) {
      assert_fails(ts_locate_on_ranks(world, &d.own, point, &found, &error), TS_BAD_INPUT,
                   "outside");
      assert_int_equal(found.cell, -1);
    } else {
      assert_ok(ts_locate_on_ranks(world, &d.own, point, &found, &error));
      assert_close(found.distance, radii[r][1], 1e-7);
    }
  }
  close_domain(&d);
}

int main(void) {
  world = ts_world_start();
  self = ts_world_create(MPI_COMM_SELF);
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(points_of_the_domain_are_found),
      cmocka_unit_test(points_just_outside_are_taken_and_others_refused),
  };
  const int failed = cmocka_run_group_tests(tests, NULL, NULL);
  ts_world_destroy(&self);
  ts_world_destroy(&world);
  ts_world_finish();
  return failed != 0;
}
