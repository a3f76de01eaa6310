#include "models/machine/machine.h"

#include <math.h>

const char *const ts_storage_names[] = {"l1", "l2", "l3", "memory", NULL};
const char *const ts_link_names[] = {"loads", "L1-L2", "L2-L3", "memory"};

const char *const ts_op_names[] = {"add",
                                   "mul",
                                   "fma",
                                   "div",
                                   "logic",
                                   "shuffle",
                                   "permute",
                                   "load",
                                   "store",
                                   "split_load",
                                   "split_store",
                                   "reload",
                                   "blocked_reload",
                                   "inner_reload",
                                   "store_among_fmas",
                                   "div_among_fmas",
                                   "integer",
                                   "integer_load",
                                   "integer_store",
                                   "integer_reload",
                                   "branch",
                                   NULL};

const char *const ts_prefetcher_keys[] = {"stalls", "stalls_with_prefetches"};

ts_machine ts_machine_defaults(void) {
  ts_machine machine = {
      .vector_bits = 256,
      .domains = 1,
      .core_threads = 1,
      .core =
          {.width = 4, .window = 192, .scheduler = 60, .predicted_trips = 64, .branch_miss = 16},
      .stalls = {TS_NO_STALLS, TS_NO_STALLS},
      .eviction_cost = 1,
      .saturation = INFINITY,
  };
  for (ts_storage level = 0; level < TS_STORAGE_LEVELS; level++)
    machine.levels[level] = (ts_storage_level){.shared_by = 1, .ramp = {0.75, 1.25}};
  machine.levels[TS_L1].full_duplex = true;
  return machine;
}

void ts_machine_set_clock(ts_machine *machine, double hertz) {
  const double faster = hertz / machine->hertz;
  machine->hertz = hertz;
  machine->levels[TS_MEMORY].load /= faster;
  machine->levels[TS_MEMORY].store /= faster;
  machine->memory_latency *= faster;
}

double ts_machine_bandwidth(const ts_machine *machine, int cores) {
  double most = 0;
  for (int c = 0; c < cores && c < machine->bandwidth_count; c++)
    most = fmax(most, machine->bandwidth[c]);
  return most;
}

ts_status ts_machine_read_bandwidths(const ts_yaml *bandwidths, ts_machine *machine,
                                     ts_error *error) {
  const bool is_list = bandwidths->kind == TS_YAML_LIST;
  const ts_yaml *item = is_list ? bandwidths->first : bandwidths;
  if (!item)
    return TS_YAML_FAIL(error, bandwidths, "%s needs at least one value", bandwidths->key);
  for (; item && machine->bandwidth_count < machine->domain_cores;
       item = is_list ? item->next : NULL) {
    const ts_yaml_field field = {.real = &machine->bandwidth[machine->bandwidth_count++],
                                 .unit = "B/s",
                                 .min = 1e7,
                                 .max = 1e14};
    TS_TRY(ts_yaml_value(item, &field, error));
  }
  return TS_OK;
}
