#include "full_solver/multigrid/coarse/coarse.h"

#include "full_solver/multigrid/coarse/hierarchy.h"

#include <math.h>
#include <string.h>

// Of the last level within a shared solve: so close that the cycle is as good as linear.
#define LAST_REDUCTION 1e-4

enum { MOST_STEPS = 1000 };

// Jacobi steps over the sizes of the rows, which leave no eigenvalue above 1.
typedef struct {
  int steps;
  double weights[3];
} smoother;

// Chebyshev's weights for the eigenvalues from 0.08 on, and from 0.2 on. On the first matrix, the
// third step saves one of conjugate gradients. Further down it saves nothing.
static const smoother first_smoother = {3, {1.066, 1.852, 7.061}},
                      deeper_smoother = {2, {1.13, 3.15}};

struct ts_coarse_solver {
  ts_world world;
  ts_profile *profile;
  ts_hierarchy hierarchy;
  double *solution, *direction, *product; // of conjugate gradients, on the first shared matrix
  int64_t solves, steps;
};

static ts_status allocate(ts_subdomain *own, const ts_hierarchy *hierarchy,
                          ts_coarse_solver **solver, ts_error *error) {
  TS_NEW(&own->arena, *solver, 1, error);
  ts_coarse_solver *c = *solver;
  *c = (ts_coarse_solver){own->world, &own->profile, .hierarchy = *hierarchy};
  double **vectors[] = {&c->solution, &c->direction, &c->product};
  for (int v = 0; v < TS_COUNT(vectors); v++)
    TS_NEW(&own->arena, *vectors[v], hierarchy->levels[1].rows, error);
  return TS_OK;
}

ts_status ts_coarse_create(ts_subdomain *own, const ts_layout *layout,
                           const ts_macro_shares *shares, ts_coarse_solver **solver,
                           ts_error *error) {
  ts_arena scratch = {0};
  ts_macro_matrix macro;
  ts_hierarchy hierarchy;
  ts_status status = ts_assemble_macro_matrix(&scratch, own, layout, shares, &macro, error);
  if (status == TS_OK)
    status =
        ts_hierarchy_create(own->world, &own->arena, &layout->partition, &macro, &hierarchy, error);
  ts_arena_release(&scratch);
  TS_TRY(status);
  return ts_agree(own->world, allocate(own, &hierarchy, solver, error), error);
}

// Of going through a matrix of so many bytes, with a vector in and one out.
static void expect_product(const ts_coarse_solver *c, double matrix_bytes, double rows) {
  ts_expect_bytes(c->profile, matrix_bytes + rows * sizeof(double), rows * sizeof(double));
}

// Returns x with the entries of other ranks that the level's matrix needs.
static const double *prepare_product(const ts_coarse_solver *c, const ts_shared_level *level,
                                     const double *x) {
  expect_product(c, ts_sliced_bytes(&level->matrix), level->rows);
  return ts_gather_columns(c->world, &level->matrix_halo, x);
}

static bool is_last(const ts_coarse_solver *c, const ts_shared_level *level) {
  return level == &c->hierarchy.levels[c->hierarchy.count - 1];
}

// Zeros for the restriction from this level to add to.
static double *begin_restriction(const ts_coarse_solver *c, const ts_shared_level *level) {
  const ts_whole_solver *whole = &c->hierarchy.whole;
  return is_last(c, level) ? memset(whole->r, 0, (size_t)whole->matrix.rows * sizeof *whole->r)
                           : ts_clear_columns(&level->prolongation_halo, level[1].f);
}

static const double *solve_last(const ts_coarse_solver *c, double reduction) {
  const ts_whole_solver *whole = &c->hierarchy.whole;
  if (whole->matrix.rows > 0)
    MPI_Allreduce(MPI_IN_PLACE, whole->r, whole->matrix.rows, MPI_DOUBLE, MPI_SUM, c->world.comm);
  // The matrix then stays in the cache.
  const double entries = whole->matrix.first[whole->matrix.rows];
  expect_product(c, entries * (sizeof(double) + sizeof(int32_t)), whole->matrix.rows);
  ts_solve_whole(whole, reduction);
  return whole->x;
}

// The steps take turns to write r and x, and the last writes x.
static double *iterate(const ts_shared_level *level, int steps_left) {
  return steps_left % 2 ? level->r : level->x;
}

static void smooth(const ts_coarse_solver *c, const ts_shared_level *level, const smoother *s,
                   int first_step) {
  for (int step = first_step; step < s->steps; step++)
    ts_sliced_relax(&level->matrix, s->weights[step], level->inverse_sizes, level->f,
                    prepare_product(c, level, iterate(level, s->steps - step)),
                    iterate(level, s->steps - step - 1));
}

