// The interior nodes of one line of a cell, with a pointer into each of the seven lines around
// them.
#pragma once

#include "kernels/vector/vector.h"

typedef struct {
  pack *u[3][3]; // [dk + 1][dj + 1], at the first node
  const pack *f;
  int length;
  int sign; // -1 mirrors the line: it starts at its eastern end, and all directions are reversed
} interior_line;

// Left alone, gcc gives each of the 15 neighbours an address of its own and spills most of them.
TS_INLINE void pin_pointers(interior_line *line) {
  __asm__ volatile(""
                   : "+r"(line->u[0][1]), "+r"(line->u[0][2]), "+r"(line->u[1][0]),
                     "+r"(line->u[1][1]), "+r"(line->u[1][2]), "+r"(line->u[2][0]),
                     "+r"(line->u[2][1]), "+r"(line->f));
}

TS_INLINE interior_line find_signed_line(int sign, int n, int j, int k, pack *u, const pack *f) {
  const int length = n - 1 - j - k;
  const ptrdiff_t first = ts_index(n, (ts_node){sign > 0 ? 1 : length, j, k});
  interior_line line = {.f = f + first, .length = length, .sign = sign};
  TS_UNROLL
  for (int w = 0; w < TS_DIRECTIONS; w++) {
    const ts_node step = ts_directions[w].step;
    line.u[step.k + 1][step.j + 1] =
        u + first + ts_offset(n, j, k, sign > 0 ? w : ts_opposite(w)) - sign * step.i;
  }
  pin_pointers(&line);
  return line;
}

TS_INLINE interior_line find_line(int n, int j, int k, pack *u, const pack *f) {
  return find_signed_line(1, n, j, k, u, f);
}

// The counter's value in round `round` of a loop from 1 to `last`, or back.
TS_INLINE int in_turn(int sign, int round, int last) {
  return sign > 0 ? round : last + 1 - round;
}

TS_INLINE int plane_in_turn(int sign, int round, ts_planes planes) {
  return sign > 0 ? round : planes.first + planes.end - 1 - round;
}

TS_INLINE const pack *source(const interior_line *line, ptrdiff_t i) {
  return line->f + line->sign * i;
}

// The neighbour in direction w of the line's node i, counted from 0.
TS_INLINE pack *neighbour(const interior_line *line, ptrdiff_t i, int w) {
  const ts_node step = ts_directions[w].step;
  return line->u[step.k + 1][step.j + 1] + line->sign * (i + step.i);
}

// A sweep brings two streams from memory: f, and u in the plane above. The hardware's prefetchers
// lose track of them among the five others, so the kernels ask for them.
enum { PREFETCH_NODES = (WIDTH > 1 ? 112 : 32) * 64 / sizeof(pack) };

TS_INLINE void prefetch_source(const interior_line *line, ptrdiff_t i) {
  __builtin_prefetch(source(line, i + PREFETCH_NODES));
}

TS_INLINE void prefetch_above(const interior_line *line, ptrdiff_t i) {
  __builtin_prefetch(neighbour(line, i + PREFETCH_NODES, TS_TC));
}

TS_INLINE void prefetch_streams(const interior_line *line, ptrdiff_t i) {
  prefetch_source(line, i);
  prefetch_above(line, i);
}

// The loops skip the surface nodes between two lines, and so would their prefetches.
TS_INLINE void prefetch_gap(const interior_line *line) {
  prefetch_above(line, -1);
  prefetch_source(line, -1);
  if (sizeof(pack) == 64)
    prefetch_source(line, -2);
}
