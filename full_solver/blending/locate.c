// Newton's method, kept inside the cell: it replaces the blended cell by the flat one that is
// tangent to it at the present guess, and moves towards that one's nearest point.
#include "full_solver/blending/locate.h"

#include "full_solver/blending/blend_points.h"
#include "full_solver/mesh/points.h"

#include <string.h>

// These are relative to a cell's size.
#define INSIDE 1e-12
#define NEARLY_INSIDE 0.01
#define BULGE 0.15 // of a blended cell, beyond its grid points
// Of the barycentric coordinates, for derivatives.
#define STEP 0x1p-17

enum { GRID = 4, GRID_POINTS = 35, MOST_STEPS = 60, MOST_HALVINGS = 12 };

_Static_assert((int)GRID_POINTS <= (int)TS_MOST_POINTS, "the grid is blended in one call");

typedef struct {
  double barycentric[4], distance;
} guess;

static void blend_grid(const ts_geometry *geometry, const ts_cell *cell,
                       double barycentric[GRID_POINTS][4], double points[GRID_POINTS][3]) {
  int p = 0;
  for (int k = 0; k <= GRID; k++)
    for (int j = 0; j + k <= GRID; j++)
      for (int i = 0; i + j + k <= GRID; i++, p++)
        for (int m = 0; m < 4; m++)
          barycentric[p][m] = (double)(int[]){GRID - i - j - k, i, j, k}[m] / GRID;
  ts_blend_points(geometry, cell, GRID_POINTS, barycentric, points);
}

static ts_status fill(ts_arena *arena, ts_arena *scratch, int32_t count, ts_locator *locator,
                      ts_error *error) {
  const double margin = locator->geometry->blend_kind == TS_BLEND_NONE ? NEARLY_INSIDE : BULGE;
  ts_box *boxes;
  TS_NEW(scratch, boxes, count, error);
  TS_NEW(arena, locator->sizes, count, error);
  for (int32_t c = 0; c < count; c++) {
    double barycentric[GRID_POINTS][4], points[GRID_POINTS][3];
    blend_grid(locator->geometry, &locator->cells[c], barycentric, points);
    ts_box tight = TS_EMPTY_BOX;
    for (int p = 0; p < GRID_POINTS; p++)
      ts_box_include(&tight, points[p], 0);
    locator->sizes[c] = ts_distance(tight.low, tight.high);
    boxes[c] = tight;
    ts_box_include(&boxes[c], tight.low, margin * locator->sizes[c]);
    ts_box_include(&boxes[c], tight.high, margin * locator->sizes[c]);
  }
  return ts_box_tree_create(arena, boxes, count, &locator->tree, error);
}

ts_status ts_locator_create(ts_arena *arena, const ts_geometry *geometry, const ts_cell *cells,
                            int32_t count, ts_locator *locator, ts_error *error) {
  *locator = (ts_locator){.geometry = geometry, .cells = cells};
  ts_arena scratch = {0};
  const ts_status status = fill(arena, &scratch, count, locator, error);
  ts_arena_release(&scratch);
  return status;
}

// Scales the weights to the sum 1, and keeps them if they are inside and nearer to the origin.
static void consider(const double corners[4][3], const double weights[4], guess *best) {
  const double sum = weights[0] + weights[1] + weights[2] + weights[3];
  double point[3] = {0};
  guess next;
  for (int m = 0; m < 4; m++) {
    next.barycentric[m] = weights[m] / sum;
    if (!(next.barycentric[m] >= 0))
      return;
    for (int axis = 0; axis < 3; axis++)
      point[axis] += next.barycentric[m] * corners[m][axis];
  }
  next.distance = ts_length(point);
  if (next.distance < best->distance)
    *best = next;
}

// The point of a flat tetrahedron that is nearest to the origin: inside, on a face or on an edge.
static guess nearest_to_origin(const double corners[4][3]) {
  static const double origin[3] = {0};
  guess best = {{1, 0, 0, 0}, INFINITY};
  double volumes[4];
  for (int m = 0; m < 4; m++) {
    const double *part[4] = {corners[0], corners[1], corners[2], corners[3]};
    part[m] = origin;
    volumes[m] = ts_orientation(part);
  }
  consider(corners, volumes, &best);
  if (best.distance < INFINITY)
    return best;
  for (int left_out = 0; left_out < 4; left_out++) {
    const int face[3] = {(left_out + 1) % 4, (left_out + 2) % 4, (left_out + 3) % 4};
    double normal[3], part[3], areas[4] = {0};
    ts_normal(corners[face[0]], corners[face[1]], corners[face[2]], normal);
    for (int v = 0; v < 3; v++) {
      ts_normal(origin, corners[face[(v + 1) % 3]], corners[face[(v + 2) % 3]], part);
      areas[face[v]] = ts_dot(part, normal);
    }
    consider(corners, areas, &best);
  }
  for (int a = 0; a < 4; a++)
    for (int b = 0; b < a; b++) {
      double along[3], lengths[4] = {0};
      ts_subtract(corners[b], corners[a], along);
      lengths[a] = fmax(ts_dot(corners[b], along), 0);
      lengths[b] = fmax(-ts_dot(corners[a], along), 0);
      consider(corners, lengths, &best);
    }
  return best;
}

