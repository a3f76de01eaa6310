#include "harness/probe/probe.h"

#include "base/file.h"
#include "base/system.h"
#include "harness/bench/benchmark.h"
#include "harness/ecm/inputs.h"
#include "harness/probe/instructions.h"
#include "harness/probe/links.h"
#include "harness/probe/streams.h"
#include "harness/support/host/core_clock.h"
#include "harness/support/host/disturbance.h"
#include "harness/support/host/pinning.h"
#include "harness/support/progress.h"
#include "harness/support/provenance.h"
#include "models/ecm/calibration.h"

#include <math.h>
#include <omp.h>
#include <string.h>

enum { QUICK_ROUNDS = 10, FULL_ROUNDS = 40 };

static int count_within(hwloc_topology_t topology, hwloc_const_cpuset_t set,
                        hwloc_obj_type_t type) {
  const int count = hwloc_get_nbobjs_inside_cpuset_by_type(topology, set, type);
  return count < 1 ? 1 : count > TS_MAX_DOMAIN_CORES ? TS_MAX_DOMAIN_CORES : count;
}

// As seen from the processor that is measured.
static ts_status read_topology(hwloc_topology_t topology, int cpu, ts_machine *machine,
                               ts_error *error) {
  hwloc_obj_t pu = hwloc_get_pu_obj_by_os_index(topology, (unsigned)cpu);
  pu = pu ? pu : hwloc_get_obj_by_type(topology, HWLOC_OBJ_PU, 0);
  for (hwloc_obj_t at = pu; at; at = at->parent) {
    const int cores = count_within(topology, at->cpuset, HWLOC_OBJ_CORE);
    if (at->type == HWLOC_OBJ_CORE)
      machine->core_threads = count_within(topology, at->cpuset, HWLOC_OBJ_PU);
    if (at->memory_arity && !machine->domain_cores)
      machine->domain_cores = cores;
    if (!hwloc_obj_type_is_dcache(at->type) || at->attr->cache.depth > TS_MEMORY)
      continue;
    const char *inclusive = hwloc_obj_get_info_by_name(at, "Inclusive");
    ts_storage_level *level = &machine->levels[at->attr->cache.depth - 1];
    level->bytes = (double)at->attr->cache.size;
    level->shared_by = cores;
    level->victim = at->attr->cache.depth == 3 && inclusive && !strcmp(inclusive, "0");
  }
  if (machine->levels[TS_L1].bytes == 0 || machine->levels[TS_L2].bytes == 0 ||
      !machine->domain_cores)
    return TS_FAIL(error, TS_FAILED,
                   "hwloc finds no L1 and L2 cache on this host; write its machine file by hand");
  // Where a socket is split into domains, each keeps its memory in its own part of L3.
  ts_storage_level *l3 = &machine->levels[TS_L3];
  if (l3->shared_by > machine->domain_cores) {
    l3->bytes *= (double)machine->domain_cores / l3->shared_by;
    l3->shared_by = machine->domain_cores;
  }
  const int cores = hwloc_get_nbobjs_by_type(topology, HWLOC_OBJ_CORE);
  machine->domains = cores > machine->domain_cores ? cores / machine->domain_cores : 1;
  return TS_OK;
}

typedef struct {
  hwloc_topology_t topology;
  char *buffer;
  size_t bytes;
  int rounds;
  ts_core_probe *core;
  ts_link_probe *links;
} host;

// Of the smoother's mix of two loads and one eviction, in bytes a second; 0 without the threads.
static double measure_bandwidth(const host *h, int vector_bits, int threads) {
  const size_t share = (h->bytes / (size_t)threads / TS_STREAM_CHUNK - 1) * TS_STREAM_CHUNK;

  double best = 0, start = 0;
#pragma omp parallel num_threads(threads)
  {
    int cpu;
    const int thread = omp_get_thread_num();
    hwloc_bitmap_t before = ts_pin_thread(h->topology, thread, &cpu);
    const ts_stream_loop loop = {
        TS_STREAM_UPDATE, h->buffer + (size_t)thread * (share + TS_STREAM_CHUNK), .bytes = share};
    for (int repeat = 0; repeat < 2 && omp_get_num_threads() == threads; repeat++) {
#pragma omp single
      start = ts_seconds();
      const size_t steps = ts_stream_run(&loop, vector_bits, 1);
#pragma omp barrier
#pragma omp single
      best = fmax(best, 3.0 * TS_CACHE_LINE * (double)steps * threads / (ts_seconds() - start));
    }
    ts_unpin_thread(h->topology, before);
  }
  return best;
}

