#include "harness/compare/figures.h"

#include "harness/support/results/values.h"

enum { LOOPS, CORES, LEVELS, ROOFLINE };

const ts_compare_figure ts_compare_figures[TS_COMPARE_FIGURES] = {
    [LOOPS] = {"compare-loops", "Predicted ECM contributions of each loop: the time in the core, "
                                "and below it the loads and the transfers on each link."},
    [CORES] = {"compare-cores", "Measured and predicted updates a second against cores, under the "
                                "roof that the memory bandwidth sets."},
    [LEVELS] = {"compare-levels", "Measured and predicted cycles for eight updates, by level."},
    [ROOFLINE] = {"compare-roofline", "Roofline of one core. Operations are counted in the "
                                      "assembly, and the memory traffic is predicted."},
};

static json_t *kernel_names(const json_t *rows) {
  json_t *names = json_array(), *last = NULL;
  for (size_t r = 0; r < json_array_size(rows); r++) {
    json_t *name = json_object_get(json_array_get(rows, r), "kernel");
    if (json_is_string(name) && !json_equal(name, last))
      json_array_append(names, last = name);
  }
  return names;
}

static json_t *of_level(const json_t *table, const json_t *level) {
  json_t *chosen = json_array();
  for (size_t r = 0; r < json_array_size(table); r++)
    if (json_equal(json_object_get(json_array_get(table, r), "level"), level))
      json_array_append(chosen, json_array_get(table, r));
  return chosen;
}

// The loops that matter, each with its place from the top.
static json_t *loops_to_show(const json_t *all, const json_t *level) {
  json_t *loops = of_level(all, level), *shown = json_array();
  for (size_t l = 0; l < json_array_size(loops); l++) {
    json_t *loop = json_array_get(loops, l);
    if (json_number_value(json_object_get(loop, "cycles_per_8")) <
        0.01 * json_number_value(json_object_get(loop, "kernel_cycles_per_8")))
      continue;
    loop = json_copy(loop);
    json_object_set_new(loop, "place", json_integer((json_int_t)json_array_size(shown)));
    json_array_append_new(shown, loop);
  }
  json_decref(loops);
  return shown;
}

// The figures show the prediction that has not timed the kernel. Results of version 1.0 have only
// the calibrated one in full, and their figures say so.
static json_t *prediction_names(bool uncalibrated) {
  return json_pack("{ss ss ss}", "predicted", uncalibrated ? "predicted" : "calibrated prediction",
                   "model_msups", uncalibrated ? "uncalibrated_msups" : "predicted_msups",
                   "model_cycles",
                   uncalibrated ? "uncalibrated_cycles_per_8" : "predicted_cycles_per_8");
}

ts_status ts_compare_plot(const json_t *result, int figure, ts_plot *plot, ts_error *error) {
  json_t *rows = json_object_get(result, "rows"), *scaling = json_object_get(result, "scaling");
  json_t *machine = json_object_get(result, "machine");
  json_t *level = json_object_get(json_array_get(scaling, 0), "level");
  json_t *plain_loops = json_object_get(result, "uncalibrated_loops");
  json_t *smt = json_object_get(result, "smt_scaling");
  json_t *variables =
      json_pack("{sO sO so sO so so so sO sO ss}", "rows", rows, "scaling", scaling, "smt",
                json_is_array(smt) ? json_incref(smt) : json_array(), "level", level, "kernels",
                kernel_names(rows), "points", of_level(rows, level), "loops",
                loops_to_show(plain_loops ? plain_loops : json_object_get(result, "loops"), level),
                "peak", json_object_get(machine, "core_gflops"), "bandwidth",
                json_object_get(machine, "core_gb_per_s"), "caveat",
                ts_is_disturbed(result) ? ", disturbed" : "");
  json_object_update_new(variables, prediction_names(plain_loops != NULL));
  if (!variables)
    return TS_FAIL(error, TS_BAD_INPUT, "the result of compare lacks rows, scaling or machine");
  const int loops = (int)json_array_size(json_object_get(variables, "loops"));
  const int kernels = (int)json_array_size(json_object_get(variables, "kernels"));
  const int heights[] = {[LOOPS] = 170 + 30 * loops,
                         [CORES] = kernels <= 2 ? 420 : 130 + 200 * ((kernels + 2) / 3),
                         [LEVELS] = 540,
                         [ROOFLINE] = 500};
  *plot = (ts_plot){ts_compare_figures[figure].name, variables, .width = 760,
                    .height = heights[figure]};
  return TS_OK;
}

ts_status ts_compare_figures_write(const json_t *result, const char *folder, ts_error *error) {
  ts_status status = TS_OK;
  for (int file = 0; file < 2 * TS_COMPARE_FIGURES && status == TS_OK; file++) {
    ts_plot plot;
    TS_TRY(ts_compare_plot(result, file / 2, &plot, error));
    ts_arena arena = {0};
    const char *path =
        ts_arena_format(&arena, "%s/%s.%s", folder, plot.name, file % 2 ? "pdf" : "svg");
    status = path ? ts_plot_write(&plot, path, error) : TS_OUT_OF_MEMORY(error);
    ts_arena_release(&arena);
    json_decref((json_t *)plot.variables);
  }
  return status;
}
