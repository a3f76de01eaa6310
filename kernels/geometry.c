#include "kernels/geometry.h"

#include "kernels/dispatch.h"

#include <float.h>
#include <math.h>
#include <string.h>

ts_frame ts_frame_of(ts_lanes lanes, int n) {
  ts_frame frame = {.lanes = lanes, .n = n};
  // The lanes repeat to fill a vector.
  for (int lane = 0; lane < TS_MAX_WIDTH; lane++) {
    const ts_cell *cell = &lanes.cells[lane & (lanes.width - 1)];
    for (int m = 0; m < 4; m++) {
      const double *v = cell->corner[m];
      const double point[4] = {v[0], v[1], v[2], sqrt(v[0] * v[0] + v[1] * v[1] + v[2] * v[2])};
      for (int axis = 0; axis < 4; axis++)
        if (m == 0)
          frame.origin[axis][lane] = point[axis];
        else
          frame.step[m - 1][axis][lane] = (point[axis] - frame.origin[axis][lane]) / n;
    }
  }
  return frame;
}

enum { BLEND_CHUNK = 256 };

static void given_corners(const ts_cell *cell, double corners[4][3]) {
  for (int m = 0; m < 4; m++)
    memcpy(corners[cell->given_as[m]], cell->corner[m], sizeof corners[m]);
}

// The caller's blending sees one cell at a time, with its corners in the caller's order.
static void blend_lane(const ts_frame *frame, int lane, int count, const ts_node *nodes,
                       double *const xyz[3]) {
  const ts_cell *cell = &frame->lanes.cells[lane];
  const int width = frame->lanes.width;
  double corners[4][3], barycentric[4][BLEND_CHUNK], point[3][BLEND_CHUNK];
  given_corners(cell, corners);
  const double step = 1.0 / frame->n;
  for (int p = 0; p < count; p++) {
    const ts_node node = nodes[p];
    const int weight[4] = {frame->n - node.i - node.j - node.k, node.i, node.j, node.k};
    for (int m = 0; m < 4; m++)
      barycentric[cell->given_as[m]][p] = weight[m] * step;
    for (int axis = 0; axis < 3; axis++)
      point[axis][p] = xyz[axis][p * width + lane];
  }
  const double *const rows[4] = {barycentric[0], barycentric[1], barycentric[2], barycentric[3]};
  const ts_geometry *geometry = frame->lanes.geometry;
  geometry->blend(geometry->blend_user, cell->id, corners, (size_t)count, rows, point[0], point[1],
                  point[2]);
  for (int axis = 0; axis < 3; axis++)
    for (int p = 0; p < count; p++)
      xyz[axis][p * width + lane] = point[axis][p];
}

void ts_frame_map(const ts_frame *frame, ptrdiff_t count, const ts_node *nodes,
                  double *const xyz[3]) {
  const ts_lanes lanes = frame->lanes;
  ts_lane_kernels_of(lanes.geometry->isa, lanes.width)->place(frame, count, nodes, xyz);
  if (lanes.geometry->blend_kind != TS_BLEND_CALLBACK)
    return;
  for (ptrdiff_t done = 0; done < count; done += BLEND_CHUNK) {
    const ptrdiff_t skip = done * lanes.width;
    double *const rest[3] = {xyz[0] + skip, xyz[1] + skip, xyz[2] + skip};
    for (int lane = 0; lane < lanes.width; lane++)
      blend_lane(frame, lane, count - done < BLEND_CHUNK ? (int)(count - done) : BLEND_CHUNK,
                 nodes + done, rest);
  }
}

void ts_frame_map_line(const ts_frame *frame, int j, int k, double *const xyz[3]) {
  const ts_geometry *geometry = frame->lanes.geometry;
  if (geometry->blend_kind != TS_BLEND_CALLBACK) {
    ts_lane_kernels_of(geometry->isa, frame->lanes.width)->place_line(frame, j, k, xyz);
    return;
  }
  ts_node nodes[TS_LONGEST_LINE];
  const int count = frame->n - j - k + 1;
  for (int i = 0; i < count; i++)
    nodes[i] = (ts_node){i, j, k};
  ts_frame_map(frame, count, nodes, xyz);
}

void ts_map_nodes(ts_lanes lanes, int n, ptrdiff_t count, const ts_node *nodes,
                  double *const xyz[3]) {
  const ts_frame frame = ts_frame_of(lanes, n);
  ts_frame_map(&frame, count, nodes, xyz);
}

static void evaluate_lane(ts_lanes lanes, ts_field field, int lane, ptrdiff_t count,
                          const double *const xyz[3], double *interleaved) {
  double corners[4][3], point[3][BLEND_CHUNK], values[BLEND_CHUNK];
  given_corners(&lanes.cells[lane], corners);
  for (ptrdiff_t first = lane; first < count; first += BLEND_CHUNK * lanes.width) {
    size_t points = 0;
    for (ptrdiff_t e = first; e < count && points < BLEND_CHUNK; e += lanes.width, points++)
      for (int axis = 0; axis < 3; axis++)
        point[axis][points] = xyz[axis][e];
    field.by_cell(field.user, lanes.cells[lane].id, corners, points, point[0], point[1], point[2],
                  values);
    for (size_t p = 0; p < points; p++)
      interleaved[first + (ptrdiff_t)p * lanes.width] = values[p];
  }
}

