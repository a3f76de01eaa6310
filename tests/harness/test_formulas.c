#include "harness/solve/formula.h"
#include "tests/support/check.h"

#include <stdio.h>

TEST(formulas_mean_what_they_do_on_paper) {
  const double x[] = {3, 0.5}, y[] = {2, -1}, z[] = {-4, 7};
  const struct {
    const char *text;
    bool is_constant;
    double values[2];
  } cases[] = {{"-x^2", false, {-9, -0.25}},
               {"x + 10*y + 100*z", false, {-377, 690.5}},
               {"2^3^2", true, {512, 512}},
               {"log(e^2) + 1.5e1", true, {17, 17}},
               {"pi", true, {M_PI, M_PI}},
               {" sqrt  (max(x, y)) ", false, {sqrt(3), sqrt(0.5)}},
               {"(x==3) + 2*(y<=-1) + 4*(z>=7) + 8*(x!=3)", false, {1, 14}},
               {"x > 1 && y > 1 ? 5 : 6", false, {5, 6}}};
  for (int c = 0; c < TS_COUNT(cases); c++) {
    ts_formula formula = {0};
    ts_error error;
    double values[2];
    assert_ok(ts_formula_read(cases[c].text, &formula, &error));
    assert_int_equal(formula.is_constant, cases[c].is_constant);
    ts_formula_evaluate(&formula, 2, x, y, z, values);
    for (int p = 0; p < 2; p++)
      assert_close(values[p], cases[c].values[p], 1e-15 * fabs(values[p]));
    ts_formula_release(&formula);
  }
}

#define PICK(seed, list) (list)[(int)(test_random(seed) * TS_COUNT(list))]

// Mostly without brackets, so that the order of the operations matters.
static void write_terms(FILE *text, uint64_t *seed, int depth) {
  static const char *const signs[] = {"", "", "", "-", "+"}, *const operators[] = {"+", " - ", "*",
                                                                                   " / ", "^"};
  static const char *const values[] = {"x", "y", "z", "x",  "pi",    "e",
                                       "2", "3", "4", ".5", "1.5e-1"};
  static const char *const functions[] = {"",     "",     "sqrt", "sin ",  "cos",  "tan",
                                          "asin", "acos", "atan", "sinh",  "cosh", "tanh",
                                          "exp",  "ln",   "log",  "log10", "log2", "abs"};
  for (int terms = 1 + (int)(4 * test_random(seed)); terms > 0; terms--) {
    fputs(PICK(seed, signs), text);
    if (depth > 0 && test_random(seed) < 0.3) {
      fprintf(text, "%s(", PICK(seed, functions));
      write_terms(text, seed, depth - 1);
      fputs(")", text);
    } else {
      fputs(PICK(seed, values), text);
    }
    fputs(terms > 1 ? PICK(seed, operators) : "", text);
  }
}

// Returns at how many of the points it has a value. They are more than one array's worth.
static int compare_with_muparser(const char *text, uint64_t *seed) {
  enum { POINTS = 150 };
  double at[3][POINTS], expected[POINTS], values[POINTS];
  for (int p = 0; p < 3 * POINTS; p++)
    at[p % 3][p / 3] = 3 * test_random(seed) - 1;
  ts_formula formula = {0};
  ts_error error;
  int compared = 0;
  if (ts_formula_read(text, &formula, &error) == TS_OK) {
    ts_array_formula *over_arrays = ts_array_formula_create(&formula.arena, text);
    check_that(over_arrays, "%s is not taken", text);
    ts_array_formula_evaluate(over_arrays, POINTS, at[0], at[1], at[2], values);
    formula.over_arrays = NULL;
    ts_formula_evaluate(&formula, POINTS, at[0], at[1], at[2], expected);
    for (int p = 0; p < POINTS; p++) {
      compared += isfinite(expected[p]) != 0;
      check_that(isfinite(expected[p])
                     ? fabs(values[p] - expected[p]) <= 1e-9 * (1 + fabs(expected[p]))
                     : !isfinite(values[p]),
                 "%s is %g, not %g", text, values[p], expected[p]);
    }
  }
  ts_formula_release(&formula);
  return compared;
}

TEST(arrays_give_the_values_of_muparser) {
  uint64_t seed = 1;
  int compared = 0;
  for (int trial = 0; trial < 500; trial++) {
    char text[TS_MAX_FORMULA_BYTES] = "";
    FILE *stream = fmemopen(text, sizeof text - 1, "w");
    write_terms(stream, &seed, 2);
    fclose(stream);
    compared += compare_with_muparser(text, &seed);
  }
  assert_true(compared > 20000);
}

TEST(what_arrays_cannot_take_is_left_to_muparser) {
  char many_steps[TS_MAX_FORMULA_BYTES] = "x";
  for (size_t end = 1; end < 600; end += 2)
    memcpy(many_steps + end, "+x", sizeof "+x");
  const struct {
    const char *text;
    bool over_arrays;
    double value;
  } cases[] = {{"sqrt(x^2) * x", true, 4},
               {"x < 3", false, 1},
               {"asinh(x - 2)", false, 0},
               {many_steps, false, 602}};
  for (int c = 0; c < TS_COUNT(cases); c++) {
    ts_formula formula = {0};
    ts_error error;
    double two = 2, value;
    assert_ok(ts_formula_read(cases[c].text, &formula, &error));
    assert_int_equal(formula.over_arrays != NULL, cases[c].over_arrays);
    ts_formula_evaluate(&formula, 1, &two, &two, &two, &value);
    assert_close(value, cases[c].value, 0);
    ts_formula_release(&formula);
  }
}

TEST(mistakes_have_a_place_and_a_cause) {
  char too_long[TS_MAX_FORMULA_BYTES + 2] = "";
  memset(too_long, 'w', sizeof too_long - 1);
  const char *const cases[][2] = {{"x +", "'x +', at its end: a value is missing"},
                                  {"sin(x", "its end: a closing bracket"},
                                  {"1 + 2x", "character 6: unexpected 'x'"},
                                  {"x**2", "character 3: unexpected '*'"},
                                  {"1 + sinn(x)", "character 5: 'sinn' is unknown"},
                                  {"1 + sin(x, y)", "character 5: sin has too many"},
                                  {"x > 1 ? 2", "lacks its :"},
                                  {"1,5", "character 2: a list"},
                                  {"1 + (x=2)", "character 7: an assignment"},
                                  {"\"x\"", "character 1: quotes"},
                                  {" ", "empty"},
                                  {"1/0", "no finite value"},
                                  {too_long, "longer than"},
                                  {too_long + 1, "character 1: "}};
  for (int c = 0; c < TS_COUNT(cases); c++) {
    ts_formula formula = {0};
    ts_error error;
    assert_fails(ts_formula_read(cases[c][0], &formula, &error), TS_BAD_INPUT, cases[c][1]);
    ts_formula_release(&formula);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(formulas_mean_what_they_do_on_paper),
                                     cmocka_unit_test(arrays_give_the_values_of_muparser),
                                     cmocka_unit_test(what_arrays_cannot_take_is_left_to_muparser),
                                     cmocka_unit_test(mistakes_have_a_place_and_a_cause)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
