#include "full_solver/support/profile.h"

#include "base/system.h"

#include <string.h>

void ts_enter_phase(ts_profile *profile, ts_phase phase, int level) {
  const ts_observer *observer = &profile->observer;
  if (observer->time_phases || (phase == TS_PHASE_NORM) != (profile->phase == TS_PHASE_NORM)) {
    const double now = ts_seconds();
    if (profile->phase == TS_PHASE_NORM)
      profile->norm_seconds += now - profile->since;
    if (observer->time_phases && profile->phase != TS_PHASE_NONE)
      profile->seconds[profile->phase][profile->level - TS_COARSEST_LEVEL] += now - profile->since;
    profile->since = now;
  }
  if (observer->phase_changed && phase != profile->phase)
    observer->phase_changed(observer->user, profile->phase, phase);
  profile->phase = phase;
  profile->level = level;
}

void ts_restart_profile(ts_profile *profile) {
  memset(profile->seconds, 0, sizeof profile->seconds);
  memset(profile->bytes, 0, sizeof profile->bytes);
}

void ts_expect_bytes(ts_profile *profile, double read, double written) {
  if (profile->phase == TS_PHASE_NONE)
    return;
  ts_bytes_moved *bytes = &profile->bytes[profile->phase][profile->level - TS_COARSEST_LEVEL];
  bytes->loaded += read + written;
  bytes->evicted += written;
}

void ts_charge_setup(ts_profile *profile, ts_setup_phase phase, double *mark) {
  const double now = ts_seconds();
  profile->setup_seconds[phase] += now - *mark;
  *mark = now;
}
