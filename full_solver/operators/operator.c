#include "full_solver/operators/operator.h"

#include "kernels/operator_data.h"

#include <math.h>
#include <string.h>

// A step takes about so much of u, but at least one plane.
enum { STEP_BYTES = 256 << 10 };

// One block on its way through a pass.
typedef struct {
  ts_subdomain *own;
  const ts_level *level;
  ts_pass pass;
  const ts_block *block;
  const ts_block_level *data, *coarser;
  double *trace;
  ts_operator smoother, residual;
  const ts_kernel *residual_kernel; // NULL if the residual goes by elements, or there is none
  bool by_elements;
  ts_residual_sink sink;
} walk;

static void enter(const walk *w, ts_phase phase) {
  ts_enter_phase(&w->own->profile, phase, w->level->number);
}

static ts_phase residual_phase(const walk *w) {
  return w->pass.use == TS_TO_NORM ? TS_PHASE_NORM : TS_PHASE_RESIDUAL;
}

// After a change, the norm's traces count as the next sweep's, which starts from them.
static bool serves_sweep(ts_pass pass) {
  return pass.use == TS_TO_TRACES || (pass.use == TS_TO_NORM && pass.change != TS_KEEP);
}

// The ifem kernels read coordinates, which are kept for one block at a time.
static ts_operator on_the_fly(const walk *w) {
  const ts_workspace *work = &w->own->work;
  ts_store_geometry(&work->slab, w->block->lanes, w->level->n, work->coordinates,
                    work->element_coefficients);
  return (ts_operator){w->level->n, .data = work->coordinates,
                       .element_coefficients = work->element_coefficients};
}

static void choose_operators(walk *w) {
  const ts_settings *settings = &w->own->settings;
  const ts_kernel *kernel = w->data->kernel;
  const bool assembles = kernel->data == TS_DATA_COORDINATES;
  const bool has_coordinates = assembles && w->pass.change == TS_SWEEP;
  if (has_coordinates)
    enter(w, TS_PHASE_CELLS);
  w->residual = w->smoother = has_coordinates ? on_the_fly(w) : w->data->op;
  if (w->pass.use != TS_TO_COARSER && w->pass.use != TS_TO_NORM)
    return;
  const bool exact =
      w->level->number > 0 && (w->pass.exact || (assembles && !settings->one_cell_kernel));
  w->by_elements = exact && !settings->nodewise_residual;
  if (w->by_elements)
    return;
  w->residual_kernel = exact ? w->block->kernels->ifem : kernel;
  if (w->residual_kernel->data == TS_DATA_COORDINATES && !has_coordinates) {
    enter(w, residual_phase(w));
    w->residual = on_the_fly(w);
  }
}

static void clear_planes(const walk *w, int n, ts_planes planes, double *field) {
  const ptrdiff_t width = w->block->lanes.width;
  planes = ts_planes_within(planes, 0, n + 1);
  const ptrdiff_t first = ts_plane_start(n, planes.first), end = ts_plane_start(n, planes.end);
  memset(field + first * width, 0, (size_t)((end - first) * width) * sizeof *field);
}

// The residual follows one plane behind, where all neighbours have their new values.
static ts_planes behind(ts_planes planes) {
  return (ts_planes){planes.first ? planes.first - 1 : 0, planes.end - 1};
}

// A sweep needs the surface of the next plane too.
static void change_planes(walk *w, ts_planes planes) {
  const ts_lane_kernels *kernels = w->block->kernels;
  const ts_block_level *data = w->data;
  if (w->pass.change == TS_CLEAR) {
    enter(w, TS_PHASE_TRANSFER);
    clear_planes(w, w->level->n, planes, data->u);
  } else if (w->pass.change == TS_PROLONGATE) {
    enter(w, TS_PHASE_TRANSFER);
    kernels->prolongate(w->level->n, planes, w->pass.weight, w->coarser->u, data->u);
  } else if (w->pass.change == TS_SWEEP) {
    enter(w, TS_PHASE_INTERFACES);
    const ts_planes ahead = {planes.first ? planes.first + 1 : 0, planes.end + 1};
    kernels->surface_add(&w->level->surface, ahead, w->trace, data->u);
    if (!data->kernel)
      return;
    enter(w, TS_PHASE_CELLS);
    ts_operator op = w->smoother;
    op.only = &planes;
    data->kernel->sweep(&op, data->u, data->f);
  }
}

