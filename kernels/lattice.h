// The nodes of one cell. Node (i,j,k) has i, j, k >= 0 and i + j + k <= n; i runs fastest in
// memory.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define TS_INLINE static inline __attribute__((always_inline))
// For loops whose length is a constant once they are inlined.
#ifdef __clang__
#define TS_UNROLL _Pragma("clang loop unroll(full)")
#else
#define TS_UNROLL _Pragma("GCC unroll 36")
#endif

enum { TS_MAX_LEVEL = 9 }; // a cell's node numbers fit in 32 bits
enum { TS_MOST_INTERVALS = 4 << TS_MAX_LEVEL, TS_LONGEST_LINE = TS_MOST_INTERVALS + 1 };

// In the order of the paper's Algorithm 1: its set W1, its set W2, the recursive mw, the centre.
enum {
  TS_ME,
  TS_MNW,
  TS_MN,
  TS_TS,
  TS_TSE,
  TS_TW,
  TS_TC,
  TS_BC,
  TS_BE,
  TS_BNW,
  TS_BN,
  TS_MS,
  TS_MSE,
  TS_MW,
  TS_MC,
  TS_DIRECTIONS,
  TS_NEIGHBOURS = TS_MC,
  TS_FORWARD = TS_BC, // the directions before this one lead to later nodes
};

typedef struct {
  int i, j, k;
} ts_node;

static const struct {
  const char *name;
  ts_node step;
} ts_directions[TS_DIRECTIONS] = {
    [TS_ME] = {"me", {1, 0, 0}},    [TS_MW] = {"mw", {-1, 0, 0}},    [TS_MN] = {"mn", {0, 1, 0}},
    [TS_MS] = {"ms", {0, -1, 0}},   [TS_MNW] = {"mnw", {-1, 1, 0}},  [TS_MSE] = {"mse", {1, -1, 0}},
    [TS_TC] = {"tc", {0, 0, 1}},    [TS_BC] = {"bc", {0, 0, -1}},    [TS_TW] = {"tw", {-1, 0, 1}},
    [TS_BE] = {"be", {1, 0, -1}},   [TS_TS] = {"ts", {0, -1, 1}},    [TS_BN] = {"bn", {0, 1, -1}},
    [TS_TSE] = {"tse", {1, -1, 1}}, [TS_BNW] = {"bnw", {-1, 1, -1}}, [TS_MC] = {"mc", {0, 0, 0}},
};

// The six fine tetrahedra that start at a node: each is that node and three of its neighbours.
enum { TS_ELEMENT_TYPES = 6 };
static const int ts_element_corners[TS_ELEMENT_TYPES][4] = {
    {TS_MC, TS_ME, TS_MN, TS_TC},  {TS_MC, TS_ME, TS_TSE, TS_TC}, {TS_MC, TS_MNW, TS_MN, TS_TC},
    {TS_MC, TS_MNW, TS_TW, TS_TC}, {TS_MC, TS_TS, TS_TSE, TS_TC}, {TS_MC, TS_TS, TS_TW, TS_TC},
};

TS_INLINE bool ts_element_reaches_west(int type) {
  return ts_directions[ts_element_corners[type][1]].step.i < 0 ||
         ts_directions[ts_element_corners[type][2]].step.i < 0;
}

TS_INLINE bool ts_element_reaches_south(int type) {
  return ts_directions[ts_element_corners[type][1]].step.j < 0 ||
         ts_directions[ts_element_corners[type][2]].step.j < 0;
}

// The corners that the six have between them. They form a sheared cube, with mc to tc its diagonal.
enum { TS_CUBE_CORNERS = 8 };
static const int ts_cube[TS_CUBE_CORNERS] = {TS_MC, TS_ME,  TS_MNW, TS_MN,
                                             TS_TS, TS_TSE, TS_TW,  TS_TC};

// The 24 fine tetrahedra around a node, by their other three corners. Number 4 t + c is the one of
// type t that has the node as its corner c.
enum { TS_STAR = 24 };
static const int ts_star[TS_STAR][3] = {
    {TS_ME, TS_MN, TS_TC},   {TS_MW, TS_MNW, TS_TW},  {TS_MS, TS_MSE, TS_TS},
    {TS_BC, TS_BE, TS_BN},   {TS_ME, TS_TSE, TS_TC},  {TS_MW, TS_TS, TS_TW},
    {TS_BNW, TS_BN, TS_MNW}, {TS_BC, TS_BE, TS_MSE},  {TS_MNW, TS_MN, TS_TC},
    {TS_MSE, TS_ME, TS_TSE}, {TS_MS, TS_MW, TS_TS},   {TS_BC, TS_BNW, TS_BN},
    {TS_MNW, TS_TW, TS_TC},  {TS_MSE, TS_TS, TS_TSE}, {TS_BE, TS_BN, TS_ME},
    {TS_BC, TS_BNW, TS_MW},  {TS_TS, TS_TSE, TS_TC},  {TS_BN, TS_ME, TS_MN},
    {TS_BNW, TS_MW, TS_MNW}, {TS_BC, TS_MS, TS_MSE},  {TS_TS, TS_TW, TS_TC},
    {TS_BN, TS_MNW, TS_MN},  {TS_BE, TS_MSE, TS_ME},  {TS_BC, TS_MS, TS_MW},
};

