// The timing of one microbenchmark.
#pragma once

enum { TS_MOST_READINGS = 96 };

// The shortest times so far, in rising order. The clock changes from one moment to the next, so
// each has the reading of the clock that was taken with it.
typedef struct {
  int count;
  struct {
    double seconds, hertz;
  } readings[TS_MOST_READINGS];
} ts_sample; // starts as {0}

void ts_sample_add(ts_sample *sample, double seconds, double hertz);

// Ends a reading that began at `start` and did `count` things.
void ts_sample_end(ts_sample *sample, double start, double count);

// Of the fastest readings, since a disturbance only ever lengthens a time. 0 without any.
double ts_sample_cycles(const ts_sample *sample);

// Of the lower quartile. Memory is shared and its speed drifts, so its best moment is not what a
// kernel gets.
double ts_sample_usual_cycles(const ts_sample *sample);
