// Which neighbours the surface nodes have, and where the weights of those links are kept. The
// weights lie in the order of the planes, so that a pass over the cell reads them as one stream.
#include "kernels/surface.h"

enum { UNMADE = -1 };

// A node or a step in a face's terms; `depth` counts the layers behind the face.
typedef struct {
  int s, t, depth;
} face_point;

static const ts_face_rows *rows_of(const ts_surface *surface, int part) {
  return &surface->faces[part - ts_first_part[2]];
}

static int opposite_corner(int part) {
  return __builtin_ctz(~(unsigned)ts_part_mask[part]);
}

// With n = 0 it takes a step.
static face_point to_face(int n, int part, ts_node p) {
  int corners[3] = {0};
  ts_part_corners(part, corners);
  const int barycentric[4] = {n - p.i - p.j - p.k, p.i, p.j, p.k};
  return (face_point){barycentric[corners[1]], barycentric[corners[2]],
                      barycentric[opposite_corner(part)]};
}

static ts_status index_layers(ts_arena *arena, int n, int part, ts_face_rows *face,
                              ts_error *error) {
  int corners[3] = {0};
  ts_part_corners(part, corners);
  for (int depth = 0; depth < 2; depth++) {
    TS_NEW(arena, face->layers[depth], ts_triangle_nodes(n - depth) + TS_INDEX_PADDING, error);
    int32_t *index = face->layers[depth];
    for (int t = 0; t <= n - depth; t++)
      for (int s = 0; s + t <= n - depth; s++) {
        int barycentric[4] = {0};
        barycentric[corners[1]] = s;
        barycentric[corners[2]] = t;
        barycentric[corners[0]] = n - depth - s - t;
        barycentric[opposite_corner(part)] = depth;
        *index++ = (int32_t)ts_index(n, (ts_node){barycentric[1], barycentric[2], barycentric[3]});
      }
  }
  for (int w = 0; w < TS_NEIGHBOURS; w++) {
    const face_point step = to_face(0, part, ts_directions[w].step);
    if (step.depth == 1 && step.s && step.t) {
      face->fourth_s = step.s;
      face->fourth_t = step.t;
    }
  }
  TS_NEW(arena, face->rows, n, error);
  return TS_OK;
}

static int32_t weight_in_face(const ts_surface *surface, int part, ts_node node, int direction) {
  const face_point p = to_face(surface->n, part, node);
  const face_point step = to_face(0, part, ts_directions[direction].step);
  const int32_t *rows = rows_of(surface, part)->rows;
  const int32_t own = rows[p.t] + 1 + (p.s - 1) * TS_ROW_WEIGHTS;
  if (step.depth)
    return own + (step.s && step.t ? TS_ROW_INWARD_FOURTH
                  : step.s         ? TS_ROW_INWARD_WEST
                  : step.t         ? TS_ROW_INWARD_SOUTH
                                   : TS_ROW_INWARD);
  if (step.t > 0)
    return own + (step.s ? TS_ROW_NORTH_WEST : TS_ROW_NORTH);
  if (step.t == 0 && step.s > 0)
    return own + TS_ROW_EAST;
  if (step.t == 0)
    return p.s == 1 ? rows[p.t] : own - TS_ROW_WEIGHTS + TS_ROW_EAST;
  if (p.t == 1)
    return rows[0] + (p.s - 1) * TS_FIRST_ROW_WEIGHTS + step.s;
  return rows[p.t - 1] + 1 + (p.s - 1 + step.s) * TS_ROW_WEIGHTS +
         (step.s ? TS_ROW_NORTH_WEST : TS_ROW_NORTH);
}

// The face whose interior holds the node, or -1.
static int face_at(int n, ts_node p) {
  const int mask = ts_node_mask(n, p);
  return __builtin_popcount((unsigned)mask) == 3 ? ts_part_of_mask(mask) : -1;
}

static ts_status find_directions(ts_arena *arena, const ts_surface *surface, ts_surface_part *part,
                                 ts_error *error) {
  const ts_node *first = surface->nodes + part->first;
  for (int w = 0; part->count && w < TS_NEIGHBOURS; w++) {
    const ts_node to = ts_neighbour(*first, w);
    if (!ts_in_cell(surface->n, to))
      continue;
    if (ts_node_mask(surface->n, to) & ~ts_node_mask(surface->n, *first))
      part->inward_link = part->link_count;
    part->direction[part->link_count++] = w;
  }
  TS_NEW(arena, part->links, part->count * part->link_count, error);
  for (ptrdiff_t l = 0; l < part->count * part->link_count; l++)
    part->links[l].weight = UNMADE;
  return TS_OK;
}

