#include "full_solver/parallel/sides.h"

#include <string.h>

static ts_side_view view_of(const ts_sides *sides, int32_t side) {
  return ts_view_side(sides->traces.surface, &sides->interface->sides[side]);
}

void ts_prefetch_sides(const ts_sides *sides, int32_t primitive) {
  enum { LINE = 64, BYTES_AHEAD = 4096 };
  const ts_interface *interface = sides->interface;
  const ts_precision precision = sides->traces.precision;
  const ptrdiff_t bytes = sides->nodes * (ptrdiff_t)ts_value_bytes(precision);
  const int32_t ahead = 2 * (int32_t)(BYTES_AHEAD / (bytes + 2 * LINE));
  const int32_t all = interface->first_side[interface->count];
  for (int32_t s = interface->first_side[primitive] + ahead;
       s < interface->first_side[primitive + 1] + ahead && s < all; s++) {
    const char *first = ts_advance(precision, sides->traces.values, view_of(sides, s).first);
    for (ptrdiff_t at = 0; at < bytes + LINE - 1; at += LINE)
      __builtin_prefetch(first + at, 1);
  }
}

void ts_gather_sides(const ts_sides *sides, int32_t primitive, double *restrict sum) {
  const int32_t *first_side = sides->interface->first_side + primitive;
  const ts_precision precision = sides->traces.precision;
  const void *values = sides->traces.values;
  const ptrdiff_t nodes = sides->nodes;
  if (first_side[1] - first_side[0] == 2) {
    const ts_side_view a = view_of(sides, first_side[0]), b = view_of(sides, first_side[0] + 1);
    for (ptrdiff_t e = 0; e < nodes; e++)
      sum[e] = ts_value(precision, values, a.first + a.order[e]) +
               ts_value(precision, values, b.first + b.order[e]);
    return;
  }
  memset(sum, 0, (size_t)nodes * sizeof *sum);
  for (int32_t s = first_side[0]; s < first_side[1]; s++) {
    const ts_side_view side = view_of(sides, s);
    for (ptrdiff_t e = 0; e < nodes; e++)
      sum[e] += ts_value(precision, values, side.first + side.order[e]);
  }
}

void ts_gather_rims(const ts_sides *sides, int32_t face, double *restrict sum) {
  const int32_t *first_side = sides->interface->first_side + face;
  const ts_traces traces = sides->traces;
  const ptrdiff_t nodes = ts_face_rim_nodes(traces.surface->n);
  memset(sum, 0, (size_t)nodes * sizeof *sum);
  for (int32_t s = first_side[0]; s < first_side[1]; s++) {
    const ts_side_view side = view_of(sides, s);
    for (ptrdiff_t e = 0; e < nodes; e++)
      sum[e] += ts_value(traces.precision, traces.values,
                         side.first + side.order[traces.surface->face_rim[e]]);
  }
}

void ts_scatter_sides(const ts_sides *sides, int32_t primitive, const double *restrict values) {
  const int32_t *first_side = sides->interface->first_side + primitive;
  const ts_traces traces = sides->traces;
  const ptrdiff_t nodes = sides->nodes;
  for (int32_t s = first_side[0]; s < first_side[1]; s++) {
    const ts_side_view side = view_of(sides, s);
    for (ptrdiff_t e = 0; e < nodes; e++)
      ts_set_value(traces.precision, traces.values, side.first + side.order[e], values[e]);
  }
}
