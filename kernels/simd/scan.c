// `scan`: for a cell on its own. It vectorises along the line, the recurrence included: the maps
// u -> a + b u of a vector's nodes are composed by a prefix scan.
//
// Loading the polynomials' coefficients takes as long as the arithmetic, so neighbouring vectors
// share them.
#define TS_ONE_CELL
#include "kernels/vector/line_by_line.h"

enum { TOGETHER = 2 };

// The line to the south has only just been stored, so its neighbours come last.
static const int order[TS_MW] = {TS_BC, TS_BE, TS_BNW, TS_BN, TS_TS, TS_TSE, TS_TW,
                                 TS_TC, TS_ME, TS_MNW, TS_MN, TS_MS, TS_MSE};

// Moves the elements up by `by` places, and fills from `fill`.
TS_INLINE vec shifted(vec value, int by, vec fill) {
#if TS_VECTOR_WIDTH == 8
  return by == 1   ? SHUFFLE(fill, value, 7, 8, 9, 10, 11, 12, 13, 14)
         : by == 2 ? SHUFFLE(fill, value, 6, 7, 8, 9, 10, 11, 12, 13)
                   : SHUFFLE(fill, value, 4, 5, 6, 7, 8, 9, 10, 11);
#elif TS_VECTOR_WIDTH == 4
  return by == 1 ? SHUFFLE(fill, value, 3, 4, 5, 6) : SHUFFLE(fill, value, 2, 3, 4, 5);
#else
  (void)by;
  return SHUFFLE(fill, value, 1, 2);
#endif
}

TS_INLINE vec solve_recurrence(vec a, vec b, double west) {
  TS_UNROLL
  for (int by = 1; by < VECTOR; by *= 2) {
    a += b * shifted(a, by, vec_splat(0));
    b *= shifted(b, by, vec_splat(1));
  }
  return a + b * west;
}

TS_INLINE void weights_at(int degree, const polynomial_term *differences, int w, int count,
                          vec binomial[][TS_MAX_DEGREE + 1], vec *weights) {
  TS_UNROLL
  for (int m = 0; m <= degree; m++) {
    vec difference = vec_splat(differences[m].of[w]);
    if (count > 1)
      TS_IN_REGISTER(difference);
    TS_UNROLL
    for (int v = 0; v < count; v++)
      weights[v] = m ? weights[v] + binomial[v][m] * difference : difference;
  }
}

// So many vectors of the line, from node d on.
TS_INLINE void pass_vectors(int degree, const polynomial_term *differences,
                            const interior_line *line, int d, int count, double *west,
                            ts_residual_sink *sink) {
  vec binomial[TOGETHER][TS_MAX_DEGREE + 1], sum[TOGETHER][2], weights[TOGETHER], centre[TOGETHER];
  TS_OPAQUE(differences);
  TS_UNROLL
  for (int v = 0; v < count; v++) {
    binomials_of(degree, vec_iota() + (double)(d + v * VECTOR), binomial[v]);
    sum[v][0] = vec_load(line->f + d + v * VECTOR);
    sum[v][1] = vec_splat(-0.0);
    prefetch_streams(line, d + v * VECTOR);
  }
  weights_at(degree, differences, TS_MC, count, binomial, centre);
  TS_UNROLL
  for (int v = 0; !sink && v < count; v++) {
    centre[v] = 1 / centre[v];
    TS_IN_REGISTER(centre[v]);
  }
  TS_UNROLL
  for (int e = 0; e < TS_MW; e++) {
    weights_at(degree, differences, order[e], count, binomial, weights);
    TS_UNROLL
    for (int v = 0; v < count; v++)
      sum[v][e % 2] -= weights[v] * vec_load(neighbour(line, d + v * VECTOR, order[e]));
  }
  weights_at(degree, differences, TS_MW, count, binomial, weights);
  TS_UNROLL
  for (int v = 0; v < count; v++, d += VECTOR) {
    double *u = neighbour(line, d, TS_MC);
    if (sink) {
      vec_store((double *)sink->line + 1 + d,
                sum[v][0] - weights[v] * vec_load(u - 1) + (sum[v][1] - centre[v] * vec_load(u)));
      continue;
    }
    const vec updated =
        solve_recurrence((sum[v][0] + sum[v][1]) * centre[v], -weights[v] * centre[v], *west);
    *west = updated[VECTOR - 1];
    vec_store(u, v < count - 1 ? updated : vec_head(updated, line->length - d, vec_load(u)));
  }
}

TS_INLINE void pass_line(int degree, const polynomial_term *differences, const interior_line *line,
                         ts_residual_sink *sink) {
  double west = *neighbour(line, 0, TS_MW);
  int d = 0;
  for (; d + VECTOR < line->length; d += TOGETHER * VECTOR) {
    TS_LOOP("vectors");
    pass_vectors(degree, differences, line, d, TOGETHER, &west, sink);
  }
  if (d < line->length) {
    TS_LOOP("vector");
    pass_vectors(degree, differences, line, d, 1, &west, sink);
  }
}

DEFINE_FOR_EACH_DEGREE(any_degree, pass)
DEFINE_KERNEL(FOR_WIDTH(ts_polynomial), TS_DATA_NEWTON, any_degree);
