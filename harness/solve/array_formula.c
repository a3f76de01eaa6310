#include "harness/solve/array_formula.h"

#include <ctype.h>
#include <math.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

enum { POINTS = 128, MOST_STEPS = 256, AXES = 3, UNKNOWN = -1 };

typedef enum { GIVEN, ADD, SUBTRACT, MULTIPLY, DIVIDE, POWER, ROOT, FUNCTION } operation;

// The first three steps are x, y and z.
typedef struct {
  operation operation;
  int left, right; // earlier steps
  double (*function)(double);
  bool is_constant; // its values are then there from the start
} step;

struct ts_array_formula {
  double values[MOST_STEPS][POINTS];
  step steps[MOST_STEPS];
  int count, result;
  const char *rest; // of the text, while it is read
};

static void take_step(ts_array_formula *formula, int place, size_t count) {
  const step s = formula->steps[place];
  const double *a = formula->values[s.left], *b = formula->values[s.right];
  double *restrict out = formula->values[place];
#define FOR_EACH_POINT(value)                                                                      \
  for (size_t p = 0; p < count; p++)                                                               \
  out[p] = (value)
  switch (s.operation) {
  case GIVEN:
    break;
  case ADD:
    FOR_EACH_POINT(a[p] + b[p]);
    break;
  case SUBTRACT:
    FOR_EACH_POINT(a[p] - b[p]);
    break;
  case MULTIPLY:
    FOR_EACH_POINT(a[p] * b[p]);
    break;
  case DIVIDE:
    FOR_EACH_POINT(a[p] / b[p]);
    break;
  case POWER:
    FOR_EACH_POINT(pow(a[p], b[p]));
    break;
  case ROOT:
    FOR_EACH_POINT(sqrt(a[p]));
    break;
  case FUNCTION:
    FOR_EACH_POINT(s.function(a[p]));
  }
}

void ts_array_formula_evaluate(ts_array_formula *formula, size_t count, const double *x,
                               const double *y, const double *z, double *values) {
  const double *const axes[AXES] = {x, y, z};
  for (size_t first = 0; first < count; first += POINTS) {
    const size_t points = count - first < POINTS ? count - first : POINTS;
    for (int axis = 0; axis < AXES; axis++)
      memcpy(formula->values[axis], axes[axis] + first, points * sizeof *values);
    for (int place = AXES; place < formula->count; place++)
      if (!formula->steps[place].is_constant)
        take_step(formula, place, points);
    memcpy(values + first, formula->values[formula->result], points * sizeof *values);
  }
}

// The functions below return the place of a step, or UNKNOWN.

static int add_number(ts_array_formula *formula, double number) {
  for (int place = AXES; place < formula->count; place++)
    if (formula->steps[place].operation == GIVEN && formula->values[place][0] == number)
      return place;
  if (formula->count == MOST_STEPS)
    return UNKNOWN;
  for (int p = 0; p < POINTS; p++)
    formula->values[formula->count][p] = number;
  formula->steps[formula->count] = (step){GIVEN, .is_constant = true};
  return formula->count++;
}

// What a formula repeats, such as the radius, is worked out once.
static int add_step(ts_array_formula *formula, step wanted) {
  if (wanted.left == UNKNOWN || wanted.right == UNKNOWN || formula->count == MOST_STEPS)
    return UNKNOWN;
  step *steps = formula->steps;
  for (int place = AXES; place < formula->count; place++)
    if (steps[place].operation == wanted.operation && steps[place].left == wanted.left &&
        steps[place].right == wanted.right && steps[place].function == wanted.function)
      return place;
  wanted.is_constant = steps[wanted.left].is_constant && steps[wanted.right].is_constant;
  steps[formula->count] = wanted;
  if (wanted.is_constant)
    take_step(formula, formula->count, POINTS);
  return formula->count++;
}

static int combine(ts_array_formula *formula, operation how, int left, int right) {
  return add_step(formula, (step){how, .left = left, .right = right});
}

