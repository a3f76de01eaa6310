// Nodal vectors, matrices, files and fluxes. cli_nodal.sh runs this on one rank and on three.
#include "full_solver/inspect.h"
#include "tests/support/check.h"

#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

static twoscale_error error;

#define FIELD(name, formula)                                                                       \
  static void name(void *user, size_t count, const double *xs, const double *ys, const double *zs, \
                   double *values) {                                                               \
    (void)user;                                                                                    \
    for (size_t p = 0; p < count; p++) {                                                           \
      const double x = xs[p], y = ys[p], z = zs[p];                                                \
      (void)x, (void)y, (void)z;                                                                   \
      values[p] = formula;                                                                         \
    }                                                                                              \
  }
FIELD(one, 1)
FIELD(two, 2)
FIELD(rough, z > 0.3 ? 50 : 1 + x * x)
FIELD(linear, 1 + x + 2 * y + 3 * z)
// u = exp(x + y) on the bar, with c = 2, has no source.
FIELD(growth, exp(x + y))
FIELD(three_growths, 3 * exp(x + y))

enum { CUBES = 2, VERTICES = 4 * (CUBES + 1), CELLS = 6 * CUBES };

// Unit cubes in a row along x, with the boundary groups x0, x1, y0, y1, z0 and z1 for its sides.
static twoscale_mesh *bar(double height) {
  static const int paths[6][2] = {{1, 2}, {1, 4}, {2, 1}, {2, 4}, {4, 1}, {4, 2}};
  double xyz[VERTICES][3];
  int64_t cells[CELLS][4], faces[6][4 * CELLS][3], counts[6] = {0};
  for (int v = 0; v < VERTICES; v++)
    memcpy(xyz[v], (double[3]){v >> 2, v & 1, height * (v >> 1 & 1)}, sizeof xyz[v]);
  const double ends[6] = {0, CUBES, 0, 1, 0, height};
  for (int c = 0; c < CELLS; c++) {
    const int *path = paths[c % 6], corners[4] = {0, path[0], path[0] + path[1], 7};
    for (int m = 0; m < 4; m++)
      cells[c][m] = 4 * (c / 6) + corners[(c + m) % 4];
    for (int side = 0; side < 6; side++) {
      int64_t on_side[4], found = 0;
      for (int m = 0; m < 4; m++)
        if (xyz[cells[c][m]][side / 2] == ends[side])
          on_side[found++] = cells[c][m];
      if (found == 3)
        memcpy(faces[side][counts[side]++], on_side, sizeof faces[0][0]);
    }
  }
  twoscale_mesh *mesh;
  assert_ok(twoscale_mesh_from_arrays(VERTICES, *xyz, CELLS, *cells, &mesh, &error));
  for (int side = 0; side < 6; side++) {
    const char name[3] = {"xyz"[side / 2], "01"[side % 2]};
    assert_ok(
        twoscale_mesh_add_boundary_group(mesh, side + 1, name, counts[side], *faces[side], &error));
  }
  return mesh;
}

static twoscale_mesh *shell(void) {
  twoscale_mesh *mesh;
  assert_ok(twoscale_mesh_shell(1, 1, 0.5, 1, &mesh, &error));
  return mesh;
}

typedef struct {
  twoscale_term kind;
  const char *group;
  twoscale_field *field;
} term;

typedef struct {
  twoscale_mesh *mesh; // which is destroyed
  int level;
  twoscale_problem problem;
  term terms[8]; // up to the first without a field
  bool only_double, alone;
} setting;

static twoscale_status try_solver(setting s, twoscale_solver **solver) {
  twoscale_options options = twoscale_default_options();
  options.level = s.level;
  options.tolerance = 1e-11;
  twoscale_extras *extras;
  assert_ok(twoscale_extras_create(&extras, &error));
  twoscale_extras_set_only_double(extras, s.only_double);
  for (const term *t = s.terms; t->field; t++)
    assert_ok(twoscale_extras_add_term(extras, t->kind, t->group, t->field, NULL, &error));
  const twoscale_status status =
      twoscale_create_auto(s.alone ? MPI_COMM_SELF : MPI_COMM_WORLD, s.mesh, &s.problem, &options,
                           extras, solver, &error);
  twoscale_extras_destroy(extras);
  twoscale_mesh_destroy(s.mesh);
  return status;
}

