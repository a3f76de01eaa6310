// What is computed for each node on its own: its place, its error and its random start.
#include "base/scramble.h"
#include "kernels/vector/compiled.h"

#include <string.h>

TS_INLINE void blend_onto_shell(vec point[4]) {
  const vec scale =
      point[3] / vec_sqrt(point[0] * point[0] + point[1] * point[1] + point[2] * point[2]);
  TS_UNROLL
  for (int axis = 0; axis < 3; axis++)
    point[axis] *= scale;
}

// Interleaved cells fill a vector with one node; a single cell fills it with several.
TS_INLINE void place_vector(const ts_frame *frame, const ts_node *nodes, vec point[4]) {
  double i[VECTOR], j[VECTOR], k[VECTOR];
  TS_UNROLL
  for (int e = 0; e < VECTOR; e++) {
    const ts_node *node = nodes + e / WIDTH;
    i[e] = node->i;
    j[e] = node->j;
    k[e] = node->k;
  }
  const vec index[3] = {vec_load(i), vec_load(j), vec_load(k)};
  TS_UNROLL
  for (int axis = 0; axis < 4; axis++)
    point[axis] = vec_load(frame->origin[axis]) + (index[2] * vec_load(frame->step[2][axis]) +
                                                   index[1] * vec_load(frame->step[1][axis]) +
                                                   index[0] * vec_load(frame->step[0][axis]));
  if (frame->lanes.geometry->blend_kind == TS_BLEND_SHELL)
    blend_onto_shell(point);
}

void FOR_WIDTH(ts_place)(const ts_frame *frame, ptrdiff_t count, const ts_node *nodes,
                         double *const xyz[3]) {
  enum { STEP = VECTOR / WIDTH };
  vec point[4];
  ptrdiff_t done = 0;
  for (; done + STEP <= count; done += STEP) {
    place_vector(frame, nodes + done, point);
    TS_UNROLL
    for (int axis = 0; axis < 3; axis++)
      vec_store(xyz[axis] + done * WIDTH, point[axis]);
  }
  if (done == count)
    return;
  ts_node rest[STEP];
  for (int e = 0; e < STEP; e++)
    rest[e] = nodes[done + e < count ? done + e : done];
  vec last[4];
  place_vector(frame, rest, last);
  for (int axis = 0; axis < 3; axis++)
    memcpy(xyz[axis] + done * WIDTH, &last[axis], (size_t)(count - done) * sizeof(pack));
}

void FOR_WIDTH(ts_place_line)(const ts_frame *frame, int j, int k, double *const xyz[3]) {
  const bool on_shell = frame->lanes.geometry->blend_kind == TS_BLEND_SHELL;
  const ptrdiff_t count = (frame->n - j - k + 1) * WIDTH;
  double *const to[3] = {xyz[0], xyz[1], xyz[2]};
  vec origin[4], start[4], step[4], i = WIDTH == 1 ? vec_iota() : vec_splat(0);
  TS_UNROLL
  for (int axis = 0; axis < 4; axis++) {
    origin[axis] = vec_load(frame->origin[axis]);
    start[axis] =
        (double)k * vec_load(frame->step[2][axis]) + (double)j * vec_load(frame->step[1][axis]);
    step[axis] = vec_load(frame->step[0][axis]);
  }
  for (ptrdiff_t at = 0; at < count; at += VECTOR, i += (double)VECTOR / WIDTH) {
    vec point[4];
    TS_UNROLL
    for (int axis = 0; axis < 4; axis++)
      point[axis] = origin[axis] + (start[axis] + i * step[axis]);
    if (on_shell)
      blend_onto_shell(point);
    TS_UNROLL
    for (int axis = 0; axis < 3; axis++)
      if (WIDTH > 1 || at + VECTOR <= count)
        vec_store(to[axis] + at, point[axis]);
      else
        for (ptrdiff_t e = at; e < count; e++)
          to[axis][e] = point[axis][e - at];
  }
}

void FOR_WIDTH(ts_line_error)(int n, int j, int k, const double *u, const ts_counted_parts counted,
                              double *exact, ts_error_sums *sums) {
  double squares[WIDTH] = {0}, largest[WIDTH] = {0};
  for (int i = 0; i <= n - j - k; i++, u += WIDTH, exact += WIDTH) {
    const double *counts = counted[ts_node_mask(n, (ts_node){i, j, k})];
    TS_SIMD
    for (int lane = 0; lane < WIDTH; lane++) {
      const double error = __builtin_fabs(exact[lane] - u[lane]) * counted[TS_INTERIOR_MASK][lane];
      exact[lane] = error;
      squares[lane] += counts[lane] * error * error;
      largest[lane] = error > largest[lane] ? error : largest[lane];
    }
  }
  for (int lane = 0; lane < WIDTH; lane++) {
    sums->squares += squares[lane];
    sums->max = largest[lane] > sums->max ? largest[lane] : sums->max;
  }
}

void FOR_WIDTH(ts_randomise)(int n, const uint64_t keys[4][TS_MAX_WIDTH], double *u) {
  for (int k = 0; k <= n; k++)
    for (int j = 0; j <= n - k; j++) {
      uint64_t key[WIDTH];
      for (int lane = 0; lane < WIDTH; lane++)
        key[lane] = (uint64_t)(n - j - k) * keys[0][lane] + (uint64_t)j * keys[2][lane] +
                    (uint64_t)k * keys[3][lane];
      for (int i = 0; i <= n - j - k; i++, u += WIDTH) {
        TS_SIMD
        for (int lane = 0; lane < WIDTH; lane++) {
          u[lane] = (double)(int64_t)(ts_scramble(key[lane]) >> 11) * 0x1p-53;
          key[lane] += keys[1][lane] - keys[0][lane];
        }
      }
    }
}
