// `constant` and `constant-batched`: one stencil for the whole cell.
#include "kernels/vector/compiled.h"
#include "kernels/vector/page_prefetch.h"

#ifdef TS_ONE_CELL

// The line to the south has just been stored node by node, and a vector of it would have to wait.
TS_INLINE double finish_node(const double scaled[TS_DIRECTIONS], double known, double south,
                             double south_east, double west) {
  return fused_subtract(known - scaled[TS_MS] * south - scaled[TS_MSE] * south_east, scaled[TS_MW],
                        west);
}

// One recurrence leaves the core waiting, so the line to the north follows one node behind. It is
// one node shorter, and may be empty.
TS_INLINE void finish_lines(const interior_line *line, const double *known,
                            const double *known_to_north, const double scaled[TS_DIRECTIONS]) {
  double south = *neighbour(line, 0, TS_MSE), north = *neighbour(line, 0, TS_MNW);
  double west = *neighbour(line, 0, TS_MC) =
      finish_node(scaled, known[0], *neighbour(line, 0, TS_MS), south, *neighbour(line, 0, TS_MW));
  _Pragma("GCC unroll 1") for (int i = 1; i < line->length; i++) {
    TS_LOOP("node");
    prefetch_streams(line, 2 * (ptrdiff_t)i); // here, since the recurrence has time to spare
    const double south_east = *neighbour(line, i, TS_MSE);
    const double centre = finish_node(scaled, known[i], south, south_east, west);
    *neighbour(line, i, TS_MC) = centre;
    *neighbour(line, i, TS_MNW) = north =
        finish_node(scaled, known_to_north[i - 1], west, centre, north);
    west = centre;
    south = south_east;
  }
}

// A residual takes all directions, and a sweep those that are not left to finish_node.
TS_INLINE void subtract_neighbours(const interior_line *line, double scale,
                                   const double scaled[TS_DIRECTIONS], int directions,
                                   double *known) {
  for (int d = 0; d < line->length; d += VECTOR) {
    TS_LOOP("vector");
    if (directions == TS_DIRECTIONS)
      prefetch_streams(line, d);
    vec sum[2] = {scale * vec_load(line->f + d), vec_splat(-0.0)};
    TS_UNROLL
    for (int w = 0; w < directions; w++)
      sum[w % 2] -= scaled[w] * vec_load(neighbour(line, d, w));
    vec_store(known + d, sum[0] + sum[1]);
  }
}

// A cell on its own has its loop split as in Algorithm 1: whole vectors first, then the recurrence.
TS_INLINE void pass(const ts_operator *op, double *u, const double *f, ts_residual_sink *sink) {
  const int n = op->n;
  const ts_planes planes = ts_planes_of(op);
  const double *stencil = op->data;
  const double scale = sink ? 1 : 1 / stencil[TS_MC];
  double scaled[TS_DIRECTIONS];
  TS_UNROLL
  for (int w = 0; w < TS_DIRECTIONS; w++)
    scaled[w] = scale * stencil[w];
  _Alignas(64) double known[2][TS_MOST_INTERVALS + TS_PADDING];
  for (int k = planes.first; k < planes.end; k++)
    for (int j = 1; j <= n - 2 - k; j += sink ? 1 : 2) {
      TS_LOOP("line");
      const interior_line line = find_line(n, j, k, u, f);
      if (sink) {
        subtract_neighbours(&line, scale, scaled, TS_DIRECTIONS, (double *)sink->line + 1);
        FOR_WIDTH(ts_consume_line)(sink, n, j, k);
        continue;
      }
      subtract_neighbours(&line, scale, scaled, TS_MS, known[0]);
      const interior_line north = find_line(n, j + 1, k, u, f);
      subtract_neighbours(&north, scale, scaled, TS_MS, known[1]);
      finish_lines(&line, known[0], known[1], scaled);
    }
}

DEFINE_KERNEL(FOR_WIDTH(ts_constant), TS_DATA_CONSTANT, pass);

#else

TS_INLINE void pass(pass_kind kind, const ts_operator *op, pack *u, const pack *f,
                    const pack *diagonal, ts_residual_sink *sink) {
  const int n = op->n, sign = sign_of(kind);
  const ts_planes planes = ts_planes_of(op);
  const pack *stencil = op->data;
  pack weights[TS_DIRECTIONS];
  TS_UNROLL
  for (int w = 0; w < TS_DIRECTIONS; w++)
    weights[w] = stencil[w];
  for (int plane = planes.first; plane < planes.end; plane++) {
    const int k = plane_in_turn(sign, plane, planes);
    open_pages_of_plane(sign, n, k + sign, u, f);
    for (int row = 1; row <= n - 2 - k; row++) {
      TS_LOOP("line");
      const int j = in_turn(sign, row, n - 2 - k);
      const interior_line line = find_signed_line(sign, n, j, k, u, f);
      prefetch_gap(&line);
      pack west = *neighbour(&line, 0, TS_MW);
      for (int i = 0; i < line.length; i++) {
        TS_LOOP("node");
        prefetch_streams(&line, i);
        if (is_shifted(kind))
          weights[TS_MC] = shifted_centre(kind, stencil[TS_MC], diagonal, f, &line, i);
        if (kind == BALANCE)
          balance_node(weights, &line, i, sink);
        else
          update_node(weights, &line, i, &west, sink);
      }
      if (sink)
        FOR_WIDTH(ts_consume_line)(sink, n, j, k);
    }
  }
}

DEFINE_CYCLE_KERNEL(FOR_WIDTH(ts_constant), TS_DATA_CONSTANT, pass);
#endif
