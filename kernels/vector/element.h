// The geometry of a linear tetrahedral element, for the code compiled for each instruction set.
#pragma once

#include "kernels/vector/vector.h"

typedef struct {
  pack x, y, z;
} triple;

#ifndef TS_ONE_CELL
TS_INLINE triple load_point(const double *const xyz[3], ptrdiff_t at) {
  return (triple){vec_load(xyz[0] + at), vec_load(xyz[1] + at), vec_load(xyz[2] + at)};
}
#endif

TS_INLINE triple minus(triple a, triple b) {
  return (triple){a.x - b.x, a.y - b.y, a.z - b.z};
}

TS_INLINE triple cross(triple a, triple b) {
  return (triple){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

TS_INLINE pack dot(triple a, triple b) {
  return a.x * b.x + a.y * b.y + a.z * b.z;
}

// Entry (m, l) of the element matrix is scale * dot(normal[m - 1], normal[l - 1]) for m, l > 0.
typedef struct {
  triple normal[3];
  pack scale;
} element;

// From the edges that leave corner 0.
TS_INLINE element element_of(triple a, triple b, triple c) {
  const triple first = cross(b, c);
  return (element){{first, cross(c, a), cross(a, b)}, (1.0 / 6) / pack_abs(dot(a, first))};
}

// Adds corner 0's row of star element e to a stencil, except for the centre, which it returns.
TS_INLINE pack add_star_element(int e, const triple edges[TS_NEIGHBOURS], const pack *coefficient,
                                pack weights[TS_DIRECTIONS]) {
  const int *corner = ts_star[e];
  const element shape = element_of(edges[corner[0]], edges[corner[1]], edges[corner[2]]);
  const triple *normal = shape.normal;
  const triple sum = {normal[0].x + normal[1].x + normal[2].x,
                      normal[0].y + normal[1].y + normal[2].y,
                      normal[0].z + normal[1].z + normal[2].z};
  const pack scale = coefficient ? shape.scale * *coefficient : shape.scale;
  TS_UNROLL
  for (int m = 0; m < 3; m++)
    weights[corner[m]] -= scale * dot(sum, normal[m]);
  return scale * dot(sum, sum);
}