static twoscale_solver *solver_of(setting s) {
  twoscale_solver *solver;
  assert_ok(try_solver(s, &solver));
  return solver;
}

static int solve(twoscale_solver *solver) {
  twoscale_result result;
  assert_ok(twoscale_solve(solver, &result, &error));
  return result.cycles;
}

static double *vector_of(const twoscale_solver *solver, int per_node) {
  double *values = calloc((size_t)(per_node * twoscale_node_count(solver) + 1), sizeof *values);
  check_that(values, "out of memory");
  return values;
}

static double *random_vector(const twoscale_solver *solver, uint64_t seed) {
  double *values = vector_of(solver, 1);
  for (int64_t node = 0; node < twoscale_node_count(solver); node++)
    values[node] = test_random(&seed) - 0.5;
  return values;
}

static double *sampled(const twoscale_solver *solver, twoscale_field *field) {
  double *xyz = vector_of(solver, 3), *values = vector_of(solver, 1);
  twoscale_get_nodes(solver, xyz, NULL);
  for (int64_t node = 0; node < twoscale_node_count(solver); node++)
    field(NULL, 1, xyz + 3 * node, xyz + 3 * node + 1, xyz + 3 * node + 2, values + node);
  free(xyz);
  return values;
}

// x^T M y
static double form(twoscale_solver *solver, twoscale_matrix matrix, const double *x,
                   const double *y) {
  double *product = vector_of(solver, 1), sum = 0;
  assert_ok(twoscale_apply(solver, matrix, y, product, &error));
  for (int64_t node = 0; node < twoscale_node_count(solver); node++)
    sum += x[node] * product[node];
  free(product);
  return ts_world_sum(ts_solver_world(solver), sum);
}

static double max_error(twoscale_solver *solver, twoscale_field *exact) {
  twoscale_norms norms;
  assert_ok(twoscale_error_norms(solver, exact, NULL, &norms, &error));
  return norms.max;
}

TEST(the_order_of_the_nodes_does_not_depend_on_k) {
  twoscale_solver *plain = solver_of((setting){bar(0.05), .level = 1}),
                  *with_k = solver_of((setting){bar(0.05), 1, .problem.coefficient = linear});
  const int64_t count = twoscale_node_count(plain);
  double *a = vector_of(plain, 3), *b = vector_of(with_k, 3);
  unsigned char *fixed = (unsigned char *)vector_of(plain, 1);
  twoscale_get_nodes(plain, a, NULL);
  twoscale_get_nodes(with_k, b, NULL);
  twoscale_get_fixed(plain, fixed);
  for (int64_t node = 0; node < count; node++) {
    const double *x = a + 3 * node;
    for (int axis = 0; axis < 3; axis++)
      assert_close(x[axis], b[3 * node + axis], 1e-14);
    assert_int_equal(fixed[node],
                     x[0] * (CUBES - x[0]) * x[1] * (1 - x[1]) * x[2] * (0.05 - x[2]) < 1e-13);
  }
  free(a), free(b), free(fixed);
  twoscale_destroy(plain), twoscale_destroy(with_k);
}

TEST(the_matrices_integrate_linear_functions_exactly) {
  twoscale_solver *solver = solver_of(
      (setting){bar(1), 1, .terms = {{TWOSCALE_REACTION, NULL, two}, {TWOSCALE_ROBIN, "x1", two}}});
  double *ones = sampled(solver, one), *u = sampled(solver, linear);
  const double mean = 4.5, squares = 2 * (mean * mean + (4 + 4 + 9) / 12.0);
  assert_close(form(solver, TWOSCALE_MASS, ones, ones), 2, 1e-12);
  assert_close(form(solver, TWOSCALE_MASS, u, u), squares, 1e-11);
  assert_close(form(solver, TWOSCALE_OPERATOR, ones, u), 2 * 2 * mean + 2 * (mean + 1), 1e-11);
  free(ones), free(u);
  twoscale_destroy(solver);
}

