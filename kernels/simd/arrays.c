// Operations on plain arrays.
#include "kernels/vector/compiled.h"

void FOR_ISA(ts_stream)(ptrdiff_t count, double a, double *restrict u, const double *restrict f) {
  for (ptrdiff_t line = 0; line < count; line += TS_MAX_WIDTH) {
    TS_LOOP("stream");
    TS_UNROLL
    for (int e = 0; e < TS_MAX_WIDTH; e += VECTOR)
      vec_store(u + line + e, a * vec_load(u + line + e) + vec_load(f + line + e));
  }
}

// The fits run this on one thread a rank, which a BLAS cannot be relied on to do.
void FOR_ISA(ts_dot_products)(int rows, int columns, ptrdiff_t length, const double *a,
                              const double *b, double *out) {
  enum { TOGETHER = 5 };
  for (int column = 0; column < columns; column++)
    for (int row = 0; row < rows; row += TOGETHER) {
      const double *left[TOGETHER], *right = b + column * length;
      vec sum[TOGETHER];
      TS_UNROLL
      for (int t = 0; t < TOGETHER; t++) {
        left[t] = a + (row + t < rows ? row + t : row) * length;
        sum[t] = vec_splat(0);
      }
      ptrdiff_t done = 0;
      for (; done + VECTOR <= length; done += VECTOR) {
        TS_UNROLL
        for (int t = 0; t < TOGETHER; t++)
          sum[t] += vec_load(left[t] + done) * vec_load(right + done);
      }
      TS_UNROLL
      for (int t = 0; t < TOGETHER; t++) {
        double total = vec_sum(sum[t]);
        for (ptrdiff_t e = done; e < length; e++)
          total += left[t][e] * right[e];
        if (row + t < rows)
          out[(row + t) * columns + column] = total;
      }
    }
}

// As whole numbers, the sizes' bits are in the same order, with those of NaN above all others.
double FOR_ISA(ts_largest_size)(const double *values, ptrdiff_t count) {
  int64_t largest = 0;
  for (ptrdiff_t e = 0; e < count; e++) {
    int64_t bits;
    __builtin_memcpy(&bits, values + e, sizeof bits);
    bits &= INT64_MAX;
    largest = bits > largest ? bits : largest;
  }
  double size;
  __builtin_memcpy(&size, &largest, sizeof size);
  return __builtin_isnan(size) ? __builtin_inf() : size;
}