// Sets the level's x from its f.
static void run_cycle(const ts_coarse_solver *c, const ts_shared_level *level) {
  const smoother *s = level == c->hierarchy.levels + 1 ? &first_smoother : &deeper_smoother;
  double *from_zero = iterate(level, s->steps - 1);
  for (int32_t row = 0; row < level->rows; row++)
    from_zero[row] = s->weights[0] * level->inverse_sizes[row] * level->f[row];
  smooth(c, level, s, 1);
  ts_sliced_multiply(&level->matrix, level->f, -1, prepare_product(c, level, level->x), level->r);
  const ts_sliced *p = &level->prolongation;
  expect_product(c, ts_sliced_bytes(p), p->rows);
  ts_sliced_add_transposed(p, level->r, begin_restriction(c, level));
  const double *correction;
  if (is_last(c, level)) {
    correction = solve_last(c, LAST_REDUCTION);
  } else {
    ts_return_columns(c->world, &level->prolongation_halo, level[1].f);
    run_cycle(c, level + 1);
    correction = ts_gather_columns(c->world, &level->prolongation_halo, level[1].x);
  }
  expect_product(c, ts_sliced_bytes(p), p->rows);
  ts_sliced_multiply(p, level->x, 1, correction, iterate(level, s->steps));
  smooth(c, level, s, 0);
}

static double dot(const ts_coarse_solver *c, int32_t rows, const double *a, const double *b) {
  double sum = 0;
  for (int32_t row = 0; row < rows; row++)
    sum += a[row] * b[row];
  return ts_world_sum(c->world, sum);
}

// The level's f is the residual, and its x the cycle's correction.
static void conjugate_gradients(ts_coarse_solver *c, const ts_shared_level *level,
                                double reduction) {
  const int32_t rows = level->rows;
  memset(c->solution, 0, (size_t)rows * sizeof *c->solution);
  double size = 0, goal = 0;
  for (int step = 0; step < MOST_STEPS; step++, c->steps++) {
    const double old_size = size;
    run_cycle(c, level);
    size = dot(c, rows, level->f, level->x);
    goal = step == 0 ? size * reduction * reduction : goal;
    // The correction at hand is still added, and gains about as much as the last step did.
    if (!(size * (step ? fmin(1, size / old_size) : 1) > goal))
      break;
    for (int32_t row = 0; row < rows; row++)
      c->direction[row] = level->x[row] + (step ? size / old_size * c->direction[row] : 0);
    ts_sliced_multiply(&level->matrix, NULL, 1, prepare_product(c, level, c->direction),
                       c->product);
    const double length = size / dot(c, rows, c->direction, c->product);
    for (int32_t row = 0; row < rows; row++) {
      c->solution[row] += length * c->direction[row];
      level->f[row] -= length * c->product[row];
    }
  }
  for (int32_t row = 0; row < rows; row++)
    c->solution[row] += level->x[row];
  c->steps++;
}

// One cell's values lie in another line than the next cell's.
static void *corners_in(ts_traces traces, int32_t cell) {
  enum { CELLS_AHEAD = 128 };
  const ptrdiff_t stride = traces.surface->trace_stride;
  __builtin_prefetch(ts_advance(traces.precision, traces.values, (cell + CELLS_AHEAD) * stride));
  return ts_advance(traces.precision, traces.values, cell * stride);
}

void ts_coarse_solve(ts_coarse_solver *solver, ts_traces traces, double reduction) {
  const ts_shared_level *corners = solver->hierarchy.levels;
  const int32_t cells = corners->rows / 4, *column = solver->hierarchy.corner_columns;
  const double corner_bytes = corners->rows * (double)ts_value_bytes(traces.precision);
  ts_expect_bytes(solver->profile, corner_bytes + 2.0 * corners->rows * sizeof *column,
                  corner_bytes);
  double *sums = begin_restriction(solver, corners);
  for (int32_t cell = 0; cell < cells; cell++) {
    const void *shares = corners_in(traces, cell);
    for (int m = 0; m < 4; m++)
      if (column[4 * cell + m] >= 0)
        sums[column[4 * cell + m]] += ts_value(traces.precision, shares, m);
  }
  const double *x;
  if (is_last(solver, corners)) {
    x = solve_last(solver, reduction);
  } else {
    ts_return_columns(solver->world, &corners->prolongation_halo, corners[1].f);
    conjugate_gradients(solver, corners + 1, reduction);
    x = ts_gather_columns(solver->world, &corners->prolongation_halo, solver->solution);
  }
  for (int32_t cell = 0; cell < cells; cell++) {
    void *corrections = corners_in(traces, cell);
    for (int m = 0; m < 4; m++)
      ts_set_value(traces.precision, corrections, m,
                   column[4 * cell + m] >= 0 ? x[column[4 * cell + m]] : 0);
  }
  solver->solves++;
}

ts_coarse_census ts_coarse_census_of(const ts_coarse_solver *solver) {
  return (ts_coarse_census){solver->hierarchy.count - 1, solver->hierarchy.whole.matrix.rows,
                            solver->solves ? (double)solver->steps / (double)solver->solves : 0};
}
