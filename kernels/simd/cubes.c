// Applies the element matrices of a run of cubes, vectorised over nodes and lanes alike. A cube's
// six elements stand around its diagonal, and each has two neighbouring corners of a ring of six.
#include "kernels/vector/compiled.h"
#include "kernels/vector/element.h"

enum { RING = TS_ELEMENT_TYPES };

// The ring's corners, and the type of the element from each to the next.
static const int ring_corner[RING] = {TS_ME, TS_MN, TS_MNW, TS_TW, TS_TS, TS_TSE};
static const int ring_type[RING] = {0, 2, 3, 5, 4, 1};

// A vector of cubes. Unless it is `whole`, some corners or elements do not exist. What is loaded
// for them is rubbish, and masks keep it out.
typedef struct {
  const ts_element_run *run;
  ptrdiff_t at;
  bool whole;
  vec_mask exists[2][2]; // [reaches west][reaches south]
  triple origin;
} cubes;

TS_INLINE cubes cubes_at(const ts_element_run *run, ptrdiff_t at, bool whole) {
  cubes c = {run, at, whole, .origin = load_point(run->xyz, run->corner[TS_MC] + at)};
  const vec place = vec_iota() + (double)at;
  c.exists[0][0] = (vec_mask)(place < vec_splat((double)run->count));
  c.exists[1][0] = c.exists[0][0] & (vec_mask)(place >= vec_splat(run->width));
  c.exists[0][1] = c.exists[0][0] & -(int64_t)!run->southernmost;
  c.exists[1][1] = c.exists[1][0] & c.exists[0][1];
  return c;
}

TS_INLINE bool is_whole(const ts_element_run *run, ptrdiff_t at) {
  return !run->southernmost && at >= run->width && at + VECTOR <= run->count;
}

TS_INLINE vec if_exists(const cubes *c, int m, vec value) {
  const int type = ring_type[m];
  return c->whole ? value
                  : (vec)((vec_mask)value &
                          c->exists[ts_element_reaches_west(type)][ts_element_reaches_south(type)]);
}

TS_INLINE triple edge_to(const cubes *c, int corner) {
  return minus(load_point(c->run->xyz, c->run->corner[corner] + c->at), c->origin);
}

TS_INLINE vec value_at(const cubes *c, int corner) {
  return vec_load(c->run->in + c->run->corner[corner] + c->at);
}

TS_INLINE void add_at(const cubes *c, int corner, double factor, vec value) {
  double *out = c->run->out + c->run->corner[corner] + c->at;
  vec_store(out, vec_load(out) + factor * value);
}

TS_INLINE vec with_coefficient(const cubes *c, int m, vec value) {
  const double *coefficient = c->run->coefficients[ring_type[m]];
  return coefficient ? value * vec_load(coefficient + c->at) : value;
}

// Two elements share each cross product.
TS_INLINE void six_volumes(const cubes *c, vec volumes[RING]) {
  const triple diagonal = edge_to(c, TS_TC);
  TS_UNROLL
  for (int m = 1; m < RING; m += 2) {
    const triple normal = cross(diagonal, edge_to(c, ring_corner[m]));
    volumes[m - 1] = vec_abs(dot(normal, edge_to(c, ring_corner[m - 1])));
    volumes[m] = vec_abs(dot(normal, edge_to(c, ring_corner[(m + 1) % RING])));
  }
}

// A corner gets from each of its elements the volume times its own value and the sum of all four.
TS_INLINE void add_mass(const cubes *c) {
  vec volumes[RING], sums[RING], in[RING], all_volumes = vec_splat(-0.0), all_sums = all_volumes;
  six_volumes(c, volumes);
  const vec bottom = value_at(c, TS_MC), top = value_at(c, TS_TC);
  TS_UNROLL
  for (int m = 0; m < RING; m++)
    in[m] = value_at(c, ring_corner[m]);
  TS_UNROLL
  for (int m = 0; m < RING; m++) {
    volumes[m] = if_exists(c, m, with_coefficient(c, m, volumes[m]));
    sums[m] = if_exists(c, m, volumes[m] * (bottom + top + in[m] + in[(m + 1) % RING]));
    all_volumes += volumes[m];
    all_sums += sums[m];
  }
  TS_UNROLL
  for (int m = 0; m < RING; m++) {
    const int before = (m + RING - 1) % RING;
    add_at(c, ring_corner[m], 1.0 / 120,
           sums[before] + sums[m] + if_exists(c, before, volumes[before] * in[m]) +
               if_exists(c, m, volumes[m] * in[m]));
  }
  add_at(c, TS_MC, 1.0 / 120, if_exists(c, 0, all_sums + all_volumes * bottom));
  add_at(c, TS_TC, 1.0 / 120, if_exists(c, 0, all_sums + all_volumes * top));
}