static void use_residual(walk *w, ts_planes planes) {
  const ts_lane_kernels *kernels = w->block->kernels;
  const ts_block_level *data = w->data;
  const ts_surface *surface = &w->level->surface;
  if (w->residual_kernel) {
    enter(w, residual_phase(w));
    ts_operator op = w->residual;
    op.only = &planes;
    w->residual_kernel->residual(&op, data->u, data->f, &w->sink);
  }
  enter(w, serves_sweep(w->pass) ? TS_PHASE_INTERFACES : residual_phase(w));
  if (w->pass.use == TS_TO_COARSER)
    kernels->surface_restrict(surface, planes, data->surface_weights, data->u, data->f,
                              w->sink.coarse);
  else if (w->pass.change == TS_CLEAR)
    kernels->surface_source(surface, planes, data->f, w->trace);
  else
    kernels->surface_residual(surface, planes, data->surface_weights, data->u, data->f, w->trace);
}

// The last step reaches past the cell. An observer of the phases may take longer than a step, as
// likwid's markers do, and so gets whole cells.
static ts_planes next_step(const walk *w, int first) {
  const int n = w->level->n;
  const ptrdiff_t nodes = STEP_BYTES / (w->block->lanes.width * (ptrdiff_t)sizeof(double));
  const ptrdiff_t goal = ts_plane_start(n, first) + nodes;
  if (goal + nodes / 2 >= ts_cell_nodes(n) || w->own->profile.observer.phase_changed)
    return (ts_planes){first, n + 2};
  int end = first + 1;
  while (ts_plane_start(n, end + 1) <= goal)
    end++;
  return (ts_planes){first, end};
}

// In values of all lanes.
static void expect(const walk *w, ts_phase phase, double read, double written) {
  const double bytes = (double)w->block->lanes.width * sizeof(double);
  enter(w, phase);
  ts_expect_bytes(&w->own->profile, read * bytes, written * bytes);
}

static void expect_operator(const walk *w, ts_phase phase, const ts_kernel *kernel) {
  const double nodes = (double)ts_cell_nodes(w->level->n);
  if (kernel && kernel->data == TS_DATA_COORDINATES)
    expect(w, phase, 3 * nodes, 3 * nodes);
  else if (kernel)
    expect(w, phase,
           (double)ts_operator_doubles(kernel, w->level->n, w->data->op.degree) / kernel->width, 0);
}

// Each array counts once, for the phase that first touches it.
static void expect_pass(const walk *w) {
  const ts_surface *surface = &w->level->surface;
  const double nodes = (double)ts_cell_nodes(surface->n), trace = (double)surface->count;
  const double coarse = (double)ts_cell_nodes(surface->n / 2);
  const ts_change change = w->pass.change;
  const bool swept = change == TS_SWEEP, restricts = w->pass.use == TS_TO_COARSER;
  if (change == TS_CLEAR || change == TS_PROLONGATE)
    expect(w, TS_PHASE_TRANSFER, change == TS_PROLONGATE ? coarse : 0, nodes);
  if (swept) {
    expect(w, w->data->kernel ? TS_PHASE_CELLS : TS_PHASE_INTERFACES, nodes, nodes);
    expect_operator(w, TS_PHASE_CELLS, w->data->kernel);
  }
  const double unread = swept ? 0 : change == TS_KEEP ? 2 : 1; // of u and f
  const bool inside = w->residual_kernel || w->by_elements;
  if (inside)
    expect(w, residual_phase(w), (w->by_elements ? 2 : unread) * nodes, 0);
  if (!swept || (w->residual_kernel != w->data->kernel))
    expect_operator(w, residual_phase(w), w->residual_kernel);
  const bool traces = w->pass.use != TS_UNUSED && !restricts;
  if (swept && !traces)
    expect(w, TS_PHASE_INTERFACES, trace, 0);
  if (w->pass.use != TS_UNUSED)
    expect(w, serves_sweep(w->pass) ? TS_PHASE_INTERFACES : residual_phase(w),
           (change == TS_CLEAR ? 0 : (double)surface->weight_count) +
               (inside || swept ? 0 : (2 * unread - 1) * trace),
           restricts ? coarse : trace);
}

