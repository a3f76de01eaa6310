// A node's cores compete for its memory bandwidth. The ECM model says how much that slows a sweep.
#pragma once

#include "models/ecm/ecm.h"
#include "models/scaling/cycle.h"

// In the fullest NUMA domain, if a node's ranks are spread evenly.
int ts_busy_cores(const ts_machine *machine, int ranks_on_node);

// Whether a level stays in the caches between sweeps, with so many cells on each busy core.
bool ts_level_is_cached(const ts_machine *machine, int busy_cores, double cells, int level);

// For one cell's interior, on a lone core and on each of the busy ones.
typedef struct {
  double alone, shared;
} ts_sweep_seconds;

ts_status ts_predict_sweep(const ts_machine *machine, const ts_description *description,
                           const ts_in_core *in_core, int level, int busy_cores,
                           ts_sweep_seconds *seconds, ts_error *error);

// The interior takes the sweep's time. The other work is slowed by the cores' wait for the memory
// that its own `bytes` need.
ts_level_rates ts_shared_rates(const ts_machine *machine, int busy_cores, ts_level_rates alone,
                               ts_level_rates bytes, ts_sweep_seconds sweep);