TS_INLINE vec lumped_squares(const cubes *c) {
  vec volumes[RING], sum = vec_splat(-0.0);
  six_volumes(c, volumes);
  const vec bottom = value_at(c, TS_MC), top = value_at(c, TS_TC);
  TS_UNROLL
  for (int m = 0; m < RING; m++) {
    const vec a = value_at(c, ring_corner[m]), b = value_at(c, ring_corner[(m + 1) % RING]);
    sum += if_exists(c, m, volumes[m] * (bottom * bottom + top * top + a * a + b * b));
  }
  return sum;
}

// A corner of the ring, as its two elements see it.
typedef struct {
  triple edge, normal; // the latter of the face between them
  vec rise;
} spoke;

TS_INLINE spoke spoke_to(const cubes *c, int m, triple diagonal, vec bottom) {
  const triple edge = edge_to(c, ring_corner[m]);
  return (spoke){edge, cross(diagonal, edge), value_at(c, ring_corner[m]) - bottom};
}

// It goes round the ring, so that few values are needed at once.
TS_INLINE void add_stiffness(const cubes *c) {
  const triple diagonal = edge_to(c, TS_TC);
  const vec bottom = value_at(c, TS_MC), rise = value_at(c, TS_TC) - bottom;
  const spoke first = spoke_to(c, 0, diagonal, bottom);
  spoke a = first;
  vec to_first = {0}, to_a = vec_splat(-0.0), to_top = to_a, to_ring = to_a;
  TS_UNROLL
  for (int m = 0; m < RING; m++) {
    const spoke b = m + 1 < RING ? spoke_to(c, m + 1, diagonal, bottom) : first;
    const triple base = cross(a.edge, b.edge);
    const vec scale = with_coefficient(c, m, (1.0 / 6) / vec_abs(dot(base, diagonal)));
    const triple gradient = {b.rise * a.normal.x - a.rise * b.normal.x + rise * base.x,
                             b.rise * a.normal.y - a.rise * b.normal.y + rise * base.y,
                             b.rise * a.normal.z - a.rise * b.normal.z + rise * base.z};
    to_a -= if_exists(c, m, scale * dot(gradient, b.normal));
    to_top += if_exists(c, m, scale * dot(gradient, base));
    to_ring += to_a;
    if (m == 0)
      to_first = to_a;
    else
      add_at(c, ring_corner[m], 1, to_a);
    to_a = if_exists(c, m, scale * dot(gradient, a.normal));
    a = b;
  }
  add_at(c, ring_corner[0], 1, to_first + to_a);
  add_at(c, TS_TC, 1, to_top);
  add_at(c, TS_MC, -1, to_ring + to_a + to_top);
}

typedef enum { MASS, STIFFNESS, LUMPED_SQUARES } cube_job;

TS_INLINE vec do_job(cube_job job, cubes c) {
  if (job == MASS)
    add_mass(&c);
  if (job == STIFFNESS)
    add_stiffness(&c);
  return job == LUMPED_SQUARES ? lumped_squares(&c) : vec_splat(0);
}

// Four lines of five arrays are more streams than the hardware follows into the first cache.
TS_INLINE void prefetch_cubes(const ts_element_run *run, ptrdiff_t at) {
  static const int eastern[] = {TS_ME, TS_MN, TS_TSE, TS_TC};
  const double *const arrays[] = {run->xyz[0], run->xyz[1], run->xyz[2], run->in, run->out};
  TS_UNROLL
  for (int e = 0; VECTOR == 8 && e < TS_COUNT(eastern) * TS_COUNT(arrays); e++)
    __builtin_prefetch(arrays[e / TS_COUNT(eastern)] + run->corner[eastern[e % TS_COUNT(eastern)]] +
                       at);
}

TS_INLINE vec pass_run(cube_job job, const ts_element_run *given) {
  const ts_element_run run = *given; // which no store can change
  vec total = {0};
  for (ptrdiff_t at = 0; at < run.count; at += VECTOR) {
    prefetch_cubes(&run, at + 2 * VECTOR);
    TS_UNROLL
    for (int e = 0; e < TS_COUNT(run.needed_later); e++)
      __builtin_prefetch(run.needed_later[e] + at, 0, 2);
    total += is_whole(&run, at) ? do_job(job, cubes_at(&run, at, true))
                                : do_job(job, cubes_at(&run, at, false));
  }
  return total;
}

void FOR_ISA(ts_add_mass)(const ts_element_run *run) {
  pass_run(MASS, run);
}

void FOR_ISA(ts_add_stiffness)(const ts_element_run *run) {
  pass_run(STIFFNESS, run);
}

double FOR_ISA(ts_lumped_squares)(const ts_element_run *run) {
  return vec_sum(pass_run(LUMPED_SQUARES, run)) / 24;
}