typedef struct {
  const ts_geometry *geometry;
  const ts_cell *cell;
  const double *point;
  double tolerance;
} goal;

// The differences run towards the corners, so they stay in the cell.
static guess newton_target(goal g, const double at[4]) {
  double probes[5][4], images[5][3], tangent[4][3];
  for (int p = 0; p < 5; p++)
    for (int m = 0; m < 4; m++)
      probes[p][m] = p == 4 ? at[m] : at[m] + STEP * ((m == p) - at[m]);
  ts_blend_points(g.geometry, g.cell, 5, probes, images);
  for (int axis = 0; axis < 3; axis++) {
    double mean = 0; // would be 0, were the derivatives exact
    for (int m = 0; m < 4; m++) {
      tangent[m][axis] = (images[m][axis] - images[4][axis]) / STEP;
      mean += at[m] * tangent[m][axis];
    }
    for (int m = 0; m < 4; m++)
      tangent[m][axis] += images[4][axis] - g.point[axis] - mean;
  }
  return nearest_to_origin(tangent);
}

static void measure(goal g, guess *at) {
  double image[1][3];
  ts_blend_points(g.geometry, g.cell, 1, &at->barycentric, image);
  at->distance = ts_distance(image[0], g.point);
}

static guess descend(goal g, guess at) {
  measure(g, &at);
  for (int step = 0; step < MOST_STEPS && at.distance > g.tolerance; step++) {
    guess next = newton_target(g, at.barycentric);
    if (next.distance > at.distance * (1 - 1e-6)) // nothing in the cell is nearer
      break;
    measure(g, &next);
    for (int halving = 0; halving < MOST_HALVINGS && !(next.distance < at.distance); halving++) {
      for (int m = 0; m < 4; m++)
        next.barycentric[m] = (next.barycentric[m] + at.barycentric[m]) / 2;
      measure(g, &next);
    }
    if (!(next.distance < at.distance))
      break;
    at = next;
  }
  return at;
}

static guess from_centre(goal g) {
  return descend(g, (guess){{0.25, 0.25, 0.25, 0.25}, INFINITY});
}

// For a cell so wavy that the distance has several minima.
static guess from_grid(goal g) {
  double barycentric[GRID_POINTS][4], points[GRID_POINTS][3];
  blend_grid(g.geometry, g.cell, barycentric, points);
  guess best = {.distance = INFINITY};
  for (int p = 0; p < GRID_POINTS && best.distance > g.tolerance; p++) {
    guess start = {0};
    memcpy(start.barycentric, barycentric[p], sizeof start.barycentric);
    const guess found = descend(g, start);
    if (found.distance < best.distance)
      best = found;
  }
  return best;
}

static ts_location search(const ts_locator *locator, const double point[3], guess (*method)(goal),
                          ts_location best) {
  ts_box box = TS_EMPTY_BOX;
  ts_box_include(&box, point, 0);
  for (int32_t cursor = 0, c; (c = ts_box_tree_next(&locator->tree, &box, &cursor)) >= 0;) {
    const goal g = {locator->geometry, &locator->cells[c], point,
                    INSIDE * locator->sizes[c] + ts_rounding_at(point)};
    if (best.distance == 0 && best.cell < g.cell->id)
      continue;
    const guess found = method(g);
    const double distance = found.distance <= g.tolerance ? 0 : found.distance;
    if (distance <= NEARLY_INSIDE * locator->sizes[c] &&
        (distance < best.distance || (distance == best.distance && g.cell->id < best.cell))) {
      best = (ts_location){.cell = g.cell->id, .index = c, .distance = distance};
      memcpy(best.barycentric, found.barycentric, sizeof best.barycentric);
    }
  }
  return best;
}

static const ts_location nowhere = {.cell = -1, .index = -1, .distance = INFINITY};

static bool needs_second_try(const ts_locator *locator, double distance) {
  return distance > 0 && locator->geometry->blend_kind != TS_BLEND_NONE;
}

ts_status ts_locate_on_ranks(ts_world world, const ts_locator *locator, const double point[3],
                             ts_location *location, ts_error *error) {
  ts_location own = search(locator, point, from_centre, nowhere);
  if (needs_second_try(locator, ts_world_min(world, own.distance)))
    own = search(locator, point, from_grid, own);
  *location = nowhere;
  const double distance = ts_world_min(world, own.distance);
  if (distance == INFINITY)
    return TS_FAIL(error, TS_BAD_INPUT, "the point " TS_POINT_FORMAT " is outside the domain",
                   TS_POINT(point));
  const int64_t cell =
      (int64_t)ts_world_min(world, own.distance == distance ? (double)own.cell : INFINITY);
  *location =
      own.cell == cell ? own : (ts_location){.cell = cell, .index = -1, .distance = distance};
  MPI_Allreduce(MPI_IN_PLACE, location->barycentric, 4, MPI_DOUBLE, MPI_SUM, world.comm);
  return TS_OK;
}
