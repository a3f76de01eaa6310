// The steps that auto's cycle smooths with. Cells' interiors take Gauss-Seidel sweeps, and their
// surfaces Jacobi steps, which need a single exchange. Flat cells also take an incomplete
// factorisation (ILU), which flat_cells.h describes.
#pragma once

#include "full_solver/operators/edges/bundles.h"

typedef struct {
  ts_subdomain *own;
  const ts_bundles *bundles;
  void *traces;              // of all lanes
  void *shares;              // of one bundle
  void *inverses[TS_LEVELS]; // of the surface's centre weights, and 0 where a node is fixed
} ts_smoother;

// One bundle on one level.
typedef struct {
  const ts_smoother *smoother;
  const ts_cycle_level *on;
  const ts_surface *surface;
  const ts_bundle *bundle;
  const ts_cycle_kernels *kernels;
  const ts_bundle_level *data;
  int number;
  void *trace;
} ts_patch;

ts_status ts_smoother_create(ts_subdomain *own, const ts_bundles *bundles, ts_smoother *smoother,
                             ts_error *error);

// Collective. Finds the inverses, once the bundles have their weights.
void ts_smoother_connect(const ts_smoother *smoother);

ts_patch ts_patch_of(const ts_smoother *smoother, const ts_cycle_level *on, int number);

// The patch's part of an array that holds one value for each lane and place in a trace.
void *ts_patch_shares(ts_patch patch, const void *all);

// ts_expect_bytes for so many of the patch's fields, and of its traces.
void ts_expect_fields(ts_patch patch, double read, double written);
void ts_expect_traces(ts_patch patch, double read, double written);

ts_traces ts_smoother_traces(const ts_smoother *smoother, const ts_cycle_level *on);

// Sets the traces of fixed parts and of spare lanes to 0.
void ts_clear_fixed_traces(const ts_smoother *smoother, const ts_cycle_level *on);

// Writes the patch's shares of the residual to its traces.
void ts_trace_balance(ts_patch patch);

// One Gauss-Seidel sweep of the interior, either way.
void ts_sweep_patch(ts_patch patch, bool back);

// Takes the interior's residual to r, or restricts it and adds it to `coarse`; the other is NULL.
void ts_balance_interior(ts_patch patch, void *r, void *coarse);

// Ends a Jacobi step, once the traces have been summed.
void ts_relax_surface(ts_patch patch);

// Collective.
void ts_sum_smoother_traces(const ts_smoother *smoother, const ts_cycle_level *on);
