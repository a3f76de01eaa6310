// The sweeps, residuals and traces of auto's cycle, against plain loops over the edges.
#include "tests/support/edge_scene.h"

static ts_edge_operator stored_operator(edge_scene *s) {
  return ts_stored_operator(s->n, s->kernels, narrow(s, s->weights, TS_FORWARD * s->size));
}

// A vector of floats is packed from two vectors of doubles.
static ts_edge_operator packed_operator(edge_scene *s) {
  const int part = ts_isa_width(s->isa), count = TS_EDGE_CLASSES * ts_terms(s->degree);
  ts_error error;
  ts_edge_packer packer;
  assert_ok(ts_edge_packer_create(&s->arena, &s->surface, s->degree, &packer, &error));
  void *packed = narrow(s, NULL, ts_packed_values(&packer) * s->width);
  for (int first = 0; first < s->width; first += part) {
    double *terms = zeros(&s->arena, count * part);
    for (int e = 0; e < count * part; e++)
      terms[e] = 4 * s->polynomials[e / part * s->width + first + e % part];
    const ts_field_view view = {.values = ts_advance(s->precision, packed, first),
                                .precision = s->precision,
                                .stride = s->width};
    ts_pack_edges(&packer, ts_edge_kernels_of(s->isa, part),
                  (ts_edge_polynomials){.degree = s->degree, .width = part, .terms = terms}, 0.25,
                  view);
  }
  return ts_packed_operator(&packer, s->kernels, packed);
}

static void plain_sweep(edge_scene *s, bool back, double *u, const double *f,
                        const double *diagonal) {
  const ptrdiff_t count = ts_cell_nodes(s->n);
  ts_node *nodes = ts_arena_take(&s->arena, (size_t)count, sizeof *nodes);
  check_that(nodes, "out of memory");
  FOR_NODES(p, s->n) {
    nodes[ts_index(s->n, p)] = p;
  }
  for (ptrdiff_t e = 0; e < count; e++) {
    const ts_node p = nodes[back ? count - 1 - e : e];
    for (int lane = 0; lane < s->width && is_inside(s->n, p); lane++) {
      const ptrdiff_t at = at_node(s, p, lane);
      const double shift = diagonal ? diagonal[at] : 0;
      u[at] += (f[at] - plain_product(s, u, p, lane) - shift * u[at]) /
               (plain_centre(s, p, lane) + shift);
    }
  }
}

// Whole fields are compared, so a kernel that strays onto the surface fails too.
static void check_interior(edge_scene *s, ts_edge_operator op) {
  double *u = random_values(s, s->size), *f = random_values(s, s->size);
  void *kernel_u = narrow(s, u, s->size), *kernel_f = narrow(s, f, s->size);
  double *r = zeros(&s->arena, s->size);
  FOR_NODES(p, s->n) {
    for (int lane = 0; lane < s->width && is_inside(s->n, p); lane++)
      r[at_node(s, p, lane)] = f[at_node(s, p, lane)] - plain_product(s, u, p, lane);
  }
  for (int by_fluxes = 0; by_fluxes < 2; by_fluxes++) {
    ts_residual_sink sink = {.line = narrow(s, NULL, (s->n + TS_PADDING) * s->width),
                             .r = narrow(s, NULL, s->size)};
    (by_fluxes ? op.kernel->balance : op.kernel->residual)(&op.forward, kernel_u, kernel_f, &sink);
    assert_values(s, by_fluxes ? "balance" : "residual", sink.r, r, s->size);
  }
  op.kernel->sweep(&op.forward, kernel_u, kernel_f);
  plain_sweep(s, false, u, f, NULL);
  assert_values(s, "sweep", kernel_u, u, s->size);
  op.kernel->sweep_back(&op.back, kernel_u, kernel_f);
  plain_sweep(s, true, u, f, NULL);
  assert_values(s, "sweep_back", kernel_u, u, s->size);
  if (op.kernel == s->kernels->polynomial && s->degree % 2)
    return; // with a reaction, auto takes even degrees only
  double *diagonal = random_values(s, s->size);
  for (ptrdiff_t at = 0; at < s->size; at++)
    diagonal[at] = fabs(diagonal[at]);
  for (int back = 0; back < 2; back++) {
    op.kernel->sweep_shifted(back ? &op.back : &op.forward, kernel_u, kernel_f,
                             narrow(s, diagonal, s->size), back);
    plain_sweep(s, back, u, f, diagonal);
    assert_values(s, "sweep_shifted", kernel_u, u, s->size);
  }
}

static void check_surface_balance(edge_scene *s, ts_edge_operator op) {
  const double *u = random_values(s, s->size), *f = random_values(s, s->size);
  double *expected = zeros(&s->arena, s->trace_size);
  for (ptrdiff_t at = 0; at < s->surface.count; at++) {
    const ts_node p = s->surface.nodes[at];
    FOR_LANES_OF(s) {
      expected[at * s->width + lane] = f[at_node(s, p, lane)] - plain_product(s, u, p, lane);
    }
  }
  void *shares = narrow(s, NULL, s->trace_size);
  s->kernels->surface_balance(&s->surface, op.surface, narrow(s, u, s->size), narrow(s, f, s->size),
                              shares);
  assert_values(s, "surface_balance", shares, expected, s->surface.count * s->width);
}