static int add_power(ts_array_formula *formula, int base, int exponent) {
  const bool is_known = exponent != UNKNOWN && formula->steps[exponent].is_constant;
  const double times = is_known ? formula->values[exponent][0] : 0;
  if (times != 2 && times != 3 && times != 4)
    return combine(formula, POWER, base, exponent);
  int product = base;
  for (int factors = 1; factors < (int)times; factors++)
    product = combine(formula, MULTIPLY, product, base);
  return product;
}

static bool skip(ts_array_formula *formula, const char *word) {
  const size_t length = strlen(word);
  formula->rest += strspn(formula->rest, " ");
  const bool found =
      !strncmp(formula->rest, word, length) &&
      !(isalpha((unsigned char)*word) && isalnum((unsigned char)formula->rest[length]));
  formula->rest += found ? length : 0;
  return found;
}

static int read_sum(ts_array_formula *formula);

static int read_brackets(ts_array_formula *formula) {
  const int inner = skip(formula, "(") ? read_sum(formula) : UNKNOWN;
  return skip(formula, ")") ? inner : UNKNOWN;
}

static int read_value(ts_array_formula *formula) {
  static const struct {
    const char *name;
    double (*function)(double);
  } functions[] = {{"sqrt", sqrt}, {"sin", sin},     {"cos", cos},   {"tan", tan},
                   {"asin", asin}, {"acos", acos},   {"atan", atan}, {"sinh", sinh},
                   {"cosh", cosh}, {"tanh", tanh},   {"exp", exp},   {"ln", log},
                   {"log", log},   {"log10", log10}, {"log2", log2}, {"abs", fabs}};
  static const char *const axes[AXES] = {"x", "y", "z"};
  for (int axis = 0; axis < AXES; axis++)
    if (skip(formula, axes[axis]))
      return axis;
  for (int f = 0; f < TS_COUNT(functions); f++)
    if (skip(formula, functions[f].name)) {
      const int argument = read_brackets(formula);
      return add_step(formula, (step){functions[f].function == sqrt ? ROOT : FUNCTION, argument,
                                      argument, .function = functions[f].function});
    }
  if (skip(formula, "pi"))
    return add_number(formula, M_PI);
  if (skip(formula, "e"))
    return add_number(formula, M_E);
  if (!isdigit((unsigned char)*formula->rest) && *formula->rest != '.')
    return read_brackets(formula);
  char *end;
  const double number = strtod(formula->rest, &end);
  formula->rest = end;
  return add_number(formula, number);
}

static int read_factor(ts_array_formula *formula) {
  if (skip(formula, "-")) {
    const int negated = read_factor(formula);
    return combine(formula, MULTIPLY, add_number(formula, -1), negated);
  }
  skip(formula, "+");
  const int base = read_value(formula);
  return skip(formula, "^") ? add_power(formula, base, read_factor(formula)) : base;
}

static int read_product(ts_array_formula *formula) {
  for (int product = read_factor(formula);;) {
    const bool multiplies = skip(formula, "*");
    if (!multiplies && !skip(formula, "/"))
      return product;
    product = combine(formula, multiplies ? MULTIPLY : DIVIDE, product, read_factor(formula));
  }
}

static int read_sum(ts_array_formula *formula) {
  for (int sum = read_product(formula);;) {
    const bool adds = skip(formula, "+");
    if (!adds && !skip(formula, "-"))
      return sum;
    sum = combine(formula, adds ? ADD : SUBTRACT, sum, read_product(formula));
  }
}

ts_array_formula *ts_array_formula_create(ts_arena *arena, const char *text) {
  ts_array_formula *formula = ts_arena_take(arena, 1, sizeof *formula);
  if (!formula)
    return NULL;
  formula->count = AXES;
  formula->rest = text;
  formula->result = read_sum(formula);
  return formula->result != UNKNOWN && !*formula->rest ? formula : NULL;
}
