// A pass that takes each stencil from the 24 elements around its node, on the fly. Its user first
// defines ASSEMBLES_CENTRE: 1 sums the centre over the elements too, and 0 takes it from the row
// sum.
#pragma once

#include "kernels/vector/compiled.h"
#include "kernels/vector/element.h"

TS_INLINE void assemble(const triple *node, const pack *coefficients, int n, int j, int k,
                        pack weights[TS_DIRECTIONS]) {
  triple edges[TS_NEIGHBOURS];
  TS_UNROLL
  for (int w = 0; w < TS_NEIGHBOURS; w++) {
    edges[w] = minus(node[ts_offset(n, j, k, w)], *node);
    weights[w] = pack_splat(-0.0);
  }
  pack centre = pack_splat(-0.0);
  TS_UNROLL
  for (int e = 0; e < TS_STAR; e++) {
    // An element's coefficient is kept at its first corner.
    const ptrdiff_t first_corner = e % 4 ? ts_offset(n, j, k, ts_star[e][0]) : 0;
    centre += add_star_element(
        e, edges, coefficients ? coefficients + first_corner * TS_ELEMENT_TYPES + e / 4 : NULL,
        weights);
  }
  if (ASSEMBLES_CENTRE)
    weights[TS_MC] = centre;
  else
    centre_by_row_sum(weights);
}

__attribute__((noinline, nonnull)) static void
assemble_with_coefficients(const triple *node, const pack *coefficients, int n, int j, int k,
                           pack weights[TS_DIRECTIONS]) {
  assemble(node, coefficients, n, j, k, weights);
}

TS_INLINE void pass(const ts_operator *op, pack *u, const pack *f, ts_residual_sink *sink) {
  const int n = op->n;
  const ts_planes planes = ts_planes_of(op);
  const triple *points = (const triple *)op->data;
  const pack *coefficients = (const pack *)op->element_coefficients;
  for (int k = planes.first; k < planes.end; k++)
    for (int j = 1; j <= n - 2 - k; j++) {
      TS_LOOP("line");
      const interior_line line = find_line(n, j, k, u, f);
      const ptrdiff_t first = ts_index(n, (ts_node){1, j, k});
      pack west = *neighbour(&line, 0, TS_MW);
      for (int i = 0; !coefficients && i < line.length; i++) {
        TS_LOOP("node");
        pack weights[TS_DIRECTIONS];
        assemble(points + first + i, NULL, n, j, k, weights);
        update_node(weights, &line, i, &west, sink);
      }
      for (int i = 0; coefficients && i < line.length; i++) {
        pack weights[TS_DIRECTIONS];
        assemble_with_coefficients(points + first + i,
                                   coefficients + (first + i) * TS_ELEMENT_TYPES, n, j, k, weights);
        update_node(weights, &line, i, &west, sink);
      }
      if (sink)
        FOR_WIDTH(ts_consume_line)(sink, n, j, k);
    }
}
