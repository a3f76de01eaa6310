// The host's cores and last cache, and the pinning of threads to them.
#pragma once

#include "base/status.h"

#include <hwloc.h>

ts_status ts_topology_load(hwloc_topology_t *topology, ts_error *error);

// With OMP_PROC_BIND or OMP_PLACES, OpenMP binds the main thread to its first place, and the
// program and its children would see one core. This gives the thread all places. Call it straight
// after ts_restore_start_affinity.
void ts_undo_openmp_binding(void);

// Pins the calling thread: one thread a core first, then the cores' further hardware threads, all
// within what the thread is allowed. Under likwid-perfctr -m, it takes the CPUs that likwid counts.
// Returns what ts_unpin_thread restores, and sets *cpu to the processor or to -1.
hwloc_bitmap_t ts_pin_thread(hwloc_topology_t topology, int thread, int *cpu);
// The same within `allowed`, or as above if that is NULL.
hwloc_bitmap_t ts_pin_thread_within(hwloc_topology_t topology, hwloc_const_cpuset_t allowed,
                                    int thread, int *cpu);
void ts_unpin_thread(hwloc_topology_t topology, hwloc_bitmap_t before);

// What so many threads have of the last cache between them.
double ts_last_cache_bytes(hwloc_topology_t topology, int threads);

// The cores that this thread may run on, from 1 to `most`.
int ts_allowed_cores(hwloc_topology_t topology, int most);

// The first two cores take turns in rounds of samples, since in a virtual machine either may share
// its hardware with a stranger for a while. Returns what ts_unpin_thread restores.
hwloc_bitmap_t ts_pin_for_round(hwloc_topology_t topology, int round);
