#include "harness/solve/formula.h"

#include "base/text.h"

#include <math.h>
#include <muParserDLL.h>
#include <stdio.h>
#include <string.h>

// muParser's error codes, which its C header does not name.
enum {
  UNKNOWN_TOKEN = 1,
  EARLY_END = 2,
  MISSING_BRACKET = 11,
  TOO_MANY_ARGUMENTS = 14,
  TOO_FEW_ARGUMENTS = 15,
  EMPTY = 25,
  MISSING_ELSE = 33
};

const char *ts_last_lone_equals(const char *text) {
  const char *found = NULL;
  for (const char *c = text; *c; c++)
    if (strchr("<>!=", *c) && c[1] == '=')
      c++;
    else if (*c == '=')
      found = c;
  return found;
}

// `place` counts from 0. Anything outside the text stands for its end.
static ts_status mistake(const char *text, ptrdiff_t place, const char *cause, ts_error *error) {
  char where[48] = "its end";
  if (place >= 0 && place < (ptrdiff_t)strlen(text))
    snprintf(where, sizeof where, "character %td", place + 1);
  return TS_FAIL(error, TS_BAD_INPUT, "in the formula '%.600s%s', at %s: %s", text,
                 strlen(text) > 600 ? "..." : "", where, cause);
}

// muParser's position is at the token, within it or just past it, by the kind of mistake.
static ptrdiff_t start_of_token(const char *text, const char *token, int position) {
  for (int place = position; place >= 0; place--)
    if (place < (int)strlen(text) && !strncmp(text + place, token, strlen(token)))
      return place;
  return position;
}

static ts_status parser_mistake(void *parser, const char *text, ts_error *error) {
  const int code = mupGetErrorCode(parser);
  char buffer[41], cause[200];
  snprintf(buffer, sizeof buffer, "%s", mupGetErrorToken(parser));
  const char *token = ts_trim(buffer);
  switch (code) {
  case EMPTY:
    return mistake(text, -1, "it is empty", error);
  case EARLY_END:
    return mistake(text, -1, "a value is missing", error);
  case MISSING_BRACKET:
    return mistake(text, -1, "a closing bracket is missing", error);
  case MISSING_ELSE:
    return mistake(text, -1, "a ? lacks its :", error);
  case UNKNOWN_TOKEN:
    snprintf(cause, sizeof cause,
             "'%s' is unknown; there are numbers, x, y, z, pi, e, and functions such as sin(x)",
             token);
    break;
  case TOO_MANY_ARGUMENTS:
  case TOO_FEW_ARGUMENTS:
    snprintf(cause, sizeof cause, "%s has too %s arguments", token,
             code == TOO_MANY_ARGUMENTS ? "many" : "few");
    break;
  default:
    snprintf(cause, sizeof cause, "unexpected '%s'; a product is written 2*x, and a power x^2",
             token);
  }
  return mistake(text, start_of_token(text, token, mupGetErrorPos(parser)), cause, error);
}

static const char *comma_outside_brackets(const char *text) {
  for (int depth = 0; *text; text++) {
    depth += (*text == '(') - (*text == ')');
    if (*text == ',' && depth == 0)
      return text;
  }
  return NULL;
}

// muParser would take an assignment, a list and a string.
static ts_status check_plain(const char *text, ts_error *error) {
  const char *equals = ts_last_lone_equals(text), *comma = comma_outside_brackets(text);
  const char *quote = strchr(text, '"');
  if (strlen(text) > TS_MAX_FORMULA_BYTES)
    return mistake(text, TS_MAX_FORMULA_BYTES, "it is longer than a formula may be", error);
  if (equals)
    return mistake(text, equals - text, "an assignment is not allowed; == compares", error);
  if (comma)
    return mistake(text, comma - text, "a list is not allowed; decimals are written 1.5", error);
  return quote ? mistake(text, quote - text, "quotes are not allowed", error) : TS_OK;
}

// muParser knows sin( x) but not sin (x).
static void set_expression(void *parser, const char *text) {
  char copy[TS_MAX_FORMULA_BYTES + 1];
  for (int c = snprintf(copy, sizeof copy, "%s", text) - 1; c > 0; c--)
    if (copy[c] == '(' && copy[c - 1] == ' ') {
      copy[c - 1] = '(';
      copy[c] = ' ';
    }
  mupSetExpr(parser, copy);
}

static double value_at(ts_formula *formula, double x, double y, double z) {
  formula->point[0] = x;
  formula->point[1] = y;
  formula->point[2] = z;
  return mupEval(formula->parser);
}

// muParser says what a text means, and its versions differ in details such as the base of log.
static bool agrees_with_parser(ts_formula *formula, ts_array_formula *over_arrays) {
  enum { TRIALS = 48 };
  bool any_finite = false;
  for (int trial = 0; trial < TRIALS; trial++) {
    const double size = pow(3, trial % 6 - 3), x = size * sin(trial + 1),
                 y = size * cos(2 * trial + 1), z = size * sin(3 * trial + 2),
                 expected = value_at(formula, x, y, z);
    double value;
    ts_array_formula_evaluate(over_arrays, 1, &x, &y, &z, &value);
    if (isfinite(expected) ? !(fabs(value - expected) <= 1e-9 * fabs(expected)) : isfinite(value))
      return false;
    any_finite |= isfinite(expected);
  }
  return any_finite;
}

ts_status ts_formula_read(const char *text, ts_formula *formula, ts_error *error) {
  TS_TRY(check_plain(text, error));
  void *parser = formula->parser = mupCreate(muBASETYPE_FLOAT);
  if (!parser)
    return TS_OUT_OF_MEMORY(error);
  mupClearConst(parser); // its own _pi has only 13 digits
  mupDefineConst(parser, "pi", M_PI);
  mupDefineConst(parser, "e", M_E);
  mupDefineVar(parser, "x", &formula->point[0]);
  mupDefineVar(parser, "y", &formula->point[1]);
  mupDefineVar(parser, "z", &formula->point[2]);
  set_expression(parser, text);
  formula->constant = mupEval(parser);
  if (mupError(parser))
    return parser_mistake(parser, text, error);
  formula->is_constant = mupGetExprVarNum(parser) == 0;
  if (formula->is_constant && !isfinite(formula->constant))
    return TS_FAIL(error, TS_BAD_INPUT, "the formula '%.600s' has no finite value", text);
  ts_array_formula *over_arrays =
      formula->is_constant ? NULL : ts_array_formula_create(&formula->arena, text);
  if (over_arrays && agrees_with_parser(formula, over_arrays))
    formula->over_arrays = over_arrays;
  return TS_OK;
}

void ts_formula_release(ts_formula *formula) {
  if (formula->parser)
    mupRelease(formula->parser);
  ts_arena_release(&formula->arena);
  *formula = (ts_formula){0};
}

// muParser's bulk mode parses the text anew and starts threads in each call, which takes longer
// than the few hundred points of a call do one by one.
void ts_formula_evaluate(void *user, size_t count, const double *x, const double *y,
                         const double *z, double *values) {
  ts_formula *formula = user;
  if (formula->over_arrays) {
    ts_array_formula_evaluate(formula->over_arrays, count, x, y, z, values);
    return;
  }
  for (size_t p = 0; p < count; p++)
    values[p] = formula->is_constant ? formula->constant : value_at(formula, x[p], y[p], z[p]);
}
