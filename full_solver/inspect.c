// Reads the solver's state for its callers.
#include "full_solver/inspect.h"

#include "full_solver/solver.h"

#include <math.h>

ts_world ts_solver_world(const twoscale_solver *solver) {
  return solver->own.world;
}

int ts_solver_level(const twoscale_solver *solver) {
  return solver->own.settings.options.level;
}

int ts_solver_local_cells(const twoscale_solver *solver) {
  return solver->own.blocks.cell_count;
}

ts_lanes ts_solver_cell_lanes(const twoscale_solver *solver, int local_cell) {
  return (ts_lanes){&solver->own.geometry, solver->own.blocks.cells + local_cell, 1};
}

ts_profile *ts_solver_profile(twoscale_solver *solver) {
  return &solver->own.profile;
}

ts_coarse_census ts_solver_coarse_census(const twoscale_solver *solver) {
  return ts_coarse_census_of(solver->own.settings.automatic ? solver->automatic.cycle.coarse
                                                            : solver->multigrid.coarse);
}

int ts_solver_fmg_cycles(const twoscale_solver *solver) {
  return solver->iteration.pass.finest_cycles;
}

const double *ts_solver_updates(const twoscale_solver *solver) {
  return solver->own.settings.options.double_discretisation ? solver->iteration.updates : NULL;
}

twoscale_quality twoscale_get_quality(const twoscale_solver *solver) {
  return solver->quality;
}

ts_auto_census ts_solver_census(const twoscale_solver *solver) {
  return solver->census;
}

double twoscale_get_error_estimate(const twoscale_solver *solver) {
  return solver->automatic.history.residuals ? solver->automatic.error_estimate : NAN;
}

double ts_solver_mean_degree(const twoscale_solver *solver) {
  return solver->mean_degree;
}

double ts_solver_discretisation_estimate(const twoscale_solver *solver) {
  return solver->automatic.discretisation_estimate;
}

ts_status ts_solver_use_nodewise_residual(twoscale_solver *solver, ts_error *error) {
  TS_TRY(ts_agree(solver->own.world, ts_allocate_coordinates(&solver->own, error), error));
  solver->own.settings.nodewise_residual = true;
  return TS_OK;
}

void ts_solver_kernel_cells(const twoscale_solver *solver, int64_t cells[TS_KERNEL_COUNT]) {
  for (ts_kernel_id id = 0; id < TS_KERNEL_COUNT; id++) {
    cells[id] = 0;
    for (int b = 0; b < solver->own.blocks.count; b++)
      for (ts_isa isa = 0; isa <= solver->own.settings.isa; isa++)
        if (ts_kernel_get(isa, id) == solver->levels.finest->blocks[b].kernel)
          cells[id] += solver->own.blocks.at[b].cell_count;
  }
  MPI_Allreduce(MPI_IN_PLACE, cells, TS_KERNEL_COUNT, MPI_INT64_T, MPI_SUM, solver->own.world.comm);
}

int64_t ts_solver_cell_values(const twoscale_solver *solver, int local_cell, int level,
                              double *const xyz[3], double *values) {
  const ts_block *block = ts_block_of(&solver->own.blocks, local_cell);
  const ts_level *finest = solver->levels.finest;
  const double *u = finest->u + ts_first_place(block, local_cell, finest->n);
  const int n = ts_intervals(level), fine_n = finest->n, skip = fine_n / n;
  const ts_frame frame =
      ts_frame_of((ts_lanes){&solver->own.geometry, &solver->own.blocks.cells[local_cell], 1}, n);
  ptrdiff_t at = 0;
  for (int k = 0; k <= n; k++)
    for (int j = 0; j <= n - k; j++) {
      ts_frame_map_line(&frame, j, k, (double *const[3]){xyz[0] + at, xyz[1] + at, xyz[2] + at});
      for (int i = 0; i <= n - j - k; i++)
        values[at++] =
            u[ts_index(fine_n, (ts_node){i * skip, j * skip, k * skip}) * block->lanes.width];
    }
  return solver->own.blocks.cells[local_cell].id;
}

ts_status ts_solver_balance(twoscale_solver *solver, const ts_balance **balance, ts_error *error) {
  *balance = &solver->balance;
  return ts_find_balance(&solver->automatic.exact, &solver->levels, &solver->balance, error);
}
