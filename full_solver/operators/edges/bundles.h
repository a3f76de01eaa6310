// The cells as auto's cycle holds them. A bundle fills a vector in the cycle's precision: it is one
// block in double, and two in single precision.
#pragma once

#include "full_solver/operators/edges/forms.h"
#include "full_solver/operators/vectors.h"
#include "kernels/edges/edge_packing.h"

typedef struct {
  int first_block, block_count, first_cell;
  const ts_cycle_kernels *kernels;
  ts_form form;
  int degree;
  unsigned flat_lanes, locked_lanes;
  bool has_diagonal; // from the reaction, or from an alpha on the boundary
} ts_bundle;

typedef struct {
  void *u, *f;
  void *weights; // what `op` reads
  ts_edge_operator op;
  void *diagonal;             // the lumped terms without derivatives, or NULL
  const void *inner_diagonal; // the same if it is not 0 inside the cells
} ts_bundle_level;

typedef struct {
  const ts_level *level;
  ts_bundle_level *of_bundle;
  ts_vector u, f; // the same fields, block by block
} ts_cycle_level;

typedef struct {
  ts_precision precision;
  double scale; // of all weights, which brings them near 1
  int count, lane_count;
  ts_bundle *at;
  ts_cycle_level *coarsest, *finest;
} ts_bundles;

// Chooses the precision and forms the bundles, without their levels. `difficulty` is that of all
// ranks.
ts_status ts_form_bundles(ts_subdomain *own, const ts_forms *forms, ts_difficulty difficulty,
                          ts_bundles *bundles, ts_error *error);

enum { TS_FIRST_POLYNOMIAL_LEVEL = 2 };

// Whether a bundle's weights on a level are packed polynomials, and not stored.
static inline bool ts_is_packed(const ts_bundle *bundle, int level) {
  return bundle->form == TS_FORM_UNIFORM ||
         (bundle->form == TS_FORM_POLYNOMIAL && level >= TS_FIRST_POLYNOMIAL_LEVEL);
}

// The packers of one level, by degree. Each is made when it is first asked for.
typedef struct {
  ts_arena *arena;
  const ts_surface *surface;
  ts_edge_packer of_degree[TS_MAX_DEGREE + 1];
} ts_packers;

ts_status ts_packer_of(ts_packers *packers, int degree, const ts_edge_packer **packer,
                       ts_error *error);

// Allocates the fields, and the weights for the caller to fill. `packers` are by level, from the
// coarsest.
ts_status ts_create_cycle_levels(ts_subdomain *own, const ts_levels *levels, ts_packers *packers,
                                 ts_bundles *bundles, ts_error *error);
