// What likwid-perfctr and likwid-mpirun printed: raw counts by region and group.
#pragma once

#include "base/file.h"

#include <stdbool.h>

typedef struct {
  const char *name;
  double count; // over threads and counters; NaN if likwid has no value for it
} ts_counter_event;

// One row of a table: an event on one counter, such as that of one memory channel.
typedef struct ts_counter_reading {
  struct ts_counter_reading *next;
  const char *event, *counter;
  double sum, most; // over the threads; NaN if likwid has no value
} ts_counter_reading;

// What `twoscale bench` reported of a region, where its JSON is in the same text.
typedef struct {
  double updates; // NaN without that JSON; the rest is then 0
  int level, degree, cells;
  const char *isa;
  bool residual, disturbed;
} ts_counted_run;

typedef struct ts_counter_region {
  struct ts_counter_region *next;
  const char *name; // empty for a run without markers
  const char *group;
  const char *cpu, *cpu_type; // or NULL
  int threads;
  double seconds, calls; // the most of any thread, or NaN
  ts_counted_run run;
  double memory_metric; // likwid's own rounded memory volume in bytes, or NaN
  int event_count;
  ts_counter_event *events;
  ts_counter_reading *readings;
} ts_counter_region;

typedef struct {
  ts_arena arena;
  ts_counter_region *first, *last; // in the order of reading
} ts_counters;                     // starts as {0}

// Both add to `counters`. Errors give the file, the line and the cause. The text is used up.
ts_status ts_counters_read(ts_counters *counters, const char *path, ts_error *error);
ts_status ts_counters_parse(ts_counters *counters, const char *name, ts_bytes text,
                            ts_error *error);

void ts_counters_release(ts_counters *counters);

// Leaves out a NaN, unless both are.
double ts_add_counts(double a, double b);

// Whether a line of likwid's says what went wrong.
bool ts_counters_is_complaint(const char *line);
