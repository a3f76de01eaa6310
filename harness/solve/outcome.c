#include "harness/solve/outcome.h"

#include "harness/support/provenance.h"

#include <stdio.h>

static const char *const setup_names[TS_SETUP_PHASES] = {[TS_SETUP_PARTITION] = "partition",
                                                         [TS_SETUP_SAMPLING] = "sampling",
                                                         [TS_SETUP_LINEAR_ALGEBRA] =
                                                             "linear_algebra",
                                                         [TS_SETUP_INTERFACES] = "interfaces",
                                                         [TS_SETUP_LOAD] = "load"};

static json_t *degrees_json(const twoscale_quality *quality) {
  json_t *cells = json_array();
  for (int degree = 0; degree < TS_COUNT(quality->cells_of_degree); degree++)
    json_array_append_new(cells, json_integer(quality->cells_of_degree[degree]));
  return cells;
}

static json_t *auto_json(const ts_solve_outcome *o) {
  const double discretisation = o->discretisation_estimate;
  return json_pack("{so so so sI sI ss}", "error_estimate", ts_json_number(o->error_estimate),
                   "discretisation_estimate",
                   discretisation > 0 ? ts_json_number(discretisation) : json_null(),
                   "cells_of_degree", degrees_json(&o->quality), "cells_stored",
                   (json_int_t)o->census.stored, "cells_flat", (json_int_t)o->census.flat,
                   "cycle_precision", o->census.single_precision ? "single" : "double");
}

static json_t *surrogate_json(const twoscale_quality *quality) {
  return json_pack("{so so sb so}", "fit_error", ts_json_number(quality->fit_error),
                   "fit_error_limit", ts_json_number(quality->fit_error_limit),
                   "surrogate_sufficient", quality->sufficient, "cells_of_degree",
                   degrees_json(quality));
}

ts_status ts_solve_print_json(const ts_solve_request *request, const ts_solve_outcome *o,
                              ts_error *error) {
  const int cycles = o->result.cycles;
  json_t *kernels = json_object(), *setup = json_object();
  for (int id = 0; id < TS_KERNEL_COUNT; id++)
    if (o->kernel_cells[id])
      json_object_set_new(kernels, ts_kernel_names[id], json_integer(o->kernel_cells[id]));
  for (int phase = 0; phase < TS_SETUP_PHASES; phase++)
    json_object_set_new(setup, setup_names[phase], json_real(o->setup_phases[phase]));
  json_t *json =
      ts_result_create("solve", 1, request->settings.isa, ts_solve_request_json(request));
  json_object_update_new(
      json, json_pack("{sI si sI si so so sf so so sf sf sf sI}", "cells", (json_int_t)o->cells,
                      "level", request->options.level, "unknowns", (json_int_t)o->result.unknowns,
                      "ranks", o->ranks, "residuals",
                      ts_json_numbers(o->result.residuals, cycles + 1), "cells_of_kernel", kernels,
                      "setup_seconds", o->setup_seconds, "setup_phases", setup, "cycle_seconds",
                      ts_json_numbers(o->result.cycle_seconds, cycles), "solve_seconds",
                      o->solve_seconds, "error_seconds", o->error_seconds, "total_seconds",
                      o->total_seconds, "peak_memory_bytes", (json_int_t)o->peak_memory_bytes));
  if (o->has_norms)
    json_object_update_new(json, json_pack("{sf sf sf}", "error_rms", o->norms.rms, "error_l2",
                                           o->norms.l2, "error_max", o->norms.max));
  json_object_update_new(json, ts_answers_json(request, &o->answers));
  json_object_set_new(json, "coarse_solver",
                      json_pack("{si si sf}", "shared_levels", o->coarse.shared_levels,
                                "whole_unknowns", o->coarse.whole_unknowns, "mean_steps",
                                o->coarse.mean_steps));
  json_object_set_new(json, "disturbed", json_boolean(o->disturbed));
  json_object_set_new(json, "notes", ts_solve_notes_json(&o->notes));
  if (request->settings.automatic)
    json_object_update_new(json, auto_json(o));
  if (request->options.tolerance > 0 || request->settings.automatic || !o->converged)
    json_object_set_new(json, "converged", json_boolean(o->converged));
  if (ts_uses_fits(&request->settings))
    json_object_update_new(json, surrogate_json(&o->quality));
  if (request->settings.options.stencils == TWOSCALE_SYMMETRIC)
    json_object_set_new(json, "mean_degree", json_real(o->mean_degree));
  if (request->options.full_multigrid)
    json_object_set_new(json, "fmg_cycles", json_integer(o->fmg_cycles));
  if (o->updates)
    json_object_set_new(json, "updates", ts_json_numbers(o->updates, cycles));
  if (o->errors)
    json_object_set_new(json, "errors_rms", ts_json_numbers(o->errors, cycles + 1));
  if (request->profile)
    json_object_set_new(json, "profile", ts_phases_json(&o->phases));
  json_object_set(json, "placement", o->placement);
  return ts_result_print(json, error);
}

static void print_degrees(const twoscale_quality *quality) {
  for (int degree = 0; degree < TS_COUNT(quality->cells_of_degree); degree++)
    if (quality->cells_of_degree[degree])
      printf(" %lld of degree %d", (long long)quality->cells_of_degree[degree], degree);
}