void ts_evaluate_field(ts_lanes lanes, ts_field field, ptrdiff_t count, const double *const xyz[3],
                       double *values) {
  if (field.by_cell)
    for (int lane = 0; lane < lanes.width; lane++)
      evaluate_lane(lanes, field, lane, count, xyz, values);
  else
    field.evaluate(field.user, (size_t)count, xyz[0], xyz[1], xyz[2], values);
}

static ts_bounded_field coefficient_of(const ts_geometry *g) {
  return (ts_bounded_field){{g->coefficient, g->user, g->cell_coefficient},
                            DBL_MIN,
                            "the coefficient k is not positive and finite"};
}

void ts_evaluate_bounded(ts_lanes lanes, ts_bounded_field bounded, ptrdiff_t count,
                         const double *const xyz[3], double *values, ts_bad_value *first) {
  ts_evaluate_field(lanes, bounded.field, count, xyz, values);
  int64_t bad = 0;
  for (ptrdiff_t e = 0; e < count; e++)
    bad += !(values[e] >= bounded.least) | !(values[e] <= DBL_MAX);
  for (ptrdiff_t e = 0; bad && e < count; e++) {
    if (values[e] >= bounded.least && values[e] <= DBL_MAX)
      continue;
    if (first && !first->rule && isfinite(xyz[0][e] + xyz[1][e] + xyz[2][e]))
      *first = (ts_bad_value){bounded.complaint, values[e], {xyz[0][e], xyz[1][e], xyz[2][e]}};
    values[e] = NAN;
  }
}

void ts_point_coefficients(ts_lanes lanes, ptrdiff_t count, const double *x, const double *y,
                           const double *z, double *coefficients) {
  ts_evaluate_bounded(lanes, coefficient_of(lanes.geometry), count,
                      (const double *const[3]){x, y, z}, coefficients, lanes.geometry->bad_value);
}

static void evaluate_at_centroids(ts_lanes lanes, ts_bounded_field bounded, ptrdiff_t count,
                                  const double *corners[4][3], double *values) {
  double centroid[3][BLEND_CHUNK];
  for (ptrdiff_t done = 0; done < count; done += BLEND_CHUNK) {
    const ptrdiff_t chunk = count - done < BLEND_CHUNK ? count - done : BLEND_CHUNK;
    for (int axis = 0; axis < 3; axis++)
      for (ptrdiff_t e = done; e < done + chunk; e++)
        centroid[axis][e - done] = 0.25 * (corners[0][axis][e] + corners[1][axis][e] +
                                           corners[2][axis][e] + corners[3][axis][e]);
    ts_evaluate_bounded(lanes, bounded, chunk,
                        (const double *const[3]){centroid[0], centroid[1], centroid[2]},
                        values + done, lanes.geometry->bad_value);
  }
}

void ts_element_coefficients(ts_lanes lanes, ptrdiff_t count, const double *corners[4][3],
                             double *coefficients) {
  evaluate_at_centroids(lanes, coefficient_of(lanes.geometry), count, corners, coefficients);
}

void ts_element_reactions(ts_lanes lanes, ptrdiff_t count, const double *corners[4][3],
                          double *reactions) {
  const ts_bounded_field reaction = {lanes.geometry->reaction, 0,
                                     "the reaction c is negative or not finite"};
  evaluate_at_centroids(lanes, reaction, count, corners, reactions);
}

ts_status ts_explain_not_finite(const ts_geometry *geometry, ts_error *error) {
  const ts_bad_value *bad = geometry->bad_value;
  const ts_error start = *error;
  if (bad && bad->rule)
    return TS_FAIL(error, TS_BAD_INPUT, "%.200s: %s: it is %g at (%g, %g, %g)", start.message,
                   bad->rule, bad->value, bad->point[0], bad->point[1], bad->point[2]);
  return TS_FAIL(error, TS_BAD_INPUT, "%.200s: the blending is not finite, or flattens an element",
                 start.message);
}

// Zero times a value is zero, unless the value is not finite.
bool ts_all_finite(const double *values, ptrdiff_t count) {
  double zeros[TS_MAX_WIDTH] = {0};
  ptrdiff_t e = 0;
  for (; e + TS_MAX_WIDTH <= count; e += TS_MAX_WIDTH)
    for (int lane = 0; lane < TS_MAX_WIDTH; lane++)
      zeros[lane] += 0 * values[e + lane];
  for (; e < count; e++)
    zeros[0] += 0 * values[e];
  for (int lane = 1; lane < TS_MAX_WIDTH; lane++)
    zeros[0] += zeros[lane];
  return zeros[0] == 0;
}
