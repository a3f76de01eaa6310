// The Execution-Cache-Memory model, summed over the lines of a tetrahedron or a box.
#pragma once

#include "models/ecm/layers.h"
#include "models/in_core/in_core.h"

// All for eight updates.
typedef struct {
  const char *name, *limit;
  ts_work work;
  double units[TS_UNITS];
  ts_transfers bytes;
  double transfer[TS_STORAGE_LEVELS]; // cycles on each link; for L1, those of the core's loads and
                                      // stores
  double cycles;
} ts_ecm_terms;

typedef struct {
  int loop_count;
  ts_ecm_terms loops[TS_MAX_LOOPS], total;
  double msups; // of one core
  double
      planes_held[TS_MEMORY]; // the share of the planes whose layer condition holds in each cache
  double longest_reuse;       // bytes
  ts_stalls stalls;           // of the longest line
  double core;                // what ts_ecm_combine takes for the total
} ts_ecm;

// Of one core, while so many cores of its domain run so many threads each.
ts_status ts_ecm_predict(const ts_machine *machine, const ts_description *description,
                         const ts_in_core *in_core, int cores, int threads, ts_ecm *ecm,
                         ts_error *error);

// The machine's overlap hypothesis, for the cycles in the core and on each link; docs/ecm.md has
// the formula.
double ts_ecm_combine(const ts_machine *machine, double exponent, double core,
                      const double transfer[TS_STORAGE_LEVELS]);

// The time that a level's link takes for so many bytes in each direction.
double ts_link_cycles(const ts_storage_level *level, double load_bytes, double store_bytes);

// Fills in the cycles on each link beyond L1, and returns those of the whole.
double ts_ecm_cycles(const ts_machine *machine, ts_stalls stalls, double core,
                     const ts_transfers *bytes, double transfer[TS_STORAGE_LEVELS]);

// In both directions, for one update.
double ts_ecm_bytes(const ts_ecm *ecm, ts_storage link);

typedef struct {
  double msups, roof_msups;
  double linear_msups; // if the cores did not delay each other below the roof, as in the paper
} ts_scaling_point;

// points[c - 1] is for c cores, which fill one NUMA domain after the other. Infinite roofs mean
// that there is no memory traffic.
ts_status ts_ecm_scale(const ts_machine *machine, const ts_description *description,
                       const ts_in_core *in_core, int cores, int threads, ts_scaling_point *points,
                       ts_error *error);

// Of one NUMA domain.
double ts_ecm_roof_msups(const ts_machine *machine, const ts_ecm *ecm);

// What data takes on each of so many cores, if it takes `alone` on one and keeps the memory
// interface `busy` for so long. It tends to cores * busy, the sooner the larger the exponent.
double ts_shared_cycles(double alone, double busy, int cores, double exponent);
