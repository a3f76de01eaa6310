// Where a cell's nodes lie, and the exact stencils that follow from it.
#pragma once

#include "kernels/isa.h"
#include "kernels/lattice.h"

typedef struct {
  int64_t id;
  double corner[4][3];
  uint8_t given_as[4]; // corner m is the caller's corner given_as[m]
} ts_cell;

// These three have the shape and meaning of their namesakes in twoscale.h.
typedef void ts_blend_function(void *user, int64_t cell, const double corners[4][3], size_t count,
                               const double *const barycentric[4], double *x, double *y, double *z);
typedef void ts_field_function(void *user, size_t count, const double *x, const double *y,
                               const double *z, double *values);

typedef void ts_cell_field_function(void *user, int64_t cell, const double corners[4][3],
                                    size_t count, const double *x, const double *y, const double *z,
                                    double *values);

// It has one function or none.
typedef struct {
  ts_field_function *evaluate;
  void *user;
  ts_cell_field_function *by_cell;
} ts_field;

static inline bool ts_has_function(ts_field field) {
  return field.evaluate || field.by_cell;
}

// The first value of a field that was out of range.
typedef struct {
  const char *rule; // that it broke, or NULL
  double value, point[3];
} ts_bad_value;

typedef enum { TS_BLEND_NONE, TS_BLEND_SHELL, TS_BLEND_CALLBACK } ts_blend_kind;

typedef struct {
  ts_isa isa;
  ts_blend_kind blend_kind;
  ts_blend_function *blend;
  void *blend_user;
  ts_field_function *coefficient; // NULL for k = 1
  void *user;
  // The straight elements of the coarsest levels can lie far outside the curved domain. With fewer
  // intervals than this, ts_exact_stencils takes k at the blended image of the flat centroid.
  int straight_centroids_from;
  ts_cell_field_function *cell_coefficient; // in place of `coefficient`
  ts_field reaction;                        // c, which only the slab's operations know of
  ts_bad_value *bad_value;                  // may be NULL
} ts_geometry;

static inline bool ts_has_coefficient(const ts_geometry *geometry) {
  return geometry->coefficient || geometry->cell_coefficient;
}

// Whether all of a cell's fine elements of one type have the same matrix.
static inline bool ts_is_uniform(const ts_geometry *geometry) {
  return geometry->blend_kind == TS_BLEND_NONE && !ts_has_coefficient(geometry);
}

// Says why a stencil is not finite, after the words that are in the message already.
ts_status ts_explain_not_finite(const ts_geometry *geometry, ts_error *error);

// Cells that are stored interleaved: value[node * width + lane].
typedef struct {
  const ts_geometry *geometry;
  const ts_cell *cells; // one a lane
  int width;
} ts_lanes;

// The affine map of some lanes' lattice. Component 3 is the radius of the shell's blending.
typedef struct {
  ts_lanes lanes;
  int n;
  _Alignas(64) double origin[4][TS_MAX_WIDTH];
  double step[3][4][TS_MAX_WIDTH];
} ts_frame;

ts_frame ts_frame_of(ts_lanes lanes, int n);

// The blended coordinates xyz[axis][node * width + lane].
void ts_frame_map(const ts_frame *frame, ptrdiff_t count, const ts_node *nodes,
                  double *const xyz[3]);

// The same for all nodes of line (j,k).
void ts_frame_map_line(const ts_frame *frame, int j, int k, double *const xyz[3]);

// The same without a frame at hand.
void ts_map_nodes(ts_lanes lanes, int n, ptrdiff_t count, const ts_node *nodes,
                  double *const xyz[3]);

// weights[direction * stride + node * width + lane], for all 15 directions. A node on the cell's
// surface gets the share of the elements inside the cell.
void ts_exact_stencils(ts_lanes lanes, int n, ptrdiff_t count, const ts_node *nodes,
                       ptrdiff_t stride, double *weights);

// k at the centroids of `count` elements with the corners[corner][axis][element]. A value that is
// not positive becomes NaN, which shows in every stencil and residual made from it.
void ts_element_coefficients(ts_lanes lanes, ptrdiff_t count, const double *corners[4][3],
                             double *coefficients);

// The same for the reaction, which must not be negative.
void ts_element_reactions(ts_lanes lanes, ptrdiff_t count, const double *corners[4][3],
                          double *reactions);

// At blended points, which are interleaved like the lanes.
void ts_evaluate_field(ts_lanes lanes, ts_field field, ptrdiff_t count, const double *const xyz[3],
                       double *values);

// A field whose values must be finite, and no less than `least`.
typedef struct {
  ts_field field;
  double least;
  const char *complaint;
} ts_bounded_field;

// A value that breaks the rule becomes NaN, and is noted in `first` unless that is NULL or has one.
void ts_evaluate_bounded(ts_lanes lanes, ts_bounded_field bounded, ptrdiff_t count,
                         const double *const xyz[3], double *values, ts_bad_value *first);

// Whether a geometry or a field has led to numbers, and not to NaN or infinity.
bool ts_all_finite(const double *values, ptrdiff_t count);

// k at blended points, which are interleaved like the lanes; NaN where it is not positive.
void ts_point_coefficients(ts_lanes lanes, ptrdiff_t count, const double *x, const double *y,
                           const double *z, double *coefficients);
