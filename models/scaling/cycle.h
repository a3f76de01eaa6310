// The time of one V-cycle on many ranks. It follows a clock for each rank through the cycle's
// steps, so that imbalance and waiting for neighbours come out by themselves.
#pragma once

#include "base/arena.h"
#include "kernels/parts.h"
#include "models/scaling/coarse_solve.h"

// Levels run from -2, the macro mesh, and blocks of cells are 1, 2, 4 or 8 lanes wide.
enum { TS_CYCLE_LEVELS = TS_MAX_LEVEL + 3, TS_BLOCK_WIDTHS = 4 };

typedef struct {
  int rank, primitives;
  double ready; // of faces: the share of a pass over the sender's blocks after which it can leave
} ts_message;

// A rank's vertices, edges or faces with unknowns. A side is one of its cells at one of them.
typedef struct {
  int private_primitives, private_sides, shared_primitives, shared_sides;
  int message_count;
  const ts_message *messages; // each goes both ways
} ts_interface_load;

typedef struct {
  int lanes[TS_BLOCK_WIDTHS]; // in blocks of width 2^index
  ts_interface_load interfaces[TS_PART_DIMENSIONS];
} ts_rank_load;

// Seconds on one level, for one lane of a block of one width.
typedef struct {
  double interior, surface; // in one sweep
  double transfers;         // residual, restriction and prolongation
  double visit;             // to one node of a primitive, for itself, a side or a message
} ts_level_rates;

typedef struct {
  int level, sweeps; // before the coarse correction, and as many after
  int ranks;
  const ts_rank_load *loads;
  ts_level_rates rates[TS_BLOCK_WIDTHS][TS_CYCLE_LEVELS]; // by level + 2
  ts_coarse_work coarse;
  ts_network network;
} ts_cycle_model;

typedef struct {
  double seconds;
  double compute_seconds; // of the busiest rank, without the coarse solve
  double coarse_seconds;  // with its messages
  double messages, bytes; // the most that one rank sends in the cycle
} ts_cycle_prediction;

// The node visits of one sweep over the rank's primitives, with n intervals on an edge.
double ts_primitive_visits(const ts_rank_load *load, int n);

// What the fullest rank's cells take in a cycle, without primitives, messages and coarse solve.
double ts_cell_seconds(const ts_cycle_model *model);

ts_status ts_predict_cycle(const ts_cycle_model *model, ts_cycle_prediction *prediction,
                           ts_error *error);
