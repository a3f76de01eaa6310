// A cut through a finite element solution, on a square raster.
#pragma once

#include "kernels/lattice.h"

enum { TS_SLICE_PIXELS = 121, TS_SLICE_FIELDS = 2 };

typedef struct {
  double z, half_width;
  double values[TS_SLICE_PIXELS][TS_SLICE_PIXELS][TS_SLICE_FIELDS]; // [y][x]; NaN off the mesh
} ts_raster;

// An empty raster on the plane at `z`, from -half_width to half_width in x and y.
void ts_raster_clear(ts_raster *slice, double z, double half_width);

// The x or y of a pixel's centre.
double ts_raster_position(const ts_raster *slice, int pixel);

// Interpolates one cell's nodal fields, which are in lattice order, linearly on its fine elements.
void ts_raster_add_cell(ts_raster *slice, int n, double *const xyz[3],
                        double *const fields[TS_SLICE_FIELDS]);
