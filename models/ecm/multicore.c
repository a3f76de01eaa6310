// Cores share the memory interface of their NUMA domain. They wait for it ever longer, until it is
// always busy.
#include "models/ecm/ecm.h"

#include <math.h>

// The bandwidth is that of two loads for each eviction, and other mixes take more or less of it.
static double roof_of(const ts_machine *machine, const ts_ecm *ecm, int cores) {
  const ts_transfers *moved = &ecm->total.bytes;
  const double cost = machine->eviction_cost;
  const double bytes =
      (moved->load[TS_MEMORY] + cost * moved->store[TS_MEMORY]) / 8 * 3 / (2 + cost);
  return bytes > 0 ? 1e-6 * ts_machine_bandwidth(machine, cores) / bytes : INFINITY;
}

double ts_ecm_roof_msups(const ts_machine *machine, const ts_ecm *ecm) {
  return roof_of(machine, ecm, machine->domain_cores);
}

// Whether one more core takes so much of a shared cache that a layer condition may change.
static bool crowds_a_cache(const ts_machine *machine, const ts_ecm *ecm, int cores, int threads) {
  const ts_caches before = ts_caches_of(machine, cores - 1, threads);
  const ts_caches now = ts_caches_of(machine, cores, threads);
  for (ts_storage cache = 0; cache < TS_MEMORY; cache++)
    if (now.bytes[cache] < before.bytes[cache] &&
        ts_miss_share(&now, cache, ecm->longest_reuse) > 0)
      return true;
  return false;
}

double ts_shared_cycles(double alone, double busy, int cores, double exponent) {
  return alone * pow(1 + (pow(cores, exponent) - 1) * pow(busy / alone, exponent), 1 / exponent);
}

// The wait for other cores lengthens the time of the data, so a kernel that the core limits hides
// some of it.
static double msups_of_each(const ts_machine *machine, const ts_ecm *ecm, int cores) {
  const double busy = 8e-6 * machine->hertz / ts_ecm_roof_msups(machine, ecm);
  if (isinf(machine->saturation) || busy == 0)
    return ecm->msups;
  const double *transfer = ecm->total.transfer;
  const double data = ts_ecm_combine(machine, ecm->stalls.exponent, 0, transfer);
  const double slower = ts_shared_cycles(data, busy, cores, machine->saturation) / data;
  double delayed[TS_STORAGE_LEVELS];
  for (ts_storage level = 0; level < TS_STORAGE_LEVELS; level++)
    delayed[level] = slower * transfer[level];
  const double wait = ts_ecm_combine(machine, ecm->stalls.exponent, ecm->core, delayed) -
                      ts_ecm_combine(machine, ecm->stalls.exponent, ecm->core, transfer);
  return 8e-6 * machine->hertz / (ecm->total.cycles + wait);
}

ts_status ts_ecm_scale(const ts_machine *machine, const ts_description *description,
                       const ts_in_core *in_core, int cores, int threads, ts_scaling_point *points,
                       ts_error *error) {
  const int domain = machine->domain_cores;
  ts_ecm ecm;
  for (int c = 1; c <= cores && c <= domain; c++) {
    if (c == 1 || crowds_a_cache(machine, &ecm, c, threads))
      TS_TRY(ts_ecm_predict(machine, description, in_core, c, threads, &ecm, error));
    // What one core can draw is part of its own prediction.
    const double limit = c == 1 ? INFINITY : fmax(points[0].msups, roof_of(machine, &ecm, c));
    points[c - 1] =
        (ts_scaling_point){fmin(c * msups_of_each(machine, &ecm, c), limit),
                           ts_ecm_roof_msups(machine, &ecm), fmin(c * ecm.msups, limit)};
  }
  for (int c = domain + 1; c <= cores; c++) {
    const ts_scaling_point full = points[domain - 1], rest = points[c - domain - 1];
    points[c - 1] = (ts_scaling_point){full.msups + rest.msups, full.roof_msups + rest.roof_msups,
                                       full.linear_msups + rest.linear_msups};
  }
  return TS_OK;
}
