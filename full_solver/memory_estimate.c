// Counts in doubles throughout, so that absurd sizes give an estimate and no overflow.
#include "full_solver/memory_estimate.h"

#include "base/system.h"
#include "kernels/cycle/cycle.h"
#include "kernels/symmetric_fit.h"

#include <math.h>

#define PROCESS_BYTES 25e6 // the program and its MPI library
#define MESH_BYTES 600.0   // a cell of the macro mesh while that is made, or the coarse solver is
#define MAP_BYTES 26.0     // what each rank notes of every cell: its owner and its conditions
#define CELL_BYTES 900.0   // an own cell's description, interfaces and share of the coarse solver

static double mesh_bytes(const ts_settings *settings, double mesh_cells) {
  return mesh_cells * (MAP_BYTES + MESH_BYTES / fmax(settings->mesh_sharers, 1));
}

static double nodes_of(int level) {
  const double n = ldexp(4, level);
  return (n + 1) * (n + 2) * (n + 3) / 6;
}

static double surface_of(int level) {
  return 2 * ldexp(4, level) * ldexp(4, level) + 2;
}

static double fit_doubles(const ts_settings *settings) {
  const int level = settings->options.level, sample_level = ts_sample_level(settings, level);
  if (settings->options.stencils == TWOSCALE_SYMMETRIC && level <= TS_MAX_LEVEL) {
    const int degree = settings->highest_degree;
    return (TS_DIRECTIONS + 2 * ts_terms(degree) + 4.5) *
           (double)ts_cell_nodes(ts_symmetric_sample_intervals(level, degree, sample_level));
  }
  if (settings->options.stencils != TWOSCALE_LSQP)
    return 0;
  double per_sample = TS_DIRECTIONS + ts_terms(settings->highest_degree);
  for (int degree = settings->lowest_degree; degree <= settings->highest_degree; degree++)
    per_sample += ts_terms(degree) + 1.5;
  return per_sample * nodes_of(sample_level < level ? sample_level : level);
}

static int widest_block(const ts_settings *settings, double own_cells) {
  return ts_block_width(settings, (int64_t)fmin(fmax(own_cells, 1), TS_MAX_WIDTH));
}

static double lanes_of(const ts_settings *settings, double own_cells) {
  const double rest = fmod(own_cells, widest_block(settings, own_cells));
  const int last = ts_block_width(settings, (int64_t)fmax(rest, 1));
  return own_cells - rest + ceil(rest / last) * last;
}

// About so many of the faces are another rank's too, and take factors and buffers on both.
static double shared_faces(double mesh_cells, double own_cells) {
  return own_cells < mesh_cells ? fmin(1, 1.5 / cbrt(fmax(own_cells, 1))) : 0;
}

// With the three vectors of conjugate gradients, which an easy problem never touches.
double ts_auto_bytes(const ts_settings *settings, double mesh_cells, double own_cells,
                     ts_dear_cells dear) {
  enum { POLYNOMIAL_VALUES = 1000, SURVEY_BYTES = 3000 }; // of a cell; the first is at degree 2
  const int finest = settings->options.level, widest = widest_block(settings, own_cells);
  const double real = dear.in_double || settings->only_double ? sizeof(double) : sizeof(float);
  const double nodes = nodes_of(finest), surface = surface_of(finest), whole = sizeof(double);
  double all_nodes = 0, all_surfaces = 0;
  for (int level = TS_COARSEST_LEVEL; level <= finest && level < 400; level++) {
    all_nodes += nodes_of(level);
    all_surfaces += surface_of(level);
  }
  const double cell = (2 * all_nodes + 3 * nodes) * whole + (2 * all_nodes + all_surfaces) * real +
                      surface * (real + whole * (1 + 3 * shared_faces(mesh_cells, own_cells))) +
                      (fmax(finest - 1, 0) * POLYNOMIAL_VALUES + 210 * TS_FORWARD) * real +
                      SURVEY_BYTES +
                      (settings->has_reaction ? all_nodes * real + nodes * whole : 0);
  const double coarse_nodes = settings->has_coefficient ? all_nodes - nodes : 0;
  const double extra = dear.kept * nodes * TS_FORWARD * whole +
                       dear.stored * TS_FORWARD * (all_nodes * real + coarse_nodes * whole) +
                       dear.flat * (all_nodes * TS_ILU_VALUES + 2 * all_surfaces) * real +
                       (dear.flat > 0 ? 4 * surface * real * own_cells : 0);
  const double once = widest * whole * (1 + (dear.stored > 0 ? TS_FORWARD + 2 : 0)) * nodes +
                      whole * (14 * all_surfaces + 10 * widest * surface);
  return PROCESS_BYTES + mesh_bytes(settings, mesh_cells) + own_cells * CELL_BYTES +
         (own_cells > 0 ? lanes_of(settings, own_cells) * cell + extra + once : 0);
}

