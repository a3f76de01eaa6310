#include "harness/study/numerics/slice.h"

#include "full_solver/mesh/points.h"

#include <math.h>

// Keeps pixels that lie on the border of two elements, or on a boundary, from being lost.
#define SLACK 1e-9

typedef struct {
  double corner[4][3], value[4][TS_SLICE_FIELDS];
} element;

void ts_raster_clear(ts_raster *slice, double z, double half_width) {
  slice->z = z;
  slice->half_width = half_width;
  for (int y = 0; y < TS_SLICE_PIXELS; y++)
    for (int x = 0; x < TS_SLICE_PIXELS; x++)
      for (int f = 0; f < TS_SLICE_FIELDS; f++)
        slice->values[y][x][f] = NAN;
}

double ts_raster_position(const ts_raster *slice, int pixel) {
  return slice->half_width * (2 * pixel - (TS_SLICE_PIXELS - 1)) / (TS_SLICE_PIXELS - 1);
}

static double pixel_at(const ts_raster *slice, double position) {
  return (position / slice->half_width + 1) * (TS_SLICE_PIXELS - 1) / 2;
}

// Six times the signed volume, with corner `replaced` moved to `point`.
static double volume(const element *e, int replaced, const double point[3]) {
  const double *corner[4] = {e->corner[0], e->corner[1], e->corner[2], e->corner[3]};
  corner[replaced] = point;
  return ts_orientation(corner);
}

static void paint_pixel(ts_raster *slice, const element *e, int x, int y) {
  const double point[3] = {ts_raster_position(slice, x), ts_raster_position(slice, y), slice->z};
  const double whole = volume(e, 0, e->corner[0]);
  double values[TS_SLICE_FIELDS] = {0};
  for (int m = 0; m < 4; m++) {
    const double weight = volume(e, m, point) / whole;
    if (!(weight >= -SLACK))
      return;
    for (int f = 0; f < TS_SLICE_FIELDS; f++)
      values[f] += weight * e->value[m][f];
  }
  for (int f = 0; f < TS_SLICE_FIELDS; f++)
    slice->values[y][x][f] = values[f];
}

static void paint_element(ts_raster *slice, const element *e) {
  double low[3], high[3];
  for (int a = 0; a < 3; a++) {
    low[a] = fmin(fmin(e->corner[0][a], e->corner[1][a]), fmin(e->corner[2][a], e->corner[3][a]));
    high[a] = fmax(fmax(e->corner[0][a], e->corner[1][a]), fmax(e->corner[2][a], e->corner[3][a]));
  }
  if (low[2] > slice->z + SLACK || high[2] < slice->z - SLACK)
    return;
  int first[2], last[2];
  for (int a = 0; a < 2; a++) {
    first[a] = (int)fmax(0, floor(pixel_at(slice, low[a])));
    last[a] = (int)fmin(TS_SLICE_PIXELS - 1, ceil(pixel_at(slice, high[a])));
  }
  for (int y = first[1]; y <= last[1]; y++)
    for (int x = first[0]; x <= last[0]; x++)
      paint_pixel(slice, e, x, y);
}

static bool gather(int n, ts_node start, int type, double *const xyz[3],
                   double *const fields[TS_SLICE_FIELDS], element *e) {
  for (int m = 0; m < 4; m++) {
    const ts_node p = ts_neighbour(start, ts_element_corners[type][m]);
    if (!ts_in_cell(n, p))
      return false;
    const ptrdiff_t at = ts_index(n, p);
    for (int axis = 0; axis < 3; axis++)
      e->corner[m][axis] = xyz[axis][at];
    for (int f = 0; f < TS_SLICE_FIELDS; f++)
      e->value[m][f] = fields[f][at];
  }
  return true;
}

void ts_raster_add_cell(ts_raster *slice, int n, double *const xyz[3],
                        double *const fields[TS_SLICE_FIELDS]) {
  for (int k = 0; k < n; k++)
    for (int j = 0; j + k <= n; j++)
      for (int i = 0; i + j + k <= n; i++)
        for (int type = 0; type < TS_ELEMENT_TYPES; type++) {
          element e;
          if (gather(n, (ts_node){i, j, k}, type, xyz, fields, &e))
            paint_element(slice, &e);
        }
}
