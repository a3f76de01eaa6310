// Between levels: linear interpolation in index space, and its transpose.
#include "kernels/vector/compiled.h"

TS_INLINE void restrict_line(int n, int j, int k, int length, pack *restrict r, pack *coarse) {
  const ts_parents parents = ts_parent_lines(j, k);
  pack *a = coarse + ts_index(n / 2, parents.a), *b = coarse + ts_index(n / 2, parents.b);
  r[0] = r[length + 1] = pack_splat(0);
  for (int i = 0; 2 * i <= length; i++)
    a[i] += (real)0.5 * (r[2 * i] + r[2 * i + 1]);
  for (int i = 1; 2 * i - 1 <= length; i++)
    b[i] += (real)0.5 * (r[2 * i - 1] + r[2 * i]);
}

void FOR_WIDTH(ts_consume_line)(ts_residual_sink *sink, int n, int j, int k) {
  const int length = n - 1 - j - k;
  pack *line = (pack *)sink->line;
  if (sink->diagonal) {
    const ptrdiff_t first = ts_index(n, (ts_node){0, j, k});
    const pack *diagonal = (const pack *)sink->diagonal + first, *u = (const pack *)sink->u + first;
    for (int i = 1; i <= length; i++)
      line[i] -= diagonal[i] * u[i];
  }
  if (sink->coarse)
    restrict_line(n, j, k, length, line, (pack *)sink->coarse);
  if (sink->r) {
    pack *r = (pack *)sink->r + ts_index(n, (ts_node){0, j, k});
    for (int i = 1; i <= length; i++)
      r[i] = line[i];
  }
  if (!sink->coarse && !sink->r) {
    pack squares = pack_splat(0);
    for (int i = 1; i <= length; i++)
      squares += line[i] * line[i];
    for (int lane = 0; lane < WIDTH; lane++)
      sink->squares[lane] += LANE(squares, lane);
  }
}

void FOR_WIDTH(ts_prolongate)(int n, ts_planes planes, double weight, const void *coarse,
                              void *fine) {
  const real half = (real)(weight / 2);
  planes = ts_planes_within(planes, 0, n + 1);
  pack *restrict u = (pack *)fine + ts_plane_start(n, planes.first);
  for (int k = planes.first; k < planes.end; k++)
    for (int j = 0; j <= n - k; j++) {
      const ts_parents parents = ts_parent_lines(j, k);
      const pack *a = (const pack *)coarse + ts_index(n / 2, parents.a);
      const pack *b = (const pack *)coarse + ts_index(n / 2, parents.b);
      const int nodes = n - j - k + 1;
      for (int i = 0; i < nodes / 2; i++) {
        u[2 * i] += half * (a[i] + b[i]);
        u[2 * i + 1] += half * (a[i] + b[i + 1]);
      }
      if (nodes % 2)
        u[nodes - 1] += half * (a[nodes / 2] + b[nodes / 2]);
      u += nodes;
    }
}
