// A cell's 14 parts: its four vertices, six edges and four faces.
#pragma once

#include "kernels/lattice.h"

enum { TS_PARTS = 14, TS_CELL_EDGES = 6, TS_PART_DIMENSIONS = 3 };

// The parts of dimension d are ts_first_part[d] up to ts_first_part[d + 1].
static const int ts_first_part[TS_PART_DIMENSIONS + 1] = {0, 4, 10, TS_PARTS};

// The corners that span each part, as in ts_node_mask.
static const int ts_part_mask[TS_PARTS] = {1, 2, 4, 8, 3, 5, 6, 9, 10, 12, 7, 11, 13, 14};

TS_INLINE int ts_part_dimension(int part) {
  return (part >= ts_first_part[1]) + (part >= ts_first_part[2]);
}

// The nodes in the interior of one vertex, edge or face.
TS_INLINE ptrdiff_t ts_part_nodes(int dimension, int n) {
  return dimension == 0 ? 1 : dimension == 1 ? n - 1 : (ptrdiff_t)(n - 1) * (n - 2) / 2;
}

// Only a part with the cell's last corner leaves plane 0.
TS_INLINE bool ts_part_rises(int part) {
  return ts_part_mask[part] >> 3;
}

// The rows of a face's interior that lie in these planes.
TS_INLINE ts_planes ts_face_rows_in(int n, int part, ts_planes planes) {
  if (ts_part_rises(part))
    return ts_planes_within(planes, 1, n - 1);
  return (ts_planes){1, planes.first <= 0 && planes.end > 0 ? n - 1 : 1};
}

// The outermost nodes in the interior of a face.
TS_INLINE ptrdiff_t ts_face_rim_nodes(int n) {
  return n > 3 ? 3 * (n - 3) : 0;
}

// Whether a face is large enough to be sent ahead of its rim.
TS_INLINE bool ts_faces_leave_early(int n) {
  return n >= 32;
}

// The part's corners in rising order; returns their number.
TS_INLINE int ts_part_corners(int part, int corners[3]) {
  int count = 0;
  for (int m = 0; m < 4 && count < 3; m++)
    if (ts_part_mask[part] >> m & 1)
      corners[count++] = m;
  return count;
}

TS_INLINE int ts_part_of_mask(int mask) {
  int part = 0;
  while (part < TS_PARTS - 1 && ts_part_mask[part] != mask)
    part++;
  return part;
}

// A node's place among the nodes of its part, when the part's corners are taken in this order.
TS_INLINE ptrdiff_t ts_place_in_part(int dimension, int n, const int corners[3],
                                     const int barycentric[4]) {
  const ptrdiff_t along = dimension > 0 ? barycentric[corners[1]] - 1 : 0;
  return dimension < 2 ? along : along + ts_line_start(n - 3, barycentric[corners[2]] - 1, 0);
}