static void pass_block(walk *w) {
  const int n = w->level->n;
  if (w->data->kernel)
    choose_operators(w);
  if (w->pass.use == TS_TO_COARSER) {
    enter(w, TS_PHASE_RESIDUAL);
    w->sink.coarse = w->coarser->f;
    clear_planes(w, n / 2, TS_ALL_PLANES, w->coarser->f);
  }
  for (ts_planes step = {0}; step.end <= n;) {
    step = next_step(w, step.end);
    change_planes(w, step);
    if (w->pass.use != TS_UNUSED)
      use_residual(w, behind(step));
    ts_keep_faces_moving(&w->own->exchange);
  }
  if (!w->by_elements)
    return;
  enter(w, residual_phase(w));
  ts_exact_residual(&w->own->work.slab, w->block->lanes, n, w->data->u, w->data->f, &w->sink);
}

double ts_run_pass(ts_subdomain *own, const ts_level *level, ts_pass pass) {
  double squares = 0;
  for (int b = 0; b < own->blocks.count; b++) {
    const ts_block *block = &own->blocks.at[b];
    walk w = {own,
              level,
              pass,
              block,
              &level->blocks[b],
              level->number > TS_COARSEST_LEVEL ? &(level - 1)->blocks[b] : NULL,
              ts_trace_of(level, block->first_cell),
              .sink.line = own->work.line};
    pass_block(&w);
    if (own->profile.observer.time_phases)
      expect_pass(&w);
    for (int lane = 0; lane < block->cell_count; lane++)
      squares += w.sink.squares[lane];
    if (pass.use == TS_TO_TRACES || pass.use == TS_TO_NORM) {
      enter(&w, serves_sweep(pass) ? TS_PHASE_PRIMITIVES : TS_PHASE_NORM);
      ts_send_faces_early(&own->exchange, ts_traces_of(level),
                          block->first_cell + block->cell_count);
    }
  }
  return squares;
}

void ts_restrict_source(ts_subdomain *own, const ts_level *level) {
  ts_enter_phase(&own->profile, TS_PHASE_TRANSFER, level->number);
  ts_expect_bytes(&own->profile, ts_field_bytes(level), ts_field_bytes(level - 1));
  for (int b = 0; b < own->blocks.count; b++)
    ts_restrict_shares(own, level, b, level->blocks[b].f, (level - 1)->blocks[b].f);
}

typedef struct {
  const ts_exchange *exchange;
  int n;
  double squares;
} norm_sum;

static void add_squares(int dimension, int32_t primitive, double *values, void *context) {
  norm_sum *sum = context;
  if (!ts_owns_primitive(sum->exchange, dimension, primitive))
    return;
  const ptrdiff_t nodes = ts_part_nodes(dimension, sum->n);
  double squares = 0;
#pragma omp simd reduction(+ : squares)
  for (ptrdiff_t e = 0; e < nodes; e++)
    squares += values[e] * values[e];
  sum->squares += squares;
}

double ts_finish_norm(ts_subdomain *own, const ts_level *level, double squares) {
  ts_enter_phase(&own->profile, TS_PHASE_NORM, level->number);
  norm_sum sum = {&own->exchange, level->n, squares};
  for (int dimension = 0; dimension < TS_PART_DIMENSIONS; dimension++)
    ts_visit_sums(&own->exchange, ts_traces_of(level), dimension,
                  (ts_visit){add_squares, .context = &sum});
  return sqrt(ts_world_sum(own->world, sum.squares));
}

double ts_residual_norm(ts_subdomain *own, const ts_level *level, bool exact) {
  const ts_pass pass = {TS_KEEP, TS_TO_NORM, .exact = exact};
  return ts_finish_norm(own, level, ts_run_pass(own, level, pass));
}
