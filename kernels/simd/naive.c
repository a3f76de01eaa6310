// `naive`: every node evaluates 14 polynomials in their monomials, and the centre by the row sum.
#define TS_ONE_CELL
#include "kernels/vector/line_polynomial.h"

TS_INLINE void evaluate(int degree, const polynomial_term *terms, ts_node p,
                        polynomial_term *weights) {
  double power[3][TS_MAX_DEGREE + 1] = {{1}, {1}, {1}};
  TS_UNROLL
  for (int m = 1; m <= degree; m++) {
    power[0][m] = power[0][m - 1] * p.i;
    power[1][m] = power[1][m - 1] * p.j;
    power[2][m] = power[2][m - 1] * p.k;
  }
  TS_OPAQUE(terms);
  TS_UNROLL
  for (int w = 0; w < TS_NEIGHBOURS; w++) {
    double weight = -0.0;
    TS_UNROLL
    for (int a = 0; a <= degree; a++) {
      TS_UNROLL
      for (int b = 0; b <= degree - a; b++) {
        TS_UNROLL
        for (int c = 0; c <= degree - a - b; c++)
          weight += terms[ts_term(a, b, c)].of[w] * (power[1][b] * power[2][c] * power[0][a]);
      }
    }
    weights->of[w] = weight;
  }
  centre_by_row_sum(weights->of);
}

TS_INLINE void pass(int degree, const ts_operator *op, double *u, const double *f,
                    ts_residual_sink *sink) {
  const int n = op->n;
  const ts_planes planes = ts_planes_of(op);
  for (int k = planes.first; k < planes.end; k++)
    for (int j = 1; j <= n - 2 - k; j++) {
      TS_LOOP("line");
      const interior_line line = find_line(n, j, k, u, f);
      double west = *neighbour(&line, 0, TS_MW);
      for (int i = 0; i < line.length; i++) {
        TS_LOOP("node");
        polynomial_term weights;
        evaluate(degree, (const polynomial_term *)op->data, (ts_node){i + 1, j, k}, &weights);
        update_node(weights.of, &line, i, &west, sink);
      }
      if (sink)
        FOR_WIDTH(ts_consume_line)(sink, n, j, k);
    }
}

DEFINE_FOR_EACH_DEGREE(any_degree, pass)
DEFINE_KERNEL(FOR_ISA(ts_naive), TS_DATA_MONOMIAL, any_degree);
