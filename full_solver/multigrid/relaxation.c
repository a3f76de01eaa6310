#include "full_solver/multigrid/relaxation.h"

#include <string.h>

// A node's factors: 1 / D, then L / D for its earlier neighbours within the primitive.
enum { INVERSE, WEST, SOUTH, SOUTH_EAST };
static const int factor_count[TS_PART_DIMENSIONS] = {1, 2, 4};

// Each such neighbour lies one step from one of the primitive's vertices towards another.
static const struct {
  int from, towards;
} earlier[] = {[WEST] = {1, 0}, [SOUTH] = {2, 0}, [SOUTH_EAST] = {2, 1}};

static double *factors_of(const ts_level *level, int dimension, int32_t primitive) {
  return level->factors[dimension] +
         primitive * ts_part_nodes(dimension, level->n) * factor_count[dimension];
}

static ptrdiff_t most_rim_links(const ts_surface *surface, int dimension) {
  ptrdiff_t most = 0;
  for (int p = ts_first_part[dimension]; p < ts_first_part[dimension + 1]; p++)
    most = surface->parts[p].rim_link_count > most ? surface->parts[p].rim_link_count : most;
  return most;
}

// The rim links' weights are copied in the order in which the sides are visited.
static ts_status copy_rim_weights(ts_subdomain *own, ts_level *level, int dimension,
                                  ts_error *error) {
  const ts_interface *interface = &own->exchange.interfaces[dimension];
  const ptrdiff_t stride = most_rim_links(&level->surface, dimension);
  const int32_t sides = interface->first_side[interface->count];
  TS_NEW(&own->arena, level->rim_weights[dimension], sides * stride, error);
  for (int32_t s = 0; s < sides; s++) {
    const ts_side *side = &interface->sides[s];
    const ts_surface_part *part = &level->surface.parts[side->part];
    const ts_block *block = ts_block_of(&own->blocks, side->cell);
    const double *weights =
        level->blocks[block - own->blocks.at].surface_weights + side->cell - block->first_cell;
    for (int32_t e = 0; e < part->rim_link_count; e++)
      level->rim_weights[dimension][s * stride + e] =
          weights[(ptrdiff_t)part->rim_links[e].weight * block->lanes.width];
  }
  return TS_OK;
}

ts_status ts_relaxation_allocate(ts_subdomain *own, ts_level *level, ts_error *error) {
  for (int d = 0; d < TS_PART_DIMENSIONS; d++) {
    TS_NEW(&own->arena, level->factors[d],
           own->exchange.interfaces[d].count * ts_part_nodes(d, level->n) * factor_count[d], error);
    TS_TRY(copy_rim_weights(own, level, d, error));
  }
  return TS_OK;
}

static int link_of_factor(const ts_surface_part *part, const ts_side *side, int factor) {
  int step[4] = {0};
  step[side->corner[earlier[factor].from]] = -1;
  step[side->corner[earlier[factor].towards]] = 1;
  const int direction = ts_direction_of((ts_node){step[1], step[2], step[3]});
  int link = 0;
  while (link < part->link_count - 1 && part->direction[link] != direction)
    link++;
  return link;
}

// Writes a block's shares of D, or of one weight of L, to the traces.
static void trace_shares(ts_subdomain *own, const ts_level *level, int b, int p, int factor) {
  const ts_block *block = &own->blocks.at[b];
  const ts_surface_part *part = &level->surface.parts[p];
  const double *weights = level->blocks[b].surface_weights;
  const ptrdiff_t width = block->lanes.width, stride = level->surface.trace_stride;
  double *trace = ts_trace_of(level, block->first_cell) + part->first;
  if (factor == INVERSE) {
    block->kernels->surface_diagonal(part, weights, stride, trace);
    return;
  }
  int chosen[TS_MAX_WIDTH];
  for (int lane = 0; lane < width; lane++)
    chosen[lane] =
        link_of_factor(part, &own->blocks.links[block->first_cell + lane].sides[p], factor);
  for (ptrdiff_t node = 0; node < part->count; node++)
    for (int lane = 0; lane < width; lane++)
      trace[lane * stride + node] =
          weights[part->links[node * part->link_count + chosen[lane]].weight * width + lane];
}

typedef struct {
  const ts_level *level;
  int factor;
} factor_of_level;

static void store_factor(int dimension, int32_t primitive, double *values, void *context) {
  const factor_of_level *which = context;
  const ts_level *level = which->level;
  const int factor = which->factor, count = factor_count[dimension];
  double *factors = factors_of(level, dimension, primitive);
  for (ptrdiff_t e = 0; e < ts_part_nodes(dimension, level->n); e++, factors += count)
    factors[factor] = factor == INVERSE ? 1 / values[e] : values[e] * factors[INVERSE];
}

void ts_relaxation_factor(ts_subdomain *own, ts_level *level) {
  for (int dimension = 0; dimension < TS_PART_DIMENSIONS; dimension++)
    for (int factor = 0; factor < factor_count[dimension]; factor++) {
      for (int b = 0; b < own->blocks.count; b++)
        for (int p = ts_first_part[dimension]; p < ts_first_part[dimension + 1]; p++)
          trace_shares(own, level, b, p, factor);
      ts_visit_sums(&own->exchange, ts_traces_of(level), dimension,
                    (ts_visit){store_factor, .context = &(factor_of_level){level, factor}});
    }
}

