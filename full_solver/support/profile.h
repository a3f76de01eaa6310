// Where the time of a solve goes, by phase and level.
#pragma once

#include "full_solver/support/settings.h"

typedef enum {
  TS_PHASE_CELLS,      // sweeps over the cells' interiors
  TS_PHASE_INTERFACES, // the cells' shares of the sweeps over vertices, edges and faces
  TS_PHASE_PRIMITIVES, // summing those shares, and solving on each primitive
  TS_PHASE_EXCHANGE,   // posting messages and waiting for them
  TS_PHASE_RESIDUAL,   // with its restriction
  TS_PHASE_TRANSFER,   // interpolation, and clearing the coarse fields
  TS_PHASE_COARSE,
  TS_PHASE_NORM,
  TS_PHASE_FLAT,    // auto's ILU of flat cells
  TS_PHASE_EXACT,   // auto's exact operator
  TS_PHASE_VECTORS, // auto's sums and products of vectors
  TS_PHASE_NONE,
  TS_PHASES = TS_PHASE_NONE,
} ts_phase;

typedef enum {
  TS_SETUP_PARTITION,
  TS_SETUP_SAMPLING,
  TS_SETUP_LINEAR_ALGEBRA,
  TS_SETUP_INTERFACES,
  TS_SETUP_LOAD,
  TS_SETUP_PHASES,
} ts_setup_phase;

enum { TS_LEVELS = TS_MAX_LEVEL - TS_COARSEST_LEVEL + 1 };

// Bytes between the core's own caches and the rest of the memory. A line that is written is loaded
// first.
typedef struct {
  double loaded, evicted;
} ts_bytes_moved;

// All optional. With none of them set, a solve reads the clock only around cycles and norms.
typedef struct {
  bool time_phases;
  void (*phase_changed)(void *user, ts_phase from, ts_phase to);
  // Collective: before the first cycle and after each, outside the timed part.
  void (*cycle_done)(void *user, int done, int most);
  void *user;
} ts_observer;

typedef struct {
  ts_observer observer;
  double seconds[TS_PHASES][TS_LEVELS];       // the coarsest level first
  ts_bytes_moved bytes[TS_PHASES][TS_LEVELS]; // as the code expects them, and not as counted
  double setup_seconds[TS_SETUP_PHASES];
  double norm_seconds; // so far; always taken, since a cycle's time leaves its norm out
  ts_phase phase;
  int level;
  double since;
} ts_profile;

// Ends the current phase and starts another.
void ts_enter_phase(ts_profile *profile, ts_phase phase, int level);

// Forgets the phases' times and bytes.
void ts_restart_profile(ts_profile *profile);

// Adds to the current phase the bytes that a step only reads, and those that it writes.
void ts_expect_bytes(ts_profile *profile, double read, double written);

// Charges the time since *mark to a phase of the set-up, and moves the mark to now.
void ts_charge_setup(ts_profile *profile, ts_setup_phase phase, double *mark);