TEST(the_cycle_is_linear_symmetric_and_positive) {
  const setting settings[] = {{shell(), 2, {.blend = twoscale_blend_shell}, .only_double = true},
                              {shell(),
                               2,
                               {.blend = twoscale_blend_shell},
                               {{TWOSCALE_REACTION, NULL, rough}, {TWOSCALE_ROBIN, "outer", two}},
                               .only_double = true},
                              {bar(0.02),
                               1,
                               {.coefficient = linear},
                               {{TWOSCALE_NEUMANN, "z0", one}, {TWOSCALE_REACTION, NULL, one}},
                               .only_double = true}};
  for (int s = 0; s < TS_COUNT(settings); s++) {
    twoscale_solver *solver = solver_of(settings[s]);
    double *x = random_vector(solver, 1), *y = random_vector(solver, 2);
    for (twoscale_matrix m = TWOSCALE_OPERATOR; m <= TWOSCALE_CYCLE; m++) {
      const double size = form(solver, m, x, x);
      assert_true(size > 0);
      assert_close(form(solver, m, x, y), form(solver, m, y, x), 1e-10 * size);
    }
    free(x), free(y);
    twoscale_destroy(solver);
  }
}

static setting growth_setting(int level) {
  return (setting){bar(1),
                   level,
                   {.boundary = growth},
                   {{TWOSCALE_REACTION, NULL, two},
                    {TWOSCALE_NEUMANN, "x1", three_growths},
                    {TWOSCALE_ROBIN, "x1", two},
                    {TWOSCALE_NEUMANN, "y1", growth}},
                   false,
                   false};
}

TEST(fluxes_converge_with_second_order_and_balance) {
  const double along_y = M_E - 1, along_x = exp(CUBES) - 1;
  const double exact[6] = {along_y, -exp(CUBES) * along_y, along_x, -M_E * along_x, 0, 0};
  double worst[2] = {0}, errors[2];
  for (int l = 0; l < 2; l++) {
    twoscale_solver *solver = solver_of(growth_setting(1 + l));
    solve(solver);
    twoscale_norms norms;
    assert_ok(twoscale_error_norms(solver, growth, NULL, &norms, &error));
    errors[l] = norms.l2;
    const ts_balance *balance;
    assert_int_equal(ts_solver_balance(solver, &balance, &(ts_error){""}), TS_OK);
    assert_int_equal(balance->group_count, 6);
    for (int side = 0; side < 6; side++)
      worst[l] = fmax(worst[l], fabs(balance->groups[side].flux - exact[side]));
    assert_close(balance->source, 0, 1e-10);
    assert_close(balance->reaction, 2 * along_x * along_y, 0.1);
    assert_close(balance->total_flux, -balance->reaction, 1e-8);
    twoscale_destroy(solver);
  }
  check_that(errors[1] < errors[0] / 3.6, "errors %g and %g", errors[0], errors[1]);
  check_that(worst[1] < worst[0] / 3.6 && worst[1] < 0.02, "flux errors %g and %g", worst[0],
             worst[1]);
}

TEST(a_load_and_a_start_give_the_same_solution) {
  twoscale_solver *solver =
      solver_of((setting){shell(),
                          2,
                          {twoscale_blend_shell, .source = linear, .boundary = one},
                          .terms = {{TWOSCALE_NEUMANN, "inner", two}}});
  const int cold = solve(solver);
  double *first = vector_of(solver, 1), *again = vector_of(solver, 1),
         *load = sampled(solver, linear);
  twoscale_get_nodes(solver, NULL, first);
  assert_ok(twoscale_set_source(solver, NULL, NULL, &error));
  solve(solver);
  assert_ok(twoscale_apply(solver, TWOSCALE_MASS, load, load, &error));
  assert_ok(twoscale_set_load(solver, load, &error));
  assert_ok(twoscale_set_start(solver, first, &error));
  assert_true(solve(solver) <= cold / 3);
  assert_int_equal(solve(solver), cold); // the start was for one solve
  twoscale_get_nodes(solver, NULL, again);
  for (int64_t node = 0; node < twoscale_node_count(solver); node++)
    assert_close(again[node], first[node], 1e-9);
  load[0] = NAN;
  assert_fails(twoscale_set_load(solver, load, &error), TWOSCALE_BAD_INPUT, "not finite");
  free(first), free(again), free(load);
  twoscale_destroy(solver);
}

