// `stored` and `stored-batched`: 15 weights a node, from memory.
#include "kernels/vector/compiled.h"

enum { BYTES_AHEAD = 4096 };

TS_INLINE void pass(const ts_operator *op, pack *u, const pack *f, ts_residual_sink *sink) {
  const int n = op->n;
  const ts_planes planes = ts_planes_of(op);
  const pack *weights =
      (const pack *)op->data + TS_DIRECTIONS * ts_plane_start(n - 4, planes.first - 1);
  for (int k = planes.first; k < planes.end; k++)
    for (int j = 1; j <= n - 2 - k; j++) {
      TS_LOOP("line");
      const interior_line line = find_line(n, j, k, u, f);
      pack west = *neighbour(&line, 0, TS_MW);
      for (int i = 0; i < line.length; i++, weights += TS_DIRECTIONS) {
        TS_LOOP("node");
        TS_UNROLL
        for (size_t at = 0; at < TS_DIRECTIONS * sizeof(pack); at += 64)
          __builtin_prefetch((const char *)weights + BYTES_AHEAD + at);
        prefetch_streams(&line, i);
        update_node(weights, &line, i, &west, sink);
      }
      if (sink)
        FOR_WIDTH(ts_consume_line)(sink, n, j, k);
    }
}

DEFINE_KERNEL(FOR_WIDTH(ts_stored), TS_DATA_STENCILS, pass);
