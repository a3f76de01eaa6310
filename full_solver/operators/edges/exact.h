// The finite element operator itself, in double precision, on the levels that auto solves on.
#pragma once

#include "full_solver/operators/vectors.h"
#include "kernels/edges/edge_packing.h"

// One block on one level.
typedef struct {
  ts_edge_operator
      edges;        // without a kernel, the elements are computed on the fly, reaction and all
  double *diagonal; // the row sums of what else there is, or NULL
} ts_exact_block;

typedef struct {
  ts_subdomain *own;
  ts_exact_block *of_level[TS_LEVELS];       // from the coarsest
  double *scratch, *source, *zeros, *shares; // for one block
} ts_exact_operator;

// All its blocks start out as computed on the fly.
ts_status ts_exact_operator_create(ts_subdomain *own, const ts_levels *levels,
                                   ts_exact_operator *exact, ts_error *error);

// Collective. r = scale (f - A u), where u and f are in double precision and an f without blocks
// stands for 0. Of the copies of a shared node one gets the whole residual, and a fixed node gets
// 0. The shares are added in double precision, since they cancel.
void ts_take_exact_residual(const ts_exact_operator *exact, const ts_level *level, ts_vector u,
                            ts_vector f, double scale, ts_vector r);

// One block's shares of f - A u at all its nodes, the fixed ones too. Those inside go to r, times
// the scale, and those on the surface to the block's traces. An f of NULL stands for 0.
void ts_balance_block(const ts_exact_operator *exact, const ts_level *level, int block,
                      const double *u, const double *f, double scale, ts_field_view r);

// Collective. Ends the above for all blocks: sums the traces, and places them in r as
// ts_take_exact_residual does.
void ts_place_surface_sums(const ts_exact_operator *exact, const ts_level *level, double scale,
                           ts_vector r);
