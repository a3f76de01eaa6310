#include "harness/support/host/pinning.h"

#include "harness/support/host/markers.h"

#include <errno.h>
#include <math.h>
#include <omp.h>
#include <stdlib.h>
#include <string.h>

ts_status ts_topology_load(hwloc_topology_t *topology, ts_error *error) {
  if (hwloc_topology_init(topology))
    return TS_FAIL(error, TS_FAILED, "hwloc cannot start: %s", strerror(errno));
  if (hwloc_topology_load(*topology)) {
    hwloc_topology_destroy(*topology);
    return TS_FAIL(error, TS_FAILED, "hwloc cannot read the topology: %s", strerror(errno));
  }
  return TS_OK;
}

// The processors of all of OpenMP's places, or NULL if it does not bind threads.
static hwloc_bitmap_t openmp_places(void) {
  if (omp_get_proc_bind() == omp_proc_bind_false || omp_get_num_places() < 1)
    return NULL;
  hwloc_bitmap_t all = hwloc_bitmap_alloc();
  for (int place = 0; all && place < omp_get_num_places(); place++) {
    const int count = omp_get_place_num_procs(place);
    int *cpus = calloc((size_t)count + 1, sizeof *cpus);
    if (cpus)
      omp_get_place_proc_ids(place, cpus);
    for (int c = 0; cpus && c < count; c++)
      hwloc_bitmap_set(all, (unsigned)cpus[c]);
    free(cpus);
  }
  return all;
}

void ts_undo_openmp_binding(void) {
  omp_set_dynamic(0);
  hwloc_bitmap_t places = openmp_places();
  hwloc_topology_t topology;
  ts_error ignored; // whoever needs the topology fails later, with the cause
  if (places && ts_topology_load(&topology, &ignored) == TS_OK) {
    hwloc_set_cpubind(topology, places, HWLOC_CPUBIND_THREAD);
    hwloc_topology_destroy(topology);
  }
  hwloc_bitmap_free(places);
}

static hwloc_obj_t choose_processor(hwloc_topology_t topology, hwloc_const_cpuset_t allowed,
                                    int thread) {
  if (thread < ts_marker_cpu_count())
    return hwloc_get_pu_obj_by_os_index(topology, (unsigned)ts_marker_cpu(thread));
  const int count = hwloc_get_nbobjs_inside_cpuset_by_type(topology, allowed, HWLOC_OBJ_PU);
  int to_skip = count > 0 ? thread % count : 0;
  for (unsigned sibling = 0; count > 0; sibling++)
    for (hwloc_obj_t pu = NULL;
         (pu = hwloc_get_next_obj_inside_cpuset_by_type(topology, allowed, HWLOC_OBJ_PU, pu));)
      if (pu->sibling_rank == sibling && to_skip-- == 0)
        return pu;
  return NULL;
}

hwloc_bitmap_t ts_pin_thread_within(hwloc_topology_t topology, hwloc_const_cpuset_t allowed,
                                    int thread, int *cpu) {
  *cpu = -1;
  hwloc_bitmap_t before = hwloc_bitmap_alloc();
  if (!before || hwloc_get_cpubind(topology, before, HWLOC_CPUBIND_THREAD)) {
    hwloc_bitmap_free(before);
    return NULL;
  }
  hwloc_obj_t pu = choose_processor(topology, allowed ? allowed : before, thread);
  if (pu && !hwloc_set_cpubind(topology, pu->cpuset, HWLOC_CPUBIND_THREAD))
    *cpu = (int)pu->os_index;
  return before;
}

hwloc_bitmap_t ts_pin_thread(hwloc_topology_t topology, int thread, int *cpu) {
  // OpenMP may have bound each thread of a team to one place, in an order that is not ours.
  hwloc_bitmap_t places = omp_get_num_threads() > 1 ? openmp_places() : NULL;
  hwloc_bitmap_t before = ts_pin_thread_within(topology, places, thread, cpu);
  hwloc_bitmap_free(places);
  return before;
}

int ts_allowed_cores(hwloc_topology_t topology, int most) {
  hwloc_bitmap_t allowed = hwloc_bitmap_alloc();
  int cores = 0;
  if (allowed && !hwloc_get_cpubind(topology, allowed, HWLOC_CPUBIND_THREAD))
    for (hwloc_obj_t core = NULL;
         (core = hwloc_get_next_obj_by_type(topology, HWLOC_OBJ_CORE, core));)
      cores += hwloc_bitmap_intersects(core->cpuset, allowed);
  hwloc_bitmap_free(allowed);
  return cores < 1 ? 1 : cores < most ? cores : most;
}

hwloc_bitmap_t ts_pin_for_round(hwloc_topology_t topology, int round) {
  int cpu;
  // LLVM's OpenMP gives its threads the processors that the first call to it was allowed.
  omp_get_num_procs();
  return ts_pin_thread(topology, round % ts_allowed_cores(topology, 2), &cpu);
}

void ts_unpin_thread(hwloc_topology_t topology, hwloc_bitmap_t before) {
  if (before)
    hwloc_set_cpubind(topology, before, HWLOC_CPUBIND_THREAD);
  hwloc_bitmap_free(before);
}

double ts_last_cache_bytes(hwloc_topology_t topology, int threads) {
  const double mebibyte = 1 << 20;
  hwloc_obj_t last = NULL;
  for (hwloc_obj_t at = hwloc_get_obj_by_type(topology, HWLOC_OBJ_PU, 0); at; at = at->parent)
    if (hwloc_obj_type_is_dcache(at->type))
      last = at;
  if (!last || !last->attr->cache.size)
    return 32 * mebibyte;
  // A virtual machine may report the caches of its whole host as those of its few cores.
  const int sharing = hwloc_bitmap_weight(last->cpuset);
  const double plausible = fmax(32, 8.0 * sharing) * mebibyte;
  const int caches = (int)hwloc_get_nbobjs_by_depth(topology, last->depth);
  const int cores = hwloc_get_nbobjs_by_type(topology, HWLOC_OBJ_CORE);
  const double used = cores > 0 ? fmin(caches, ceil((double)threads * caches / cores)) : 1;
  return used * fmin((double)last->attr->cache.size, plausible);
}
