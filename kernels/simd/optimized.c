// `optimized`: the paper's Algorithm 1, for quadratic surrogates. Loops 1 and 2 run in whole
// vectors; what they compute past the line's end is never used.
#define TS_ONE_CELL
#include "kernels/vector/line_polynomial.h"

enum { DEGREE = 2 };

typedef struct {
  _Alignas(64) double tmp[TS_MOST_INTERVALS + TS_PADDING];
  double tmp_mc[TS_MOST_INTERVALS + TS_PADDING], tmp_mw[TS_MOST_INTERVALS + TS_PADDING];
} line_buffers;

TS_INLINE void apply_directions(int from, int to, const polynomial_term *differences,
                                const vec *binomial, const interior_line *line, int d, vec *tmp,
                                vec *tmp_mc) {
  TS_UNROLL
  for (int w = from; w < to; w++) {
    const vec weight = weight_along_line(DEGREE, differences, w, binomial);
    *tmp -= weight * vec_load(neighbour(line, d, w));
    *tmp_mc -= weight;
  }
}

TS_INLINE void loop_1(const polynomial_term *differences, const interior_line *line,
                      line_buffers *restrict out) {
  vec place = vec_iota(), binomial[TS_MAX_DEGREE + 1];
  for (int d = 0; d < line->length; d += VECTOR, place += (double)VECTOR) {
    TS_LOOP("loop1");
    prefetch_streams(line, d);
    binomials_of(DEGREE, place, binomial);
    vec tmp = vec_load(line->f + d), tmp_mc = {0};
    apply_directions(TS_ME, TS_TC, differences, binomial, line, d, &tmp, &tmp_mc);
    vec_store(out->tmp + d, tmp);
    vec_store(out->tmp_mc + d, tmp_mc);
  }
}

TS_INLINE void loop_2(const polynomial_term *differences, const interior_line *line,
                      line_buffers *restrict out, ts_residual_sink *sink) {
  const double *u = neighbour(line, 0, TS_MC);
  vec place = vec_iota(), binomial[TS_MAX_DEGREE + 1];
  for (int d = 0; d < line->length; d += VECTOR, place += (double)VECTOR) {
    TS_LOOP("loop2");
    binomials_of(DEGREE, place, binomial);
    vec tmp = vec_load(out->tmp + d), tmp_mc = vec_load(out->tmp_mc + d);
    apply_directions(TS_TC, TS_MW, differences, binomial, line, d, &tmp, &tmp_mc);
    const vec west = weight_along_line(DEGREE, differences, TS_MW, binomial);
    tmp_mc -= west;
    if (sink) {
      vec_store((double *)sink->line + 1 + d,
                tmp - west * vec_load(u + d - 1) - tmp_mc * vec_load(u + d));
    } else {
      const vec s0 = 1 / tmp_mc;
      vec_store(out->tmp_mw + d, s0 * west);
      vec_store(out->tmp + d, tmp * s0);
    }
  }
}

TS_INLINE void loop_3(int length, const line_buffers *restrict in, double *u) {
  enum { UNROLL = 4 };
  double west = u[-1];
  int d = 0;
  for (; d + UNROLL <= length; d += UNROLL) {
    TS_LOOP("loop3");
    TS_UNROLL
    for (int t = d; t < d + UNROLL; t++)
      u[t] = west = in->tmp[t] - in->tmp_mw[t] * west;
  }
  for (; d < length; d++) {
    TS_LOOP("loop3-remainder");
    u[d] = west = in->tmp[d] - in->tmp_mw[d] * west;
  }
}

TS_INLINE void pass(const ts_operator *op, double *u, const double *f, ts_residual_sink *sink) {
  const int n = op->n;
  const ts_planes planes = ts_planes_of(op);
  polynomial_term plane[PLANE_TERMS], differences[DEGREE + 1];
  line_buffers buffers;
  for (int k = planes.first; k < planes.end; k++) {
    reduce_to_plane(DEGREE, op->data, k, plane);
    for (int j = 1; j <= n - 2 - k; j++) {
      const interior_line line = find_line(n, j, k, u, f);
      reduce_to_line(DEGREE, plane, j, differences);
      const polynomial_term *stored = differences;
      TS_OPAQUE(stored);
      loop_1(stored, &line, &buffers);
      loop_2(stored, &line, &buffers, sink);
      if (sink)
        FOR_WIDTH(ts_consume_line)(sink, n, j, k);
      else
        loop_3(line.length, &buffers, neighbour(&line, 0, TS_MC));
    }
  }
}

DEFINE_KERNEL(FOR_ISA(ts_optimized), TS_DATA_NEWTON, pass);
