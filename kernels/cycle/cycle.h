// The kernels of auto's cycle. They work on a vector of interleaved cells, in either precision,
// and on an operator in edge form: one weight for each fine edge, the same from both its ends.
#pragma once

#include "kernels/kernel.h"
#include "kernels/surface.h"

// The terms of a polynomial in the two coordinates (s,t) of a face, and the place of s^a t^b.
TS_INLINE int ts_face_terms(int degree) {
  return (degree + 1) * (degree + 2) / 2;
}

TS_INLINE int ts_face_term(int a, int b) {
  return ts_face_terms(a + b - 1) + b;
}

// The cells' shares of the weights of all edges that touch the surface.
typedef struct {
  int degree;
  // [part][link][face term], where s and t are a node's barycentric coordinates for the part's
  // second and third corner, times n. If it is NULL, the weights are in `edges`.
  const void *polynomials;
  const void *edges;    // TS_DATA_EDGES
  const void *diagonal; // a field of shares that is added to the centre weights, or NULL
} ts_surface_weights;

// A node's incomplete factors: one for each forward direction, and then the pivot's.
enum { TS_ILU_PIVOT = TS_FORWARD, TS_ILU_VALUES };

// Fields and factors need so many nodes of zeros on both sides, for ILU's links out of the cell.
enum { TS_ILU_MARGIN = 4 };

// The fine elements' faces lie in planes of six directions.
enum { TS_PLANE_FAMILIES = 6 };

TS_INLINE ptrdiff_t ts_plane_count(int n) {
  return TS_PLANE_FAMILIES * (n + 1);
}

// The matrices of cells with their surfaces, where the weights are the sums over all cells.
typedef struct {
  const ts_surface *surface, *finer;
  const void *edges;     // the cells' own, as TS_DATA_EDGES
  const void *centres;   // on the surface, and 0 where a node is fixed
  const void *midpoints; // the edges within the surface; see `surface_edges`
  unsigned lanes;        // a bit for each cell that is to be corrected
  const void *diagonal;  // added to the centres inside, or NULL
} ts_closed_cells;

// `shares` and `scales` have one value for each lane and each place in a trace, up to its stride.
typedef struct {
  int width;
  const ts_kernel *constant, *polynomial, *edges;
  void (*prolongate)(int n, ts_planes planes, double weight, const void *coarse, void *fine);

  // The residual on the surface, from the fluxes.
  void (*surface_balance)(const ts_surface *surface, ts_surface_weights weights, const void *u,
                          const void *f, void *shares);
  // The centre weights. If `for_jacobi`, they are raised where that is needed for Jacobi's method
  // on the surface nodes to converge.
  void (*surface_centres)(const ts_surface *surface, ts_surface_weights weights, bool for_jacobi,
                          void *shares);
  // The weights of the edges within the surface, each at its midpoint's place in the traces of
  // `finer`, which has twice the intervals. The other places are left alone.
  void (*surface_edges)(const ts_surface *surface, ts_surface_weights weights,
                        const ts_surface *finer, void *shares);
  // Adds the restricted shares to `coarse`.
  void (*restrict_shares)(const ts_surface *surface, const void *shares, void *coarse);

  // To and from trace[lane * trace_stride + place]. With `index`, place p is values[index[p]].
  void (*write_traces)(const ts_surface *surface, const void *values, const int32_t *index,
                       void *trace);
  void (*read_traces)(const ts_surface *surface, const void *trace, void *shares);
  // u += scales * trace, on the surface.
  void (*add_traces)(const ts_surface *surface, const void *trace, const void *scales, void *u);

  // Fills TS_ILU_VALUES values for each node: its forward weights, and then its centre, which is
  // infinite where the node is not to be corrected.
  void (*gather_rows)(const ts_closed_cells *cells, void *rows);
  // Turns the rows into factors. The share `caution` of what is dropped goes to the pivots; at 1
  // the factors are sure to converge.
  void (*ilu_factor)(int n, double caution, void *rows);
  // `r` has the residual of all nodes, and is overwritten. Adds the correction to u inside, and
  // leaves that of the surface in `shares`. On the surface, the residual is first multiplied by
  // `before`, and the correction at last by `after`; NULL stands for 1.
  void (*ilu_correct)(const ts_surface *surface, const void *factors, const void *before,
                      const void *after, void *r, void *shares, void *u);
  // Sets a field on the surface.
  void (*place_surface)(const ts_surface *surface, const void *shares, void *field);

  // From the rows, each plane's damped step for a residual of 1, or 0 if it does not pay to move
  // it. Returns whether any does. `inverses` and `scratch` hold all planes.
  bool (*weigh_planes)(int n, double damping, const void *rows, void *inverses, void *scratch);
  void (*find_plane_steps)(int n, const void *factors, const void *inverses, const void *r,
                           void *steps);
  // Adds the steps to u inside, and to `shares` on the surface.
  void (*take_plane_steps)(const ts_surface *surface, const void *steps, void *shares, void *u);
} ts_cycle_kernels;
