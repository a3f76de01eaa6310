// The library through its public header alone. cli_library.sh runs this on one rank and on three.
#include "tests/support/check.h"

#include <stdbool.h>
#include <twoscale.h>

static twoscale_error error;

static int rank_in(MPI_Comm comm) {
  int rank;
  MPI_Comm_rank(comm, &rank);
  return rank;
}

static int last_rank(void) {
  int size;
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  return size - 1;
}

static twoscale_options tight_options(int level) {
  twoscale_options options = twoscale_default_options();
  options.level = level;
  options.tolerance = 1e-12;
  options.cycles = 100;
  return options;
}

// Unit cubes in a row along x, of six cells each, with their corners in a seeded order.
static twoscale_mesh *bar_of(int cubes, uint64_t seed) {
  enum { MOST = 4 };
  static const int paths[6][2] = {{1, 2}, {1, 4}, {2, 1}, {2, 4}, {4, 1}, {4, 2}};
  double xyz[4 * (MOST + 1)][3];
  int64_t cells[6 * MOST][4];
  for (int v = 0; v < 4 * (cubes + 1); v++) {
    xyz[v][0] = v >> 2;
    xyz[v][1] = v & 1;
    xyz[v][2] = v >> 1 & 1;
  }
  for (int c = 0; c < 6 * cubes; c++) {
    const int *path = paths[c % 6], corners[4] = {0, path[0], path[0] + path[1], 7};
    const int first = (int)(4 * test_random(&seed)), step = test_random(&seed) < 0.5 ? 1 : 3;
    for (int m = 0; m < 4; m++)
      cells[c][m] = 4 * (c / 6) + corners[(first + step * m) % 4];
  }
  twoscale_mesh *mesh;
  assert_ok(twoscale_mesh_from_arrays(4 * (cubes + 1), *xyz, 6 * cubes, *cells, &mesh, &error));
  return mesh;
}

static twoscale_mesh *paper_shell(void) {
  twoscale_mesh *mesh;
  assert_ok(twoscale_mesh_shell(1, 1, 0.5, 1, &mesh, &error));
  return mesh;
}

static twoscale_solver *solver_of(MPI_Comm comm, twoscale_mesh *mesh, twoscale_problem problem,
                                  twoscale_options options) {
  twoscale_solver *solver;
  assert_ok(twoscale_create(comm, mesh, &problem, &options, &solver, &error));
  twoscale_mesh_destroy(mesh);
  return solver;
}

static twoscale_norms solve_against(twoscale_solver *solver, twoscale_field *exact, void *user) {
  twoscale_norms norms;
  assert_ok(twoscale_solve(solver, NULL, &error));
  assert_ok(twoscale_error_norms(solver, exact, user, &norms, &error));
  return norms;
}

#define FIELD(name, expression)                                                                    \
  static void name(void *user, size_t count, const double *xs, const double *ys, const double *zs, \
                   double *values) {                                                               \
    for (size_t p = 0; p < count; p++) {                                                           \
      const double x = xs[p], y = ys[p], z = zs[p];                                                \
      (void)x, (void)y, (void)z, (void)user;                                                       \
      values[p] = (expression);                                                                    \
    }                                                                                              \
  }

FIELD(linear, 1 + x + 2 * y + 3 * z)
FIELD(zero, 0)
FIELD(constant, *(const double *)user)
FIELD(rising_in_second_half, x > 2 ? 1 + (x - 2) * (x - 2) * (x - 2) : 1)
FIELD(across, 2 * y + 3 * z)
FIELD(bad_on_last_rank, *(const int *)user ? NAN : 1)
FIELD(negative_in_places, x)

TEST(every_node_comes_once_with_its_value) {
  twoscale_solver *solver = solver_of(MPI_COMM_WORLD, bar_of(2, 1),
                                      (twoscale_problem){.boundary = linear}, tight_options(1));
  twoscale_result result;
  assert_ok(twoscale_solve(solver, &result, &error));
  assert_int_equal(result.unknowns, 15 * 7 * 7);
  enum { NODES = 17 * 9 * 9 };
  static double xyz[NODES][3], values[NODES];
  int seen[NODES] = {0};
  assert_in_range(twoscale_node_count(solver), 1, NODES);
  twoscale_get_nodes(solver, *xyz, values);
  for (int64_t p = 0; p < twoscale_node_count(solver); p++) {
    assert_close(values[p], 1 + xyz[p][0] + 2 * xyz[p][1] + 3 * xyz[p][2], 1e-10);
    seen[lround(8 * (81 * xyz[p][0] + 9 * xyz[p][1] + xyz[p][2]))]++;
  }
  MPI_Allreduce(MPI_IN_PLACE, seen, NODES, MPI_INT, MPI_SUM, MPI_COMM_WORLD);
  for (int p = 0; p < NODES; p++)
    assert_int_equal(seen[p], 1);
  twoscale_destroy(solver);
}

