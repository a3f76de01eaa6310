#include "kernels/surface.h"

#include <string.h>

static ptrdiff_t place_in_part(int n, int part, ts_node p) {
  int corners[3] = {0};
  const int dimension = ts_part_corners(part, corners) - 1;
  return ts_place_in_part(dimension, n, corners,
                          (const int[4]){n - p.i - p.j - p.k, p.i, p.j, p.k});
}

ptrdiff_t ts_place_in_trace(const ts_surface *surface, ts_node p) {
  const int part = ts_part_of_mask(ts_node_mask(surface->n, p));
  return surface->parts[part].first + place_in_part(surface->n, part, p);
}

static ptrdiff_t nodes_below_plane(const ts_surface *surface, int part, int k) {
  const int n = surface->n, dimension = ts_part_dimension(part);
  if (k > n || (k > 0 && !ts_part_rises(part)))
    return surface->parts[part].count;
  if (k < 2 || dimension == 0)
    return 0;
  return dimension == 1 ? k - 1 : ts_line_start(n - 3, k - 1, 0);
}

ts_places ts_surface_range(const ts_surface *surface, int part, ts_planes planes) {
  const ptrdiff_t first = surface->parts[part].first;
  return (ts_places){first + nodes_below_plane(surface, part, planes.first),
                     first + nodes_below_plane(surface, part, planes.end)};
}

static void list_nodes(ts_surface *surface) {
  const int n = surface->n;
  for (int k = 0; k <= n; k++)
    for (int j = 0; j <= n - k; j++) {
      const int last = n - j - k, stride = j && k && last ? last : 1;
      for (int i = 0; i <= last; i += stride) {
        const ts_node p = {i, j, k};
        const ptrdiff_t at = ts_place_in_trace(surface, p);
        surface->nodes[at] = p;
        surface->index[at] = (int32_t)ts_index(n, p);
        if (n > 1) {
          surface->parents[at][0] = (int32_t)ts_index(n / 2, ts_parent_nodes(p).a);
          surface->parents[at][1] = (int32_t)ts_index(n / 2, ts_parent_nodes(p).b);
        }
      }
    }
}

static ts_status list_face_rim(ts_arena *arena, ts_surface *surface, ts_error *error) {
  const int n = surface->n;
  TS_NEW(arena, surface->face_rim, ts_face_rim_nodes(n), error);
  int32_t *rim = surface->face_rim, place = 0;
  for (int t = 1; t < n; t++)
    for (int s = 1; s + t < n; s++, place++)
      if (s == 1 || t == 1 || s + t == n - 1)
        *rim++ = place;
  return TS_OK;
}

// face_orders[a][b] is for one whose second and third corner are the face's corners a and b.
static ts_status order_parts(ts_arena *arena, ts_surface *surface, ts_error *error) {
  const int n = surface->n;
  for (int reversed = 0; reversed < 2; reversed++) {
    TS_NEW(arena, surface->edge_orders[reversed], n, error);
    for (int e = 0; e < n - 1; e++)
      surface->edge_orders[reversed][e] = reversed ? n - 2 - e : e;
  }
  for (int a = 0; a < 3; a++)
    for (int b = 0; b < 3; b++) {
      if (a == b)
        continue;
      int32_t *order;
      TS_NEW(arena, order, ts_part_nodes(2, n), error);
      surface->face_orders[a][b] = order;
      for (int t = 1; t < n; t++)
        for (int s = 1; s + t < n; s++) {
          int weight[4] = {0};
          weight[a] = s;
          weight[b] = t;
          weight[3 - a - b] = n - s - t;
          *order++ = (int32_t)ts_place_in_part(2, n, (const int[3]){0, 1, 2}, weight);
        }
    }
  return TS_OK;
}

ts_status ts_surface_outline(ts_arena *arena, int n, ts_surface *surface, ts_error *error) {
  *surface = (ts_surface){.n = n};
  for (int part = 0; part < TS_PARTS; part++) {
    surface->parts[part].first = surface->count;
    surface->parts[part].count = ts_part_nodes(ts_part_dimension(part), n);
    surface->count += surface->parts[part].count;
  }
  // The count is 2 n^2 + 2. Rounded up, it puts the lanes' traces on different cache sets too.
  surface->trace_stride = (surface->count + TS_MAX_LANES - 1) / TS_MAX_LANES * TS_MAX_LANES;
  TS_TRY(list_face_rim(arena, surface, error));
  return order_parts(arena, surface, error);
}

ts_status ts_surface_create(ts_arena *arena, int n, ts_surface *surface, ts_error *error) {
  TS_TRY(ts_surface_outline(arena, n, surface, error));
  TS_NEW(arena, surface->nodes, surface->count, error);
  TS_NEW(arena, surface->index, surface->count + TS_INDEX_PADDING, error);
  TS_NEW(arena, surface->parents, surface->count, error);
  list_nodes(surface);
  return ts_surface_link(arena, surface, error);
}

void ts_surface_assemble(const ts_surface *surface, ts_lanes lanes, double *weights) {
  enum { CHUNK = 128 };
  double stencils[TS_DIRECTIONS * CHUNK];
  const int width = lanes.width, most = CHUNK / width;
  for (const ts_surface_part *part = surface->parts; part < surface->parts + TS_PARTS; part++)
    for (ptrdiff_t done = 0; done < part->count; done += most) {
      const ptrdiff_t count = part->count - done < most ? part->count - done : most;
      ts_exact_stencils(lanes, surface->n, count, surface->nodes + part->first + done, CHUNK,
                        stencils);
      const ts_link *link = part->links + done * part->link_count;
      for (ptrdiff_t node = 0; node < count; node++)
        for (int l = 0; l < part->link_count; l++, link++)
          memcpy(weights + (ptrdiff_t)link->weight * width,
                 stencils + part->direction[l] * CHUNK + node * width,
                 (size_t)width * sizeof(double));
    }
}
