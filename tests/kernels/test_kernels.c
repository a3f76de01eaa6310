// Every sweep and residual against the plain reference, on every instruction set of this CPU.
#include "kernels/operator_data.h"
#include "kernels/reference.h"
#include "kernels/symmetric_fit.h"
#include "tests/support/cells.h"

typedef struct {
  ts_arena arena;
  ts_cell cells[TS_MAX_WIDTH];
  ts_surrogate surrogates[TS_MAX_WIDTH];
  ts_symmetric symmetric[TS_MAX_WIDTH];
  ts_geometry geometry;
  int level, degree;
  uint64_t seed;
} scene;

static void fit_cells(scene *s, ts_fit_method method) {
  ts_error error;
  ts_fit fit = {0};
  if (s->degree)
    assert_ok(
        ts_fit_create(&s->arena, s->geometry.isa, method, s->level, s->degree, 1, &fit, &error));
  for (int c = 0; c < TS_MAX_WIDTH; c++) {
    if (!s->degree) {
      ts_surrogate_constant(&s->geometry, &s->cells[c], ts_intervals(s->level), &s->surrogates[c]);
      continue;
    }
    double *stencils = zeros(&s->arena, TS_DIRECTIONS * fit.sample_count);
    ts_fit_sample(&fit, &s->geometry, &s->cells[c], stencils);
    ts_fit_apply(&fit, stencils, &s->surrogates[c]);
  }
}

// Every third lane has a lower degree than the operator, as in a block of the solver.
static void fit_symmetric(scene *s) {
  ts_error error;
  ts_symmetric_fit fit;
  assert_ok(
      ts_symmetric_fit_create(&s->arena, s->geometry.isa, s->level, s->degree, 1, &fit, &error));
  for (int c = 0; c < TS_MAX_WIDTH; c++) {
    ts_symmetric_sample(&fit, &s->geometry, &s->cells[c]);
    ts_symmetric_solve(&fit, s->degree - (c % 3 == 1), &s->symmetric[c]);
  }
}

static bool is_exact(const ts_kernel *kernel) {
  return kernel->data == TS_DATA_STENCILS || kernel->data == TS_DATA_COORDINATES;
}

static ts_operator operator_for(scene *s, const ts_kernel *kernel) {
  const int n = ts_intervals(s->level);
  const ts_lanes lanes = {&s->geometry, s->cells, kernel->width};
  double *data = zeros(&s->arena, ts_operator_doubles(kernel, n, s->degree)), *coefficients = NULL;
  for (int lane = 0; !is_exact(kernel) && lane < kernel->width; lane++)
    if (kernel->data == TS_DATA_MIDPOINTS)
      ts_symmetric_pack(&s->symmetric[lane], n, s->degree, kernel->width, lane, data);
    else
      ts_pack_surrogate(kernel, n, &s->surrogates[lane], lane, data);
  if (kernel->data == TS_DATA_STENCILS)
    ts_pack_exact_stencils(lanes, n, data);
  if (kernel->data == TS_DATA_COORDINATES) {
    ts_error error;
    ts_slab slab;
    assert_ok(ts_slab_create(&s->arena, n, kernel->width, &slab, &error));
    if (s->geometry.coefficient)
      coefficients = zeros(&s->arena, TS_ELEMENT_TYPES * ts_cell_nodes(n) * kernel->width);
    ts_store_geometry(&slab, lanes, n, data, coefficients);
  }
  return (ts_operator){n, s->degree, data, coefficients, NULL};
}