TEST(a_new_source_needs_no_new_set_up) {
  double one = 1, five = 5;
  const twoscale_problem problem = {twoscale_blend_shell, .source = constant, .user = &one};
  twoscale_solver *solver = solver_of(MPI_COMM_WORLD, paper_shell(), problem, tight_options(1));
  const double first = solve_against(solver, zero, NULL).l2;
  check_that(first > 0.01, "the solution's norm is %g", first);
  assert_ok(twoscale_set_source(solver, constant, &five, &error));
  assert_close(solve_against(solver, zero, NULL).l2, 5 * first, 1e-9);
  assert_ok(twoscale_set_source(solver, NULL, NULL, &error));
  assert_close(solve_against(solver, zero, NULL).max, 0, 1e-10);
  twoscale_destroy(solver);
}

TEST(a_constant_coefficient_scales_the_operator) {
  double four = 4;
  const twoscale_problem plain = {twoscale_blend_shell, .source = constant, .user = &four};
  twoscale_problem scaled = plain;
  scaled.coefficient = constant;
  twoscale_solver *first = solver_of(MPI_COMM_WORLD, paper_shell(), plain, tight_options(1));
  twoscale_solver *second = solver_of(MPI_COMM_WORLD, paper_shell(), scaled, tight_options(1));
  assert_close(solve_against(first, zero, NULL).l2, 4 * solve_against(second, zero, NULL).l2, 1e-9);
  twoscale_destroy(first);
  twoscale_destroy(second);
}

// Counts the points that are not what their barycentric coordinates and corners say.
static void checked_blend(void *user, int64_t cell, const double corners[4][3], size_t count,
                          const double *const barycentric[4], double *x, double *y, double *z) {
  for (size_t p = 0; p < count; p++) {
    double rest[3] = {x[p], y[p], z[p]};
    bool inside = cell >= 0 && cell < 60;
    for (int m = 0; m < 4; m++) {
      inside &= barycentric[m][p] >= 0;
      for (int axis = 0; axis < 3; axis++)
        rest[axis] -= barycentric[m][p] * corners[m][axis];
    }
    *(int *)user += !inside || fabs(rest[0]) + fabs(rest[1]) + fabs(rest[2]) > 1e-14;
  }
  twoscale_blend_shell(NULL, cell, corners, count, barycentric, x, y, z);
}

TEST(a_callers_blending_gives_what_the_built_in_one_does) {
  int wrong_points = 0;
  twoscale_problem problem = {twoscale_blend_shell, .source = linear, .boundary = across,
                              .user = &wrong_points};
  twoscale_solver *built_in = solver_of(MPI_COMM_WORLD, paper_shell(), problem, tight_options(1));
  problem.blend = checked_blend;
  twoscale_solver *own = solver_of(MPI_COMM_WORLD, paper_shell(), problem, tight_options(1));
  assert_close(solve_against(own, linear, NULL).l2, solve_against(built_in, linear, NULL).l2,
               1e-11);
  assert_int_equal(wrong_points, 0);
  twoscale_destroy(built_in);
  twoscale_destroy(own);
}

static double mixed_degree_error(MPI_Comm comm, twoscale_operator stencils) {
  twoscale_options options = tight_options(2);
  options.stencils = stencils;
  options.degree = TWOSCALE_DEGREE_AUTO;
  const twoscale_problem problem = {.coefficient = rising_in_second_half, .boundary = across};
  twoscale_solver *solver = solver_of(comm, bar_of(4, 2), problem, options);
  const twoscale_quality quality = twoscale_get_quality(solver);
  assert_int_equal(quality.cells_of_degree[0], 12);
  assert_int_equal(quality.cells_of_degree[4], 0); // k is cubic
  assert_true(quality.sufficient && quality.fit_error <= quality.fit_error_limit);
  const double rms = solve_against(solver, across, NULL).rms;
  twoscale_destroy(solver);
  return rms;
}

// Some blocks have both constant cells and polynomial ones.
TEST(the_symmetric_surrogate_holds_a_cubic_coefficient_exactly) {
  twoscale_options options = tight_options(2);
  options.stencils = TWOSCALE_IFEM;
  const twoscale_problem problem = {.coefficient = rising_in_second_half, .boundary = across};
  twoscale_solver *exact = solver_of(MPI_COMM_WORLD, bar_of(4, 2), problem, options);
  const double rms = solve_against(exact, across, NULL).rms;
  twoscale_destroy(exact);
  assert_close(mixed_degree_error(MPI_COMM_SELF, TWOSCALE_SYMMETRIC), rms, 1e-10);
}