double ts_estimate_bytes(const ts_settings *settings, double mesh_cells, double own_cells) {
  if (settings->automatic)
    return ts_auto_bytes(settings, mesh_cells, own_cells, (ts_dear_cells){0});
  const twoscale_options *o = &settings->options;
  const int widest = widest_block(settings, own_cells);
  const double cells = lanes_of(settings, own_cells), shared = shared_faces(mesh_cells, own_cells);
  const bool stored = ts_kernel_get(settings->isa, settings->kernel)->data == TS_DATA_STENCILS;
  const double terms = ts_uses_fits(settings) ? ts_terms(settings->highest_degree) : 1;

  double cell = surface_of(o->level) * 3 * shared + terms * TS_DIRECTIONS;
  double once = 3 * surface_of(o->level) * widest;
  for (int level = TS_COARSEST_LEVEL; level <= o->level && level < 400; level++) {
    cell += nodes_of(level) * (stored ? 2 + TS_DIRECTIONS : 2) +
            surface_of(level) * (10 + 2 * shared) + 36 * ldexp(4, level); // the weights at the rims
    cell += level > 0
                ? terms * (o->stencils == TWOSCALE_SYMMETRIC ? TS_FORWARD : TS_PADDED_DIRECTIONS)
                : 0;
    once += 14 * surface_of(level);
  }
  if (o->full_multigrid || (settings->open_ended && o->tolerance == 0)) // snapshots of u
    cell += nodes_of(o->level < 2 ? o->level : 2) + nodes_of(o->level < 3 ? o->level - 1 : 2);
  if (o->double_discretisation)
    cell += nodes_of(o->level);
  if ((o->stencils == TWOSCALE_IFEM && !stored) || settings->nodewise_residual)
    once += (3 + TS_ELEMENT_TYPES * settings->has_coefficient) * widest * nodes_of(o->level);
  return PROCESS_BYTES + mesh_bytes(settings, mesh_cells) + own_cells * CELL_BYTES +
         sizeof(double) * fmax(fit_doubles(settings), own_cells > 0 ? cells * cell + once : 0);
}

ts_status ts_check_size(ts_world world, const ts_settings *settings, double mesh_cells,
                        ts_error *error) {
  const double own_cells =
      ceil(mesh_cells * (world.rank + 1) / world.size) - ceil(mesh_cells * world.rank / world.size);
  return ts_check_bytes(world, settings, mesh_cells,
                        ts_estimate_bytes(settings, mesh_cells, own_cells), error);
}

double ts_memory_share(ts_world world, double own_bytes) {
  return ts_world_max(world, fmax(ts_node_sum(world, own_bytes) / ts_available_memory_bytes(),
                                  own_bytes / ts_address_space_bytes()));
}

ts_status ts_check_bytes(ts_world world, const ts_settings *settings, double mesh_cells, double own,
                         ts_error *error) {
  const double on_node = ts_node_sum(world, own);

  const bool process_limited = own > ts_address_space_bytes();
  const double needed = process_limited ? own : on_node;
  const double available = process_limited ? ts_address_space_bytes() : ts_available_memory_bytes();
  ts_status status = TS_OK;
  if (!(needed <= available))
    status = TS_FAIL(error, TS_TOO_LARGE,
                     "%.0f cells at level %d need about %.4g GiB of memory %s, and %.3g GiB are "
                     "available; take a lower level, fewer cells or more nodes",
                     mesh_cells, settings->options.level, needed / TS_GIB,
                     process_limited ? "in one process" : "on one node", available / TS_GIB);
  else if (settings->options.level > TS_MAX_LEVEL)
    status = TS_FAIL(error, TS_BAD_INPUT, "the level must be %d at most, not %d", TS_MAX_LEVEL,
                     settings->options.level);
  return ts_agree(world, status, error);
}