static void print_auto(const ts_solve_outcome *o) {
  printf("Method auto, with cycles in %s precision; cells:",
         o->census.single_precision ? "single" : "double");
  print_degrees(&o->quality);
  if (o->census.stored)
    printf(" %lld with stored weights", (long long)o->census.stored);
  if (o->census.flat)
    printf(", of which %lld flat", (long long)o->census.flat);
  putchar('\n');
}

static void print_estimates(const ts_solve_outcome *o) {
  printf("%s. Estimated, relative to the solution: %.1e from IFEM's",
         o->converged ? "Converged" : "Not converged", o->error_estimate);
  if (o->discretisation_estimate > 0)
    printf(", and a discretisation error of %.1e", o->discretisation_estimate);
  puts(".");
}

static void print_heading(const ts_solve_request *request, const ts_solve_outcome *o) {
  const twoscale_options *options = &request->options;
  char cpu[256];
  ts_cpu_name(cpu, sizeof cpu);
  printf("Measured on %s, %s, %d rank%s\n", cpu, ts_isa_name(request->settings.isa), o->ranks,
         o->ranks > 1 ? "s" : "");
  printf("Problem");
  if (!request->equation.count)
    printf(" %s", ts_problem_names[request->problem]);
  for (int g = 0; g < request->equation.count; g++)
    printf(" %s '%s'", request->equation.values[g].option, request->equation.values[g].text);
  printf(": %lld cells at level %d, %lld unknowns\n", (long long)o->cells, options->level,
         (long long)o->result.unknowns);
  if (request->settings.automatic) {
    print_auto(o);
    return;
  }
  printf("Operator %s%s, V(%d,%d); cells by kernel:", ts_operator_names[options->stencils],
         options->double_discretisation ? " with double discretisation" : "", options->pre_smooth,
         options->post_smooth);
  for (int id = 0; id < TS_KERNEL_COUNT; id++)
    if (o->kernel_cells[id])
      printf(" %s %lld", ts_kernel_names[id], (long long)o->kernel_cells[id]);
  if (ts_uses_fits(&request->settings)) {
    printf("\nFit error %.2e (limit %.2e); cells by degree:", o->quality.fit_error,
           o->quality.fit_error_limit);
    print_degrees(&o->quality);
  }
  if (options->stencils == TWOSCALE_SYMMETRIC)
    printf("%s; the mean degree is %.2f",
           o->quality.cells_of_degree[TS_MAX_DEGREE] ? " or more" : "", o->mean_degree);
  putchar('\n');
}

static void print_cycles(const ts_solve_request *request, const ts_solve_outcome *o) {
  const double *residuals = o->result.residuals;
  printf("\n%5s %11s %7s %9s%s%s\n", request->settings.automatic ? "step" : "cycle", "residual",
         "factor", "seconds", o->updates ? "      update" : "", o->errors ? "   error_rms" : "");
  printf("%5s %11.4e\n", "start", residuals[0]);
  for (int c = 1; c <= o->result.cycles; c++) {
    if (c == 1 && request->options.full_multigrid)
      printf("%5s", "fmg");
    else
      printf("%5d", c - request->options.full_multigrid);
    printf(" %11.4e %7.3f %9.4f", residuals[c],
           residuals[c - 1] > 0 ? residuals[c] / residuals[c - 1] : 0,
           o->result.cycle_seconds[c - 1]);
    if (o->updates)
      printf(" %11.4e", o->updates[c - 1]);
    if (o->errors)
      printf(" %11.4e", o->errors[c]);
    putchar('\n');
  }
}

static void print_profile(const ts_solve_outcome *o) {
  printf("\nSet-up, the slowest rank's seconds:");
  for (int phase = 0; phase < TS_SETUP_PHASES; phase++)
    printf("%s %s %.4f", phase ? "," : "", setup_names[phase], o->setup_phases[phase]);
  putchar('\n');
  ts_print_phases(&o->phases, o->solve_seconds, o->result.unknowns);
}

void ts_solve_print_table(const ts_solve_request *request, const ts_solve_outcome *o) {
  print_heading(request, o);
  print_cycles(request, o);
  if (request->options.full_multigrid)
    printf("Full multigrid took %d V-cycle%s on the finest level.\n", o->fmg_cycles,
           o->fmg_cycles > 1 ? "s" : "");
  if (request->settings.automatic)
    print_estimates(o);
  if (request->profile)
    print_profile(o);
  putchar('\n');
  ts_print_answers(request, &o->answers);
  if (o->has_norms)
    printf("Error:   rms %.6e, l2 %.6e, max %.6e\n", o->norms.rms, o->norms.l2, o->norms.max);
  printf("Seconds: set-up %.3f, solve %.3f, ", o->setup_seconds, o->solve_seconds);
  if (o->has_norms)
    printf("error norms %.3f, ", o->error_seconds);
  printf("total %.3f\n", o->total_seconds);
  printf("Memory:  %.0f MiB at the peak, %.1f bytes an unknown\n", o->peak_memory_bytes / (1 << 20),
         o->peak_memory_bytes / (double)o->result.unknowns);
}
