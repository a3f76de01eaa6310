// Whole-cell operations that compute each fine element once. They walk through the cell with the
// coordinates of a few lines at a time, so no coordinates are stored.
#pragma once

#include "kernels/edges/edge_kernels.h"
#include "kernels/kernel.h"

typedef struct {
  ptrdiff_t sheet_size;      // see slab.c
  double *xyz[3], *in, *out; // of the lines at hand
  double *edges;             // likewise, as [node][forward direction]
  double *coefficients;      // one line of each element type
} ts_slab;

// Scratch for cells of up to this size and width.
ts_status ts_slab_create(ts_arena *arena, int n, int width, ts_slab *slab, ts_error *error);

// The consistent mass matrix times the nodal values of the source. Surface nodes get their share.
// Returns the size of the largest value, which is infinite if one is not finite.
double ts_assemble_load(const ts_slab *slab, ts_lanes lanes, int n, ts_field source, double *f);

// IFEM's residual in the cells' interiors.
void ts_exact_residual(const ts_slab *slab, ts_lanes lanes, int n, const double *u, const double *f,
                       ts_residual_sink *sink);

// The same at all nodes and with the reaction; those on the surface get their share. `r` gets it
// times `scale`. Unless that is the field `unscaled` itself, this is set only on the surface.
void ts_exact_balance(const ts_slab *slab, ts_lanes lanes, int n, const double *u, const double *f,
                      double scale, ts_field_view r, double *unscaled);

// out = M u with the consistent mass matrix, in shares.
void ts_apply_mass(const ts_slab *slab, ts_lanes lanes, int n, const double *u, double *out);

// Adds the row sums of the reaction's matrix to `rows`. If there are `edges`, as TS_DATA_EDGES for
// two lanes or more, it adds the matrix's weights to them.
void ts_add_reaction(const ts_slab *slab, ts_lanes lanes, int n, double *rows, double *edges);

// Takes the weights of the edges that start in line (j,k), as [node][forward direction][lane].
typedef void ts_edge_line_function(void *user, int j, int k, const double *weights);

// Hands over IFEM's weights line by line, for two lanes or more. Edges on the surface get their
// share, and those that would leave the cell get 0.
void ts_exact_edges(const ts_slab *slab, ts_lanes lanes, int n, ts_edge_line_function *take,
                    void *user);

// 1 where a lane counts the nodes of a part, else 0. The first index is a ts_node_mask.
typedef double ts_counted_parts[TS_INTERIOR_MASK + 1][TS_MAX_WIDTH];

typedef struct {
  double squares, lumped_squares, max;
} ts_error_sums;

// Adds the cells' errors. A lane that does not count its interior is left out altogether.
void ts_measure_error(const ts_slab *slab, ts_lanes lanes, int n, ts_field exact, const double *u,
                      const ts_counted_parts counted, ts_error_sums *sums);

// What the ifem kernels read: see ts_operator. `coefficients` is filled where there is a k.
void ts_store_geometry(const ts_slab *slab, ts_lanes lanes, int n, double *coordinates,
                       double *coefficients);