TEST(degrees_are_chosen_by_cell_and_alike_on_any_communicator) {
  const double alone = mixed_degree_error(MPI_COMM_SELF, TWOSCALE_LSQP);
  check_that(alone < 2e-3, "the error is %g", alone);
  assert_close(mixed_degree_error(MPI_COMM_WORLD, TWOSCALE_LSQP), alone, 1e-11);
}

static twoscale_status create_only(twoscale_problem problem, twoscale_options options) {
  twoscale_mesh *mesh = paper_shell();
  twoscale_solver *solver;
  const twoscale_status status =
      twoscale_create(MPI_COMM_WORLD, mesh, &problem, &options, &solver, &error);
  assert_true((status == TWOSCALE_OK) == (solver != NULL));
  twoscale_mesh_destroy(mesh);
  twoscale_destroy(solver);
  return status;
}

TEST(a_failure_on_one_rank_reaches_all) {
  int is_last = rank_in(MPI_COMM_WORLD) == last_rank();
  twoscale_options options = tight_options(1);
  assert_fails(
      create_only((twoscale_problem){.coefficient = bad_on_last_rank, .user = &is_last}, options),
      TWOSCALE_BAD_INPUT, "coefficient");
  assert_fails(create_only((twoscale_problem){.coefficient = negative_in_places}, options),
               TWOSCALE_BAD_INPUT, "not positive");
  assert_fails(
      create_only((twoscale_problem){.source = bad_on_last_rank, .user = &is_last}, options),
      TWOSCALE_BAD_INPUT, "source");
  twoscale_solver *solver =
      solver_of(MPI_COMM_WORLD, paper_shell(),
                (twoscale_problem){.boundary = bad_on_last_rank, .user = &is_last}, options);
  assert_fails(twoscale_solve(solver, NULL, &error), TWOSCALE_BAD_INPUT, "boundary values");
  twoscale_destroy(solver);
  options.degree = is_last ? 7 : 2;
  assert_fails(create_only((twoscale_problem){0}, options), TWOSCALE_BAD_INPUT, "degree");
  if (last_rank() > 0)
    assert_fails(create_only((twoscale_problem){0}, tight_options(is_last)), TWOSCALE_BAD_INPUT,
                 "other options");
  options = tight_options(1);
  options.seed = (uint64_t)is_last << 40;
  if (last_rank() > 0)
    assert_fails(create_only((twoscale_problem){0}, options), TWOSCALE_BAD_INPUT, "other options");
}

FIELD(only_near_the_shell, hypot(hypot(x, y), z) > 0.78 ? 5 * hypot(hypot(x, y), z) - 3 : NAN)

TEST(the_coefficient_is_not_taken_far_outside_the_curved_domain) {
  const twoscale_problem problem = {twoscale_blend_shell, only_near_the_shell, .boundary = across};
  twoscale_options options = tight_options(1);
  options.tolerance = 1e-6;
  for (int flat_smoother = 0; flat_smoother < 2; flat_smoother++) {
    options.stencils = flat_smoother ? TWOSCALE_CONS : TWOSCALE_LSQP;
    options.double_discretisation = flat_smoother;
    twoscale_mesh *mesh;
    assert_ok(twoscale_mesh_shell(1, 1, 0.8, 1, &mesh, &error));
    twoscale_solver *solver = solver_of(MPI_COMM_WORLD, mesh, problem, options);
    assert_ok(twoscale_solve(solver, NULL, &error));
    twoscale_destroy(solver);
  }
}

FIELD(huge, 1e9 + 0 * (x + y + z))

TEST(a_first_cycle_may_raise_the_residual) {
  twoscale_options options = twoscale_default_options();
  options.post_smooth = 0;
  options.cycles = 2;
  twoscale_result result;
  twoscale_solver *solver =
      solver_of(MPI_COMM_WORLD, paper_shell(),
                (twoscale_problem){twoscale_blend_shell, .source = huge}, options);
  assert_ok(twoscale_solve(solver, &result, &error));
  assert_true(result.residuals[1] > 2 * result.residuals[0] &&
              result.residuals[2] < result.residuals[0]);
  twoscale_destroy(solver);
}

FIELD(given, *(const double *)user + 0 * (x + y + z))

// The squares in a norm underflow long before the solution does.
TEST(a_solution_too_small_for_the_norms_is_refused) {
  const double sources[] = {0, 1e-100, 1e-170};
  for (int s = 0; s < 3; s++)
    for (int way = 0; way < 3; way++) {
      twoscale_options options = tight_options(1);
      options.cycles = 400;
      options.full_multigrid = way == 1;
      options.double_discretisation = way == 2;
      double source = sources[s];
      twoscale_solver *solver =
          solver_of(MPI_COMM_SELF, bar_of(2, 1),
                    (twoscale_problem){.source = given, .user = &source}, options);
      if (s == 2)
        assert_fails(twoscale_solve(solver, NULL, &error), TWOSCALE_BAD_INPUT, "too small");
      else
        assert_ok(twoscale_solve(solver, NULL, &error));
      twoscale_destroy(solver);
    }
}