// All of u and r is compared, so a kernel that strays onto the surface fails too.
static void check_kernel(scene *s, ts_kernel_id id, bool against_exact) {
  const ts_kernel *kernel = ts_kernel_get(s->geometry.isa, id);
  const ts_operator op = operator_for(s, kernel);
  const int n = op.n, width = kernel->width;
  const ptrdiff_t size = ts_cell_nodes(n) * width;
  const double *start = random_field(&s->arena, &s->seed, size),
               *f = random_field(&s->arena, &s->seed, size);
  double *u = memcpy(zeros(&s->arena, size), start, (size_t)size * sizeof *u);
  ts_residual_sink sink = {.line = zeros(&s->arena, (n + TS_PADDING) * width),
                           .r = zeros(&s->arena, size)};
  ts_residual_sink norm = {.line = sink.line};
  const ts_planes portions[] = {{0, 2}, {2, 2}, {2, 3 + n / 4}, {3 + n / 4, n + 2}};
  ts_operator part = op;
  kernel->residual(&op, u, f, &norm);
  for (part.only = portions; part.only < portions + TS_COUNT(portions); part.only++)
    kernel->residual(&part, u, f, &sink);
  for (part.only = portions; part.only < portions + TS_COUNT(portions); part.only++)
    kernel->sweep(&part, u, f);
  for (int lane = 0; lane < width; lane++) {
    const ts_reference plain = {
        n, against_exact || is_exact(kernel) ? NULL : &s->surrogates[lane], &s->geometry,
        &s->cells[lane],
        !against_exact && kernel->data == TS_DATA_MIDPOINTS ? &s->symmetric[lane] : NULL};
    double *expected = lane_of(&s->arena, start, n, width, lane),
           *r = zeros(&s->arena, ts_cell_nodes(n));
    const double *own_f = lane_of(&s->arena, f, n, width, lane);
    ts_reference_residual(&plain, expected, own_f, r);
    ts_reference_sweep(&plain, expected, own_f);
    assert_lane(sink.r, n, width, lane, r, 1e-12);
    assert_lane(u, n, width, lane, expected, 1e-10);
    double squares = 0;
    for (ptrdiff_t node = 0; node < ts_cell_nodes(n); node++)
      squares += r[node] * r[node];
    assert_close(norm.squares[lane], squares, 1e-11 * squares);
  }
}

static void for_each_isa(ts_geometry geometry, int level, int degree, void (*check)(scene *)) {
  for (geometry.isa = 0; geometry.isa < TS_ISA_COUNT; geometry.isa++) {
    if (!ts_isa_supported(geometry.isa))
      continue;
    scene s = {.geometry = geometry,
               .level = level,
               .degree = degree,
               .seed = (uint64_t)(10 * level + degree)};
    random_cells(&s.seed, s.cells);
    check(&s);
    ts_arena_release(&s.arena);
  }
}

static const ts_geometry flat = {0}, blended = {.blend_kind = TS_BLEND_SHELL};

static void check_surrogate_kernels(scene *s) {
  fit_cells(s, s->level == 1 && s->degree <= TS_MAX_IPOLY_DEGREE ? TS_FIT_IPOLY : TS_FIT_LSQP);
  const ts_kernel_id ids[] = {TS_KERNEL_NAIVE, TS_KERNEL_INCREMENTAL, TS_KERNEL_BATCHED,
                              TS_KERNEL_SCAN};
  for (int k = 0; k < TS_COUNT(ids); k++)
    check_kernel(s, ids[k], false);
  if (s->degree == 2)
    check_kernel(s, TS_KERNEL_OPTIMIZED, false);
}

TEST(surrogate_kernels_match_the_reference_in_every_degree) {
  for (int degree = 0; degree <= TS_MAX_DEGREE; degree++)
    for (int level = 1; level <= (degree == 2 ? 3 : 2); level++)
      for_each_isa(blended, level, degree, check_surrogate_kernels);
}

static void check_constant_kernels(scene *s) {
  fit_cells(s, TS_FIT_LSQP);
  check_kernel(s, TS_KERNEL_CONSTANT, false);
  check_kernel(s, TS_KERNEL_CONSTANT_BATCHED, false);
}

TEST(constant_kernels_match_the_reference) {
  for (int level = 0; level <= 2; level++)
    for_each_isa(blended, level, 0, check_constant_kernels);
}

static void check_exact_kernels(scene *s) {
  const ts_kernel_id ids[] = {TS_KERNEL_IFEM, TS_KERNEL_IFEM_DIRECT, TS_KERNEL_IFEM_BATCHED,
                              TS_KERNEL_STORED, TS_KERNEL_STORED_BATCHED};
  for (int k = 0; k < TS_COUNT(ids); k++)
    check_kernel(s, ids[k], true);
}

TEST(exact_kernels_match_the_reference_with_and_without_a_coefficient) {
  for_each_isa(blended, 2, 0, check_exact_kernels);
  for_each_isa((ts_geometry){.blend_kind = TS_BLEND_SHELL, .coefficient = varying_coefficient}, 1,
               0, check_exact_kernels);
}

