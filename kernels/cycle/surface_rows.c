// The rows of the nodes on a cell's vertices, edges and faces, from polynomials or stored edges.
#include "kernels/vector/compiled.h"

enum { STORED = -1 };
// Two of the four faces have each node in another line of memory, so they are asked for early.
enum { NODES_AHEAD = 32 };
// With centres that are raised to match, the eigenvalues of Jacobi's step stay below this.
#define JACOBI_BOUND 1.6

typedef enum { FLUXES, CENTRES, JACOBI_CENTRES, EDGES } row_job;

typedef struct {
  const ts_surface *surface, *finer;
  const ts_surface_part *part;
  const pack *polynomials, *edges, *diagonal, *u, *f;
  pack *shares;
} operands;

// The weights along one line of a part, as polynomials in s.
typedef struct {
  pack of[TS_NEIGHBOURS][TS_MAX_DEGREE + 1];
} line_weights;

TS_INLINE void reduce_to_line(const operands *in, int degree, int link_count, real t,
                              line_weights *line) {
  for (int l = 0; l < link_count; l++) {
    const pack *terms = in->polynomials + l * ts_face_terms(degree);
    for (int a = 0; a <= degree; a++) {
      pack sum = terms[ts_face_term(a, degree - a)];
      for (int b = degree - a - 1; b >= 0; b--)
        sum = sum * t + terms[ts_face_term(a, b)];
      line->of[l][a] = sum;
    }
  }
}

TS_INLINE pack weight_of(const operands *in, int degree, const line_weights *line, real s,
                         ptrdiff_t node, ptrdiff_t to, int l) {
  if (degree == STORED) {
    const int w = in->part->direction[l];
    return in->edges[w < TS_FORWARD ? TS_FORWARD * node + w : TS_FORWARD * to + ts_opposite(w)];
  }
  pack weight = line->of[l][degree];
  for (int a = degree - 1; a >= 0; a--)
    weight = weight * s + line->of[l][a];
  return weight;
}

TS_INLINE pack fluxes(const operands *in, int degree, int link_count, const line_weights *line,
                      real s, ptrdiff_t node, const ts_link *links) {
  const pack centre = in->u[node];
  pack even = in->f[node], odd = in->diagonal ? -in->diagonal[node] * centre : pack_splat(-0.0);
  _Pragma("GCC unroll 10") for (int l = 0; l < link_count; l++) {
    const pack flux_weight = weight_of(in, degree, line, s, node, links[l].node, l);
    if (l % 2)
      odd -= flux_weight * (in->u[links[l].node] - centre);
    else
      even -= flux_weight * (in->u[links[l].node] - centre);
  }
  return even + odd;
}

// Gershgorin's bound, over the links that stay on the surface.
static pack centre_of(const operands *in, row_job job, int degree, const line_weights *line, real s,
                      ptrdiff_t place, const ts_link *links) {
  const ts_surface *surface = in->surface;
  const ptrdiff_t at = in->part->first + place;
  pack centre = in->diagonal ? in->diagonal[surface->index[at]] : pack_splat(0),
       radius = pack_splat(0);
  for (int l = 0; l < in->part->link_count; l++) {
    const pack weight = weight_of(in, degree, line, s, surface->index[at], links[l].node, l);
    centre -= weight;
    const ts_node to = ts_neighbour(surface->nodes[at], in->part->direction[l]);
    if (ts_node_mask(surface->n, to) != TS_INTERIOR_MASK)
      radius += vec_abs(weight);
  }
  return job == CENTRES ? centre : vec_max(centre, (centre + radius) * (real)(1 / JACOBI_BOUND));
}

static void copy_edges(const operands *in, int degree, const line_weights *line, real s,
                       ptrdiff_t place, const ts_link *links) {
  const ptrdiff_t at = in->part->first + place;
  for (int l = 0; l < in->part->link_count && in->part->direction[l] < TS_FORWARD; l++) {
    const ts_node middle = ts_midpoint(in->surface->nodes[at], in->part->direction[l]);
    if (ts_node_mask(in->finer->n, middle) != TS_INTERIOR_MASK)
      in->shares[ts_place_in_trace(in->finer, middle)] =
          weight_of(in, degree, line, s, in->surface->index[at], links[l].node, l);
  }
}

