#include "models/scaling/contention.h"

#include "kernels/lattice.h"

#include <math.h>

enum { LEVEL_BYTES = 16 }; // a node has u and f

int ts_busy_cores(const ts_machine *machine, int ranks_on_node) {
  return (ranks_on_node + machine->domains - 1) / machine->domains;
}

bool ts_level_is_cached(const ts_machine *machine, int busy_cores, double cells, int level) {
  const ts_caches caches = ts_caches_of(machine, busy_cores, 1);
  const double bytes = LEVEL_BYTES * cells * (double)ts_cell_nodes(ts_intervals(level));
  return bytes < fmax(caches.bytes[TS_L2], caches.bytes[TS_L3]);
}

ts_status ts_predict_sweep(const ts_machine *machine, const ts_description *description,
                           const ts_in_core *in_core, int level, int busy_cores,
                           ts_sweep_seconds *seconds, ts_error *error) {
  ts_scaling_point points[TS_MAX_DOMAIN_CORES];
  if (busy_cores < 1 || busy_cores > machine->domain_cores)
    return TS_FAIL(error, TS_BAD_INPUT, "a domain of %s has %d cores, not %d", machine->name,
                   machine->domain_cores, busy_cores);
  TS_TRY(ts_ecm_scale(machine, description, in_core, busy_cores, 1, points, error));
  const double millions = 1e-6 * (double)ts_interior_nodes(ts_intervals(level));
  *seconds = (ts_sweep_seconds){millions / points[0].msups,
                                millions * busy_cores / points[busy_cores - 1].msups};
  return TS_OK;
}

static double shared_seconds(const ts_machine *machine, int busy_cores, double alone,
                             double bytes) {
  const double busy = bytes / ts_machine_bandwidth(machine, machine->domain_cores);
  const double at_the_roof = busy_cores * bytes / ts_machine_bandwidth(machine, busy_cores);
  if (isinf(machine->saturation) || alone <= busy)
    return fmax(alone, at_the_roof);
  return fmax(ts_shared_cycles(alone, busy, busy_cores, machine->saturation), at_the_roof);
}

ts_level_rates ts_shared_rates(const ts_machine *machine, int busy_cores, ts_level_rates alone,
                               ts_level_rates bytes, ts_sweep_seconds sweep) {
  return (ts_level_rates){sweep.shared,
                          shared_seconds(machine, busy_cores, alone.surface, bytes.surface),
                          shared_seconds(machine, busy_cores, alone.transfers, bytes.transfers),
                          shared_seconds(machine, busy_cores, alone.visit, bytes.visit)};
}
