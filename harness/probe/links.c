#include "harness/probe/links.h"

#include "base/system.h"
#include "harness/probe/sample.h"
#include "harness/probe/streams.h"
#include "harness/support/host/core_clock.h"
#include "harness/support/host/disturbance.h"
#include "models/ecm/calibration.h"

#include <math.h>
#include <stdint.h>

// Samples in memory go through one part of the buffer after the other, so none finds its data
// cached.
enum { MEMORY_PARTS = 4, LEAST_BYTES = 1 << 21, MAX_TRIALS = 64 };

typedef struct {
  ts_stream_loop loop;
  ts_sample sample;
  double *cycles; // receives the result
} trial;

struct ts_link_probe {
  ts_stream_timings timings;
  char *start;
  size_t bytes[TS_STORAGE_LEVELS]; // that lie well within each level
  int vector_bits, count;
  trial trials[MAX_TRIALS];
  size_t parts_used;
  ts_sample latency;
};

static char *next_part(ts_link_probe *probe) {
  return probe->start + ++probe->parts_used % MEMORY_PARTS * probe->bytes[TS_MEMORY];
}

static bool is_in_memory(const ts_link_probe *probe, const trial *t) {
  return t->loop.bytes == probe->bytes[TS_MEMORY];
}

static void take_sample(ts_link_probe *probe, trial *t) {
  ts_stream_loop *loop = &t->loop;
  size_t laps = 1;
  if (is_in_memory(probe, t)) {
    loop->start = next_part(probe);
  } else {
    laps += LEAST_BYTES / loop->bytes;
    ts_stream_run(loop, probe->vector_bits, laps + 2);
  }
  const double start = ts_seconds();
  const size_t steps = ts_stream_run(loop, probe->vector_bits, laps);
  const double seconds = (ts_seconds() - start) / (double)steps, hertz = ts_core_hertz();
  if (t->sample.count == 0 || ts_sibling_share() == 0)
    ts_sample_add(&t->sample, seconds, hertz);
}

// Each load waits for the one before, and is on another page. The first pass puts the pages into
// the TLB, as a stream's are, and the second is timed on other lines of them.
static void sample_latency(ts_link_probe *probe) {
  enum { LOADS = 500, PAGE = 4096 };
  const char *part = next_part(probe);
  const size_t pages = probe->bytes[TS_MEMORY] / PAGE;
  double start = 0;
  for (size_t within = 0; within < PAGE; within += PAGE / 2) {
    uint64_t random = probe->parts_used, zero = 0;
    __asm__ volatile("" : "+r"(zero));
    start = ts_seconds();
    for (int load = 0; load < LOADS; load++) {
      random = random * 6364136223846793005U + 1442695040888963407U;
      const size_t line = random >> 60; // varies, or the prefetchers would learn the pair
      zero &= *(const volatile uint64_t *)(part + (random >> 32) % pages * PAGE +
                                           (within ? within + line * TS_CACHE_LINE : 0) + zero);
    }
  }
  ts_sample_end(&probe->latency, start, LOADS);
}

static void sample_trials(ts_link_probe *probe) {
  for (trial *t = probe->trials; t < probe->trials + probe->count; t++) {
    take_sample(probe, t);
    *t->cycles =
        is_in_memory(probe, t) ? ts_sample_usual_cycles(&t->sample) : ts_sample_cycles(&t->sample);
  }
}

void ts_link_probe_sample(ts_link_probe *probe) {
  sample_trials(probe);
  sample_latency(probe);
}

static void add_trial(ts_link_probe *probe, size_t bytes, ts_stream_loop loop, double *cycles) {
  loop.start = probe->start;
  loop.bytes = bytes;
  probe->trials[probe->count++] = (trial){loop, .cycles = cycles};
}

static double time_reads(ts_link_probe *probe, double bytes) {
  double cycles = 0;
  add_trial(probe, (size_t)bytes, (ts_stream_loop){.kind = TS_STREAM_READ}, &cycles);
  for (int repeat = 0; repeat < 3; repeat++)
    sample_trials(probe);
  probe->count = 0;
  return cycles;
}

