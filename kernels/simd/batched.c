// `batched`: one cell in each SIMD lane, so that every lane runs the exact lexicographic sweep.
//
// The weights follow by forward differences. Those of all 15 directions do not fit in registers, so
// a line takes several loops, each with as many directions as do fit. The last loop holds the
// centre and the recurrence. In between, a sweep keeps the sums in the line of u itself, since the
// first cache has no room for one more line; so the first loop takes the eastern neighbour's old
// value.
#include "kernels/vector/line_polynomial.h"
#include "kernels/vector/page_prefetch.h"

enum { PAIRS = 6 };

// The two neighbours in each of the other six lines, the western one first. The lines of ms, bc and
// ts were used a line ago. The order spreads the others, and f, over the loops, so that no loop
// waits for more than its share of lines from the outer caches.
static const int pairs[PAIRS][2] = {{TS_MS, TS_MSE}, {TS_BC, TS_BE},  {TS_TW, TS_TC},
                                    {TS_TS, TS_TSE}, {TS_BNW, TS_BN}, {TS_MNW, TS_MN}};

// By degree: the pairs in the first loop, in each of those that follow, and in the last.
static const struct {
  int first, middle, last;
} plan[TS_MAX_DEGREE + 1] = {
#if TS_VECTOR_WIDTH == 8 || defined(__aarch64__) // 32 registers
    [1] = {3, 1, 3}, [2] = {3, 1, 3}, [3] = {2, 2, 2}, [4] = {1, 2, 1}
#else
    [1] = {2, 3, 1}, [2] = {2, 3, 1}, [3] = {1, 1, 0}, [4] = {1, 1, 0}
#endif
};

// Two thirds of the operations are additions, and some cores have as many units that only add as
// they have for multiply-adds. So this many pairs of a loop do one of theirs as a multiply-add.
enum { BALANCED_PAIRS = TS_VECTOR_WIDTH == 8 ? 2 : 0 };

typedef struct {
  vec of[TS_MAX_DEGREE + 1];
} differences;

// A loop for the pairs `from` up to `to`. All of this is known when compiling.
typedef struct {
  int degree, from, to;
  bool last;
  pass_kind pass;
} loop_kind;

typedef struct {
  interior_line nodes;
  vec *sums;
  const vec *diagonal, *f; // of the whole cell
  differences pair[PAIRS][2], east, centre, west;
  vec carried[PAIRS]; // each value of u is loaded once for both directions of its pair
  vec before, one;
} loop;

TS_INLINE differences start_direction(int degree, const polynomial_term *plane, vec j, int w) {
  differences d;
  TS_UNROLL
  for (int a = 0; a <= degree; a++) {
    d.of[a] = plane[plane_term(a, degree - a)].of[w];
    TS_UNROLL
    for (int b = degree - a - 1; b >= 0; b--)
      d.of[a] = d.of[a] * j + plane[plane_term(a, b)].of[w];
  }
  return d;
}

TS_INLINE void start_loop(loop_kind kind, loop *l, const polynomial_term *plane, vec j) {
  TS_LOOP("start");
  TS_OPAQUE(plane);
  TS_UNROLL
  for (int p = kind.from; p < kind.to; p++) {
    l->pair[p][0] = start_direction(kind.degree, plane, j, pairs[p][0]);
    l->pair[p][1] = start_direction(kind.degree, plane, j, pairs[p][1]);
    l->carried[p] = *neighbour(&l->nodes, 0, pairs[p][0]);
  }
  l->east = start_direction(kind.degree, plane, j, TS_ME);
  l->centre = start_direction(kind.degree, plane, j, TS_MC);
  l->west = start_direction(kind.degree, plane, j, TS_MW);
  l->before = *neighbour(&l->nodes, 0, TS_MW);
  l->one = vec_splat(1);
  if (BALANCED_PAIRS > 0)
    TS_IN_REGISTER(l->one);
}

TS_INLINE void step(loop_kind kind, const loop *l, differences *d, bool by_multiply_add) {
  TS_UNROLL
  for (int m = 0; m < kind.degree; m++)
    d->of[m] += m == 0 && by_multiply_add ? l->one * d->of[1] : d->of[m + 1];
}

TS_INLINE vec *sum_at(const loop *l, ptrdiff_t i) {
  return l->sums + l->nodes.sign * i;
}

// What a weight multiplies: the neighbour's value, or in a balance its rise over the node's.
TS_INLINE vec operand(loop_kind kind, const loop *l, ptrdiff_t i, vec value) {
  return kind.pass == BALANCE ? value - *neighbour(&l->nodes, i, TS_MC) : value;
}

TS_INLINE vec subtract_pairs(loop_kind kind, loop *l, ptrdiff_t i) {
  if (kind.from == 0)
    prefetch_source(&l->nodes, i);
  vec sum = kind.from ? *sum_at(l, i) : *source(&l->nodes, i);
  TS_UNROLL
  for (int p = kind.from; p < kind.to; p++) {
    sum -= l->pair[p][0].of[0] * operand(kind, l, i, l->carried[p]);
    l->carried[p] = *neighbour(&l->nodes, i, pairs[p][1]);
    sum -= l->pair[p][1].of[0] * operand(kind, l, i, l->carried[p]);
    step(kind, l, &l->pair[p][0], p - kind.from < BALANCED_PAIRS);
    step(kind, l, &l->pair[p][1], false);
  }
  if (kind.from == 0) {
    sum -= l->east.of[0] * operand(kind, l, i, *neighbour(&l->nodes, i, TS_ME));
    step(kind, l, &l->east, false);
  }
  return sum;
}

