// Fills in the weights of auto's cycle and of its exact operator, on all levels.
#pragma once

#include "full_solver/operators/edges/bundles.h"
#include "full_solver/operators/edges/exact.h"

// auto solves on so many levels below the finest, if there are as many.
enum { TS_NESTED_LEVELS = 3 };

// Gives the bundles their levels, and fills `macro` for each cell, scaled like the cycle.
ts_status ts_fill_weights(ts_arena *scratch, const ts_levels *levels, const ts_forms *forms,
                          ts_bundles *bundles, ts_exact_operator *exact, ts_macro_shares *macro,
                          ts_error *error);
