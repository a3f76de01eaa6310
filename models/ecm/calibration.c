#include "models/ecm/calibration.h"

#include "models/ecm/ecm.h"

#include <math.h>
#include <string.h>

double ts_stream_predict(const ts_machine *machine, ts_stalls stalls,
                         const ts_stream_timing *stream) {
  ts_transfers bytes = {0};
  for (ts_storage link = TS_L2; link < TS_STORAGE_LEVELS; link++) {
    bytes.load[link] = TS_CACHE_LINE * stream->lines[link];
    bytes.store[link] = stream->lines[link] && stream->writes ? TS_CACHE_LINE : 0;
  }
  ts_route_transfers(ts_caches_of(machine, 1, 1), &bytes);
  double transfer[TS_STORAGE_LEVELS] = {stream->load_cycles};
  return ts_ecm_cycles(machine, stalls, stream->core, &bytes, transfer);
}

// Sets the lowest rate at which the loop takes no longer than it did.
static void solve_rate(ts_machine *machine, const ts_stream_timing *stream, double *rate,
                       double *twin) {
  double low = 0.05, high = 4 * TS_CACHE_LINE;
  while (high > 1.0001 * low) {
    *rate = *twin = sqrt(low * high);
    const double cycles = ts_stream_predict(machine, TS_NO_STALLS, stream);
    if (cycles > stream->cycles)
      low = *rate;
    else
      high = *rate;
  }
}

static void solve_links(const ts_stream_timings *timings, ts_machine *machine) {
  for (ts_storage link = TS_L2; link < TS_STORAGE_LEVELS; link++) {
    ts_storage_level *level = &machine->levels[link];
    const ts_stream_timing *read = &timings->reads[link], *update = &timings->updates[link];
    if (update->cycles == 0)
      continue;
    // A victim cache takes every line back, written or not.
    level->full_duplex = level->victim || update->cycles < 1.15 * read->cycles;
    solve_rate(machine, level->full_duplex ? update : read, &level->load, &level->store);
    if (!level->full_duplex)
      solve_rate(machine, update, &level->store, &level->store);
  }
}

static double misfit_of(const ts_machine *machine, ts_stalls stalls,
                        const ts_stream_timing *stencils) {
  double sum = 0;
  for (int s = 0; s < TS_STENCIL_LOOPS; s++) {
    // A loop that asks too fast can lose its prefetches, and then take longer than one with more
    // work. Kernels are tuned to avoid that.
    double cycles = stencils[s].cycles;
    for (int more = s + 1; more < TS_STENCIL_L3; more++)
      cycles = fmin(cycles, stencils[more].cycles);
    if (cycles > 0)
      sum += pow(log(ts_stream_predict(machine, stalls, &stencils[s]) / cycles), 2);
  }
  return sum;
}

// Returns the squares of what stays unexplained.
static double fit_stalls(const ts_machine *machine, const ts_stream_timing *stencils,
                         ts_stalls *best) {
  static const double exponents[] = {32,  16,  12, 8,   6,   5,   4,   3.5, 3,
                                     2.6, 2.3, 2,  1.8, 1.6, 1.4, 1.2, 1};
  enum { PENALTIES = 100, HALTS = 25 };
  double least = INFINITY;
  for (int e = 0; e < TS_COUNT(exponents); e++)
    for (int p = 0; p < PENALTIES; p++)
      for (int h = 0; h < HALTS; h++) {
        const ts_stalls stalls = {0.2 * p, exponents[e], 0.2 * h};
        const double misfit = misfit_of(machine, stalls, stencils);
        if (misfit < least) {
          least = misfit;
          *best = stalls;
        }
      }
  return least;
}

// A cache that does not simply drop its oldest line keeps a part of arrays that are too large.
static void fit_ramp(const ts_stream_timings *timings, ts_machine *machine) {
  const double hit = timings->reads[TS_L2].cycles;
  const double miss = timings->reads[timings->reads[TS_L3].cycles > 0 ? TS_L3 : TS_MEMORY].cycles;
  if (timings->overflowing_reads[0] == 0 || miss < 1.3 * hit)
    return;
  double least = INFINITY;
  for (int from = 10; from <= 20; from++)
    for (int to = 21; to <= 60; to++) {
      const ts_caches trial = {.bytes[TS_L2] = 1, .ramp[TS_L2] = {from / 20.0, to / 20.0}};
      double misfit = 0;
      for (int s = 0; s < TS_COUNT(ts_overflow_sizes); s++)
        misfit += pow(hit + (miss - hit) * ts_miss_share(&trial, TS_L2, ts_overflow_sizes[s]) -
                          timings->overflowing_reads[s],
                      2);
      if (misfit < least) {
        least = misfit;
        memcpy(machine->levels[TS_L2].ramp, trial.ramp[TS_L2], sizeof trial.ramp[TS_L2]);
      }
    }
}

void ts_calibrate_links(const ts_stream_timings *timings, ts_machine *machine) {
  // The levels from this one on follow each other: none, those beyond L2, all links, or all.
  static const ts_storage first_serial[] = {TS_STORAGE_LEVELS, TS_L3, TS_L2, TS_L1};
  const double noise = pow(0.04, 2); // a later hypothesis must explain more than this
  double best = INFINITY;
  fit_ramp(timings, machine);
  for (int h = 0; h < TS_COUNT(first_serial); h++) {
    ts_machine trial = *machine;
    for (ts_storage level = 0; level < TS_STORAGE_LEVELS; level++)
      trial.levels[level].overlaps = level < first_serial[h];
    solve_links(timings, &trial);
    double misfit = 0;
    for (ts_prefetcher p = 0; p < TS_PREFETCHERS; p++)
      misfit += fit_stalls(&trial, timings->stencils[p], &trial.stalls[p]);
    // The loops differ little in their traffic from L2, so only a clear gain makes that serial.
    if (misfit < (first_serial[h] > TS_L2 ? best : best / 2) - noise) {
      best = misfit;
      *machine = trial;
    }
  }
  const double near = timings->stencils[TS_SOFTWARE][TS_STENCIL_L3].cycles;
  const double rows_from_l3 =
      timings->far_stencil.lines[TS_L3] - timings->far_stencil.lines[TS_MEMORY];
  if (timings->far_stencil.cycles > near)
    machine->far_reuse = (ts_far_reuse){timings->near_bytes, timings->far_bytes,
                                        (timings->far_stencil.cycles - near) / rows_from_l3};
}

void ts_calibrate_saturation(ts_machine *machine) {
  const int cores = machine->bandwidth_count;
  const double roof = ts_machine_bandwidth(machine, cores), first = machine->bandwidth[0];
  if (cores < 4 || roof > 0.7 * cores * first)
    return;
  double least = INFINITY;
  for (int quarters = 4; quarters <= 64; quarters++) {
    double misfit = 0;
    for (int c = 2; c <= cores; c++) {
      const double predicted = c / ts_shared_cycles(1 / first, 1 / roof, c, quarters / 4.0);
      misfit += pow(log(predicted / ts_machine_bandwidth(machine, c)), 2);
    }
    if (misfit < least) {
      least = misfit;
      machine->saturation = quarters / 4.0;
    }
  }
}

double ts_core_bandwidth(const ts_machine *machine) {
  const ts_stream_timing update = {.lines = {0, 2, 2, 2}, .writes = true};
  const double cycles = ts_stream_predict(machine, TS_NO_STALLS, &update);
  return fmin(3 * TS_CACHE_LINE * machine->hertz / cycles, ts_machine_bandwidth(machine, 1));
}