TS_INLINE void finish_node(loop_kind kind, loop *l, ptrdiff_t i, vec inverse) {
  vec *u = neighbour(&l->nodes, i, TS_MC);
  const vec sum = subtract_pairs(kind, l, i);
  if (kind.pass == BALANCE)
    l->sums[i] = sum - l->west.of[0] * (u[-1] - u[0]);
  else if (kind.pass == RESIDUAL)
    l->sums[i] = sum - l->centre.of[0] * u[0] - l->west.of[0] * u[-1];
  else
    *u = l->before = fused_subtract(sum * inverse, l->west.of[0] * inverse, l->before);
  prefetch_above(&l->nodes, i); // before the loads, it costs Zen 5 a twentieth at level 5
  step(kind, l, &l->centre, false);
  step(kind, l, &l->west, false);
}

TS_INLINE void earlier_loop(loop_kind kind, loop *l, const polynomial_term *plane, vec j) {
  start_loop(kind, l, plane, j);
  ptrdiff_t i = 0;
  do {
    TS_LOOP("earlier");
    *sum_at(l, i) = subtract_pairs(kind, l, i);
  } while (++i < l->nodes.length);
}

TS_INLINE vec centre_at(loop_kind kind, const loop *l, ptrdiff_t i) {
  return shifted_centre(kind.pass, l->centre.of[0], l->diagonal, l->f, &l->nodes, i);
}

TS_INLINE void last_loop(loop_kind kind, loop *l) {
  ptrdiff_t i = 0;
  do {
    TS_LOOP("last");
    finish_node(kind, l, i, l->one / centre_at(kind, l, i));
  } while (++i < l->nodes.length);
}

// For AVX2, where Haswell's divider would take longer than the rest of the loop: two nodes share
// one division.
TS_INLINE void last_loop_in_twos(loop_kind kind, loop *l) {
  ptrdiff_t i = 0;
  for (; i + 1 < l->nodes.length; i += 2) {
    TS_LOOP("last-two");
    const vec first = l->centre.of[0], second = first + l->centre.of[1];
    const vec inverse = l->one / (first * second);
    finish_node(kind, l, i, inverse * second);
    finish_node(kind, l, i + 1, inverse * first);
  }
  if (i < l->nodes.length) {
    TS_LOOP("last-remainder");
    finish_node(kind, l, i, l->one / l->centre.of[0]);
  }
}

TS_INLINE void pass_line(pass_kind pass, int degree, const polynomial_term *plane, vec j,
                         interior_line nodes, const vec *f, const vec *diagonal,
                         const ts_residual_sink *sink) {
  const int first = plan[degree].first, middle = plan[degree].middle;
  const int first_of_last = PAIRS - plan[degree].last;
  loop l;
  l.nodes = nodes;
  l.f = f;
  l.diagonal = diagonal;
  l.sums = sink ? (vec *)sink->line + 1 : neighbour(&nodes, 0, TS_MC);
  prefetch_gap(&nodes);
  earlier_loop((loop_kind){degree, 0, first, false, pass}, &l, plane, j);
  TS_UNROLL
  for (int from = first; from < first_of_last; from += middle)
    earlier_loop((loop_kind){degree, from, from + middle, false, pass}, &l, plane, j);
  const loop_kind kind = {degree, first_of_last, PAIRS, true, pass};
  start_loop(kind, &l, plane, j);
  if (TS_VECTOR_WIDTH == 4 && !sink && !is_shifted(pass))
    last_loop_in_twos(kind, &l);
  else
    last_loop(kind, &l);
}

TS_INLINE void pass(pass_kind kind, int degree, const ts_operator *op, vec *u, const vec *f,
                    const vec *diagonal, ts_residual_sink *sink) {
  const int n = op->n, sign = sign_of(kind);
  const ts_planes planes = ts_planes_of(op);
  polynomial_term plane[PLANE_TERMS];
  const char *page = page_of(f + ts_plane_start(n, sign > 0 ? planes.first : planes.end));
  for (int layer = planes.first; layer < planes.end; layer++) {
    const int k = plane_in_turn(sign, layer, planes);
    reduce_to_plane(degree, op->data, k, plane);
    for (int row = 1; row <= n - 2 - k; row++) {
      TS_LOOP("line");
      const int j = in_turn(sign, row, n - 2 - k);
      const interior_line nodes = find_signed_line(sign, n, j, k, u, f);
      page = open_pages_of_line(page, &nodes);
      pass_line(kind, degree, plane, vec_splat(j), nodes, f, diagonal, sink);
      if (sink)
        FOR_WIDTH(ts_consume_line)(sink, n, j, k);
    }
  }
}

// Each call has a constant degree, so that the loops over it unroll.
TS_INLINE void any_degree(pass_kind kind, const ts_operator *op, vec *u, const vec *f,
                          const vec *diagonal, ts_residual_sink *sink) {
  if (op->degree <= 1 && !is_shifted(kind))
    pass(kind, 1, op, u, f, diagonal, sink);
  else if (op->degree == 2)
    pass(kind, 2, op, u, f, diagonal, sink);
  else if (op->degree == 3 && !is_shifted(kind))
    pass(kind, 3, op, u, f, diagonal, sink);
  else
    pass(kind, 4, op, u, f, diagonal, sink);
}

DEFINE_CYCLE_KERNEL(FOR_WIDTH(ts_polynomial), TS_DATA_NEWTON, any_degree);
