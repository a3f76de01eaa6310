#include "harness/report/views.h"

#include "harness/compare/figures.h"
#include "harness/support/page/findings.h"
#include "harness/support/page/option_words.h"

#include <math.h>

static void show_these_options(ts_page *page, const char *lead, const json_t *given) {
  const char *options = ts_options_in_words(&page->arena, given);
  if (*options)
    ts_page_text(page, "%s Options: %s.", lead, options);
  else
    ts_page_text(page, "%s", lead);
}

static void show_options(ts_page *page, const char *lead, const json_t *result) {
  show_these_options(page, lead, json_object_get(result, "options"));
}

static bool is_given(const json_t *options, const char *key) {
  const json_t *value = json_object_get(options, key);
  return value && !json_is_null(value);
}

// Of the kernel that `solve` runs unless told otherwise, or else of the first.
static void summarise_bench(ts_page *page, const json_t *result) {
  const json_t *rows = json_object_get(result, "results");
  const json_t *row = ts_find(rows, "{ss}", "kernel", "batched");
  if (!row)
    row = json_array_get(rows, 0);
  const double rate = ts_number_at(row, "msups"), level = ts_number_at(row, "level");
  if (isfinite(rate * level))
    ts_page_summary(page,
                    "The kernel %s was measured at %.0f million stencil updates a "
                    "second (MSUP/s) on %s at level %g, in its best repeat.",
                    ts_text_at(row, "kernel"), rate,
                    ts_counted(ts_number_at(row, "threads"), "thread").text, level);
}

void ts_view_bench(ts_page *page, const json_t *result) {
  const double roof = ts_number_at(result, "stream_msups");
  json_t *rows = json_object_get(result, "results"), *row;
  ts_page_heading(page, 2, "Kernels in isolation");
  show_options(page, "Measured on cell interiors, the best of the repeats.", result);
  ts_page_table(page, "kernel|MSUP/s|cycles for 8 updates|of the stream roof|spread");
  size_t r;
  json_array_foreach(rows, r, row) {
    ts_page_cell(page, "%s", ts_text_at(row, "kernel"));
    ts_page_number(page, "%.1f", ts_number_at(row, "msups"));
    ts_page_number(page, "%.1f", ts_number_at(row, "cycles_per_8"));
    ts_page_number(page, "%.2f", ts_number_at(row, "msups") / roof);
    ts_page_number(page, "%.0f%%", 100 * ts_number_at(row, "spread"));
  }
  ts_page_table_end(page);
  summarise_bench(page, result);
  if (isfinite(roof))
    ts_page_text(page, "The stream roof is %.0f MSUP/s.", roof);
  if (json_array_size(rows) && isfinite(roof))
    ts_page_figure(page,
                   (ts_plot){.name = "kernel-rates",
                             .variables = json_pack("{sO sf}", "rows", rows, "roof", roof)},
                   "The measured rate of each kernel.");
}

// Another clock or a box makes it a prediction that the paper has not made.
static bool is_papers_case(const json_t *options) {
  return ts_text_is(options, "machine", "haswell-ep") && ts_text_is(options, "kernel", "paper") &&
         !is_given(options, "clock") && !is_given(options, "box");
}

void ts_view_ecm(ts_page *page, const json_t *result) {
  const json_t *options = json_object_get(result, "options");
  const double cycles = ts_number_at(result, "cycles_per_8");
  const double cores = ts_number_at(result, "saturation_cores");
  ts_page_heading(page, 2, "ECM prediction");
  show_options(page, "Predicted, in cycles for eight updates.", result);
  ts_page_table(page, "loop|cycles|limit");
  size_t l;
  json_t *loop;
  json_array_foreach(json_object_get(result, "loops"), l, loop) {
    ts_page_cell(page, "%s", ts_text_at(loop, "name"));
    ts_page_number(page, "%.1f", ts_number_at(loop, "cycles_per_8"));
    ts_page_cell(page, "%s", ts_text_at(loop, "limit"));
  }
  ts_page_table_end(page);
  if (!isfinite(cycles))
    return;
  const ts_phrase saturation = ts_counted(cores, "core");
  ts_page_text(
      page, "In all %.1f cycles, or %.1f MSUP/s. The memory roof of %.0f MSUP/s would take %s.",
      cycles, ts_number_at(result, "msups"), ts_number_at(result, "roof_msups"), saturation.text);
  ts_page_summary(page,
                  "For the kernel \"%s\" on %s, the ECM model predicts %.1f cycles for eight "
                  "updates, or %.0f MSUP/s a core.",
                  ts_text_at(options, "kernel"), ts_text_at(options, "machine"), cycles,
                  ts_number_at(result, "msups"));
  if (!is_papers_case(options))
    return;
  const ts_caveats caveats = {.predicted = true,
                              .other_size = ts_number_at(options, "level") !=
                                            ts_claimed(page, "ecm-cycles", "level")};
  ts_page_finding(page, "ecm-cycles",
                  ts_statement(round(cycles) == ts_claimed(page, "ecm-cycles", "cycles")), caveats,
                  "%.1f cy, predicted from the paper's inputs", cycles);
  ts_page_finding(page, "ecm-saturation",
                  ts_statement(cores > ts_claimed(page, "ecm-saturation", "cores")), caveats,
                  "predicted to take %s", saturation.text);
}

