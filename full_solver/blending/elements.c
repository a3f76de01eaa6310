#include "full_solver/blending/elements.h"

#include "base/scramble.h"
#include "full_solver/mesh/points.h"

// An element has collapsed if it has less than this part of the largest volume in its cell, or,
// in case they all have, if six volumes are less than FLAT times the product of three edges.
#define COLLAPSED 1e-9
#define FLAT 1e-13

enum { STRIDE = 4, MOST_SITES = 32 };

// Signed volumes, each times the sign that its element has in a flat, positive cell.
typedef struct {
  double least, most;
  bool finite;
} volume_range;

static const volume_range no_volumes = {INFINITY, -INFINITY, true};
static const double sign_of_type[TS_ELEMENT_TYPES] = {1, -1, -1, 1, 1, -1};

static inline void add_volume(volume_range *range, int type, const double *const corner[4]) {
  const double volume = sign_of_type[type] * ts_orientation(corner);
  range->least = volume < range->least ? volume : range->least;
  range->most = volume > range->most ? volume : range->most;
  range->finite &= isfinite(volume) != 0;
}

static ts_node corner_of(ts_node start, int type, int corner) {
  return ts_neighbour(start, ts_element_corners[type][corner]);
}

// For a start that is not on the cell's slanting face.
static bool fits(ts_node start, int type) {
  return (start.i > 0 || !ts_element_reaches_west(type)) &&
         (start.j > 0 || !ts_element_reaches_south(type));
}

static volume_range sample(const ts_element_check *check, const ts_frame *frame) {
  volume_range range = no_volumes;
  ts_frame_map(frame, check->node_count, check->nodes, check->xyz);
  for (int e = 0; e < check->element_count; e++) {
    const ts_sampled_element *element = &check->elements[e];
    double p[4][3];
    TS_UNROLL
    for (int m = 0; m < 4; m++)
      p[m][0] = check->xyz[0][element->node[m]], p[m][1] = check->xyz[1][element->node[m]],
      p[m][2] = check->xyz[2][element->node[m]];
    add_volume(&range, element->type, (const double *const[4]){p[0], p[1], p[2], p[3]});
  }
  return range;
}

static void map_plane(const ts_element_check *check, const ts_frame *frame, int k) {
  ptrdiff_t count = 0;
  for (int j = 0; j + k <= frame->n; j++)
    for (int i = 0; i + j + k <= frame->n; i++)
      check->plane_nodes[count++] = (ts_node){i, j, k};
  ts_frame_map(frame, count, check->plane_nodes, check->planes[k % 2]);
}

// The elements of one type that start on line (j,k).
static void add_line(const ts_element_check *check, int j, int k, int type, volume_range *range) {
  const int first = ts_element_reaches_west(type), count = check->n - j - k - first;
  if (count < 1 || !fits((ts_node){first, j, k}, type))
    return;
  const double *lines[4][3];
  for (int m = 0; m < 4; m++) {
    const ts_node node = corner_of((ts_node){first, j, k}, type, m);
    for (int axis = 0; axis < 3; axis++)
      lines[m][axis] =
          check->planes[node.k % 2][axis] + ts_line_start(check->n - node.k, node.j, 0) + node.i;
  }
  for (int i = 0; i < count; i++) {
    double p[4][3];
    TS_UNROLL
    for (int m = 0; m < 4; m++)
      p[m][0] = lines[m][0][i], p[m][1] = lines[m][1][i], p[m][2] = lines[m][2][i];
    add_volume(range, type, (const double *const[4]){p[0], p[1], p[2], p[3]});
  }
}

static volume_range survey(const ts_element_check *check, const ts_frame *frame) {
  volume_range range = no_volumes;
  map_plane(check, frame, 0);
  for (int k = 0; k < check->n; k++) {
    map_plane(check, frame, k + 1);
    for (int j = 0; j + k < check->n; j++)
      for (int type = 0; type < TS_ELEMENT_TYPES; type++)
        add_line(check, j, k, type, &range);
  }
  return range;
}

// The volume that rounding alone could give the sample's first element.
static double noise_of(const ts_element_check *check) {
  const int *node = check->elements[0].node;
  double product = FLAT;
  for (int m = 1; m < 4; m++) {
    double edge[3];
    for (int axis = 0; axis < 3; axis++)
      edge[axis] = check->xyz[axis][node[m]] - check->xyz[axis][node[0]];
    product *= ts_length(edge);
  }
  return product;
}