TS_INLINE void pass_part(const operands *in, row_job job, int degree, int link_count,
                         int dimension) {
  const ts_surface_part *part = in->part;
  const int32_t *index = in->surface->index + part->first;
  const ts_link *links = part->links;
  pack *shares = in->shares + part->first;
  line_weights line;
  ptrdiff_t place = 0;
  for (int t = 1; place < part->count; t++) {
    const ptrdiff_t length = dimension == 2 ? in->surface->n - 1 - t : part->count;
    if (degree != STORED)
      reduce_to_line(in, degree, link_count, (real)t, &line);
    for (int s = 1; s <= length; s++, place++, links += link_count) {
      if (job == FLUXES && dimension == 2 && place + NODES_AHEAD < part->count) {
        __builtin_prefetch(in->f + index[place + NODES_AHEAD]);
        __builtin_prefetch(in->u + index[place + NODES_AHEAD]);
        __builtin_prefetch(in->u + links[NODES_AHEAD * link_count + part->inward_link].node);
      }
      if (job == FLUXES)
        shares[place] = fluxes(in, degree, link_count, &line, (real)s, index[place], links);
      else if (job == EDGES)
        copy_edges(in, degree, &line, (real)s, place, links);
      else
        shares[place] = centre_of(in, job, degree, &line, (real)s, place, links);
    }
  }
}

// Each call has a constant degree, so that the loops over it unroll.
TS_INLINE void fluxes_of_part(const operands *in, int degree, int link_count, int dimension) {
  if (degree == STORED)
    pass_part(in, FLUXES, STORED, link_count, dimension);
  else if (degree == 0)
    pass_part(in, FLUXES, 0, link_count, dimension);
  else if (degree == 1)
    pass_part(in, FLUXES, 1, link_count, dimension);
  else if (degree == 2)
    pass_part(in, FLUXES, 2, link_count, dimension);
  else if (degree == 3)
    pass_part(in, FLUXES, 3, link_count, dimension);
  else
    pass_part(in, FLUXES, TS_MAX_DEGREE, link_count, dimension);
}

static void pass_surface(operands in, row_job job, ts_surface_weights weights) {
  const int degree = weights.polynomials ? weights.degree : STORED;
  in.polynomials = weights.polynomials;
  in.edges = weights.edges;
  in.diagonal = weights.diagonal;
  for (int p = 0; p < TS_PARTS; p++) {
    in.part = &in.surface->parts[p];
    const int dimension = ts_part_dimension(p), link_count = in.part->link_count;
    if (job != FLUXES)
      pass_part(&in, job, degree, link_count, dimension);
    else if (dimension == 2)
      fluxes_of_part(&in, degree, TS_FACE_LINKS, 2);
    else
      pass_part(&in, FLUXES, degree, link_count, 1);
    if (degree != STORED)
      in.polynomials += link_count * ts_face_terms(degree);
  }
}

void FOR_WIDTH(ts_surface_balance)(const ts_surface *surface, ts_surface_weights weights,
                                   const void *u, const void *f, void *shares) {
  pass_surface((operands){surface, .u = u, .f = f, .shares = shares}, FLUXES, weights);
}

void FOR_WIDTH(ts_surface_centres)(const ts_surface *surface, ts_surface_weights weights,
                                   bool for_jacobi, void *shares) {
  pass_surface((operands){surface, .shares = shares}, for_jacobi ? JACOBI_CENTRES : CENTRES,
               weights);
}

void FOR_WIDTH(ts_surface_edges)(const ts_surface *surface, ts_surface_weights weights,
                                 const ts_surface *finer, void *shares) {
  pass_surface((operands){surface, finer, .shares = shares}, EDGES, weights);
}

void FOR_WIDTH(ts_restrict_shares)(const ts_surface *surface, const void *shares, void *coarse) {
  const pack *r = shares;
  pack *f = coarse;
  for (ptrdiff_t at = 0; at < surface->count; at++) {
    f[surface->parents[at][0]] += (real)0.5 * r[at];
    f[surface->parents[at][1]] += (real)0.5 * r[at];
  }
}
