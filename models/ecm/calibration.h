// Turns the times of streaming loops into the links of a machine, and chooses how they overlap.
#pragma once

#include "models/machine/machine.h"

// One step of a loop.
typedef struct {
  double load_cycles;           // that the core's loads take
  int lines[TS_STORAGE_LEVELS]; // loaded over each link
  bool writes;                  // one line, which goes back as far as any is loaded from
  double core;                  // cycles with all data in L1
  double cycles;                // 0 where the machine lacks the level
} ts_stream_timing;

// A stencil in memory, with ever more work. From TS_STENCIL_L3 on, the loops have their planes in
// L3, not in L2, and start again with the least work.
enum { TS_STENCIL_L3 = 5, TS_STENCIL_LOOPS = 7 };

// Arrays of so many times the size of L2, which it holds in part.
static const double ts_overflow_sizes[] = {0.7, 1, 1.2, 1.45, 1.75, 2.5};

typedef struct {
  double overflowing_reads[TS_COUNT(ts_overflow_sizes)]; // cycles of a step, or 0
  ts_stream_timing reads[TS_STORAGE_LEVELS], updates[TS_STORAGE_LEVELS];
  ts_stream_timing stencils[TS_PREFETCHERS][TS_STENCIL_LOOPS];
  // The first in L3 with prefetches again, with larger planes; and both loops' distances of
  // reuse.
  ts_stream_timing far_stencil;
  double near_bytes, far_bytes;
} ts_stream_timings;

// The cycles of one step, by the model.
double ts_stream_predict(const ts_machine *machine, ts_stalls stalls,
                         const ts_stream_timing *stream);

// The reads and updates give the links, the overflowing reads the ramp of L2, and the stencils the
// overlap and the stalls. The machine's caches must be filled in.
void ts_calibrate_links(const ts_stream_timings *timings, ts_machine *machine);

// Fits the exponent of the approach to the roof to the machine's bandwidths, if they level off.
void ts_calibrate_saturation(ts_machine *machine);

// What one core draws from memory with two loads for each eviction, in bytes a second.
double ts_core_bandwidth(const ts_machine *machine);
