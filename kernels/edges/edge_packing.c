#include "kernels/edges/edge_packing.h"

#include "kernels/edges/substitution.h"
#include "kernels/operator_data.h"

#include <string.h>

// The substitution that gives the weight in one direction, at the node that `node` maps to.
static void weight_at_node(int degree, int n, ts_affine_map node, int direction, double *matrix) {
  const ts_node s = ts_directions[direction].step;
  const int step[3] = {s.i, s.j, s.k};
  for (int axis = 0; axis < 3; axis++) {
    node.row[axis][3] += 0.5 * step[axis];
    for (int column = 0; column < 4; column++)
      node.row[axis][column] /= n;
  }
  ts_substitution(degree, &node, matrix);
  for (int e = 0; e < ts_terms(degree) * ts_terms(degree); e++)
    matrix[e] /= n;
}

// Adds the same in the form of TS_DATA_NEWTON to `matrix`.
static void fill_interior(int degree, int n, ts_affine_map node, int direction, double *matrix) {
  const int terms = ts_terms(degree);
  double monomial[TS_MAX_TERMS * TS_MAX_TERMS];
  weight_at_node(degree, n, node, direction, monomial);
  for (ts_node power = {0}; power.k <= degree; power = ts_next_node(degree, power))
    for (int m = 0; m <= power.i; m++)
      for (int column = 0; column < terms; column++)
        matrix[ts_term(m, power.j, power.k) * terms + column] +=
            ts_newton_factors[power.i][m] *
            monomial[ts_term(power.i, power.j, power.k) * terms + column];
}

// A node of a part from its coordinates s and t; see ts_surface_weights.
static ts_affine_map node_of_part(int n, int part) {
  int corners[3] = {0};
  const int count = ts_part_corners(part, corners);
  double barycentric[4][4] = {{0}};
  barycentric[corners[0]][3] = n;
  for (int c = 1; c < count; c++) {
    barycentric[corners[c]][c - 1] = 1;
    barycentric[corners[0]][c - 1] = -1;
  }
  ts_affine_map node;
  memcpy(node.row, barycentric + 1, sizeof node.row);
  return node;
}

static void fill_links(const ts_edge_packer *packer) {
  const ts_surface *surface = packer->surface;
  const int n = surface->n, degree = packer->degree, terms = ts_terms(degree);
  double *matrix = packer->links, monomial[TS_MAX_TERMS * TS_MAX_TERMS];
  int *class = packer->link_classes;
  for (int p = 0; p < TS_PARTS; p++)
    for (int l = 0; l < surface->parts[p].link_count; l++) {
      const int direction = surface->parts[p].direction[l];
      const ts_node middle = ts_midpoint(surface->nodes[surface->parts[p].first], direction);
      *class ++ = ts_edge_class(ts_node_mask(2 * n, middle), ts_forward_of(direction));
      weight_at_node(degree, n, node_of_part(n, p), direction, monomial);
      for (int a = 0; a <= degree; a++)
        for (int b = 0; a + b <= degree; b++)
          memcpy(matrix + ts_face_term(a, b) * terms, monomial + ts_term(a, b, 0) * terms,
                 (size_t)terms * sizeof *matrix);
      matrix += ts_face_terms(degree) * terms;
    }
}

ts_status ts_edge_packer_create(ts_arena *arena, const ts_surface *surface, int degree,
                                ts_edge_packer *packer, ts_error *error) {
  const int n = surface->n, terms = ts_terms(degree);
  *packer = (ts_edge_packer){.surface = surface, .degree = degree};
  for (int p = 0; p < TS_PARTS; p++)
    packer->link_count += surface->parts[p].link_count;
  TS_NEW(arena, packer->forward, TS_NEIGHBOURS * terms * terms, error);
  TS_NEW(arena, packer->back, TS_NEIGHBOURS * terms * terms, error);
  TS_NEW(arena, packer->links, packer->link_count * ts_face_terms(degree) * terms, error);
  TS_NEW(arena, packer->link_classes, packer->link_count, error);
  const ts_affine_map same = {{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}}};
  const ts_affine_map mirrored = {{{-1, -1, -1, n}, {0, 1, 0, 0}, {0, 0, 1, 0}}};
  for (int w = 0; w < TS_NEIGHBOURS; w++) {
    fill_interior(degree, n, same, w, packer->forward + w * terms * terms);
    fill_interior(degree, n, mirrored, ts_opposite(w), packer->back + w * terms * terms);
  }
  fill_links(packer);
  return TS_OK;
}