static void solve_edge(int length, const double *factors, double *d) {
  double west = 0;
  for (int s = 0; s < length; s++, factors += factor_count[1])
    d[s] = west = factors[INVERSE] * d[s] - factors[WEST] * west;
}

// The two sides of a face that lies within one rank, and where those of the next one begin.
typedef struct {
  double *values[2];
  const int32_t *order[2];
  const double *next[2];
} side_pair;

// In place in `d`, or with `sides` from them and back, and then `d` is scratch for a row.
// The recurrence leaves the core time to fetch the next face.
TS_INLINE void solve_face(int n, const double *restrict factors, double *d,
                          const side_pair *sides) {
  enum { FACTORS_AHEAD = 768 };
  static const double none[TS_MOST_INTERVALS];
  const double *south = none;
  ptrdiff_t first = 0;
  for (int length = n - 2; length > 0; first += length--) {
    double *row = sides ? d : d + first, west = 0;
    for (ptrdiff_t e = (first + 7) & -8; sides && e < first + length; e += 8) {
      __builtin_prefetch(sides->next[0] + e, 1);
      __builtin_prefetch(sides->next[1] + e, 1);
    }
    for (int s = 0; s < length; s++, factors += factor_count[2]) {
      __builtin_prefetch(factors + FACTORS_AHEAD);
      double *a = sides ? sides->values[0] + sides->order[0][first + s] : NULL;
      double *b = sides ? sides->values[1] + sides->order[1][first + s] : NULL;
      const double known = factors[INVERSE] * (sides ? *a + *b : row[s]) -
                           factors[SOUTH] * south[s] - factors[SOUTH_EAST] * south[s + 1];
      row[s] = west = known - factors[WEST] * west;
      if (sides)
        *a = *b = west;
    }
    south = row;
  }
}

// The work on the primitives of one dimension.
typedef struct {
  const ts_level *level;
  const ts_interface *interface;
  const double *rim_weights;
  ptrdiff_t rim_stride;
  double *row; // scratch
} stage;

// The residual was taken before the parts of lower dimension got their corrections.
static void follow_corrections(int32_t side_number, void *context) {
  const stage *s = context;
  const ts_side *side = &s->interface->sides[side_number];
  const ts_surface_part *part = &s->level->surface.parts[side->part];
  const double *weights = s->rim_weights + side_number * s->rim_stride;
  double *trace = ts_trace_of(s->level, side->cell);
  for (int32_t e = 0; e < part->rim_link_count; e++)
    trace[part->rim_links[e].from] -= weights[e] * trace[part->rim_links[e].to];
}

static void solve_primitive(int dimension, int32_t primitive, double *values, void *context) {
  const ts_level *level = ((const stage *)context)->level;
  const double *factors = factors_of(level, dimension, primitive);
  if (dimension == 0)
    *values *= factors[INVERSE];
  else if (dimension == 1)
    solve_edge(level->n - 1, factors, values);
  else
    solve_face(level->n, factors, values, NULL);
}

static void prefetch_values(const double *values, ptrdiff_t count) {
  for (ptrdiff_t e = 0; e < count; e += 8)
    __builtin_prefetch(values + e);
}

// The boundary is fixed, so such a face has two sides.
static void relax_private_face(int32_t face, void *context) {
  const stage *s = context;
  const ts_level *level = s->level;
  const ts_surface *surface = &level->surface;
  const int32_t first = s->interface->first_side[face];
  const int32_t next = face + 1 < s->interface->count ? first + 2 : first;
  side_pair pair;
  for (int e = 0; e < 2; e++) {
    follow_corrections(first + e, context);
    const ts_side_view view = ts_view_side(surface, &s->interface->sides[first + e]);
    pair.values[e] = level->traces + view.first;
    pair.order[e] = view.order;
  }
  for (int e = 0; e < 2; e++) {
    const ts_side *side = &s->interface->sides[next + e];
    pair.next[e] = level->traces + ts_view_side(surface, side).first;
    prefetch_values(ts_trace_of(level, side->cell), surface->parts[ts_first_part[2]].first);
    prefetch_values(s->rim_weights + (next + e) * s->rim_stride, s->rim_stride);
  }
  solve_face(level->n, factors_of(level, 2, face), s->row, &pair);
}

void ts_relax_primitives(ts_subdomain *own, const ts_level *level) {
  ts_enter_phase(&own->profile, TS_PHASE_PRIMITIVES, level->number);
  ts_clear_fixed_parts(&own->blocks, ts_traces_of(level), own->blocks.lane_count);
  for (int dimension = 0; dimension < TS_PART_DIMENSIONS; dimension++) {
    stage s = {level, &own->exchange.interfaces[dimension], level->rim_weights[dimension],
               most_rim_links(&level->surface, dimension), own->exchange.sum};
    const ptrdiff_t factors =
        s.interface->count * ts_part_nodes(dimension, level->n) * factor_count[dimension];
    const ptrdiff_t rim_weights = s.interface->first_side[s.interface->count] * s.rim_stride;
    ts_expect_bytes(&own->profile, (double)(factors + rim_weights) * sizeof(double), 0);
    ts_visit_sums(&own->exchange, ts_traces_of(level), dimension,
                  (ts_visit){solve_primitive, &s, true, dimension ? follow_corrections : NULL,
                             dimension == 2 ? relax_private_face : NULL});
  }
}