// Every count up to 8, then ever fewer, with straight lines between them.
static void measure_bandwidths(const host *h, ts_machine *machine) {
  const int cores = ts_allowed_cores(h->topology, machine->domain_cores);
  for (int last = 0; last < cores; machine->bandwidth_count = last) {
    const int next = (int)fmin(cores, last < 8 ? last + 1 : last * 1.5);
    const double measured =
        fmax(machine->bandwidth[next - 1], measure_bandwidth(h, machine->vector_bits, next));
    if (measured == 0)
      return;
    const double before = last ? machine->bandwidth[last - 1] : 0;
    for (int c = last + 1; c <= next; c++)
      machine->bandwidth[c - 1] = before + (measured - before) * (c - last) / (next - last);
    last = next;
  }
}

static ts_status take_buffer(ts_arena *arena, host *h, const ts_machine *machine, ts_error *error) {
  const double caches = ts_last_cache_bytes(h->topology, machine->domain_cores);
  const double wanted = fmax(512.0 * TS_MIB, 12 * caches);
  const double room = fmin(ts_available_memory_bytes(), ts_address_space_bytes()) / 2;
  if (room < 3 * caches)
    return TS_FAIL(error, TS_TOO_LARGE,
                   "measuring the memory takes about %.1f GiB, and %.1f GiB are available",
                   6 * caches / TS_GIB, 2 * room / TS_GIB);
  h->bytes = (size_t)(fmin(wanted, room) / TS_MIB) * TS_MIB;
  TS_NEW(arena, h->buffer, h->bytes, error);
  // Pages that were never written would all be the same page of zeros.
  for (size_t d = 0; d < h->bytes / sizeof(double); d++)
    ((double *)h->buffer)[d] = 0.5;
  return TS_OK;
}

static bool times_kernels(const ts_machine *machine, ts_isa isa) {
  return isa < TS_ISA_COUNT && machine->core.llvm_cpu && ts_isa_supported(isa);
}

static ts_status list_kernels(ts_machine *machine, ts_error *error) {
  ts_status status = TS_OK;
  for (ts_isa isa = 0; times_kernels(machine, isa); isa++)
    for (ts_kernel_id id = 0; id < TS_KERNEL_COUNT && status == TS_OK; id++) {
      ts_kernel_timing *timing = &machine->kernels[machine->kernel_count++];
      *timing = (ts_kernel_timing){ts_kernel_names[id], ts_isa_name(isa), .cycles = INFINITY};
      ts_arena arena = {0};
      status = ts_kernel_checksum(&arena, isa, id, &timing->checksum, error);
      ts_arena_release(&arena);
    }
  return status;
}

// One batch of the smallest cells that have real loops, which stays in L1 or L2.
static ts_status sample_batch(ts_isa isa, ts_precision precision,
                              ts_kernel_timing timings[TS_KERNEL_COUNT], ts_error *error) {
  ts_benchmark benchmark = ts_benchmark_defaults(isa);
  benchmark.kernel_count = 0;
  for (ts_kernel_id id = 0; id < TS_KERNEL_COUNT; id++)
    if (ts_kernel_get(isa, id)->precision == precision)
      benchmark.kernels[benchmark.kernel_count++] = id;
  benchmark.level = TS_CALIBRATION_LEVEL;
  benchmark.cells = ts_isa_width(isa) * (precision == TS_FLOAT ? 2 : 1);
  benchmark.repeats = 6;
  benchmark.min_seconds = 3e-4;
  ts_benchmark_result result;
  TS_TRY(ts_benchmark_run(&benchmark, &result, error));
  for (int k = 0; k < benchmark.kernel_count; k++) {
    ts_kernel_timing *timing = &timings[benchmark.kernels[k]];
    timing->cycles = fmin(timing->cycles, result.kernels[k].cycles_per_8);
  }
  return TS_OK;
}