static ptrdiff_t interior_values(const ts_edge_packer *packer) {
  return ts_terms(packer->degree) * TS_PADDED_DIRECTIONS;
}

ptrdiff_t ts_packed_values(const ts_edge_packer *packer) {
  return 2 * interior_values(packer) + packer->link_count * ts_face_terms(packer->degree);
}

// A direction and its opposite have the same polynomial, so both ways take the same one.
static void pack_interior(const ts_edge_kernels *kernels, const double *matrices,
                          ts_edge_polynomials classes, double scale, ts_field_view packed) {
  const int width = classes.width, terms = ts_terms(classes.degree);
  _Alignas(64) double weight[TS_MAX_TERMS * TS_MAX_WIDTH], centre[TS_MAX_TERMS * TS_MAX_WIDTH];
  const ts_field_view weights = ts_view_doubles(weight, width),
                      centres = ts_view_doubles(centre, width);
  for (int w = 0; w <= TS_MC; w++) {
    ts_field_view direction = ts_view_from(packed, w);
    direction.stride *= TS_PADDED_DIRECTIONS;
    if (w < TS_MC) {
      kernels->transform(terms, terms, matrices + w * terms * terms,
                         classes.terms + ts_forward_of(w) * terms * width, 1, weight, 1);
      kernels->combine(terms, -1, weights, w > 0, centres, centres);
    }
    ts_copy_view(kernels, terms, scale, w < TS_MC ? weights : centres, direction);
  }
}

void ts_pack_edges(const ts_edge_packer *packer, const ts_edge_kernels *kernels,
                   ts_edge_polynomials classes, double scale, ts_field_view packed) {
  const int width = classes.width, terms = ts_terms(packer->degree),
            face_terms = ts_face_terms(packer->degree);
  pack_interior(kernels, packer->forward, classes, scale, packed);
  pack_interior(kernels, packer->back, classes, scale,
                ts_view_from(packed, interior_values(packer)));
  _Alignas(64) double weight[TS_MAX_TERMS * TS_MAX_WIDTH];
  for (int l = 0; l < packer->link_count; l++) {
    kernels->transform(face_terms, terms, packer->links + l * face_terms * terms,
                       classes.terms + packer->link_classes[l] * terms * width, 1, weight, 1);
    ts_copy_view(kernels, face_terms, scale, ts_view_doubles(weight, width),
                 ts_view_from(packed, 2 * interior_values(packer) + l * face_terms));
  }
}

ts_edge_operator ts_packed_operator(const ts_edge_packer *packer, const ts_cycle_kernels *kernels,
                                    const void *packed) {
  const ts_kernel *kernel = packer->degree ? kernels->polynomial : kernels->constant;
  const ptrdiff_t one_way = interior_values(packer) * kernels->width;
  const int n = packer->surface->n, degree = packer->degree;
  return (ts_edge_operator){
      kernel,
      {n, degree, .data = packed},
      {n, degree, .data = ts_advance(kernel->precision, packed, one_way)},
      {degree, ts_advance(kernel->precision, packed, 2 * one_way), NULL, NULL}};
}

ts_edge_operator ts_stored_operator(int n, const ts_cycle_kernels *kernels, const void *edges) {
  return (ts_edge_operator){
      kernels->edges, {n, .data = edges}, {n, .data = edges}, {0, NULL, edges, NULL}};
}
