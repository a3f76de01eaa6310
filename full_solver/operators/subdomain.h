// The part of the problem that one rank holds: what is the same on all levels and for all methods.
#pragma once

#include "full_solver/operators/blocks.h"
#include "full_solver/parallel/exchange.h"

// Scratch for one block on the finest level, and so on any.
typedef struct {
  double *line;
  ts_slab slab;
  double *coordinates, *element_coefficients; // for the ifem kernels, or NULL
} ts_workspace;

typedef struct {
  ts_arena arena; // holds the whole solver
  ts_world world;
  ts_settings settings;
  ts_profile profile;
  ts_geometry geometry; // without the blending where `cons` does without it
  ts_bad_value bad_value;
  const ts_field *boundary_terms; // see ts_cell_links
  int64_t unknowns;               // of all ranks
  ts_blocks blocks;
  ts_exchange exchange;
  ts_exchange fixed_exchange; // auto's, over the fixed primitives
  ts_workspace work;
  twoscale_progress *progress; // may be NULL
  void *progress_user;
  bool load_is_broken; // a new right-hand side was refused half way
} ts_subdomain;

// A cell's shares of the macro mesh's matrix: its edges' weights, and the sums of its corners'
// rows.
typedef struct {
  double weights[TS_CELL_EDGES], row_sums[4];
} ts_macro_shares;

// What a subdomain is cut from.
typedef struct {
  const ts_mesh *mesh;
  ts_conditions conditions;
  ts_partition partition; // a rank's cells fill its lanes in this order
} ts_layout;

// Forms the blocks and finds their neighbours. It needs the world, settings and geometry, and no
// communication.
ts_status ts_subdomain_fill(ts_subdomain *own, const ts_layout *layout, ts_error *error);

// Adds the scratch that the node-wise ifem kernels read from.
ts_status ts_allocate_coordinates(ts_subdomain *own, ts_error *error);

// Collective. Tells the caller of a step, and returns whether any rank wants the solve to stop.
bool ts_caller_stops(const ts_subdomain *own, int step, double residual);
