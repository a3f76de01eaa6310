// The walk over a single cell, for a kernel that defines `pass_line` and nothing else.
#pragma once

#include "kernels/vector/line_polynomial.h"

// differences[m] holds the m-th forward differences at the line's first interior node.
TS_INLINE void pass_line(int degree, const polynomial_term *differences, const interior_line *line,
                         ts_residual_sink *sink);

TS_INLINE void pass(int degree, const ts_operator *op, double *u, const double *f,
                    ts_residual_sink *sink) {
  const int n = op->n;
  const ts_planes planes = ts_planes_of(op);
  polynomial_term plane[PLANE_TERMS], differences[TS_MAX_DEGREE + 1];
  for (int k = planes.first; k < planes.end; k++) {
    reduce_to_plane(degree, op->data, k, plane);
    for (int j = 1; j <= n - 2 - k; j++) {
      const interior_line line = find_line(n, j, k, u, f);
      reduce_to_line(degree, plane, j, differences);
      pass_line(degree, differences, &line, sink);
      if (sink)
        FOR_WIDTH(ts_consume_line)(sink, n, j, k);
    }
  }
}
