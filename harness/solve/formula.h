// Formulas in x, y and z, which muParser reads.
#pragma once

#include "base/status.h"
#include "harness/solve/array_formula.h"
#include "include/twoscale.h"

#include <stdbool.h>

enum { TS_MAX_FORMULA_BYTES = 2000 }; // muParser copies a faulty token into 2048 bytes

// The parser points into the struct, which must therefore stay in place. Starts as {0}.
typedef struct {
  void *parser;
  double point[3];
  bool is_constant;
  double constant;
  ts_arena arena;
  ts_array_formula *over_arrays; // NULL where muParser has to go point by point
} ts_formula;

// A mistake's message has the formula, the place and the cause. Release the formula either way.
ts_status ts_formula_read(const char *text, ts_formula *formula, ts_error *error);
void ts_formula_release(ts_formula *formula);

// Its `user` is the formula.
twoscale_field ts_formula_evaluate;

// The last = that is no part of a comparison, or NULL.
const char *ts_last_lone_equals(const char *text);
