#include "harness/commands.h"
#include "harness/compare/counting.h"
#include "harness/compare/figures.h"
#include "harness/compare/result.h"
#include "harness/compare/table.h"
#include "harness/compare/timing.h"
#include "harness/probe/probe.h"
#include "harness/support/host/disturbance.h"
#include "harness/support/host/layout.h"
#include "harness/support/host/pinning.h"
#include "harness/support/provenance.h"
#include "harness/support/results/csv.h"
#include "harness/support/results/store.h"

#include <stdlib.h>
#include <string.h>

enum { LOWEST_LEVEL = 2, HIGHEST_LEVEL = 7, FIGURE_LEVEL = 5 };

typedef struct {
  const char *machine, *isa, *output;
  ts_int_list kernels, levels;
  ts_text_list counters;
  bool quick, socket, json;
} request;

// In rising order, and each once.
static ts_int_list tidied(const ts_int_list *list, int most) {
  ts_int_list tidy = {0};
  for (int value = 0; value <= most; value++) {
    bool found = false;
    for (int v = 0; v < list->count; v++)
      found |= list->values[v] == value;
    if (found)
      tidy.values[tidy.count++] = value;
  }
  return tidy;
}

static ts_status choose_cases(ts_arena *arena, const request *r, ts_comparison *c,
                              ts_error *error) {
  const ts_int_list all_levels = {4, {3, 4, 5, 6}}, quick_levels = {2, {3, 5}};
  const ts_int_list socket_levels = {1, {FIGURE_LEVEL}};
  const ts_int_list socket_kernels = {2, {TS_KERNEL_OPTIMIZED, TS_KERNEL_BATCHED}};
  c->levels = r->levels.count ? tidied(&r->levels, HIGHEST_LEVEL)
              : r->socket     ? socket_levels
              : r->quick      ? quick_levels
                              : all_levels;
  while (c->figure_place + 1 < c->levels.count &&
         c->levels.values[c->figure_place + 1] <= FIGURE_LEVEL)
    c->figure_place++;
  const ts_int_list kernels =
      r->socket && !r->kernels.count ? socket_kernels : tidied(&r->kernels, TS_KERNEL_COUNT);
  c->kernel_count = kernels.count ? kernels.count : TS_KERNEL_STANDARD_COUNT;
  TS_NEW(arena, c->kernels, c->kernel_count, error);
  for (int k = 0; k < c->kernel_count; k++)
    c->kernels[k].id = (ts_kernel_id)(kernels.count ? kernels.values[k] : k);
  return TS_OK;
}

// The machine may lack the host's widest instruction set.
static ts_status load_machine(ts_arena *arena, const request *r, ts_comparison *c,
                              ts_error *error) {
  const ts_machine *machine = &c->machine;
  TS_TRY(ts_machine_load(arena, r->machine, &c->machine, error));
  char host[256];
  ts_cpu_name(host, sizeof host);
  if (!strstr(host, machine->cpu ? machine->cpu : machine->name))
    fprintf(stderr, "twoscale: warning: the model is of %s, but the measurements are of %s\n",
            machine->name, host);
  if (machine->disturbed)
    ts_warn_disturbed("the probe that wrote the machine file");
  if (!r->isa && ts_machine_isa(machine) < c->isa)
    c->isa = ts_machine_isa(machine);
  return TS_OK;
}

static void choose_cores(ts_comparison *c) {
  const ts_machine *machine = &c->machine;
  c->cores = ts_allowed_cores(c->topology, machine->domains * machine->domain_cores);
  c->domain_cores = machine->domain_cores;
  c->core_threads = 1;
  if (!c->socket)
    return;
  const ts_host_layout host = ts_host_layout_read(c->topology);
  c->cores = (int)fmin(c->cores, host.socket_cores);
  c->domain_cores = (int)fmin(c->cores, host.domain_cores);
  c->core_threads = host.core_threads;
  if (host.forbidden_cpus)
    fprintf(stderr,
            "twoscale: warning: this process may not use %d of the socket's hardware threads; ask "
            "for the whole node, without binding\n",
            host.forbidden_cpus);
  else if (host.domain_cores != machine->domain_cores)
    fprintf(stderr,
            "twoscale: warning: a NUMA domain has %d cores here, but %d in the machine file, so "
            "the roof is not this host's; leave out --machine to probe it\n",
            host.domain_cores, machine->domain_cores);
}

static json_t *options_json(const request *r, const ts_comparison *c) {
  json_t *kernels = json_array(), *levels = json_array(), *counters = json_array();
  for (int k = 0; k < c->kernel_count; k++)
    json_array_append_new(kernels, json_string(ts_kernel_names[c->kernels[k].id]));
  for (int l = 0; l < c->levels.count; l++)
    json_array_append_new(levels, json_integer(c->levels.values[l]));
  for (int f = 0; f < r->counters.count; f++)
    json_array_append_new(counters, ts_json_text(r->counters.values[f]));
  return json_pack("{so so so so sb sb}", "machine", ts_json_text(r->machine), "kernel", kernels,
                   "level", levels, "counters", counters, "quick", r->quick, "socket", r->socket);
}

typedef struct {
  const char *json, *csv, *cores_csv;
} output_files;

