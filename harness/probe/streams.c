#include "harness/probe/streams.h"

#include "kernels/lattice.h"
#include "models/machine/machine.h"

// The kernels prefetch as far.
enum { PREFETCH_DISTANCE = 112 * TS_CACHE_LINE, ROWS = TS_STENCIL_LOADS / 2 };

typedef void chunk_loop(ts_stream_loop loop, char *u, char *f);

// The accesses are volatile, so that they happen as written although nothing needs their values.
// NOLINTNEXTLINE(bugprone-macro-parentheses): a type cannot have them
#define AT(type, address) (*(volatile type *)(address))

#define ROW_OFFSETS(loop)                                                                          \
  {                                                                                                \
    0, (loop).row, -(loop).row, (loop).plane, (loop).plane - (loop).row, -(loop).plane,            \
        (loop).row - (loop).plane                                                                  \
  }

// NOLINTBEGIN(bugprone-macro-parentheses): a constraint cannot have them
#define ROUNDS_OF_WORK(loop, sums, value, REGISTER)                                                \
  for (int round = 0; round < (loop).rounds; round++) {                                            \
    TS_UNROLL                                                                                      \
    for (int e = 0; e < TS_FMAS_A_ROUND; e++) {                                                    \
      sums[e] += value * value;                                                                    \
      __asm__ volatile("" : "+" REGISTER(sums[e]), "+" REGISTER(value));                           \
    }                                                                                              \
  }
// NOLINTEND(bugprone-macro-parentheses)

#ifdef __x86_64__
#define SCALAR_REGISTER "x"
#else
#define SCALAR_REGISTER "w"
#endif

static void scalar_stencil(ts_stream_loop loop, char *u, char *f) {
  const ptrdiff_t rows[ROWS] = ROW_OFFSETS(loop);
  double extra[TS_FMAS_A_ROUND] = {0};
  for (char *const end = u + TS_STREAM_CHUNK; u < end; u += sizeof(double)) {
    double here = AT(double, f), next = 0, weights[2] = {1, 1};
    f += sizeof(double);
    TS_UNROLL
    for (int r = 0; r < ROWS; r++) {
      here += AT(double, u + rows[r]);
      next += AT(double, u + rows[r] + sizeof(double));
    }
    _Pragma("GCC unroll 1") for (int w = 0; w < loop.coefficients;
                                 w += 4, f += 4 * sizeof(double)) {
      weights[0] += AT(double, f) * AT(double, f + sizeof(double));
      weights[1] += AT(double, f + 2 * sizeof(double)) * AT(double, f + 3 * sizeof(double));
    }
    AT(double, u) = here * weights[0] + next * weights[1];
    ROUNDS_OF_WORK(loop, extra, here, SCALAR_REGISTER);
  }
}

// As kernels/vector/page_prefetch.h does. A chunk is one page long. With one page at a time, Zen 5
// drops the loop's own prefetches in some runs and not in others, which doubles its time.
TS_INLINE void open_pages_ahead(const char *here) {
  enum { PAGES_AT_ONCE = 32, PAGES_AHEAD = 3 };
  if ((uintptr_t)here / TS_STREAM_CHUNK % PAGES_AT_ONCE)
    return;
  const char *first = here - (uintptr_t)here % TS_STREAM_CHUNK;
  for (ptrdiff_t page = PAGES_AHEAD; page < PAGES_AHEAD + PAGES_AT_ONCE; page++) {
    __builtin_prefetch(first + page * TS_STREAM_CHUNK);
    __builtin_prefetch(first + page * TS_STREAM_CHUNK + TS_CACHE_LINE);
  }
}

// NOLINTBEGIN(bugprone-macro-parentheses): the parameters are attributes and constraints
#define DEFINE_LOOPS(name, BYTES, TARGET, REGISTER)                                                \
  typedef double name##_vector __attribute__((vector_size(BYTES)));                                \
  TARGET TS_INLINE void name##_plain(char *u, char *f, bool writes) {                              \
    TS_UNROLL                                                                                      \
    for (int at = 0; at < TS_STREAM_CHUNK; at += BYTES) {                                          \
      const name##_vector value = AT(name##_vector, u + at) + AT(name##_vector, f + at);           \
      if (writes)                                                                                  \
        AT(name##_vector, u + at) = value;                                                         \
      __asm__ volatile("" : : REGISTER(value));                                                    \
    }                                                                                              \
  }                                                                                                \
  TARGET TS_INLINE void name##_stencil(ts_stream_loop loop, char *u, char *f) {                    \
    const ptrdiff_t rows[ROWS] = ROW_OFFSETS(loop);                                                \
    name##_vector extra[TS_FMAS_A_ROUND] = {0};                                                    \
    open_pages_ahead(f);                                                                           \
    open_pages_ahead(u + loop.plane);                                                              \
    for (char *const end = u + TS_STREAM_CHUNK; u < end; u += BYTES, f += BYTES) {                 \
      __builtin_prefetch(f + PREFETCH_DISTANCE);                                                   \
      __builtin_prefetch(u + loop.plane + PREFETCH_DISTANCE);                                      \
      name##_vector here = AT(name##_vector, f), next = {0};                                       \
      TS_UNROLL                                                                                    \
      for (int r = 0; r < ROWS; r++) {                                                             \
        here += AT(name##_vector, u + rows[r]);                                                    \
        next += AT(name##_vector, u + rows[r] + BYTES);                                            \
      }                                                                                            \
      AT(name##_vector, u) = here += next;                                                         \
      ROUNDS_OF_WORK(loop, extra, here, REGISTER);                                                 \
    }                                                                                              \
  }                                                                                                \
  TARGET static void name(ts_stream_loop loop, char *u, char *f) {                                 \
    if (loop.kind == TS_STREAM_READ)                                                               \
      name##_plain(u, f, false);                                                                   \
    else if (loop.kind == TS_STREAM_UPDATE)                                                        \
      name##_plain(u, f, true);                                                                    \
    else                                                                                           \
      name##_stencil(loop, u, f);                                                                  \
  }
// NOLINTEND(bugprone-macro-parentheses)

#ifdef __x86_64__
DEFINE_LOOPS(narrow, 16, , "x")
DEFINE_LOOPS(medium, 32, __attribute__((target("avx2,fma"))), "x")
DEFINE_LOOPS(wide, 64, __attribute__((target("avx512f"))), "v")
static chunk_loop *const loops[] = {narrow, medium, wide};
#else
DEFINE_LOOPS(narrow, 16, , "w")
static chunk_loop *const loops[] = {narrow, narrow, narrow};
#endif

size_t ts_stream_run(const ts_stream_loop *loop, int vector_bits, size_t laps) {
  enum { SKEW = 9 * TS_CACHE_LINE }; // keeps the arrays out of each other's cache sets
  const bool is_scalar = loop->kind == TS_STREAM_SCALAR_STENCIL;
  chunk_loop *const run = is_scalar ? scalar_stencil : loops[vector_bits / 256];
  const size_t f_width = 1 + (size_t)(is_scalar ? loop->coefficients : 0);
  const size_t u_bytes = loop->bytes / (1 + f_width) / TS_STREAM_CHUNK * TS_STREAM_CHUNK;
  for (size_t lap = 0; lap < laps; lap++)
    for (size_t place = 0; place < u_bytes; place += TS_STREAM_CHUNK)
      run(*loop, loop->start + place, loop->start + u_bytes + SKEW + f_width * place);
  return laps * u_bytes / TS_CACHE_LINE;
}
