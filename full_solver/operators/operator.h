// Applies the paper's operator on one level. All that can be done to a block between two exchanges
// is done in one pass, a few planes at a time, so that they come from memory only once.
#pragma once

#include "full_solver/operators/level.h"

// What a pass first does to u.
typedef enum {
  TS_KEEP,
  TS_CLEAR,
  TS_PROLONGATE, // adds the coarser level's u, times the weight
  TS_SWEEP,      // adds the corrections in the traces, and sweeps over the interiors
} ts_change;

// What then becomes of the residual.
typedef enum {
  TS_UNUSED,
  TS_TO_TRACES,  // the surface's shares; the faces leave early, so their visit must follow
  TS_TO_COARSER, // restricted, as that level's f
  TS_TO_NORM,    // like TS_TO_TRACES, and the interior's squares are added up
} ts_residual_use;

typedef struct {
  ts_change change;
  ts_residual_use use;
  bool exact; // the residual has IFEM's rows inside the cells, whatever the smoother has there
  double weight;
} ts_pass;

// One pass over all blocks. Returns this rank's sum of squares, for ts_finish_norm.
double ts_run_pass(ts_subdomain *own, const ts_level *level, ts_pass pass);

// Collective. The residual's Euclidean norm over the unknowns, after a pass with TS_TO_NORM.
double ts_finish_norm(ts_subdomain *own, const ts_level *level, double squares);

// Collective. The same in a pass of its own.
double ts_residual_norm(ts_subdomain *own, const ts_level *level, bool exact);

// Sets f on the next coarser level to the restricted f.
void ts_restrict_source(ts_subdomain *own, const ts_level *level);
