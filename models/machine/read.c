#include "models/machine/read.h"

#include "models/machine/cores.h"
#include "models/machine/kerncraft.h"

#include <stdint.h>
#include <stdio.h>
#include <string.h>

static const char *const widths[] = {"64", "128", "256", "512", NULL};
static const char *const duplexes[] = {"half", "full", NULL};

static ts_status read_instruction(const ts_yaml *node, ts_core *core, ts_error *error) {
  int kind = 0, width = 0;
  ts_op_timing timing = {0};
  const ts_yaml_field fields[] = {
      {"kind", true, .integer = &kind, .choices = ts_op_names},
      {"bits", .integer = &width, .choices = widths},
      {"latency", true, .real = &timing.latency, .max = 200},
      {"cycles", true, .real = &timing.cycles, .min = 0.01, .max = 200},
  };
  TS_TRY(ts_yaml_read(node, fields, TS_COUNT(fields), error));
  if (core->measured[kind][width].cycles > 0)
    return TS_YAML_FAIL(error, node, "%s of %s bits comes twice", ts_op_names[kind], widths[width]);
  core->measured[kind][width] = timing;
  return TS_OK;
}

static ts_status read_core(const ts_yaml *node, ts_core *core, ts_error *error) {
  const ts_yaml *instructions = NULL;
  const ts_yaml_field fields[] = {
      {"llvm_cpu", .text = &core->llvm_cpu},
      {"width", .real = &core->width, .min = 1, .max = 32},
      {"window", .integer = &core->window, .min = 8, .max = TS_MAX_WINDOW},
      {"scheduler", .integer = &core->scheduler, .min = 4, .max = TS_MAX_WINDOW},
      {"predicted_trips", .integer = &core->predicted_trips, .max = 1e6},
      {"branch_miss", .real = &core->branch_miss, .max = 200},
      {"add_bypass", .real = &core->add_bypass, .max = 10},
      {"instructions", .list = &instructions},
  };
  TS_TRY(ts_yaml_read(node, fields, TS_COUNT(fields), error));
  const char *cpu = core->llvm_cpu;
  if (cpu && cpu[strspn(cpu, TS_LLVM_CPU_LETTERS)])
    return TS_YAML_FAIL(error, ts_yaml_find(node, "llvm_cpu"),
                        "llvm_cpu takes a name such as haswell or znver4, not '%.60s'", cpu);
  for (const ts_yaml *item = instructions ? instructions->first : NULL; item; item = item->next)
    TS_TRY(read_instruction(item, core, error));
  return TS_OK;
}

static ts_status read_ramp(const ts_yaml *list, double ramp[2], ts_error *error) {
  if (list->count != 2)
    return TS_YAML_FAIL(error, list, "ramp takes two numbers, such as [0.75, 1.25]");
  TS_TRY(ts_yaml_value(list->first, &(ts_yaml_field){.real = &ramp[0], .max = 10}, error));
  const ts_yaml_field end = {.real = &ramp[1], .min = ramp[0] + 0.01, .max = 10};
  return ts_yaml_value(list->first->next, &end, error);
}

static ts_status read_cache(const ts_yaml *node, ts_storage which, ts_machine *machine,
                            ts_error *error) {
  ts_storage_level *level = &machine->levels[which];
  const ts_yaml *ramp = NULL;
  int duplex = level->full_duplex, count = 0;
  ts_far_reuse *far = &machine->far_reuse;
  ts_yaml_field fields[11];
  fields[count++] =
      (ts_yaml_field){"size", true, .real = &level->bytes, .unit = "B", .min = 1024, .max = 0x1p36};
  fields[count++] = (ts_yaml_field){"ramp", .list = &ramp};
  fields[count++] = (ts_yaml_field){"overlaps", .flag = &level->overlaps};
  fields[count++] = (ts_yaml_field){"duplex", .integer = &duplex, .choices = duplexes};
  if (which == TS_L1) {
    fields[count++] = (ts_yaml_field){"blocked", .real = &machine->l1_blocked, .max = 1};
  } else {
    fields[count++] = (ts_yaml_field){"load",         true,        .real = &level->load,
                                      .unit = "B/cy", .min = 0.01, .max = 1e4};
    fields[count++] =
        (ts_yaml_field){"store", .real = &level->store, .unit = "B/cy", .min = 0.01, .max = 1e4};
    fields[count++] = (ts_yaml_field){"shared_by", .integer = &level->shared_by, .min = 1,
                                      .max = TS_MAX_DOMAIN_CORES};
  }
  if (which == TS_L3) {
    fields[count++] = (ts_yaml_field){"victim", .flag = &level->victim};
    fields[count++] = (ts_yaml_field){"far_from", .real = &far->from, .unit = "B", .max = 0x1p36};
    fields[count++] = (ts_yaml_field){"far_to", .real = &far->to, .unit = "B", .max = 0x1p36};
    fields[count++] = (ts_yaml_field){"far_penalty", .real = &far->penalty, .max = 1000};
  }
  TS_TRY(ts_yaml_read(node, fields, count, error));
  if (far->penalty > 0 && far->to <= far->from)
    return TS_YAML_FAIL(error, node, "far_penalty needs a far_to that is above far_from");
  if (level->store == 0)
    level->store = level->load;
  level->full_duplex = duplex;
  return ramp ? read_ramp(ramp, level->ramp, error) : TS_OK;
}