FIELD(wild, exp(12 * sin(9 * x) * sin(9 * y)))

TEST(statuses_tell_the_causes_apart) {
  assert_fails(create_only((twoscale_problem){0}, tight_options(15)), TWOSCALE_TOO_LARGE, "GiB");
  twoscale_mesh *mesh;
  assert_fails(twoscale_mesh_from_gmsh("no-such.msh", &mesh, &error), TWOSCALE_BAD_INPUT,
               "no-such.msh");
  assert_int_equal(twoscale_mesh_shell(0, 1, 0.5, 1, &mesh, NULL), TWOSCALE_BAD_INPUT);

  twoscale_options options = tight_options(1);
  options.cycles = 2;
  twoscale_result result;
  twoscale_solver *solver =
      solver_of(MPI_COMM_WORLD, paper_shell(), (twoscale_problem){0}, options);
  assert_fails(twoscale_solve(solver, &result, &error), TWOSCALE_NOT_CONVERGED, "after 2 cycles");
  assert_true(result.cycles == 2 && result.residuals[2] < 0.01 * result.residuals[0]);
  twoscale_destroy(solver);

  // No quadratic follows this coefficient, and centre weights turn negative.
  solver = solver_of(MPI_COMM_WORLD, paper_shell(), (twoscale_problem){.coefficient = wild},
                     tight_options(2));
  assert_false(twoscale_get_quality(solver).sufficient);
  assert_fails(twoscale_solve(solver, NULL, &error), TWOSCALE_DIVERGED, "diverges");
  twoscale_destroy(solver);
}

TEST(a_shared_mesh_is_rank_0s_with_its_groups) {
  twoscale_mesh *mesh = NULL;
  assert_fails(twoscale_mesh_share(MPI_COMM_WORLD, &mesh, &error), TWOSCALE_BAD_INPUT, "no mesh");
  if (rank_in(MPI_COMM_WORLD) == 0) {
    mesh = paper_shell();
    assert_ok(twoscale_mesh_add_volume_group(mesh, 7, "core", 2, (int64_t[]){9, 4}, &error));
  } else if (rank_in(MPI_COMM_WORLD) == 1) {
    mesh = bar_of(1, 1);
  }
  assert_ok(twoscale_mesh_share(MPI_COMM_WORLD, &mesh, &error));
  assert_ok(twoscale_mesh_add_volume_group(mesh, 8, "later", 1, (int64_t[]){59}, &error));
  int64_t count;
  const int64_t *cells;
  assert_ok(twoscale_mesh_group_cells(mesh, "core", &count, &cells, &error));
  assert_true(count == 2 && cells[0] == 4 && cells[1] == 9);
  assert_ok(twoscale_mesh_group_cells(mesh, "later", &count, &cells, &error));
  assert_true(count == 1 && cells[0] == 59);
  twoscale_mesh *const meshes[] = {mesh, paper_shell()};
  double residuals[2];
  for (int m = 0; m < 2; m++) {
    twoscale_result result;
    twoscale_solver *solver =
        solver_of(MPI_COMM_WORLD, meshes[m], (twoscale_problem){0}, tight_options(0));
    assert_ok(twoscale_solve(solver, &result, &error));
    residuals[m] = result.residuals[1];
    twoscale_destroy(solver);
  }
  assert_close(residuals[0], residuals[1], 0);
}

int main(void) {
  MPI_Init(NULL, NULL);
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(every_node_comes_once_with_its_value),
      cmocka_unit_test(a_new_source_needs_no_new_set_up),
      cmocka_unit_test(a_constant_coefficient_scales_the_operator),
      cmocka_unit_test(a_callers_blending_gives_what_the_built_in_one_does),
      cmocka_unit_test(the_symmetric_surrogate_holds_a_cubic_coefficient_exactly),
      cmocka_unit_test(degrees_are_chosen_by_cell_and_alike_on_any_communicator),
      cmocka_unit_test(a_failure_on_one_rank_reaches_all),
      cmocka_unit_test(the_coefficient_is_not_taken_far_outside_the_curved_domain),
      cmocka_unit_test(a_first_cycle_may_raise_the_residual),
      cmocka_unit_test(a_solution_too_small_for_the_norms_is_refused),
      cmocka_unit_test(statuses_tell_the_causes_apart),
      cmocka_unit_test(a_shared_mesh_is_rank_0s_with_its_groups),
  };
  const int failed = cmocka_run_group_tests(tests, NULL, NULL);
  MPI_Finalize();
  return failed != 0;
}