// Where reading is a third of the way from the speed of L3 to that of memory. A virtual machine may
// report its whole host's caches, or share one with others.
static double usable_l3(ts_link_probe *probe, double l2, double reported, double memory_cycles) {
  const double largest = fmin(reported / 2, 2.0 * (double)probe->bytes[TS_MEMORY]);
  const double near = time_reads(probe, 3 * l2), step = 1.4;
  for (int s = 1; 3 * l2 * pow(step, s) < largest && memory_cycles > 1.2 * near; s++)
    if (time_reads(probe, 3 * l2 * pow(step, s)) > (2 * near + memory_cycles) / 3)
      return 0x1p20 * ceil(3 * l2 * pow(step, s - 0.5) / 0x1p20);
  return reported;
}

static void add_plain(ts_link_probe *probe, ts_stream_timings *timings) {
  for (ts_storage level = 0; level < TS_STORAGE_LEVELS; level++)
    for (int writes = 0; writes < 2 && probe->bytes[level]; writes++) {
      ts_stream_timing *timing = writes ? &timings->updates[level] : &timings->reads[level];
      *timing = (ts_stream_timing){.writes = writes};
      for (ts_storage link = TS_L2; link <= level; link++)
        timing->lines[link] = 2;
      const ts_stream_loop loop = {.kind = writes ? TS_STREAM_UPDATE : TS_STREAM_READ};
      add_trial(probe, probe->bytes[level], loop, &timing->cycles);
    }
  for (int s = 0; s < TS_COUNT(ts_overflow_sizes); s++) // the trial in L2 takes half of it
    add_trial(probe, (size_t)(2 * ts_overflow_sizes[s] * (double)probe->bytes[TS_L2]),
              (ts_stream_loop){.kind = TS_STREAM_READ}, &timings->overflowing_reads[s]);
}

// Rows stay in L1. The planes that are in use take so many bytes, and stay in `planes_in`.
static void add_stencil(ts_link_probe *probe, ts_stream_loop loop, ts_storage planes_in,
                        double bytes, ts_stream_timing *timing) {
  enum { ROW = 37 * TS_CACHE_LINE, SHORT_ROW = 17 * TS_CACHE_LINE, SHORT_PLANE = 3 * SHORT_ROW };
  const int fresh = 2 + loop.coefficients;
  *timing = (ts_stream_timing){
      .lines = {0, fresh + 2, planes_in == TS_L3 ? fresh + 2 : fresh, fresh}, .writes = true};
  const ptrdiff_t plane = (ptrdiff_t)bytes / (fresh + 2);
  loop.row = ROW;
  loop.plane = plane / ROW * ROW + 2 * ROW;
  add_trial(probe, probe->bytes[TS_MEMORY], loop, &timing->cycles);
  loop.row = SHORT_ROW;
  loop.plane = SHORT_PLANE;
  add_trial(probe, (size_t)fresh * TS_STREAM_CHUNK, loop, &timing->core);
}

// Loops that leave prefetching to the hardware, with more arithmetic and then with more data.
static const ts_stream_loop scalar_loops[TS_STENCIL_LOOPS] = {
    {.kind = TS_STREAM_SCALAR_STENCIL},
    {TS_STREAM_SCALAR_STENCIL, .rounds = 1},
    {TS_STREAM_SCALAR_STENCIL, .rounds = 3},
    {TS_STREAM_SCALAR_STENCIL, .coefficients = 20},
    {TS_STREAM_SCALAR_STENCIL, .coefficients = 32},
    [TS_STENCIL_L3] = {.kind = TS_STREAM_SCALAR_STENCIL},
    {TS_STREAM_SCALAR_STENCIL, .rounds = 1}};

