#include "harness/support/host/start_affinity.h"

#include <sched.h>
#include <stdbool.h>
#include <stdlib.h>

static cpu_set_t at_start;
static bool is_known;

static void note_affinity(void) {
  is_known = !sched_getaffinity(0, sizeof at_start, &at_start);
}

// Runs before the constructors of all libraries. Only a program may have this section.
__attribute__((section(".preinit_array"), used)) static void (*const first)(void) = note_affinity;

void ts_restore_start_affinity(void) {
  if (is_known && (getenv("OMP_PROC_BIND") || getenv("OMP_PLACES") || getenv("GOMP_CPU_AFFINITY")))
    sched_setaffinity(0, sizeof at_start, &at_start);
}
