// The nodes on a cell's vertices, edges and faces, and the mesh edges that touch them. One table
// serves all cells of a level.
//
// Each cell holds its own copy of these nodes. The copies of u are equal. Those of f, of a residual
// and of a stencil are shares that add up over the cells, so transfers need no communication.
// A cell's trace lists its surface nodes part by part, each part in the lattice's order.
#pragma once

#include "base/arena.h"
#include "kernels/geometry.h"
#include "kernels/parts.h"
#include "kernels/precision.h"

enum { TS_FACE_LINKS = 10 };
enum { TS_INDEX_PADDING = 64 }; // zeros after a surface's index, for loops that look ahead

typedef struct {
  int32_t node;   // the neighbour's index in the cell
  int32_t weight; // the link back has the same, unless it joins two faces
} ts_link;

// Node (s,t) of a face has those barycentric coordinates, times n, for its second and third corner.
// It has six neighbours in the face, and four in the layer of nodes next to it. The weights lie row
// by row. A row starts with its first node's western weight, and then has these for each node.
// Row 0 has only the first two, for each node of row 1 from the south and then the south-east.
enum {
  TS_ROW_NORTH,
  TS_ROW_NORTH_WEST,
  TS_ROW_EAST,
  TS_ROW_INWARD, // to (s,t) in the next layer
  TS_ROW_INWARD_WEST,
  TS_ROW_INWARD_SOUTH,
  TS_ROW_INWARD_FOURTH,
  TS_ROW_WEIGHTS,
  TS_FIRST_ROW_WEIGHTS = TS_ROW_EAST
};

typedef struct {
  int32_t *layers[2];     // the nodes' indices in the cell: triangles of n and n - 1 intervals
  int32_t *rows;          // by t, its first weight
  int fourth_s, fourth_t; // the step to the fourth neighbour in the next layer
} ts_face_rows;

// A link to a node of a part of lower dimension. Both ends are places in the trace.
typedef struct {
  int32_t from, to, weight;
} ts_rim_link;

typedef struct {
  ptrdiff_t first, count; // in the trace
  int link_count;         // the same for all its nodes
  int inward_link;        // of a face: one that leaves it
  int direction[TS_NEIGHBOURS];
  ts_link *links; // [node of the part][link]
  int32_t rim_link_count;
  ts_rim_link *rim_links;
} ts_surface_part;

typedef struct {
  int n;
  ptrdiff_t count, weight_count;
  ptrdiff_t trace_stride; // from one cell's trace to the next, in whole vectors
  ts_node *nodes;
  int32_t *index;        // in the cell
  int32_t (*parents)[2]; // in the cell on the next coarser level
  ts_surface_part parts[TS_PARTS];
  ts_face_rows faces[4];
  int32_t *edge_orders[2], *face_orders[3][3]; // see ts_surface_order
  int32_t *face_rim; // the places in a face of its outermost nodes; only they have rim links
} ts_surface;

// Places in a trace.
typedef struct {
  ptrdiff_t first, end;
} ts_places;

// A part's nodes in some planes.
ts_places ts_surface_range(const ts_surface *surface, int part, ts_planes planes);

ts_status ts_surface_create(ts_arena *arena, int n, ts_surface *surface, ts_error *error);

// Fills in the links, the faces' rows and the weights' places; part of the above.
ts_status ts_surface_link(ts_arena *arena, ts_surface *surface, ts_error *error);

// Only what traces need: the places of the parts, and their orders.
ts_status ts_surface_outline(ts_arena *arena, int n, ts_surface *surface, ts_error *error);

// The node must lie on the surface.
ptrdiff_t ts_place_in_trace(const ts_surface *surface, ts_node p);

// A part's nodes by their places within it, in the order of one who takes its corners as given.
static inline const int32_t *ts_surface_order(const ts_surface *surface, int dimension,
                                              const uint8_t corners[3]) {
  const uint8_t *c = corners;
  if (dimension < 2)
    return surface->edge_orders[dimension == 1 && c[0] > c[1]];
  return surface->face_orders[(c[1] > c[0]) + (c[1] > c[2])][(c[2] > c[0]) + (c[2] > c[1])];
}

// Fills weights[weight * width + lane] with the cells' shares of the exact stencils.
void ts_surface_assemble(const ts_surface *surface, ts_lanes lanes, double *weights);
