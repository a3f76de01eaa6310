// The time of the solve on the macro mesh, on many ranks.
#pragma once

#include "models/scaling/network.h"

// The solve on the macro mesh, as one rank alone runs it; see ts_coarse_census.
typedef struct {
  double seconds, unknowns, whole_unknowns, steps;
  int shared_levels;
} ts_coarse_work;

// `neighbours` is the most ranks that one shares vertices with.
double ts_coarse_seconds(const ts_coarse_work *work, const ts_network *network, int ranks,
                         int neighbours);
