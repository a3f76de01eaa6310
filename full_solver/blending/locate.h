// Finds the cell that holds a point of the curved domain, and the point's place in it.
#pragma once

#include "full_solver/mesh/box_tree.h"
#include "full_solver/parallel/world.h"
#include "kernels/geometry.h"

typedef struct {
  const ts_geometry *geometry;
  const ts_cell *cells;
  double *sizes; // of the blended cells
  ts_box_tree tree;
} ts_locator;

typedef struct {
  int64_t cell;          // its global number, or -1 if the point is outside
  int32_t index;         // among the locator's cells, or -1 if it is not one of them
  double barycentric[4]; // by the corners of the ts_cell: node (i,j,k) has (n-i-j-k, i, j, k) / n
  double distance;       // 0, or how far outside the point lies
} ts_location;

// The geometry and the cells must outlive the locator. The blending is called only for these
// cells, and never beyond them.
ts_status ts_locator_create(ts_arena *arena, const ts_geometry *geometry, const ts_cell *cells,
                            int32_t count, ts_locator *locator, ts_error *error);

// A blended boundary only approximates the true one, so a point that is outside by less than a
// hundredth of a cell's size gets the nearest place inside. A point between cells gets one of
// them, and the same however the cells are shared out.
//
// Collective, with the same point on all ranks, whose locators have different cells. All get the
// location, and one of them an `index`. A point outside is an error.
ts_status ts_locate_on_ranks(ts_world world, const ts_locator *locator, const double point[3],
                             ts_location *location, ts_error *error);
