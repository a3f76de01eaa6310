// A formula as a list of steps that each go through an array. muParser interprets its formulas
// point by point, which for a large mesh takes longer than the solve.
#pragma once

#include "base/arena.h"

typedef struct ts_array_formula ts_array_formula;

// Takes numbers, x, y, z, pi, e, arithmetic and the common functions of one value. Returns NULL for
// any other text, and without memory.
ts_array_formula *ts_array_formula_create(ts_arena *arena, const char *text);

void ts_array_formula_evaluate(ts_array_formula *formula, size_t count, const double *x,
                               const double *y, const double *z, double *values);