static void show_comparison(ts_page *page, const json_t *rows) {
  ts_page_table(page, "kernel|level|predicted cycles|measured cycles|error|calibrated error|limit|"
                      "predicted B from memory|measured B");
  size_t r;
  json_t *row;
  json_array_foreach(rows, r, row) {
    ts_page_cell(page, "%s", ts_text_at(row, "kernel"));
    ts_page_number(page, "%.0f", ts_number_at(row, "level"));
    const double measured = ts_number_at(row, "measured_cycles_per_8");
    const double error = ts_number_at(row, "uncalibrated_error");
    ts_page_number(page, "%.1f", (1 + error) * measured);
    ts_page_number(page, "%.1f", measured);
    ts_page_number(page, "%+.0f%%", 100 * error);
    ts_page_number(page, "%+.0f%%", 100 * ts_number_at(row, "error"));
    const char *limit = ts_text_at(row, "uncalibrated_limit");
    ts_page_cell(page, "%s", *limit ? limit : ts_text_at(row, "limit"));
    ts_page_number(page, "%.1f", ts_number_at(row, "predicted_bytes_memory"));
    ts_page_number(page, "%.1f", ts_number_at(row, "measured_bytes_memory"));
  }
  ts_page_table_end(page);
}

// By the prediction that has not timed the kernels, as the paper's had not.
static void find_model_error(ts_page *page, const json_t *result) {
  const json_t *rows = json_object_get(result, "rows");
  const double mean = 100 * ts_number_at(result, "uncalibrated_mean_error");
  const double worst = 100 * ts_number_at(result, "uncalibrated_worst_error");
  if (!isfinite(worst))
    return;
  const char *claim = "ecm-error";
  ts_caveats caveats = {.other_size = true};
  size_t r;
  json_t *row;
  json_array_foreach(rows, r, row) {
    caveats.other_size &= ts_number_at(row, "level") != ts_claimed(page, claim, "level");
    caveats.disturbed |= ts_is_disturbed(row);
  }
  const ts_phrase cases = ts_counted((double)json_array_size(rows), "case");
  ts_page_finding(page, claim, ts_judge_ratio(page, claim, "percent", worst, TS_LOWER_IS_BETTER),
                  caveats, "%.0f%% off the measured time at worst and %.0f%% in the mean, over %s",
                  worst, mean, cases.text);
  ts_page_summary(
      page,
      "The ECM model's predicted times are %.0f%% off the measured ones in the mean and %.0f%% at "
      "worst, over %s. With each kernel timed beforehand in cache, they are %.0f%% and %.0f%% off.",
      mean, worst, cases.text, 100 * ts_number_at(result, "mean_error"),
      100 * ts_number_at(result, "worst_error"));
}

void ts_view_compare(ts_page *page, const json_t *result) {
  ts_page_heading(page, 2, "ECM against measurement");
  ts_page_text(page, "Cycles are for eight updates, bytes for one. In-core times: %s",
               ts_text_at(result, "in_core_source"));
  ts_page_text(page, "Counters: %s", ts_text_at(result, "counters"));
  show_comparison(page, json_object_get(result, "rows"));
  ts_page_text(
      page,
      "The mean error is %.0f%%, the worst %.0f%%. Calibrated by a timing of each kernel in cache, "
      "they are %.0f%% and %.0f%%.",
      100 * ts_number_at(result, "uncalibrated_mean_error"),
      100 * ts_number_at(result, "uncalibrated_worst_error"),
      100 * ts_number_at(result, "mean_error"), 100 * ts_number_at(result, "worst_error"));
  for (int f = 0; f < TS_COMPARE_FIGURES; f++) {
    ts_plot plot;
    ts_error error;
    if (ts_compare_plot(result, f, &plot, &error) == TS_OK)
      ts_page_figure(page, plot, "%s", ts_compare_figures[f].caption);
    else
      ts_page_text(page, "No figure: %s.", error.message);
  }
  find_model_error(page, result);
}

