// Carries the rates that were timed on this machine over to that of --machine.
#pragma once

#include "harness/scale/sweep.h"
#include "models/machine/machine.h"
#include "models/scaling/cycle.h"

// Reads sweep->machine, refuses one that cannot be predicted here, and adds it to the options.
// Its cores become the ranks of a node, unless those are given.
ts_status ts_target_check(ts_sweep *sweep, json_t *options, ts_error *error);

typedef struct {
  const char *kernel; // the name of the smoother's description
  ts_isa isa;
  int timed_level; // the finest on which the rates were measured
} ts_timed_kernel;

// What one rank has measured here, by level + 2: seconds, and the bytes that they moved.
typedef struct {
  ts_timed_kernel timed;
  ts_level_rates seconds[TS_CYCLE_LEVELS], bytes[TS_CYCLE_LEVELS];
} ts_host_rates;

// How many times as long a lone core of the target takes for the sweep that was timed.
ts_status ts_target_slowdown(ts_sweep *sweep, const ts_machine *machine, const ts_job *job,
                             const ts_host_rates *host, double *slowdown, ts_error *error);

// The rates of a lone core of the target, and those on a full node. What all variants have in
// common takes `common_slowdown` times as long as here.
ts_status ts_target_rates(ts_sweep *sweep, const ts_machine *machine, const ts_job *job,
                          const ts_host_rates *host, double common_slowdown, ts_level_rates *alone,
                          ts_level_rates *shared, ts_error *error);
