// The Gauss-Seidel sweeps and residuals over a cell's interior, and the table that selects them.
#pragma once

#include "kernels/precision.h"
#include "kernels/surrogate.h"

typedef enum {
  TS_KERNEL_CONSTANT,
  TS_KERNEL_IFEM,
  TS_KERNEL_NAIVE,
  TS_KERNEL_INCREMENTAL,
  TS_KERNEL_OPTIMIZED,
  TS_KERNEL_BATCHED,
  TS_KERNEL_CONSTANT_BATCHED,
  TS_KERNEL_STORED,
  TS_KERNEL_STANDARD_COUNT, // those above are what `bench` runs by default
  TS_KERNEL_SCAN = TS_KERNEL_STANDARD_COUNT,
  TS_KERNEL_IFEM_DIRECT,
  TS_KERNEL_IFEM_BATCHED,
  TS_KERNEL_STORED_BATCHED,
  TS_KERNEL_BATCHED_SINGLE,
  TS_KERNEL_SYMMETRIC,
  TS_KERNEL_SYMMETRIC_BATCHED,
  TS_KERNEL_COUNT,
} ts_kernel_id;

// By ts_kernel_id, and ended by NULL.
extern const char *const ts_kernel_names[TS_KERNEL_COUNT + 1];

// A polynomial's 15 directions are stored as 16, so that they fill whole vectors.
enum { TS_PADDED_DIRECTIONS = 16 };

// What a kernel reads its weights from. The lane is always the fastest index.
typedef enum {
  TS_DATA_CONSTANT,    // [direction]
  TS_DATA_MONOMIAL,    // [term][padded direction], for i^a j^b k^c
  TS_DATA_NEWTON,      // [term][padded direction], for binomial(i - 1, a) j^b k^c
  TS_DATA_STENCILS,    // [interior node][direction]
  TS_DATA_COORDINATES, // [node][axis]
  TS_DATA_EDGES,       // [node][forward direction]: each edge's weight, at its earlier end
  TS_DATA_MIDPOINTS,   // [term][forward direction]: symmetric.h, by falling powers of x, y and z
} ts_data_kind;

typedef struct {
  int n, degree;
  const void *data;                   // in the kernel's precision, as are all fields
  const double *element_coefficients; // [node][element type] beside coordinates; NULL for k = 1
  const ts_planes *only;              // NULL for the whole cell
} ts_operator;

// The planes with interior nodes that a pass visits.
TS_INLINE ts_planes ts_planes_of(const ts_operator *op) {
  return ts_planes_within(op->only ? *op->only : TS_ALL_PLANES, 1, op->n - 2);
}

// Where a residual goes, line by line, while it is still in the first cache.
typedef struct {
  void *line;                   // scratch for n + TS_PADDING nodes, indexed by i
  void *r;                      // if set, receives the residual
  void *coarse;                 // if set, the restricted residual is added to it
  double squares[TS_MAX_LANES]; // if neither is set, each lane's squares are added here
  const void *diagonal, *u;     // if set, their product is first taken from the residual
} ts_residual_sink;

// All arrays start on a cache line, or on a whole node of interleaved cells within such an array.
// Kernels that vectorise along a line read, but never change, up to so many doubles past a field.
enum { TS_PADDING = 2 * TS_MAX_WIDTH };

typedef void ts_sweep_function(const ts_operator *op, void *restrict u, const void *restrict f);
typedef void ts_residual_function(const ts_operator *op, const void *restrict u,
                                  const void *restrict f, ts_residual_sink *sink);

typedef struct {
  ts_data_kind data;
  int width; // cells that one call works on
  ts_precision precision;
  ts_sweep_function *sweep;
  ts_residual_function *residual;
  // The kernels in cycle.h have three more. The first visits the nodes in reverse. Polynomials are
  // then in n - i - j - k in place of i, and each direction holds its opposite's.
  ts_sweep_function *sweep_back;
  // The residual as the sum of the fluxes, weight times difference. It does not lose the digits
  // that a node's value has in common with its neighbours'.
  ts_residual_function *balance;
  // A sweep either way, with a field added to the centre weights. Polynomials have an even degree.
  void (*sweep_shifted)(const ts_operator *op, void *u, const void *f, const void *diagonal,
                        bool back);
} ts_kernel;

const ts_kernel *ts_kernel_get(ts_isa isa, ts_kernel_id id);
