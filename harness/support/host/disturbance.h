// Notices when other work takes a measuring thread's core. Work on other cores, which competes for
// a shared cache or for the memory, goes unnoticed.
#pragma once

#include "base/status.h"

#include <stdbool.h>

// The clock, and the time for which the calling thread has run.
typedef struct {
  double wall, running;
} ts_thread_times;

// Takes under a microsecond, so it can go round every sample.
ts_thread_times ts_thread_times_now(void);

// Adds what has passed since `start` to `sum`.
void ts_thread_times_add(ts_thread_times *sum, ts_thread_times start);

// The share of a stretch of time in which the thread did not run.
double ts_waiting_share(ts_thread_times stretch);

// A long stretch, in which a hypervisor's thefts show as well.
typedef struct {
  ts_thread_times start;
  int cpu;
  double stolen;
} ts_watch;

ts_watch ts_watch_start(void);

// The share of the time since the start in which the hypervisor ran something else on the
// processor. Kernels differ in whether a thread's own time includes that.
double ts_stolen_share(const ts_watch *watch);

// The larger of the stolen and the waiting share, for a thread that has worked all the time.
double ts_lost_share(const ts_watch *watch);

// One processor's stolen ticks in a line of /proc/stat, or -1 if the line is not about it.
double ts_stolen_ticks(const char *line, int cpu);

// The share of the core that another SMT thread is taking now, which may be another virtual
// machine's. It shows only against an earlier call of this thread that had a core to itself. Takes
// about 0.2 ms.
double ts_sibling_share(void);

// Whether the share reaches the limit: 0.1, or $TWOSCALE_DISTURBANCE_LIMIT. A limit of 1 is never
// reached.
bool ts_loss_disturbs(double lost_share);
ts_status ts_disturbance_limit_check(ts_error *error);

// A disturbed measurement is made so many times in all.
enum { TS_ATTEMPTS = 2 };

// `what` is the subject of "... was disturbed".
void ts_warn_disturbed(const char *what);