static json_t *empty_result(const request *r, const ts_comparison *c) {
  return ts_result_create("compare", TS_COMPARE_FORMAT_VERSION, c->isa, options_json(r, c));
}

static ts_status prepare_output(ts_arena *arena, const request *r, const ts_comparison *c,
                                output_files *files, ts_error *error) {
  *files = (output_files){ts_arena_format(arena, "%s/compare.json", r->output),
                          ts_arena_format(arena, "%s/compare.csv", r->output),
                          ts_arena_format(arena, "%s/compare-cores.csv", r->output)};
  if (!files->json || !files->csv || !files->cores_csv)
    return TS_OUT_OF_MEMORY(error);
  TS_TRY(ts_make_directories(r->output, error));
  TS_TRY(ts_file_check_writable(files->json, error));
  json_t *fresh = empty_result(r, c);
  const ts_status status = ts_check_replaceable(files->json, fresh, error);
  json_decref(fresh);
  return status;
}

static ts_status save(const json_t *result, const char *folder, const output_files *files,
                      ts_error *error) {
  TS_TRY(ts_json_write(files->json, result, error));
  TS_TRY(ts_csv_write(files->csv, json_object_get(result, "rows"), error));
  json_t *points = ts_comparison_points(result);
  ts_status status = ts_csv_write(files->cores_csv, points, error);
  json_decref(points);
  TS_TRY(status);
  status = ts_compare_figures_write(result, folder, error);
  if (status != TS_OK)
    ts_error_prefix(error, "the numbers are saved in %s, but not the figures: ", folder);
  return status;
}

static ts_status report(const request *r, const ts_comparison *c, const output_files *files,
                        ts_error *error) {
  json_t *result = empty_result(r, c);
  ts_comparison_json(c, result);
  if (json_is_true(json_object_get(result, "disturbed")))
    ts_warn_disturbed("the comparison");
  ts_status status = TS_OK;
  if (r->json)
    status = ts_result_print(json_incref(result), error);
  else
    ts_comparison_print(result);
  const ts_status saved = r->output ? save(result, r->output, files, error) : TS_OK;
  json_decref(result);
  return saved != TS_OK ? saved : status;
}

// Whatever can be wrong with the request shows before anything is measured.
static ts_status compare(ts_arena *arena, const request *r, ts_comparison *c, ts_counters *saved,
                         ts_error *error) {
  output_files files = {0};
  TS_TRY(ts_isa_choose(r->isa, &c->isa, error));
  TS_TRY(choose_cases(arena, r, c, error));
  for (int f = 0; f < r->counters.count; f++)
    TS_TRY(ts_counters_read(saved, r->counters.values[f], error));
  if (r->machine)
    TS_TRY(load_machine(arena, r, c, error));
  if (r->output)
    TS_TRY(prepare_output(arena, r, c, &files, error));

  if (!r->machine)
    TS_TRY(ts_probe_host(arena, r->quick, &c->machine, error));
  choose_cores(c);
  TS_TRY(ts_comparison_predict(arena, c, error));
  TS_TRY(r->counters.count ? ts_comparison_take_counts(arena, c, saved, error)
                           : ts_comparison_count(arena, c, error));
  fprintf(stderr, "%s\n", c->counters_note);
  TS_TRY(ts_comparison_time(c, error));
  return report(r, c, &files, error);
}

ts_status ts_command_compare(int argc, char **argv, ts_error *error) {
  request r = {0};
  const ts_option options[] = {
      {"--machine", "FILE", "the host's machine file (the host is probed first)",
       .text = &r.machine},
      {"--socket", NULL, "fill a NUMA domain core by core, then the socket, then its SMT threads",
       .flag = &r.socket},
      {"--kernel", "A,B,...", "the kernels (the first eight; with --socket optimized,batched)",
       .integers = &r.kernels, .choices = ts_kernel_names},
      {"--level", "L,...", "the levels (3,4,5,6; with --socket 5)", .integers = &r.levels,
       .min = LOWEST_LEVEL, .max = HIGHEST_LEVEL},
      {"--counters", "FILE...", "saved output of likwid-perfctr -m twoscale bench --json",
       .texts = &r.counters},
      {"--isa", "NAME", "portable, avx2 or avx512 (the widest)", .text = &r.isa},
      {"--quick", NULL, "take fewer samples, at the levels 3,5", .flag = &r.quick},
      {"--output", "DIR", "write CSV, JSON and four figures there", .text = &r.output},
      {"--json", NULL, "print one JSON object", .flag = &r.json},
  };
  const ts_usage usage = {
      "twoscale compare [OPTION...]",
      "Sets the ECM model's predictions beside measurements on this host. Where likwid-perfctr\n"
      "works, it also counts the bytes on each link between the core and the memory.",
      "twoscale compare --machine host.yml --output results\n  twoscale compare --socket --output "
      "socket",
      options, TS_COUNT(options)};
  TS_TRY(ts_parse_options(&usage, argc, argv, error));
  ts_arena arena = {0};
  ts_counters saved = {0};
  ts_comparison comparison = {.quick = r.quick, .socket = r.socket};
  TS_TRY(ts_topology_load(&comparison.topology, error));
  const ts_status status = compare(&arena, &r, &comparison, &saved, error);
  hwloc_topology_destroy(comparison.topology);
  ts_counters_release(&saved);
  ts_arena_release(&arena);
  return status;
}
