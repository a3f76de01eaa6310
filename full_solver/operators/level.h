// The fields of a rank's cells on one level. kernels/surface.h says how cells share their surfaces.
#pragma once

#include "full_solver/operators/subdomain.h"

typedef struct {
  double *u, *f;
  // The paper's operator; see assembly.h.
  double *surface_weights;
  const ts_kernel *kernel; // NULL below level 0, where cells have no interior
  ts_operator op;
} ts_block_level;

typedef struct {
  int number, n;
  ts_surface surface;
  ts_block_level *blocks;
  double *u, *f; // of all blocks
  ptrdiff_t field_doubles;
  double *traces;                          // of all lanes; the levels below the finest share them
  double *factors[TS_PART_DIMENSIONS];     // see relaxation.c
  double *rim_weights[TS_PART_DIMENSIONS]; // likewise
} ts_level;

// The coarsest comes first, so `level - 1` is the next coarser one.
typedef struct {
  ts_level *coarsest, *finest;
} ts_levels;

// All levels, with their fields and without an operator.
ts_status ts_levels_create(ts_subdomain *own, ts_levels *levels, ts_error *error);

// Restricts a field of one block that holds shares, such as a load, to the next coarser level.
void ts_restrict_shares(const ts_subdomain *own, const ts_level *level, int block,
                        const double *fine, double *coarse);

static inline double *ts_trace_of(const ts_level *level, int cell) {
  return level->traces + cell * level->surface.trace_stride;
}

// For ts_expect_bytes: of one field of all the rank's cells.
static inline double ts_field_bytes(const ts_level *level) {
  return (double)level->field_doubles * sizeof(double);
}

static inline ts_traces ts_traces_of(const ts_level *level) {
  return (ts_traces){&level->surface, level->traces, TS_DOUBLE};
}

// Zeroes the traces where u is given, and those of the lanes without a cell.
void ts_clear_fixed_parts(const ts_blocks *blocks, ts_traces traces, int lane_count);