// In B/cy at the file's clock, or in B/s.
static ts_status read_memory_rate(const ts_yaml *node, double hertz, double *rate,
                                  ts_error *error) {
  if (!strcasestr(node->text, "B/s"))
    return ts_yaml_value(
        node, &(ts_yaml_field){.real = rate, .unit = "B/cy", .min = 0.01, .max = 1e4}, error);
  TS_TRY(ts_yaml_value(node, &(ts_yaml_field){.real = rate, .unit = "B/s", .min = 1e7, .max = 1e14},
                       error));
  *rate /= hertz;
  return TS_OK;
}

static ts_status read_memory(const ts_yaml *node, ts_machine *machine, ts_error *error) {
  ts_storage_level *level = &machine->levels[TS_MEMORY];
  const ts_yaml *bandwidths = node, *load = NULL, *store = NULL;
  int duplex = 0;
  const ts_yaml_field fields[] = {
      {"bandwidth", true, .any = &bandwidths},
      {"eviction_cost", .real = &machine->eviction_cost, .min = 0.01, .max = 10},
      {"saturation", .real = &machine->saturation, .min = 1, .max = 64},
      {"latency", .real = &machine->memory_latency, .unit = "cy", .max = 1e5},
      {"load", .any = &load},
      {"store", .any = &store},
      {"duplex", .integer = &duplex, .choices = duplexes},
      {"overlaps", .flag = &level->overlaps},
  };
  TS_TRY(ts_yaml_read(node, fields, TS_COUNT(fields), error));
  level->full_duplex = duplex;
  if (bandwidths->count > machine->domain_cores)
    return TS_YAML_FAIL(error, bandwidths, "%d bandwidths, but cores_per_domain is %d",
                        bandwidths->count, machine->domain_cores);
  TS_TRY(ts_machine_read_bandwidths(bandwidths, machine, error));
  level->load = ts_machine_bandwidth(machine, machine->domain_cores) / machine->hertz;
  if (load)
    TS_TRY(read_memory_rate(load, machine->hertz, &level->load, error));
  level->store = level->load;
  return store ? read_memory_rate(store, machine->hertz, &level->store, error) : TS_OK;
}

// `path` is a key, or a key and one within it, such as l2.load.
static bool has_path(const ts_yaml *root, const char *path) {
  char outer[64];
  const char *dot = strchr(path, '.');
  snprintf(outer, sizeof outer, "%.*s", (int)strcspn(path, "."), path);
  const ts_yaml *node = ts_yaml_find(root, outer);
  return dot ? ts_yaml_find(node, dot + 1) : node;
}

static ts_status read_carried(const ts_yaml *root, const ts_yaml *node, ts_machine *machine,
                              ts_error *error) {
  if (machine->carried_count == TS_MAX_CARRIED)
    return TS_YAML_FAIL(error, node, "more than %d numbers are carried over", TS_MAX_CARRIED);
  if (!has_path(root, node->key))
    return TS_YAML_FAIL(
        error, node, "'%.60s' is marked as carried over, but the file has no such key", node->key);
  ts_carried_over *carried = &machine->carried[machine->carried_count++];
  carried->key = node->key;
  return ts_yaml_value(node, &(ts_yaml_field){.text = &carried->from}, error);
}