TEST(values_at_points_are_those_of_the_elements) {
  twoscale_solver *solver = solver_of((setting){bar(0.1), 0, .problem.boundary = linear});
  solve(solver);
  uint64_t seed = 3;
  for (int trial = 0; trial < 40; trial++) {
    double x[3] = {CUBES * test_random(&seed), test_random(&seed), 0.1 * test_random(&seed)}, u;
    for (int axis = 0; axis < trial % 4; axis++)
      x[axis] = axis == 2 ? 0.1 : round(x[axis]);
    assert_ok(twoscale_values_at(solver, 1, x, &u, &error));
    assert_close(u, 1 + x[0] + 2 * x[1] + 3 * x[2], 1e-9);
  }
  double least, greatest;
  twoscale_get_range(solver, &least, &greatest);
  assert_close(least, 1, 1e-14);
  assert_close(greatest, 1 + CUBES + 2 + 0.3, 1e-14);
  assert_fails(twoscale_values_at(solver, 1, (double[3]){9, 0, 0}, &least, &error),
               TWOSCALE_BAD_INPUT, "outside");
  twoscale_destroy(solver);
}

static void overwrite(const char *path, long place, int byte) {
  FILE *file = fopen(path, "r+b");
  check_that(file, "cannot open %s", path);
  fseek(file, place, SEEK_SET);
  fputc(byte, file);
  fclose(file);
}

TEST(a_saved_solution_loads_on_other_ranks) {
  twoscale_solver *writer = solver_of(growth_setting(1));
  solve(writer);
  assert_ok(twoscale_save(writer, "all.solution", &error));
  assert_fails(twoscale_save(writer, "no/folder", &error), TWOSCALE_BAD_INPUT, "no/folder");
  assert_fails(twoscale_save(writer, "/dev/null", &error), TWOSCALE_BAD_INPUT, "a device");
  twoscale_solver *reader =
      solver_of((setting){bar(1), 1, .problem.coefficient = rough, .alone = true});
  assert_ok(twoscale_load(reader, "all.solution", &error));
  const double saved = max_error(writer, growth);
  assert_close(max_error(reader, growth), saved, 1e-13);

  char path[32];
  snprintf(path, sizeof path, "%d.solution", ts_solver_world(writer).rank);
  assert_ok(twoscale_save(reader, path, &error));
  overwrite(path, 1001, 77);
  assert_fails(twoscale_load(reader, path, &error), TWOSCALE_BAD_INPUT, "damaged");
  assert_int_equal(truncate(path, 2000), 0);
  assert_fails(twoscale_load(reader, path, &error), TWOSCALE_BAD_INPUT, "cut off");
  overwrite(path, 8, 2);
  assert_fails(twoscale_load(reader, path, &error), TWOSCALE_BAD_INPUT, "version 2");
  overwrite(path, 0, 'x');
  assert_fails(twoscale_load(reader, path, &error), TWOSCALE_BAD_INPUT, "no saved solution");
  assert_close(max_error(reader, growth), saved, 1e-13);
  twoscale_destroy(reader), twoscale_destroy(writer);

  reader = solver_of(growth_setting(0));
  assert_fails(twoscale_load(reader, "all.solution", &error), TWOSCALE_BAD_INPUT, "at level 1");
  twoscale_destroy(reader);
}

TEST(saving_follows_a_link_and_keeps_the_permissions) {
  twoscale_solver *solver = solver_of(growth_setting(0));
  solve(solver);
  const bool first = ts_solver_world(solver).rank == 0;
  assert_ok(twoscale_save(solver, "kept.solution", &error));
  if (first) {
    assert_int_equal(truncate("kept.solution", 0), 0);
    assert_int_equal(chmod("kept.solution", 0600), 0);
    assert_int_equal(symlink("kept.solution", "link.solution"), 0);
    assert_int_equal(mkfifo("pipe.solution", 0600), 0);
  }
  assert_ok(twoscale_save(solver, "link.solution", &error));
  assert_ok(twoscale_load(solver, "kept.solution", &error));
  struct stat about;
  assert_int_equal(lstat("kept.solution", &about), 0);
  assert_int_equal(about.st_mode & 0777, 0600);
  assert_fails(twoscale_load(solver, "pipe.solution", &error), TWOSCALE_BAD_INPUT, "pipe.solution");
  twoscale_destroy(solver);
}

static int stop_at_two(void *user, int step, double residual) {
  *(int *)user += residual > 0;
  return step == 2;
}

