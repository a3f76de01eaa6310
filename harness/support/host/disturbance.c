#include "harness/support/host/disturbance.h"

#include "base/text.h"
#include "harness/support/host/core_clock.h"

#include <math.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#define DEFAULT_LIMIT 0.1
#define LIMIT_VARIABLE "TWOSCALE_DISTURBANCE_LIMIT"

// After user, nice, system, idle, iowait, irq and softirq.
enum { STEAL_COLUMN = 8 };

static double read_clock(clockid_t clock) {
  struct timespec now = {0};
  clock_gettime(clock, &now);
  return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

ts_thread_times ts_thread_times_now(void) {
  const double running = read_clock(CLOCK_THREAD_CPUTIME_ID);
  return (ts_thread_times){read_clock(CLOCK_MONOTONIC), running};
}

// The clock is read inside the two readings of the thread's time, so their cost is never lost time.
void ts_thread_times_add(ts_thread_times *sum, ts_thread_times start) {
  sum->wall += read_clock(CLOCK_MONOTONIC) - start.wall;
  sum->running += read_clock(CLOCK_THREAD_CPUTIME_ID) - start.running;
}

double ts_waiting_share(ts_thread_times stretch) {
  return stretch.wall > 0 ? fmax(0, 1 - stretch.running / stretch.wall) : 0;
}

double ts_stolen_ticks(const char *line, int cpu) {
  char name[32];
  snprintf(name, sizeof name, "cpu%d ", cpu);
  if (!ts_starts_with(line, name))
    return -1;
  const char *rest = line + strlen(name);
  unsigned long long ticks = 0;
  for (int column = 0; column < STEAL_COLUMN; column++) {
    char *end;
    ticks = strtoull(rest, &end, 10);
    rest = end;
  }
  return (double)ticks;
}

// 0 where the system does not say.
static double read_stolen_ticks(int cpu) {
  FILE *file = fopen("/proc/stat", "re");
  if (!file)
    return 0;
  char line[512];
  double ticks = -1;
  while (ticks < 0 && fgets(line, sizeof line, file))
    ticks = ts_stolen_ticks(line, cpu);
  fclose(file);
  return fmax(0, ticks);
}

ts_watch ts_watch_start(void) {
  const int cpu = sched_getcpu();
  const double stolen = read_stolen_ticks(cpu);
  return (ts_watch){ts_thread_times_now(), cpu, stolen};
}

double ts_stolen_share(const ts_watch *watch) {
  // The first tick may have been all but full at the start.
  const double ticks = read_stolen_ticks(watch->cpu) - watch->stolen - 1;
  const double seconds = read_clock(CLOCK_MONOTONIC) - watch->start.wall;
  return ticks > 0 ? fmin(1, ticks / (double)sysconf(_SC_CLK_TCK) / seconds) : 0;
}

double ts_lost_share(const ts_watch *watch) {
  ts_thread_times stretch = {0};
  ts_thread_times_add(&stretch, watch->start);
  return fmax(ts_waiting_share(stretch), ts_stolen_share(watch));
}

// Instructions that need no port go as fast as the front end, which two threads take in turns.
static double cycles_of_empty_instructions(void) {
  const double hertz_before = ts_core_hertz();
  double shortest = INFINITY;
  for (int attempt = 0; attempt < 5; attempt++) {
    const double start = read_clock(CLOCK_MONOTONIC);
    for (int round = 0; round < 2000; round++)
      __asm__ volatile(".rept 100\n nop\n .endr");
    shortest = fmin(shortest, read_clock(CLOCK_MONOTONIC) - start);
  }
  return shortest * fmax(hertz_before, ts_core_hertz());
}

double ts_sibling_share(void) {
  const double beyond_noise = 0.3;
  static _Thread_local double fewest = INFINITY;
  const double cycles = cycles_of_empty_instructions();
  fewest = fmin(fewest, cycles);
  const double share = 1 - fewest / cycles;
  return share > beyond_noise ? share : 0;
}

// NaN if the setting is not a share.
static double limit(void) {
  const char *text = getenv(LIMIT_VARIABLE);
  double share;
  if (!text || !*text)
    return DEFAULT_LIMIT;
  return ts_text_to_real(text, &share) && share >= 0 && share <= 1 ? share : NAN;
}

bool ts_loss_disturbs(double lost_share) {
  return limit() < 1 && lost_share >= limit();
}

ts_status ts_disturbance_limit_check(ts_error *error) {
  if (isnan(limit()))
    return TS_FAIL(error, TS_BAD_INPUT, "%s must be a number from 0 to 1, not '%.40s'",
                   LIMIT_VARIABLE, getenv(LIMIT_VARIABLE));
  return TS_OK;
}

void ts_warn_disturbed(const char *what) {
  fprintf(stderr,
          "twoscale: warning: %s was disturbed: other work took %.0f%% or more of a measuring "
          "core's time. Measure again on an idle machine.\n",
          what, 100 * limit());
}
