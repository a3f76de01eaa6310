// What the project's own tools may ask of a solver, beyond the public header.
#pragma once

#include "full_solver/answers/fluxes.h"
#include "full_solver/multigrid/coarse/coarse.h"
#include "full_solver/parallel/world.h"
#include "full_solver/support/profile.h"

// twoscale_create, with another way to fit the symmetric surrogate. TS_FIT_EACH_DIRECTION needs
// TWOSCALE_DEGREE_AUTO.
twoscale_status ts_solver_create(MPI_Comm comm, const twoscale_mesh *mesh,
                                 const twoscale_problem *problem, const twoscale_options *options,
                                 ts_fit_variant variant, twoscale_solver **solver,
                                 twoscale_error *error);

// Of the symmetric surrogate, over all cells and directions.
double ts_solver_mean_degree(const twoscale_solver *solver);

ts_world ts_solver_world(const twoscale_solver *solver);
int ts_solver_level(const twoscale_solver *solver);
int ts_solver_local_cells(const twoscale_solver *solver);

// One local cell's blended nodes and solution, on the solver's level or a coarser one down to -2.
// Each array receives ts_cell_nodes(ts_intervals(level)) values in lattice order. Returns the
// cell's global number.
int64_t ts_solver_cell_values(const twoscale_solver *solver, int local_cell, int level,
                              double *const xyz[3], double *values);

// One local cell with the solver's geometry, which a rank without cells gets too, as its cell 0.
ts_lanes ts_solver_cell_lanes(const twoscale_solver *solver, int local_cell);

// Its observer may be set between solves.
ts_profile *ts_solver_profile(twoscale_solver *solver);

// The V-cycles that the last full multigrid pass took on the finest level.
int ts_solver_fmg_cycles(const twoscale_solver *solver);

ts_coarse_census ts_solver_coarse_census(const twoscale_solver *solver);

// Under double discretisation, each cycle's update relative to the solution; else NULL.
const double *ts_solver_updates(const twoscale_solver *solver);

// Collective. How many cells each kernel smooths on the finest level.
void ts_solver_kernel_cells(const twoscale_solver *solver, int64_t cells[TS_KERNEL_COUNT]);

// Collective. Makes double discretisation take its residuals with the paper's node-wise kernel.
ts_status ts_solver_use_nodewise_residual(twoscale_solver *solver, ts_error *error);

// How auto treats the cells of all ranks, beyond the polynomials that twoscale_quality counts.
typedef struct {
  int64_t stored, flat;
  bool single_precision;
} ts_auto_census;

ts_auto_census ts_solver_census(const twoscale_solver *solver);

// What auto's last solve took the relative discretisation error to be, or 0 if it could not tell.
double ts_solver_discretisation_estimate(const twoscale_solver *solver);

// Collective, and for auto only. The balance belongs to the solver.
ts_status ts_solver_balance(twoscale_solver *solver, const ts_balance **balance, ts_error *error);