static void stop_by_callback(twoscale_solver *solver) {
  const ts_world world = ts_solver_world(solver);
  const bool listens = world.rank == world.size - 1;
  int calls = 0;
  twoscale_set_progress(solver, listens ? stop_at_two : NULL, &calls);
  twoscale_result result;
  assert_fails(twoscale_solve(solver, &result, &error), TWOSCALE_NOT_CONVERGED, "callback");
  assert_int_equal(result.cycles, 2);
  assert_int_equal(calls, listens ? 3 : 0);
  twoscale_destroy(solver);
}

TEST(one_ranks_callback_stops_all) {
  stop_by_callback(solver_of(growth_setting(1)));
  twoscale_mesh *mesh = bar(1);
  twoscale_solver *cycles;
  twoscale_options options = twoscale_default_options();
  options.level = 1;
  assert_ok(twoscale_create(MPI_COMM_WORLD, mesh, &(twoscale_problem){.source = one}, &options,
                            &cycles, &error));
  twoscale_mesh_destroy(mesh);
  assert_fails(twoscale_set_start(cycles, NULL, &error), TWOSCALE_BAD_INPUT,
               "twoscale_create_auto");
  stop_by_callback(cycles);
}

FIELD(negative, 0.5 - x)

TEST(an_equation_without_one_solution_is_refused) {
  const struct {
    term terms[2];
    const char *words;
  } cases[] = {{{{TWOSCALE_NEUMANN, NULL, one}}, "not unique"},
               {{{TWOSCALE_REACTION, NULL, negative}}, "the reaction c is negative"},
               {{{TWOSCALE_COEFFICIENT, NULL, negative}}, "k is not positive and finite: it is -"},
               {{{TWOSCALE_ROBIN, "x1", negative}}, "alpha"},
               {{{TWOSCALE_ROBIN, "x1", one}, {TWOSCALE_DIRICHLET, "2", one}}, "both"},
               {{{TWOSCALE_DIRICHLET, "top", one}}, "z1"}};
  for (int c = 0; c < TS_COUNT(cases); c++) {
    twoscale_solver *solver;
    assert_fails(
        try_solver((setting){bar(1), 0, .terms = {cases[c].terms[0], cases[c].terms[1]}}, &solver),
        TWOSCALE_BAD_INPUT, cases[c].words);
  }
}

FIELD(pole_in_the_last_cube, x > 1.5 ? INFINITY : 1)

TEST(one_ranks_mistake_leaves_no_other_waiting) {
  int rank;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  twoscale_solver *solver = solver_of(
      (setting){bar(1), 1, .problem = {.coefficient = rank ? NULL : one, .boundary = linear}});
  assert_fails(twoscale_set_source(solver, pole_in_the_last_cube, NULL, &error), TWOSCALE_BAD_INPUT,
               "source");
  assert_fails(twoscale_solve(solver, NULL, &error), TWOSCALE_BAD_INPUT, "was refused");
  assert_ok(twoscale_set_source(solver, NULL, NULL, &error));
  solve(solver);
  assert_close(max_error(solver, linear), 0, 1e-8);
  twoscale_norms norms;
  assert_fails(twoscale_error_norms(solver, linear, NULL, rank ? &norms : NULL, &error),
               TWOSCALE_BAD_INPUT, "NULL");
  twoscale_destroy(solver);
}

int main(void) {
  MPI_Init(NULL, NULL);
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(the_order_of_the_nodes_does_not_depend_on_k),
      cmocka_unit_test(the_matrices_integrate_linear_functions_exactly),
      cmocka_unit_test(the_cycle_is_linear_symmetric_and_positive),
      cmocka_unit_test(fluxes_converge_with_second_order_and_balance),
      cmocka_unit_test(a_load_and_a_start_give_the_same_solution),
      cmocka_unit_test(values_at_points_are_those_of_the_elements),
      cmocka_unit_test(a_saved_solution_loads_on_other_ranks),
      cmocka_unit_test(saving_follows_a_link_and_keeps_the_permissions),
      cmocka_unit_test(one_ranks_callback_stops_all),
      cmocka_unit_test(one_ranks_mistake_leaves_no_other_waiting),
      cmocka_unit_test(an_equation_without_one_solution_is_refused),
  };
  const int failed = cmocka_run_group_tests(tests, NULL, NULL);
  MPI_Finalize();
  return failed != 0;
}