// For Jacobi's method, Gershgorin's bound over the links within the surface must be 1.6 at most.
static void check_centres(edge_scene *s, ts_edge_operator op, bool for_jacobi) {
  double *expected = zeros(&s->arena, s->trace_size);
  for (ptrdiff_t at = 0; at < s->surface.count; at++) {
    const ts_node p = s->surface.nodes[at];
    FOR_LANES_OF(s) {
      const double centre = plain_centre(s, p, lane);
      double bound = centre;
      for (int w = 0; w < TS_NEIGHBOURS; w++)
        bound += is_inside(s->n, ts_neighbour(p, w)) ? 0 : fabs(weight_at(s, p, w, lane));
      expected[at * s->width + lane] = for_jacobi ? fmax(centre, bound / 1.6) : centre;
    }
  }
  void *shares = narrow(s, NULL, s->trace_size);
  s->kernels->surface_centres(&s->surface, op.surface, for_jacobi, shares);
  assert_values(s, "surface_centres", shares, expected, s->surface.count * s->width);
}

static void check_surface_edges(edge_scene *s, ts_edge_operator op) {
  const ptrdiff_t size = s->finer.trace_stride * s->width;
  double *expected = random_values(s, size);
  void *shares = narrow(s, expected, size);
  FOR_NODES(p, s->n) {
    for (int w = 0; w < TS_FORWARD; w++) {
      const ts_node middle = ts_midpoint(p, w);
      if (!ts_in_cell(s->n, ts_neighbour(p, w)) || is_inside(2 * s->n, middle))
        continue;
      FOR_LANES_OF(s) {
        expected[ts_place_in_trace(&s->finer, middle) * s->width + lane] = weight_at(s, p, w, lane);
      }
    }
  }
  s->kernels->surface_edges(&s->surface, op.surface, &s->finer, shares);
  assert_values(s, "surface_edges", shares, expected, size);
}

static void check_operator(edge_scene *s, ts_edge_operator op) {
  check_interior(s, op);
  check_surface_balance(s, op);
  check_centres(s, op, false);
  check_centres(s, op, true);
  check_surface_edges(s, op);
}

static void check_packed(edge_scene *s) {
  check_operator(s, packed_operator(s));
}

static void check_stored(edge_scene *s) {
  check_operator(s, stored_operator(s));
}

TEST(constants_and_polynomials_match_plain_loops) {
  for (int degree = 0; degree <= TS_MAX_DEGREE; degree++)
    in_both_precisions(8, degree, check_packed);
  in_both_precisions(4, 2, check_packed);
}

TEST(stored_edges_match_plain_loops) {
  for (int n = 2; n <= 8; n *= 2)
    in_both_precisions(n, 2, check_stored);
}

static void check_traces(edge_scene *s) {
  const ts_surface *surface = &s->surface;
  const ptrdiff_t count = surface->count;
  double *u = random_values(s, s->size), *shares = zeros(&s->arena, s->trace_size);
  double *placed = zeros(&s->arena, s->size), *trace = zeros(&s->arena, s->trace_size);
  const double *scales = random_values(s, s->trace_size);
  void *kernel_u = narrow(s, u, s->size);
  for (ptrdiff_t at = 0; at < count; at++) {
    FOR_LANES_OF(s) {
      const ptrdiff_t node = at_node(s, surface->nodes[at], lane), share = at * s->width + lane;
      trace[lane * surface->trace_stride + at] = shares[share] = placed[node] = u[node];
      u[node] += scales[share] * u[node];
    }
  }
  for (int indexed = 0; indexed < 2; indexed++) {
    void *written = narrow(s, NULL, s->trace_size);
    s->kernels->write_traces(surface, indexed ? kernel_u : narrow(s, shares, s->trace_size),
                             indexed ? surface->index : NULL, written);
    FOR_LANES_OF(s) {
      const ptrdiff_t first = lane * surface->trace_stride;
      assert_values(s, "write_traces", ts_advance(s->precision, written, first), trace + first,
                    count);
    }
  }
  void *read = narrow(s, NULL, s->trace_size), *field = narrow(s, NULL, s->size);
  const void *kernel_trace = narrow(s, trace, s->trace_size);
  s->kernels->read_traces(surface, kernel_trace, read);
  assert_values(s, "read_traces", read, shares, count * s->width);
  s->kernels->place_surface(surface, read, field);
  assert_values(s, "place_surface", field, placed, s->size);
  s->kernels->add_traces(surface, kernel_trace, narrow(s, scales, s->trace_size), kernel_u);
  assert_values(s, "add_traces", kernel_u, u, s->size);
}

TEST(traces_hold_the_surface_of_each_lane) {
  for (int n = 2; n <= 8; n *= 2)
    in_both_precisions(n, 0, check_traces);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(constants_and_polynomials_match_plain_loops),
      cmocka_unit_test(stored_edges_match_plain_loops),
      cmocka_unit_test(traces_hold_the_surface_of_each_lane),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