// The paper's figure is for its cycles with surrogates on the shell.
static void find_memory(ts_page *page, const json_t *result, double bytes) {
  const json_t *options = json_object_get(result, "options");
  const bool has_surrogates =
      ts_text_is(options, "operator", "lsqp") || ts_text_is(options, "operator", "ipoly");
  if (!isfinite(bytes) || !has_surrogates || ts_text_is(options, "method", "auto"))
    return;
  const double level = ts_number_at(result, "level");
  ts_caveats caveats = ts_at_level(page, "memory", level);
  caveats.other_size |= is_given(options, "mesh");
  ts_page_finding(page, "memory",
                  ts_judge_ratio(page, "memory", "bytes", bytes, TS_LOWER_IS_BETTER), caveats,
                  "%.0f B, measured on %s at level %g", bytes,
                  ts_counted(ts_number_at(result, "cells"), "cell").text, level);
}

// The first of its "cycles" is the whole pass.
static bool is_full_multigrid(const json_t *result) {
  return json_is_true(json_object_get(json_object_get(result, "options"), "fmg"));
}

// `auto` and full multigrid take few and unequal steps, so their figure is the time to the
// solution.
static void summarise_solve(ts_page *page, const json_t *result) {
  const json_t *seconds = json_object_get(result, "cycle_seconds");
  const ts_phrase unknowns = ts_counted(ts_number_at(result, "unknowns"), "unknown");
  const ts_phrase ranks = ts_counted(ts_number_at(result, "ranks"), "rank");
  const double total =
      ts_number_at(result, "setup_seconds") + ts_number_at(result, "solve_seconds");
  if (json_is_false(json_object_get(result, "converged"))) {
    ts_page_text(page, "This solve did not converge.");
    ts_page_untimed_summary(page, "The solve for %s did not converge.", unknowns.text);
  } else if (ts_text_is(json_object_get(result, "options"), "method", "auto") && isfinite(total)) {
    ts_page_summary(
        page, "Solving for %s on %s with the method auto was measured at %.3g s, set-up included.",
        unknowns.text, ranks.text, total);
  } else if (is_full_multigrid(result) && isfinite(total)) {
    ts_page_summary(
        page, "Solving for %s on %s by full multigrid was measured at %.3g s, set-up included.",
        unknowns.text, ranks.text, total);
  } else if (isfinite(ts_median(seconds))) {
    ts_page_summary(page,
                    "A multigrid cycle for %s on %s was measured at %.3g s, the median of %s.",
                    unknowns.text, ranks.text, ts_median(seconds),
                    ts_counted((double)json_array_size(seconds), "cycle").text);
  }
}

void ts_view_solve(ts_page *page, const json_t *result) {
  const json_t *residuals = json_object_get(result, "residuals");
  const double unknowns = ts_number_at(result, "unknowns"), level = ts_number_at(result, "level");
  const double cycles = is_full_multigrid(result) ? NAN : (double)json_array_size(residuals) - 1;
  const double bytes = ts_number_at(result, "peak_memory_bytes") / unknowns;
  const struct {
    const char *name, *format;
    double value;
  } rows[] = {
      {"cells", "%.0f", ts_number_at(result, "cells")},
      {"level", "%.0f", level},
      {"unknowns", "%.0f", unknowns},
      {"ranks", "%.0f", ts_number_at(result, "ranks")},
      {"set-up", "%.3g s", ts_number_at(result, "setup_seconds")},
      {"fastest cycle", "%.3g s",
       cycles > 0 ? ts_least(json_object_get(result, "cycle_seconds")) : NAN},
      {"in all", "%.3g s", ts_number_at(result, "total_seconds")},
      {"cycles", "%.0f", cycles},
      {"mean residual factor", "%.3f",
       cycles > 0 ? pow(ts_element(residuals, -1) / ts_element(residuals, 0), 1 / cycles) : NAN},
      {"error (root mean square)", "%.3e", ts_number_at(result, "error_rms")},
      {"largest error", "%.3e", ts_number_at(result, "error_max")},
      {"memory an unknown", "%.1f B", bytes},
  };
  ts_page_heading(page, 2, "Multigrid solve");
  json_t *options = json_copy(json_object_get(result, "options"));
  json_object_del(options, "cycles"); // often just a bound; the table has their number
  show_these_options(page, "Measured.", options);
  json_decref(options);
  ts_page_table(page, "quantity|value");
  for (int r = 0; r < TS_COUNT(rows); r++) {
    if (!isfinite(rows[r].value))
      continue;
    ts_page_cell(page, "%s", rows[r].name);
    ts_page_number(page, rows[r].format, rows[r].value);
  }
  ts_page_table_end(page);
  summarise_solve(page, result);
  find_memory(page, result, bytes);
}