static ts_element_state judge(volume_range range, const ts_cell *cell, double noise) {
  if (!range.finite)
    return TS_ELEMENTS_NOT_FINITE;
  const double vanishing = fmax(COLLAPSED * fmax(range.most, -range.least), noise);
  if (range.least < -vanishing && range.most > vanishing)
    return TS_ELEMENTS_INVERTED;
  if (range.least <= vanishing && range.most >= -vanishing)
    return TS_ELEMENTS_COLLAPSED;
  const double *const flat[4] = {cell->corner[0], cell->corner[1], cell->corner[2],
                                 cell->corner[3]};
  return (range.least > 0) == (ts_orientation(flat) > 0) ? TS_ELEMENTS_UPRIGHT
                                                         : TS_ELEMENTS_MIRRORED;
}

ts_element_state ts_check_elements(const ts_element_check *check, const ts_cell *cell) {
  const ts_frame frame = ts_frame_of((ts_lanes){check->geometry, cell, 1}, check->n);
  const volume_range range = sample(check, &frame);
  const double noise = noise_of(check);
  const ts_element_state state = judge(range, cell, noise);
  const double smallest = fmin(fabs(range.least), fabs(range.most));
  // The smallest should exceed what the volumes change from site to site.
  if (check->sites == 1 || state > TS_ELEMENTS_MIRRORED ||
      smallest * check->sites > range.most - range.least)
    return state;
  return judge(survey(check, &frame), cell, noise);
}

static void list_all(ts_element_check *check) {
  const int n = check->n;
  for (int k = 0; k <= n; k++)
    for (int j = 0; j + k <= n; j++)
      for (int i = 0; i + j + k <= n; i++) {
        const ts_node start = {i, j, k};
        check->nodes[check->node_count++] = start;
        for (int type = 0; type < TS_ELEMENT_TYPES && i + j + k < n; type++) {
          if (!fits(start, type))
            continue;
          ts_sampled_element *element = &check->elements[check->element_count++];
          element->type = type;
          for (int m = 0; m < 4; m++)
            element->node[m] = (int)ts_index(n, corner_of(start, type, m));
        }
      }
}

// Sites on the cell's surface stay on it. All others are scattered, or a thin fold could lie
// between two of their planes.
static ts_node site_at(int n, int sites, int i, int j, int k) {
  ts_node site = {i * (n - 1) / sites, j * (n - 1) / sites, k * (n - 1) / sites};
  if (i + j + k == sites)
    return site;
  const uint64_t bits = ts_scramble((uint64_t)(i << 16 | j << 8 | k)),
                 stride = (uint64_t)(n / sites);
  site.i -= i ? (int)(bits % stride) : 0;
  site.j -= j ? (int)((bits >> 16) % stride) : 0;
  site.k -= k ? (int)((bits >> 32) % stride) : 0;
  return site;
}

// The sites take the types in turn, but only type 0 reaches into the cell's corners.
static void list_sites(ts_element_check *check) {
  const int sites = check->sites;
  int type = 0;
  for (int k = 0; k <= sites; k++)
    for (int j = 0; j + k <= sites; j++)
      for (int i = 0; i + j + k <= sites; i++) {
        const ts_node start = site_at(check->n, sites, i, j, k);
        do
          type = i == sites || j == sites ? 0 : (type + 1) % TS_ELEMENT_TYPES;
        while (!fits(start, type));
        ts_sampled_element *element = &check->elements[check->element_count++];
        element->type = type;
        for (int m = 0; m < 4; m++) {
          element->node[m] = check->node_count;
          check->nodes[check->node_count++] = corner_of(start, type, m);
        }
      }
}

ts_status ts_element_check_create(ts_arena *arena, const ts_geometry *geometry, int n,
                                  ts_element_check *check, ts_error *error) {
  const int sites = n / STRIDE < MOST_SITES ? n / STRIDE : MOST_SITES;
  const ptrdiff_t elements = sites == 1 ? n * n * n : ts_cell_nodes(sites);
  *check = (ts_element_check){.geometry = geometry, .n = n, .sites = sites};
  TS_NEW(arena, check->elements, elements, error);
  TS_NEW(arena, check->nodes, 4 * elements, error);
  TS_NEW(arena, check->plane_nodes, ts_triangle_nodes(n), error);
  for (int axis = 0; axis < 3; axis++) {
    TS_NEW(arena, check->xyz[axis], 4 * elements, error);
    for (int plane = 0; plane < 2; plane++)
      TS_NEW(arena, check->planes[plane][axis], ts_triangle_nodes(n), error);
  }
  if (sites == 1)
    list_all(check);
  else
    list_sites(check);
  return TS_OK;
}
