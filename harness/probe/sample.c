#include "harness/probe/sample.h"

#include "base/system.h"
#include "harness/support/host/core_clock.h"

#include <math.h>

void ts_sample_add(ts_sample *sample, double seconds, double hertz) {
  if (sample->count == TS_MOST_READINGS && seconds >= sample->readings[sample->count - 1].seconds)
    return;
  if (sample->count == TS_MOST_READINGS)
    sample->count--;
  int place = sample->count++;
  for (; place > 0 && sample->readings[place - 1].seconds > seconds; place--)
    sample->readings[place] = sample->readings[place - 1];
  sample->readings[place].seconds = seconds;
  sample->readings[place].hertz = hertz;
}

void ts_sample_end(ts_sample *sample, double start, double count) {
  const double seconds = (ts_seconds() - start) / count;
  ts_sample_add(sample, seconds, ts_core_hertz());
}

static double cycles_at(const ts_sample *sample, int place) {
  place = place < sample->count ? place : 0;
  return sample->readings[place].seconds * sample->readings[place].hertz;
}

// The middle one of three, since a reading of the clock may have been disturbed too.
static double cycles_from(const ts_sample *sample, int first) {
  const double a = cycles_at(sample, first), b = cycles_at(sample, first + 1);
  return fmax(fmin(a, b), fmin(fmax(a, b), cycles_at(sample, first + 2)));
}

double ts_sample_cycles(const ts_sample *sample) {
  return cycles_from(sample, 0);
}

double ts_sample_usual_cycles(const ts_sample *sample) {
  return cycles_from(sample, sample->count < 4 ? 0 : sample->count / 4 - 1);
}