static int32_t take_weights(ts_surface *surface, int count) {
  surface->weight_count += count;
  return (int32_t)surface->weight_count - count;
}

static void place_rows(ts_surface *surface, int part, int k) {
  const int n = surface->n;
  const ts_planes rows = ts_face_rows_in(n, part, (ts_planes){k, k + 1});
  if (k == 0 && n > 2)
    rows_of(surface, part)->rows[0] = take_weights(surface, (n - 2) * TS_FIRST_ROW_WEIGHTS);
  for (int t = rows.first; t < rows.end; t++)
    rows_of(surface, part)->rows[t] = take_weights(surface, 1 + (n - 1 - t) * TS_ROW_WEIGHTS);
}

// The weight that the link back has, if that has been made, or else a new one.
static int32_t weight_between_edges(ts_surface *surface, ts_node to, int direction) {
  const int mask = ts_node_mask(surface->n, to);
  const ts_surface_part *part = &surface->parts[ts_part_of_mask(mask)];
  for (int l = 0; mask != TS_INTERIOR_MASK && l < part->link_count; l++) {
    const ts_link back =
        part->links[(ts_place_in_trace(surface, to) - part->first) * part->link_count + l];
    if (part->direction[l] == ts_opposite(direction) && back.weight != UNMADE)
      return back.weight;
  }
  return take_weights(surface, 1);
}

// A link from an edge to a face has its weight in that face's rows.
static void link_nodes(ts_surface *surface, int p, ts_places places, bool in_rows) {
  const ts_surface_part *part = &surface->parts[p];
  for (ptrdiff_t at = places.first; at < places.end; at++)
    for (int l = 0; l < part->link_count; l++) {
      const int w = part->direction[l];
      const ts_node from = surface->nodes[at], to = ts_neighbour(from, w);
      const int face = p >= ts_first_part[2] ? p : face_at(surface->n, to);
      if (in_rows != (face >= 0))
        continue;
      part->links[(at - part->first) * part->link_count + l] =
          (ts_link){(int32_t)ts_index(surface->n, to),
                    face < 0    ? weight_between_edges(surface, to, w)
                    : face == p ? weight_in_face(surface, face, from, w)
                                : weight_in_face(surface, face, to, ts_opposite(w))};
    }
}

// Lists the rim links if there is room for them, and returns their number.
static int32_t find_rim_links(const ts_surface *surface, int p) {
  const ts_surface_part *part = &surface->parts[p];
  const int dimension = ts_part_dimension(p);
  const ptrdiff_t nodes = dimension == 2 ? ts_face_rim_nodes(surface->n) : part->count;
  int32_t count = 0;
  for (ptrdiff_t e = 0; e < nodes; e++)
    for (int l = 0; l < part->link_count; l++) {
      const ptrdiff_t place = dimension == 2 ? surface->face_rim[e] : e;
      const ts_node to = ts_neighbour(surface->nodes[part->first + place], part->direction[l]);
      if (__builtin_popcount((unsigned)ts_node_mask(surface->n, to)) > dimension)
        continue;
      if (part->rim_links)
        part->rim_links[count] =
            (ts_rim_link){(int32_t)(part->first + place), (int32_t)ts_place_in_trace(surface, to),
                          part->links[place * part->link_count + l].weight};
      count++;
    }
  return count;
}

ts_status ts_surface_link(ts_arena *arena, ts_surface *surface, ts_error *error) {
  const int n = surface->n, first_face = ts_first_part[2];
  for (int p = 0; p < TS_PARTS; p++)
    TS_TRY(find_directions(arena, surface, &surface->parts[p], error));
  for (int p = first_face; p < TS_PARTS; p++)
    TS_TRY(index_layers(arena, n, p, &surface->faces[p - first_face], error));
  for (int k = 0; k <= n; k++) {
    for (int p = first_face; p < TS_PARTS; p++)
      place_rows(surface, p, k);
    for (int p = 0; p < first_face; p++)
      link_nodes(surface, p, ts_surface_range(surface, p, (ts_planes){k, k + 1}), false);
  }
  for (int p = 0; p < TS_PARTS; p++) {
    ts_surface_part *part = &surface->parts[p];
    link_nodes(surface, p, (ts_places){part->first, part->first + part->count}, true);
    part->rim_link_count = find_rim_links(surface, p);
    TS_NEW(arena, part->rim_links, part->rim_link_count, error);
    find_rim_links(surface, p);
  }
  return TS_OK;
}
