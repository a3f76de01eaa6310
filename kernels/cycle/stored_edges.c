// Seven weights a node from memory; the other seven are its neighbours'.
#include "kernels/vector/compiled.h"

TS_INLINE void pass(pass_kind kind, const ts_operator *op, pack *u, const pack *f,
                    const pack *diagonal, ts_residual_sink *sink) {
  const int n = op->n, sign = sign_of(kind);
  const ts_planes planes = ts_planes_of(op);
  for (int plane = planes.first; plane < planes.end; plane++) {
    const int k = plane_in_turn(sign, plane, planes);
    for (int row = 1; row <= n - 2 - k; row++) {
      const int j = in_turn(sign, row, n - 2 - k);
      const interior_line line = find_signed_line(sign, n, j, k, u, f);
      const pack *edges = (const pack *)op->data + TS_FORWARD * (line.f - f);
      pack west = *neighbour(&line, 0, TS_MW);
      for (int i = 0; i < line.length; i++, edges += sign * TS_FORWARD) {
        pack weights[TS_DIRECTIONS];
        TS_UNROLL
        for (int w = 0; w < TS_FORWARD; w++) {
          const int back = ts_opposite(w);
          weights[sign > 0 ? w : back] = edges[w];
          weights[sign > 0 ? back : w] = edges[TS_FORWARD * ts_offset(n, j, k, back) + w];
        }
        centre_by_row_sum(weights);
        weights[TS_MC] = shifted_centre(kind, weights[TS_MC], diagonal, f, &line, i);
        if (kind == BALANCE)
          balance_node(weights, &line, i, sink);
        else
          update_node(weights, &line, i, &west, sink);
      }
      if (sink)
        FOR_WIDTH(ts_consume_line)(sink, n, j, k);
    }
  }
}

DEFINE_CYCLE_KERNEL(FOR_WIDTH(ts_edges), TS_DATA_EDGES, pass);