static ts_status sample_kernels(ts_machine *machine, ts_error *error) {
  ts_kernel_timing *timings = machine->kernels;
  for (ts_isa isa = 0; times_kernels(machine, isa); isa++, timings += TS_KERNEL_COUNT) {
    TS_TRY(sample_batch(isa, TS_DOUBLE, timings, error));
    TS_TRY(sample_batch(isa, TS_FLOAT, timings, error));
  }
  return TS_OK;
}

static ts_status prepare(ts_arena *arena, host *h, ts_machine *machine, ts_error *error) {
  int cpu;
  hwloc_bitmap_t before = ts_pin_thread(h->topology, 0, &cpu);
  ts_status status = read_topology(h->topology, cpu, machine, error);
  if (status == TS_OK)
    status = take_buffer(arena, h, machine, error);
  if (status == TS_OK)
    status = ts_link_probe_create(arena, h->buffer, h->bytes, machine, &h->links, error);
  ts_unpin_thread(h->topology, before);
  TS_TRY(status);
  TS_TRY(list_kernels(machine, error));
  return ts_core_probe_create(arena, machine, &h->core, error);
}

// Every round samples everything, so that no figure rests on one moment.
static ts_status measure(host *h, ts_machine *machine, ts_error *error) {
  const ts_progress progress = ts_progress_start("measuring this host");
  ts_status status = TS_OK;
  for (int round = 0; round < h->rounds && status == TS_OK; round++) {
    hwloc_bitmap_t before = ts_pin_for_round(h->topology, round);
    ts_core_probe_sample(h->core);
    ts_link_probe_sample(h->links);
    machine->hertz += ts_core_hertz() / h->rounds;
    ts_core_probe_sample(h->core);
    status = sample_kernels(machine, error);
    ts_unpin_thread(h->topology, before);
    if (round % QUICK_ROUNDS == 0)
      measure_bandwidths(h, machine);
    ts_progress_update(&progress, round + 1, h->rounds + 1);
  }
  if (status == TS_OK) {
    ts_core_probe_finish(h->core, machine);
    ts_link_probe_finish(h->links, machine);
    measure_bandwidths(h, machine);
    ts_calibrate_saturation(machine);
  }
  ts_progress_finish(&progress);
  return status;
}

static ts_status probe_once(ts_arena *arena, bool quick, ts_machine *machine, ts_error *error) {
  enum { NAME_SIZE = 256 };
  char *name;
  ts_isa isa;
  TS_NEW(arena, name, NAME_SIZE, error);
  TS_TRY(ts_isa_choose(NULL, &isa, error));
  ts_cpu_name(name, NAME_SIZE);
  *machine = ts_machine_defaults();
  machine->name = machine->cpu = name;
  machine->vector_bits = 64 * ts_isa_width(isa);
  machine->core.llvm_cpu = ts_host_llvm_cpu();

  host h = {.rounds = quick ? QUICK_ROUNDS : FULL_ROUNDS};
  TS_TRY(ts_topology_load(&h.topology, error));
  ts_arena scratch = {0};
  ts_status status = prepare(&scratch, &h, machine, error);
  if (status == TS_OK)
    status = measure(&h, machine, error);
  if (status == TS_OK && machine->bandwidth_count < machine->domain_cores)
    fprintf(stderr,
            "twoscale: warning: only %d of the NUMA domain's %d cores could be used, so the memory "
            "roof may be too low\n",
            machine->bandwidth_count, machine->domain_cores);
  ts_arena_release(&scratch);
  hwloc_topology_destroy(h.topology);
  return status;
}

ts_status ts_probe_host(ts_arena *arena, bool quick, ts_machine *machine, ts_error *error) {
  machine->disturbed = true;
  for (int attempt = 0; attempt < TS_ATTEMPTS && machine->disturbed; attempt++) {
    const ts_watch watch = ts_watch_start();
    TS_TRY(probe_once(arena, quick, machine, error));
    machine->disturbed = ts_loss_disturbs(ts_lost_share(&watch));
  }
  if (machine->disturbed)
    ts_warn_disturbed("the probe");
  return TS_OK;
}
