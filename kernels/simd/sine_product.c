// The known solutions of the model problems, and their right-hand sides.
#include "kernels/vector/compiled.h"

#include <math.h>
#include <string.h>

// Pi in three pieces. Whole multiples of the first two are exact up to the largest angle.
static const double pi_pieces[3] = {0x1.921fb544p+1, 0x1.0b4611a6p-33, 0x1.3198a2e037073p-68};
#define LARGEST_ANGLE 1e6
// Adding this rounds to a whole number, and leaves that in the lowest bits.
#define ROUNDER 0x1.8p52

typedef struct {
  vec sine, cosine;
} turn;

// Taylor's series of x^first, without that power. Up to pi / 2, the terms left out are under 2e-17.
TS_INLINE vec series(vec square, int first) {
  enum { TERMS = 11 };
  double coefficient[TERMS] = {1};
  TS_UNROLL
  for (int t = 1; t < TERMS; t++)
    coefficient[t] = -coefficient[t - 1] / ((first + 2 * t - 1) * (first + 2 * t));
  vec sum = vec_splat(coefficient[TERMS - 1]);
  TS_UNROLL
  for (int t = TERMS - 2; t >= 0; t--)
    sum = sum * square + coefficient[t];
  return sum;
}

// A library's vector sines take more than twice as long, since each call empties the registers.
TS_INLINE turn turn_by(vec angle, bool is_moderate) {
  turn t;
  for (int e = 0; !is_moderate && e < VECTOR; e++) {
    t.sine[e] = sin(angle[e]);
    t.cosine[e] = cos(angle[e]);
  }
  if (!is_moderate)
    return t;
  const vec rounded = angle * M_1_PI + ROUNDER, half_turns = rounded - ROUNDER;
  const vec rest =
      angle - half_turns * pi_pieces[0] - half_turns * pi_pieces[1] - half_turns * pi_pieces[2];
  typedef uint64_t bits __attribute__((vector_size(sizeof(vec))));
  const bits sign = (bits)rounded << 63;
  return (turn){(vec)((bits)(rest * series(rest * rest, 1)) ^ sign),
                (vec)((bits)series(rest * rest, 0) ^ sign)};
}

TS_INLINE vec angle_of(const ts_sine_product *u, const vec point[3], int axis) {
  return u->wave[axis] * point[axis] + u->phase[axis];
}

TS_INLINE vec evaluate(const ts_sine_product *u, bool laplacian, const vec point[3],
                       bool is_moderate) {
  vec sine[3], cosine[3];
  double wave_squared = 0;
  TS_UNROLL
  for (int axis = 0; axis < 3; axis++) {
    const turn t = turn_by(angle_of(u, point, axis), is_moderate);
    sine[axis] = t.sine;
    cosine[axis] = t.cosine;
    wave_squared += u->wave[axis] * u->wave[axis];
  }
  const vec product = sine[0] * sine[1] * sine[2];
  if (!u->on_shell)
    return laplacian ? wave_squared * product : product;
  const vec radius = vec_sqrt(point[0] * point[0] + point[1] * point[1] + point[2] * point[2]);
  const vec bubble = (radius - u->inner_radius) * (radius - u->outer_radius);
  if (!laplacian)
    return bubble * product;
  vec outward = {0}; // the point times the product's gradient
  TS_UNROLL
  for (int axis = 0; axis < 3; axis++)
    outward +=
        u->wave[axis] * point[axis] * cosine[axis] * sine[(axis + 1) % 3] * sine[(axis + 2) % 3];
  const vec slope_over_radius = 2 - (u->inner_radius + u->outer_radius) / radius;
  return (wave_squared * bubble - 2) * product - 2 * slope_over_radius * (product + outward);
}

static vec evaluate_anywhere(const ts_sine_product *u, bool laplacian, const vec point[3]) {
  bool is_moderate = true;
  for (int e = 0; e < 3 * VECTOR; e++)
    is_moderate &= fabs(angle_of(u, point, e / VECTOR)[e % VECTOR]) <= LARGEST_ANGLE;
  return evaluate(u, laplacian, point, is_moderate);
}

// Takes all angles to be moderate, and returns whether they are.
TS_INLINE bool evaluate_vectors(ts_sine_product u, bool laplacian, size_t count, const double *x,
                                const double *y, const double *z, double *restrict values) {
  vec largest = vec_splat(0);
  for (size_t at = 0; at < count; at += VECTOR) {
    const vec point[3] = {vec_load(x + at), vec_load(y + at), vec_load(z + at)};
    vec_store(values + at, evaluate(&u, laplacian, point, true));
    largest = vec_max(largest, vec_abs(angle_of(&u, point, 0)) + vec_abs(angle_of(&u, point, 1)) +
                                   vec_abs(angle_of(&u, point, 2)));
  }
  return vec_sum(largest) <= LARGEST_ANGLE;
}

void FOR_ISA(ts_sine_product)(const ts_sine_product *u, bool laplacian, size_t count,
                              const double *x, const double *y, const double *z, double *values) {
  const size_t at = count / VECTOR * VECTOR;
  const bool done = laplacian ? evaluate_vectors(*u, true, at, x, y, z, values)
                              : evaluate_vectors(*u, false, at, x, y, z, values);
  for (size_t e = 0; !done && e < at; e += VECTOR) {
    const vec point[3] = {vec_load(x + e), vec_load(y + e), vec_load(z + e)};
    vec_store(values + e, evaluate_anywhere(u, laplacian, point));
  }
  if (at == count)
    return;
  vec point[3] = {vec_splat(x[at]), vec_splat(y[at]), vec_splat(z[at])};
  for (size_t e = 1; at + e < count; e++) {
    point[0][e] = x[at + e];
    point[1][e] = y[at + e];
    point[2][e] = z[at + e];
  }
  const vec rest = evaluate_anywhere(u, laplacian, point);
  memcpy(values + at, &rest, (count - at) * sizeof(double));
}
