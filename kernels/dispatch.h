// The tables through which plain code reaches the code compiled for an instruction set.
#pragma once

#include "kernels/cycle/cycle.h"
#include "kernels/edges/edge_kernels.h"
#include "kernels/slab.h"

// The exact stencils are computed for so many nodes at once, counting each lane.
enum { TS_STAR_CHUNK = 64 };

// What works on interleaved cells.
typedef struct {
  const ts_kernel *constant, *stored, *ifem, *polynomial, *symmetric;

  // The flat or the shell's coordinates.
  void (*place)(const ts_frame *frame, ptrdiff_t count, const ts_node *nodes, double *const xyz[3]);
  void (*place_line)(const ts_frame *frame, int j, int k, double *const xyz[3]);

  // Takes the residual of the interior of line (j,k) from sink->line.
  void (*consume_line)(ts_residual_sink *sink, int n, int j, int k);
  // Adds the linear interpolant, times a weight.
  void (*prolongate)(int n, ts_planes planes, double weight, const void *coarse, void *fine);
  // Sets `fine` to an interpolant that is cubic along the coarse edges.
  void (*interpolate)(int n, const double *coarse, double *fine);

  // These four take the surface nodes of some planes.
  // The cells' shares of the residual, to trace[lane * stride + node].
  void (*surface_residual)(const ts_surface *surface, ts_planes planes, const double *weights,
                           const double *u, const double *f, double *trace);
  // The same for u = 0.
  void (*surface_source)(const ts_surface *surface, ts_planes planes, const double *f,
                         double *trace);
  // The residual, restricted and added to `coarse`.
  void (*surface_restrict)(const ts_surface *surface, ts_planes planes, const double *weights,
                           const double *u, const double *f, double *coarse);
  void (*surface_add)(const ts_surface *surface, ts_planes planes, const double *trace, double *u);
  // The shares of the centre weights on one part, to trace[lane * stride + node of the part].
  void (*surface_diagonal)(const ts_surface_part *part, const double *weights, ptrdiff_t stride,
                           double *trace);

  // Turns the exact values of line (j,k) into errors, and adds their squares and their maximum.
  void (*line_error)(int n, int j, int k, const double *u, const ts_counted_parts counted,
                     double *exact, ts_error_sums *sums);

  // Uniform in [0,1), from the sum of the barycentric coordinates times the corners' keys.
  void (*randomise)(int n, const uint64_t keys[4][TS_MAX_WIDTH], double *u);
} ts_lane_kernels;

// A known solution u = sin(a x + p) sin(b y + q) sin(c z + r), times (R - r1)(R - r2) on a shell.
typedef struct {
  double wave[3], phase[3];
  bool on_shell;
  double inner_radius, outer_radius;
} ts_sine_product;

typedef struct {
  const ts_lane_kernels *single, *lanes;
  const ts_cycle_kernels *cycle[2]; // by ts_precision
  ts_edge_kernels edges;
  const ts_kernel *naive, *incremental, *optimized;
  const ts_kernel *ifem_direct;

  // u = a u + f, for a count that is a multiple of TS_MAX_WIDTH.
  void (*stream)(ptrdiff_t count, double a, double *restrict u, const double *restrict f);

  // Of the absolute values; infinite if one is not finite.
  double (*largest_size)(const double *values, ptrdiff_t count);

  // out[row * columns + column] = the dot product of a[row] and b[column].
  void (*dot_products)(int rows, int columns, ptrdiff_t length, const double *a, const double *b,
                       double *out);

  // Adds up the elements whose bits are set. corners[direction][axis] are NULL where none needs
  // them; coefficients[element] may be NULL as a whole.
  void (*star_weights)(int count, uint32_t elements, const double *corners[TS_DIRECTIONS][3],
                       const double (*coefficients)[TS_STAR_CHUNK],
                       double weights[TS_DIRECTIONS][TS_STAR_CHUNK]);

  void (*add_mass)(const ts_element_run *run);      // out += M in
  void (*add_stiffness)(const ts_element_run *run); // out += A in
  double (*lumped_squares)(const ts_element_run *run);

  // u, or minus its Laplacian.
  void (*sine_product)(const ts_sine_product *u, bool laplacian, size_t count, const double *x,
                       const double *y, const double *z, double *values);
} ts_isa_kernels;

const ts_isa_kernels *ts_isa_kernels_of(ts_isa isa);

// A width between 1 and the instruction set's own is served by a narrower instruction set.
const ts_lane_kernels *ts_lane_kernels_of(ts_isa isa, int width);

// The width must be that of a vector of one of the instruction sets up to `isa`.
const ts_cycle_kernels *ts_cycle_kernels_of(ts_isa isa, ts_precision precision, int width);
const ts_edge_kernels *ts_edge_kernels_of(ts_isa isa, int width);
