// How the weights of the edges are computed, coarsened, fitted and evaluated.
#include "kernels/reference.h"
#include "tests/support/edge_scene.h"

static double *line_of(const edge_scene *s, double *weights, int j, int k) {
  return edge_at(weights, s->n, s->width, (ts_node){0, j, k}, 0, 0);
}

static void take_line(void *user, int j, int k, const double *weights) {
  const edge_scene *s = user;
  memcpy(line_of(s, s->weights, j, k), weights,
         (size_t)((s->n - j - k + 1) * TS_FORWARD * s->width) * sizeof *weights);
}

// Puts the finite element weights in place of the scene's.
static ts_slab take_exact_edges(edge_scene *s, ts_lanes lanes) {
  ts_error error;
  ts_slab slab;
  assert_ok(ts_slab_create(&s->arena, s->n, s->width, &slab, &error));
  ts_exact_edges(&slab, lanes, s->n, take_line, s);
  return slab;
}

static ts_lanes random_lanes(edge_scene *s, const ts_geometry *geometry,
                             ts_cell cells[TS_MAX_WIDTH]) {
  random_cells(&s->seed, cells);
  return (ts_lanes){.geometry = geometry, .cells = cells, .width = s->width};
}

static void check_exact(edge_scene *s) {
  const ts_geometry geometry = {
      .isa = s->isa, .blend_kind = TS_BLEND_SHELL, .coefficient = varying_coefficient};
  ts_cell cells[TS_MAX_WIDTH];
  const ts_lanes lanes = random_lanes(s, &geometry, cells);
  const ts_slab slab = take_exact_edges(s, lanes);
  const double *u = random_values(s, s->size), *f = random_values(s, s->size);
  double *r = random_values(s, s->size);
  ts_exact_balance(&slab, lanes, s->n, u, f, 1, ts_view_doubles(r, lanes.width), r);
  double *on_surface = random_values(s, s->size);
  float *scaled = (float *)random_values(s, s->size); // the first lanes of twice as many
  ts_exact_balance(&slab, lanes, s->n, u, f, 0.5, (ts_field_view){scaled, TS_FLOAT, 2 * s->width},
                   on_surface);
  FOR_NODES(p, s->n) {
    FOR_LANES_OF(s) {
      const ts_reference op = {.n = s->n, .geometry = &geometry, .cell = &cells[lane]};
      double stencil[TS_DIRECTIONS], residual = f[at_node(s, p, lane)];
      ts_reference_stencil(&op, p, stencil);
      for (int w = 0; w < TS_FORWARD; w++)
        assert_close(*edge_at(s->weights, s->n, s->width, p, w, lane), stencil[w], 1e-12);
      for (int w = 0; w < TS_DIRECTIONS; w++)
        if (ts_in_cell(s->n, ts_neighbour(p, w)))
          residual -= stencil[w] * u[at_node(s, ts_neighbour(p, w), lane)];
      assert_close(r[at_node(s, p, lane)], residual, 1e-12);
      assert_close(scaled[2 * at_node(s, p, 0) + lane], residual / 2, 1e-7 * (1 + fabs(residual)));
      if (!is_inside(s->n, p))
        assert_close(on_surface[at_node(s, p, lane)], residual, 1e-12);
    }
  }
}

TEST(exact_edges_and_their_balance_match_the_plain_stencils) {
  for (int n = 2; n <= 32; n *= 4) // the last takes several bands
    in_doubles(n, 0, check_exact);
}

// The coarse operator times v must be the restricted product with v's linear interpolant.
static void check_galerkin(edge_scene *s) {
  edge_scene coarse = {.n = s->n / 2, .width = s->width};
  coarse.size = ts_cell_nodes(coarse.n) * s->width;
  coarse.weights = random_values(s, TS_FORWARD * coarse.size);
  ts_edge_kernels_of(s->isa, s->width)->coarsen_edges(s->n, s->weights, coarse.weights);
  const double *v = random_values(s, coarse.size);
  double *fine = zeros(&s->arena, s->size), *restricted = zeros(&s->arena, coarse.size);
  FOR_LANES_OF(s) {
    FOR_NODES(p, s->n) {
      const ts_parents parents = ts_parent_nodes(p);
      fine[at_node(s, p, lane)] =
          (v[at_node(&coarse, parents.a, lane)] + v[at_node(&coarse, parents.b, lane)]) / 2;
    }
    FOR_NODES(p, s->n) {
      const ts_parents parents = ts_parent_nodes(p);
      restricted[at_node(&coarse, parents.a, lane)] += plain_product(s, fine, p, lane) / 2;
      restricted[at_node(&coarse, parents.b, lane)] += plain_product(s, fine, p, lane) / 2;
    }
    FOR_NODES(p, coarse.n) {
      assert_close(plain_product(&coarse, v, p, lane), restricted[at_node(&coarse, p, lane)],
                   1e-12);
    }
  }
}

