// `symmetric` and `symmetric-batched`: seven polynomials, taken at the midpoints of the edges.
//
// Horner's rule removes z once a plane, y once a line and x once a node, for all directions side by
// side. Both ends of an edge do the same arithmetic, so they get the same weight. The degree is
// only a loop's length, and one copy of the code serves all.
#include "kernels/symmetric.h"
#include "kernels/vector/compiled.h"
#include "kernels/vector/page_prefetch.h"

enum { PLANE_TERMS = (TS_MAX_SYMMETRIC_DEGREE + 1) * (TS_MAX_SYMMETRIC_DEGREE + 2) / 2 };

// The western weight is the eastern one of the node before, so 13 are left to evaluate.
enum { EVALUATED = TS_MW };

typedef pack plane_term[TS_FORWARD];
typedef pack line_term[EVALUATED];

// A variable at a node, and half a step to either side: [step + 1].
typedef struct {
  pack at[3];
} variable;

TS_INLINE variable around(pack node, pack half_step) {
  return (variable){{node - half_step, node, node + half_step}};
}

// For the edges that start in the plane. All terms are in falling order.
TS_INLINE void reduce_to_plane(int degree, const plane_term *terms, variable z, plane_term *plane) {
  for (int most = 0; most <= degree; most++)
    for (int in_z = 0; in_z <= most; in_z++, plane++) {
      TS_LOOP("plane");
      plane_term sum = {0};
      for (int c = 0; c <= in_z; c++, terms++) {
        TS_LOOP("plane-power");
        TS_UNROLL
        for (int w = 0; w < TS_FORWARD; w++)
          sum[w] = sum[w] * z.at[ts_directions[w].step.k + 1] + (*terms)[w];
      }
      TS_UNROLL
      for (int w = 0; w < TS_FORWARD; w++)
        (*plane)[w] = sum[w];
    }
}

TS_INLINE void reduce_to_line(int degree, const plane_term *below, const plane_term *plane,
                              variable y, line_term *line) {
  for (int in_y = 0; in_y <= degree; in_y++) {
    TS_LOOP("start");
    line_term sum = {0};
    for (int b = 0; b <= in_y; b++, below++, plane++) {
      TS_LOOP("start-power");
      TS_UNROLL
      for (int w = 0; w < EVALUATED; w++) {
        const ts_node step = ts_directions[w].step;
        sum[w] = sum[w] * y.at[step.j + 1] + (step.k < 0 ? *below : *plane)[ts_forward_of(w)];
      }
    }
    TS_UNROLL
    for (int w = 0; w < EVALUATED; w++)
      line[in_y][w] = sum[w];
  }
}

// The weights in the first `count` directions.
TS_INLINE void evaluate(int degree, const line_term *line, variable x, int count, pack *weights) {
  TS_OPAQUE(line);
  TS_UNROLL
  for (int w = 0; w < count; w++)
    weights[w] = line[0][w];
  for (int a = 1; a <= degree; a++) {
    TS_LOOP("power");
    TS_UNROLL
    for (int w = 0; w < count; w++)
      weights[w] = weights[w] * x.at[ts_directions[w].step.i + 1] + line[a][w];
  }
}

TS_INLINE void pass_line(int degree, const line_term *line, pack half_step,
                         const interior_line *nodes, ts_residual_sink *sink) {
  pack weights[TS_DIRECTIONS], x = pack_splat(ts_centred(1, 0));
  pack west = *neighbour(nodes, 0, TS_MW);
  evaluate(degree, line, around(x, half_step), TS_ME + 1, weights);
  if (WIDTH > 1)
    prefetch_gap(nodes);
  for (int i = 0; i < nodes->length; i++) {
    TS_LOOP("node");
    if (WIDTH > 1)
      prefetch_streams(nodes, i);
    x += half_step + half_step;
    weights[TS_MW] = weights[TS_ME];
    evaluate(degree, line, around(x, half_step), EVALUATED, weights);
    centre_by_row_sum(weights);
    update_node(weights, nodes, i, &west, sink);
  }
}

TS_INLINE void pass(const ts_operator *op, pack *u, const pack *f, ts_residual_sink *sink) {
  const int n = op->n, degree = op->degree;
  const ts_planes visited = ts_planes_of(op);
  const pack half_step = pack_splat(0.5 / n);
  plane_term planes[2][PLANE_TERMS]; // the even and the odd ones
  line_term line[TS_MAX_SYMMETRIC_DEGREE + 1];
  const char *page = page_of(f + ts_plane_start(n, visited.first));
  for (int k = visited.first - 1; k < visited.end; k++) {
    reduce_to_plane(degree, op->data, around(pack_splat(ts_centred(n, k)), half_step),
                    planes[k & 1]);
    for (int j = 1; k >= visited.first && j <= n - 2 - k; j++) {
      TS_LOOP("line");
      const interior_line nodes = find_line(n, j, k, u, f);
      if (WIDTH > 1)
        page = open_pages_of_line(page, &nodes);
      reduce_to_line(degree, planes[~k & 1], planes[k & 1],
                     around(pack_splat(ts_centred(n, j)), half_step), line);
      pass_line(degree, line, half_step, &nodes, sink);
      if (sink)
        FOR_WIDTH(ts_consume_line)(sink, n, j, k);
    }
  }
}

DEFINE_KERNEL(FOR_WIDTH(ts_symmetric), TS_DATA_MIDPOINTS, pass);
