// Between the traces of a rank's cells and its primitives, which have their nodes in another order.
#pragma once

#include "full_solver/parallel/interface.h"
#include "kernels/surface.h"

// The traces of a rank's cells on one level, surface->trace_stride values apart.
typedef struct {
  const ts_surface *surface;
  void *values;
  ts_precision precision;
} ts_traces;

// The sides of the primitives of one dimension, each of so many nodes.
typedef struct {
  const ts_interface *interface;
  ts_traces traces;
  int dimension;
  ptrdiff_t nodes;
} ts_sides;

// One cell's values at a primitive: node e of the primitive is at first + order[e] in the traces.
typedef struct {
  ptrdiff_t first;
  const int32_t *order;
} ts_side_view;

static inline ts_side_view ts_view_side(const ts_surface *surface, const ts_side *side) {
  return (ts_side_view){side->cell * surface->trace_stride + surface->parts[side->part].first,
                        ts_surface_order(surface, ts_part_dimension(side->part), side->corner)};
}

// Adds up the shares of a primitive's sides.
void ts_gather_sides(const ts_sides *sides, int32_t primitive, double *restrict sum);

// The same for the rim of a face, in the order of surface->face_rim.
void ts_gather_rims(const ts_sides *sides, int32_t face, double *restrict sum);

void ts_scatter_sides(const ts_sides *sides, int32_t primitive, const double *restrict values);

// Asks for the shares that the next primitives will need. It is called for each in turn.
void ts_prefetch_sides(const ts_sides *sides, int32_t primitive);
