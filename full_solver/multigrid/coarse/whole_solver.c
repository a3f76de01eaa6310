#include "full_solver/multigrid/coarse/whole_solver.h"

#include <math.h>

enum { MOST_ITERATIONS = 2000 };

// Rank 0 takes the transpose, which is the same matrix with sorted rows.
static ts_status allocate(ts_arena *arena, const ts_sparse *matrix, const int32_t sizes[2],
                          ts_whole_solver *c, ts_error *error) {
  TS_TRY(matrix ? ts_sparse_transpose(arena, matrix, &c->matrix, error)
                : ts_sparse_create(arena, sizes[0], sizes[0], sizes[1], &c->matrix, error));
  TS_NEW(arena, c->diagonal, sizes[0], error);
  double **vectors[] = {&c->scale, &c->x, &c->r, &c->p, &c->q, &c->t};
  for (int v = 0; v < TS_COUNT(vectors); v++)
    TS_NEW(arena, *vectors[v], sizes[0], error);
  return TS_OK;
}

ts_status ts_whole_solver_create(ts_world world, ts_arena *arena, const ts_sparse *matrix,
                                 ts_whole_solver *solver, ts_error *error) {
  const ts_sparse *given = world.rank == 0 ? matrix : NULL, *a = &solver->matrix;
  int32_t sizes[2] = {given ? given->rows : 0, given ? given->first[given->rows] : 0};
  MPI_Bcast(sizes, 2, MPI_INT32_T, 0, world.comm);
  TS_TRY_ALL(world, allocate(arena, given, sizes, solver, error), error);
  MPI_Bcast(a->first, a->rows + 1, MPI_INT32_T, 0, world.comm);
  MPI_Bcast(a->column, sizes[1], MPI_INT32_T, 0, world.comm);
  MPI_Bcast(a->value, sizes[1], MPI_DOUBLE, 0, world.comm);
  for (int32_t row = 0; row < a->rows; row++)
    solver->scale[row] = 1 / sqrt(ts_diagonal_entry(a, row));
  for (int32_t row = 0; row < a->rows; row++)
    for (int32_t entry = a->first[row]; entry < a->first[row + 1]; entry++) {
      a->value[entry] = solver->scale[row] * a->value[entry] * solver->scale[a->column[entry]];
      if (a->column[entry] == row)
        solver->diagonal[row] = entry;
    }
  return TS_OK;
}

// x = (I + L)^-1 x
static void solve_lower(const ts_whole_solver *c, double *x) {
  for (int32_t row = 0; row < c->matrix.rows; row++)
    x[row] -= ts_entries_times(&c->matrix, c->matrix.first[row], c->diagonal[row], x);
}

// q = (I + L)^-1 (I + L + U) t, with t = (I + U)^-1 p. Returns the product of p and q.
static double apply_preconditioned(const ts_whole_solver *c) {
  const ts_sparse *a = &c->matrix;
  for (int32_t row = a->rows - 1; row >= 0; row--) {
    c->q[row] = ts_entries_times(a, c->diagonal[row] + 1, a->first[row + 1], c->t);
    c->t[row] = c->p[row] - c->q[row];
  }
  solve_lower(c, c->q);
  double product = 0;
  for (int32_t row = 0; row < a->rows; row++) {
    c->q[row] += c->t[row];
    product += c->p[row] * c->q[row];
  }
  return product;
}

// In Eisenstat's form, which reads the matrix once a step.
void ts_solve_whole(const ts_whole_solver *solver, double reduction) {
  const ts_whole_solver *c = solver;
  const int32_t rows = c->matrix.rows;
  for (int32_t row = 0; row < rows; row++)
    c->r[row] *= c->scale[row];
  solve_lower(c, c->r);
  double size = 0;
  for (int32_t row = 0; row < rows; row++) {
    c->x[row] = 0;
    c->p[row] = c->r[row];
    size += c->r[row] * c->r[row];
  }
  const double goal = size * reduction * reduction;
  for (int iteration = 0; iteration < MOST_ITERATIONS && size > goal; iteration++) {
    const double step = size / apply_preconditioned(c), old_size = size;
    size = 0;
    for (int32_t row = 0; row < rows; row++) {
      c->x[row] += step * c->scale[row] * c->t[row];
      c->r[row] -= step * c->q[row];
      size += c->r[row] * c->r[row];
    }
    for (int32_t row = 0; row < rows; row++)
      c->p[row] = c->r[row] + size / old_size * c->p[row];
  }
}