static ts_status read_stalls(const ts_yaml *node, ts_stalls *stalls, ts_error *error) {
  const ts_yaml_field fields[] = {
      {"penalty", .real = &stalls->penalty, .max = 1e4},
      {"exponent", .real = &stalls->exponent, .min = 1, .max = 64},
      {"halt", .real = &stalls->halt, .max = 1e4},
  };
  return node ? ts_yaml_read(node, fields, TS_COUNT(fields), error) : TS_OK;
}

static ts_status read_kernel(const ts_yaml *node, ts_machine *machine, ts_error *error) {
  if (machine->kernel_count == TS_MAX_KERNEL_TIMINGS)
    return TS_YAML_FAIL(error, node, "more than %d kernels", TS_MAX_KERNEL_TIMINGS);
  ts_kernel_timing *kernel = &machine->kernels[machine->kernel_count++];
  const ts_yaml_field fields[] = {
      {"name", true, .text = &kernel->name},
      {"isa", true, .text = &kernel->isa},
      {"checksum", true, .integer = &kernel->checksum, .max = INT32_MAX},
      {"cycles", true, .real = &kernel->cycles, .min = 0.01, .max = 1e7},
  };
  return ts_yaml_read(node, fields, TS_COUNT(fields), error);
}

// Version 2 only added keys, whose defaults are the model of version 1.
ts_status ts_machine_read(const ts_yaml *root, ts_machine *machine, ts_error *error) {
  *machine = ts_machine_defaults();
  if (ts_yaml_find(root, "kerncraft version") || ts_yaml_find(root, "memory hierarchy"))
    return ts_machine_read_kerncraft(root, machine, error);
  TS_TRY(ts_yaml_check_format(root, "twoscale-machine", TS_MACHINE_VERSION, error));
  const ts_yaml *core = NULL, *stalls[TS_PREFETCHERS] = {0}, *kernels = NULL, *carried = NULL,
                *levels[TS_STORAGE_LEVELS] = {0};
  int vector_width = -1;
  const ts_yaml_field fields[] = {
      {"name", true, .text = &machine->name},
      {"cpu", .text = &machine->cpu},
      {"disturbed", .flag = &machine->disturbed},
      {"clock", true, .real = &machine->hertz, .unit = "Hz", .min = 1e7, .max = 1e11},
      {"vector_bits", .integer = &vector_width, .choices = widths + 1},
      {"domains", .integer = &machine->domains, .min = 1, .max = 256},
      {"cores_per_domain", true, .integer = &machine->domain_cores, .min = 1,
       .max = TS_MAX_DOMAIN_CORES},
      {"threads_per_core", .integer = &machine->core_threads, .min = 1, .max = 8},

      {"core", .map = &core},
      {ts_prefetcher_keys[TS_HARDWARE], .map = &stalls[TS_HARDWARE]},
      {ts_prefetcher_keys[TS_SOFTWARE], .map = &stalls[TS_SOFTWARE]},
      {"kernels", .list = &kernels},
      {"carried_over", .map = &carried},
      {"l1", true, .map = &levels[TS_L1]},
      {"l2", true, .map = &levels[TS_L2]},
      {"l3", .map = &levels[TS_L3]},
      {"memory", true, .map = &levels[TS_MEMORY]},
  };
  TS_TRY(ts_yaml_read(root, fields, TS_COUNT(fields), error));
  if (core)
    TS_TRY(read_core(core, &machine->core, error));
  const ts_known_core *known = ts_known_core_named(machine->core.llvm_cpu);
  if (vector_width >= 0)
    machine->vector_bits = 128 << vector_width;
  // Cores with AVX alone have 256-bit vectors, but cannot run the kernels for AVX2.
  if (known && known->vector_bits == 128)
    machine->vector_bits = 128;
  for (ts_storage level = 0; level < TS_MEMORY; level++)
    if (levels[level])
      TS_TRY(read_cache(levels[level], level, machine, error));
  TS_TRY(read_memory(levels[TS_MEMORY], machine, error));
  for (const ts_yaml *item = carried ? carried->first : NULL; item; item = item->next)
    TS_TRY(read_carried(root, item, machine, error));
  for (const ts_yaml *item = kernels ? kernels->first : NULL; item; item = item->next)
    TS_TRY(read_kernel(item, machine, error));
  TS_TRY(read_stalls(stalls[TS_HARDWARE], &machine->stalls[TS_HARDWARE], error));
  machine->stalls[TS_SOFTWARE] = machine->stalls[TS_HARDWARE];
  return read_stalls(stalls[TS_SOFTWARE], &machine->stalls[TS_SOFTWARE], error);
}
