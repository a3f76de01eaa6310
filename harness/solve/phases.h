// The table of `solve --profile`: each phase's measured time, beside the bytes that it is expected
// to move and the time that those would take at the roof.
#pragma once

#include "full_solver/inspect.h"

#include <jansson.h>

typedef struct {
  double min, mean, max; // seconds, over the ranks
  ts_bytes_moved bytes;  // of all ranks
} ts_phase_row;

typedef struct {
  ts_phase_row rows[TS_PHASES][TS_LEVELS];
  double roofs[TS_LEVELS]; // bytes a second of all ranks, on arrays as large as the level's
} ts_phase_table;

// Collective. It measures the roofs, which takes memory for a moment.
ts_status ts_collect_phases(twoscale_solver *solver, ts_isa isa, ts_phase_table *table,
                            ts_error *error);

json_t *ts_phases_json(const ts_phase_table *table);

void ts_print_phases(const ts_phase_table *table, double solve_seconds, int64_t unknowns);