TEST(coarsening_is_the_galerkin_product) {
  for (int n = 2; n <= 8; n *= 2)
    in_doubles(n, 3, check_galerkin);
}

static double *evaluate(edge_scene *s, int degree, const double *polynomials, bool as_inner) {
  double *weights = random_values(s, TS_FORWARD * s->size);
  for (int k = 0; k <= s->n; k++)
    for (int j = 0; j + k <= s->n; j++)
      ts_edge_kernels_of(s->isa, s->width)
          ->evaluate_edges(degree, polynomials, as_inner, s->n, j, k, line_of(s, weights, j, k));
  return weights;
}

static void check_evaluation(edge_scene *s) {
  assert_values(s, "evaluate_edges", evaluate(s, s->degree, s->polynomials, false), s->weights,
                TS_FORWARD * s->size);
  double *inner = evaluate(s, s->degree, s->polynomials, true);
  FOR_NODES(p, s->n) {
    for (int w = 0; w < TS_FORWARD; w++) {
      FOR_LANES_OF(s) {
        assert_close(*edge_at(inner, s->n, s->width, p, w, lane),
                     polynomial_weight(s, w, p, w, lane), 1e-12);
      }
    }
  }
}

TEST(polynomials_are_taken_at_the_midpoints) {
  for (int degree = 0; degree <= TS_MAX_DEGREE; degree++)
    in_doubles(4, degree, check_evaluation);
}

// Returns the fitted weights of all edges, and leaves the exact ones in the scene.
static double *fit_edges(edge_scene *s, const ts_geometry *geometry, int degree,
                         ts_edge_judgement *judgement) {
  enum { LEVEL = 2 };
  ts_cell cells[TS_MAX_WIDTH];
  ts_error error;
  ts_edge_fitter fitter;
  const ts_lanes lanes = random_lanes(s, geometry, cells);
  take_exact_edges(s, lanes);
  assert_ok(ts_edge_fitter_create(&s->arena, s->isa, LEVEL, degree == 0, &fitter, &error));
  const ptrdiff_t size = ts_edge_polynomial_doubles(TS_EDGE_CLASSES, degree, s->width);
  const ts_edge_polynomials directions = {
      .degree = degree, .width = s->width, .terms = zeros(&s->arena, size)};
  ts_edge_polynomials classes = directions;
  classes.terms = zeros(&s->arena, size);
  ts_edge_sample(&fitter, lanes);
  *judgement = ts_edge_fit(&fitter, directions);
  ts_edge_expand(&fitter, directions, classes);
  return evaluate(s, degree, classes.terms, false);
}

static void check_uniform_fit(edge_scene *s) {
  ts_edge_judgement judgement;
  const double *fitted = fit_edges(s, &(ts_geometry){.isa = s->isa}, 0, &judgement);
  assert_values(s, "the fit of flat cells", fitted, s->weights, TS_FORWARD * s->size);
}

TEST(one_sample_gives_all_edges_of_a_flat_cell) {
  in_doubles(8, 0, check_uniform_fit);
}

// In a flat cell with a quadratic k, the inner weights are quadratic too.
static void check_quadratic_fit(edge_scene *s) {
  const ts_geometry geometry = {.isa = s->isa, .coefficient = varying_coefficient};
  for (int degree = 1; degree <= TS_MAX_DEGREE; degree++) {
    ts_edge_judgement judgement;
    double *fitted = fit_edges(s, &geometry, degree, &judgement);
    FOR_LANES_OF(s) {
      double worst = 0;
      FOR_NODES(p, s->n) {
        for (int w = 0; w < TS_NEIGHBOURS && is_inside(s->n, p); w++) {
          const double off =
              *edge_at(fitted, s->n, s->width, p, w, lane) - weight_at(s, p, w, lane);
          worst = isnan(off) ? INFINITY : fmax(worst, fabs(off) / plain_centre(s, p, lane));
        }
      }
      const double misfit = judgement.misfit[lane];
      check_that(degree > 1 ? worst < 1e-10 && misfit < 1e-9
                            : worst > 1e-5 && misfit > worst && misfit < 0.1,
                 "degree %d is off by %g, and judged at %g", degree, worst, misfit);
    }
  }
}

TEST(the_fit_is_exact_from_the_degree_of_the_weights) {
  in_doubles(16, 0, check_quadratic_fit);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(exact_edges_and_their_balance_match_the_plain_stencils),
      cmocka_unit_test(coarsening_is_the_galerkin_product),
      cmocka_unit_test(polynomials_are_taken_at_the_midpoints),
      cmocka_unit_test(one_sample_gives_all_edges_of_a_flat_cell),
      cmocka_unit_test(the_fit_is_exact_from_the_degree_of_the_weights),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
