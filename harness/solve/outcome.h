// What a solve found, and its two printed forms.
#pragma once

#include "harness/solve/answers.h"
#include "harness/solve/notes.h"
#include "harness/solve/phases.h"

typedef struct {
  int64_t cells;
  ts_solve_notes notes;
  int ranks, fmg_cycles;
  ts_coarse_census coarse;
  twoscale_result result;
  twoscale_norms norms;
  ts_solve_answers answers;
  twoscale_quality quality;
  bool has_norms, converged, disturbed;
  ts_auto_census census;
  double error_estimate, discretisation_estimate; // auto's
  const double *updates, *errors;                 // by cycle, or NULL
  double mean_degree;
  int64_t kernel_cells[TS_KERNEL_COUNT];
  double setup_seconds, solve_seconds, error_seconds, total_seconds, peak_memory_bytes;
  double setup_phases[TS_SETUP_PHASES]; // the slowest rank's
  ts_phase_table phases;
  json_t *placement; // or NULL
} ts_solve_outcome;

ts_status ts_solve_print_json(const ts_solve_request *request, const ts_solve_outcome *outcome,
                              ts_error *error);
void ts_solve_print_table(const ts_solve_request *request, const ts_solve_outcome *outcome);