// Takes the matrix of the interior nodes from the kernel itself, column by column.
static void check_symmetry(scene *s, ts_kernel_id id) {
  const ts_kernel *kernel = ts_kernel_get(s->geometry.isa, id);
  const ts_operator op = operator_for(s, kernel);
  const int n = op.n, width = kernel->width;
  const ptrdiff_t nodes = ts_cell_nodes(n), size = nodes * width;
  double *matrix = zeros(&s->arena, nodes * size), *u = zeros(&s->arena, size);
  const double *f = zeros(&s->arena, size);
  ts_residual_sink sink = {.line = zeros(&s->arena, (n + TS_PADDING) * width)};
  for (ts_node p = {0}; p.k <= n; p = ts_next_node(n, p)) {
    if (ts_node_mask(n, p) != TS_INTERIOR_MASK)
      continue;
    const ptrdiff_t column = ts_index(n, p);
    for (ptrdiff_t e = 0; e < size; e++)
      u[e] = e / width == column ? -1 : 0;
    sink.r = matrix + column * size;
    kernel->residual(&op, u, f, &sink);
    assert_true(matrix[column * size + column * width] > 1e-3);
  }
  for (ptrdiff_t column = 0; column < nodes; column++)
    for (ptrdiff_t e = 0; e < column * width; e++)
      assert_close(matrix[column * size + e], matrix[e / width * size + column * width + e % width],
                   1e-16);
}

static void check_symmetric_kernels(scene *s) {
  fit_symmetric(s);
  for (ts_kernel_id id = TS_KERNEL_SYMMETRIC; id <= TS_KERNEL_SYMMETRIC_BATCHED; id++) {
    check_kernel(s, id, false);
    if (s->level == 1)
      check_symmetry(s, id);
  }
}

TEST(symmetric_kernels_match_the_reference_and_are_symmetric) {
  for (int degree = 1; degree <= TS_MAX_SYMMETRIC_DEGREE; degree++)
    for_each_isa(blended, degree == 2 || degree == TS_MAX_SYMMETRIC_DEGREE ? 2 : 1, degree,
                 check_symmetric_kernels);
}

static void check_all_against_ifem(scene *s) {
  fit_symmetric(s);
  fit_cells(s, TS_FIT_LSQP);
  for (ts_kernel_id id = 0; id < TS_KERNEL_COUNT; id++)
    if (id != TS_KERNEL_BATCHED_SINGLE)
      check_kernel(s, id, true);
}

TEST(without_blending_all_operators_agree) {
  for_each_isa(flat, 1, 2, check_all_against_ifem);
}

static void check_row_sums(scene *s) {
  const int n = ts_intervals(s->level);
  fit_cells(s, TS_FIT_LSQP);
  fit_symmetric(s);
  for (ts_kernel_id id = 0; id < TS_KERNEL_COUNT; id++) {
    const ts_kernel *kernel = ts_kernel_get(s->geometry.isa, id);
    if ((id == TS_KERNEL_OPTIMIZED && s->degree != 2) || kernel->precision == TS_FLOAT)
      continue;
    const ts_operator op = operator_for(s, kernel);
    const ptrdiff_t size = ts_cell_nodes(n) * kernel->width;
    double *ones = zeros(&s->arena, size);
    for (ptrdiff_t e = 0; e < size; e++)
      ones[e] = 1;
    ts_residual_sink sink = {.line = zeros(&s->arena, (n + TS_PADDING) * kernel->width)};
    kernel->residual(&op, ones, zeros(&s->arena, size), &sink);
    for (int lane = 0; lane < kernel->width; lane++)
      assert_close(sqrt(sink.squares[lane]), 0, 1e-12);
  }
}

TEST(row_sums_vanish) {
  for (int degree = 1; degree <= TS_MAX_DEGREE; degree++)
    for_each_isa(blended, 2, degree, check_row_sums);
}

TEST(an_unknown_instruction_set_is_refused) {
  ts_error error;
  ts_isa isa;
  assert_fails(ts_isa_choose("sse9", &isa, &error), TS_BAD_INPUT, "sse9");
  assert_ok(ts_isa_choose("Portable", &isa, &error));
  assert_int_equal(isa, TS_ISA_PORTABLE);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(surrogate_kernels_match_the_reference_in_every_degree),
      cmocka_unit_test(constant_kernels_match_the_reference),
      cmocka_unit_test(exact_kernels_match_the_reference_with_and_without_a_coefficient),
      cmocka_unit_test(symmetric_kernels_match_the_reference_and_are_symmetric),
      cmocka_unit_test(without_blending_all_operators_agree),
      cmocka_unit_test(row_sums_vanish),
      cmocka_unit_test(an_unknown_instruction_set_is_refused),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