static void add_stencils(ts_link_probe *probe, double memory_cycles) {
  // In multiples of the time that plain reading from memory takes.
  static const double arithmetic[TS_STENCIL_LOOPS] = {0,  0.8, 1.3, 2.2, 4, [TS_STENCIL_L3] = 0,
                                                      2.2};
  const double round_cycles = TS_FMAS_A_ROUND / 2.0 * 8 * TS_CACHE_LINE / probe->vector_bits;
  ts_stream_timings *timings = &probe->timings;
  timings->far_bytes = (double)probe->bytes[TS_L3];
  timings->near_bytes = fmin(timings->far_bytes, 5.0 * (double)probe->bytes[TS_L2]);
  for (int s = 0; s < (probe->bytes[TS_L3] > 0 ? TS_STENCIL_LOOPS : TS_STENCIL_L3); s++) {
    const ts_storage planes_in = s >= TS_STENCIL_L3 ? TS_L3 : TS_L2;
    const double bytes = planes_in == TS_L3 ? timings->near_bytes : (double)probe->bytes[TS_L2] / 2;
    const int rounds = (int)round(arithmetic[s] * memory_cycles / round_cycles);
    const ts_stream_loop vector_loop = {TS_STREAM_VECTOR_STENCIL, .rounds = rounds};
    add_stencil(probe, scalar_loops[s], planes_in, bytes, &timings->stencils[TS_HARDWARE][s]);
    add_stencil(probe, vector_loop, planes_in, bytes, &timings->stencils[TS_SOFTWARE][s]);
    if (s == TS_STENCIL_L3 && timings->far_bytes > 2 * bytes)
      add_stencil(probe, vector_loop, planes_in, timings->far_bytes, &timings->far_stencil);
  }
}

// Of loading a cache line in pieces of so many bits.
static double load_cycles(const ts_machine *machine, int bits) {
  const double measured =
      machine->core.measured[TS_OP_LOAD][__builtin_ctz((unsigned)bits / 64)].cycles;
  return (measured > 0 ? measured : 0.5) * 8 * TS_CACHE_LINE / bits;
}

ts_status ts_link_probe_create(ts_arena *arena, void *buffer, size_t bytes, ts_machine *machine,
                               ts_link_probe **result, ts_error *error) {
  const double l2 = machine->levels[TS_L2].bytes;
  double *l3 = &machine->levels[TS_L3].bytes;
  const size_t margin = bytes / 32 / TS_STREAM_CHUNK * TS_STREAM_CHUNK;
  ts_link_probe *probe;
  TS_NEW(arena, probe, 1, error);
  *probe = (ts_link_probe){
      .start = (char *)buffer + margin,
      .bytes = {(size_t)2 * TS_STREAM_CHUNK, (size_t)(l2 / 2), 0,
                (bytes - 2 * margin) / MEMORY_PARTS / TS_STREAM_CHUNK * TS_STREAM_CHUNK},
      .vector_bits = machine->vector_bits};
  const double memory_cycles = time_reads(probe, (double)probe->bytes[TS_MEMORY]);
  if (*l3 > 0) {
    *l3 = usable_l3(probe, l2, *l3, memory_cycles);
    probe->bytes[TS_L3] = (size_t)fmin(fmax(2 * l2, fmin(*l3 / 3, 8 * l2)), (double)margin);
  }
  add_plain(probe, &probe->timings);
  add_stencils(probe, memory_cycles);
  *result = probe;
  return TS_OK;
}

void ts_link_probe_finish(ts_link_probe *probe, ts_machine *machine) {
  ts_stream_timings *timings = &probe->timings;
  const double vector_line = load_cycles(machine, machine->vector_bits);
  for (ts_storage level = 0; level < TS_STORAGE_LEVELS; level++) {
    timings->reads[level].core = timings->reads[TS_L1].cycles;
    timings->updates[level].core = timings->updates[TS_L1].cycles;
    timings->reads[level].load_cycles = timings->updates[level].load_cycles = 2 * vector_line;
  }
  for (int s = 0; s < TS_STENCIL_LOOPS; s++) {
    timings->stencils[TS_HARDWARE][s].load_cycles =
        (TS_STENCIL_LOADS + scalar_loops[s].coefficients) * load_cycles(machine, 64);
    timings->stencils[TS_SOFTWARE][s].load_cycles = TS_STENCIL_LOADS * vector_line;
  }
  const double streamed = 3 * TS_CACHE_LINE * machine->hertz / timings->updates[TS_MEMORY].cycles;
  machine->bandwidth[0] = fmax(machine->bandwidth[0], streamed);
  machine->memory_latency = ts_sample_usual_cycles(&probe->latency);
  ts_calibrate_links(timings, machine);
}