TS_INLINE int ts_intervals(int level) {
  return 1 << (level + 2);
}

TS_INLINE ptrdiff_t ts_triangle_nodes(int n) {
  return (ptrdiff_t)(n + 1) * (n + 2) / 2;
}

TS_INLINE ptrdiff_t ts_cell_nodes(int n) {
  return (ptrdiff_t)(n + 1) * (n + 2) * (n + 3) / 6;
}

TS_INLINE ptrdiff_t ts_interior_nodes(int n) {
  return ts_cell_nodes(n - 4);
}

TS_INLINE ptrdiff_t ts_plane_start(int n, int k) {
  return ts_cell_nodes(n) - ts_cell_nodes(n - k);
}

// The planes from k = `first` up to, but not including, `end`. They may reach past the cell.
typedef struct {
  int first, end;
} ts_planes;

#define TS_ALL_PLANES ((ts_planes){0, TS_MOST_INTERVALS + 1})

TS_INLINE ts_planes ts_planes_within(ts_planes planes, int first, int end) {
  return (ts_planes){planes.first > first ? planes.first : first,
                     planes.end < end ? planes.end : end};
}

// Where line j starts within plane k.
TS_INLINE ptrdiff_t ts_line_start(int n, int j, int k) {
  return (ptrdiff_t)j * (2 * (n - k) + 3 - j) >> 1;
}

TS_INLINE ptrdiff_t ts_index(int n, ts_node p) {
  return ts_plane_start(n, p.k) + ts_line_start(n, p.j, p.k) + p.i;
}

TS_INLINE ts_node ts_neighbour(ts_node p, int direction) {
  const ts_node step = ts_directions[direction].step;
  return (ts_node){p.i + step.i, p.j + step.j, p.k + step.k};
}

// The middle of the edge from p, as a node of the lattice that is twice as fine.
TS_INLINE ts_node ts_midpoint(ts_node p, int direction) {
  return ts_neighbour((ts_node){2 * p.i, 2 * p.j, 2 * p.k}, direction);
}

// Steps through all nodes in memory order; start at (0,0,0) and go on while p.k <= n.
TS_INLINE ts_node ts_next_node(int n, ts_node p) {
  if (p.i + p.j + p.k < n)
    return (ts_node){p.i + 1, p.j, p.k};
  return p.j + p.k < n ? (ts_node){0, p.j + 1, p.k} : (ts_node){0, 0, p.k + 1};
}

TS_INLINE bool ts_in_cell(int n, ts_node p) {
  return (p.i | p.j | p.k | (n - p.i - p.j - p.k)) >= 0;
}

// The direction with this step, or -1.
TS_INLINE int ts_direction_of(ts_node step) {
  for (int w = 0; w < TS_DIRECTIONS; w++) {
    const ts_node s = ts_directions[w].step;
    if (s.i == step.i && s.j == step.j && s.k == step.k)
      return w;
  }
  return -1;
}

// The direction from a node's neighbour a to its neighbour b, or -1 if they are no neighbours.
TS_INLINE int ts_direction_between(int a, int b) {
  const ts_node from = ts_directions[a].step, to = ts_directions[b].step;
  return ts_direction_of((ts_node){to.i - from.i, to.j - from.j, to.k - from.k});
}

TS_INLINE int ts_opposite(int direction) {
  return direction == TS_MC ? TS_MC : TS_MW - direction;
}

// Of a direction and its opposite, the one that leads to a later node.
TS_INLINE int ts_forward_of(int direction) {
  return direction < TS_FORWARD ? direction : ts_opposite(direction);
}

// How far a neighbour lies in memory. It is the same for all nodes of line (j,k).
TS_INLINE ptrdiff_t ts_offset(int n, int j, int k, int direction) {
  const ts_node s = ts_directions[direction].step;
  const ptrdiff_t planes = s.k > 0   ? ts_triangle_nodes(n - k) - j
                           : s.k < 0 ? j - ts_triangle_nodes(n - k + 1)
                                     : 0;
  const int length = n - j - k - s.k + 1;
  return planes + (s.j > 0 ? length : s.j < 0 ? -length - 1 : 0) + s.i;
}

// Bit m is set where the node's barycentric coordinate m is not zero. So a mask names the vertex,
// edge or face whose interior holds the node, and 15 names the cell's interior.
enum { TS_INTERIOR_MASK = 15 };
TS_INLINE int ts_node_mask(int n, ts_node p) {
  return (p.i + p.j + p.k < n) | (p.i > 0) << 1 | (p.j > 0) << 2 | (p.k > 0) << 3;
}

// The coarse lines between which fine line (j,k) lies: its node 2 I is the mean of their nodes I,
// and its node 2 I + 1 the mean of node I of `a` and node I + 1 of `b`.
typedef struct {
  ts_node a, b;
} ts_parents;

TS_INLINE ts_parents ts_parent_lines(int j, int k) {
  const int dj = j & 1, dk = (k & 1) * (dj ? -1 : 1);
  return (ts_parents){{0, (j + dj) / 2, (k + dk) / 2}, {0, (j - dj) / 2, (k - dk) / 2}};
}

TS_INLINE ts_parents ts_parent_nodes(ts_node p) {
  ts_parents parents = ts_parent_lines(p.j, p.k);
  parents.a.i = p.i / 2;
  parents.b.i = (p.i + 1) / 2;
  return parents;
}
