// The paper's symmetric surrogate: a polynomial for each of the seven directions of an edge, taken
// at the edge's midpoint. Both ends get the same weight, and the centre follows from the row sum.
#pragma once

#include "kernels/surrogate.h"

enum { TS_MAX_SYMMETRIC_DEGREE = 8, TS_MAX_SYMMETRIC_TERMS = 165 };

// The weight of an edge with its midpoint at (i,j,k) is the polynomial at (i,j,k) / n - 1/4, over
// n. So it has a meaning on every level. Terms above the degree are zero.
typedef struct {
  int degree;
  double coefficient[TS_FORWARD][TS_MAX_SYMMETRIC_TERMS];
} ts_symmetric;

// The variable that belongs to an index. About the cell's centroid, high powers stay small. It is
// exact for nodes and midpoints, since n is a power of two.
TS_INLINE double ts_centred(int n, double index) {
  return index / n - 0.25;
}

// The plain evaluation, at an interior node.
void ts_symmetric_evaluate(const ts_symmetric *surrogate, int n, ts_node p,
                           double weights[TS_DIRECTIONS]);

// Fills one lane of TS_DATA_MIDPOINTS for an operator of `degree`, which is the surrogate's or
// more.
void ts_symmetric_pack(const ts_symmetric *surrogate, int n, int degree, int width, int lane,
                       double *data);
