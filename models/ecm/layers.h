// Layer conditions, evaluated for every line of a sweep. A row of an array is still in a
// cache if less than the cache's size has been touched since the row was last used.
#pragma once

#include "models/ecm/prefix_sums.h"
#include "models/kernel/description.h"
#include "models/kernel/walk.h"

// The bytes that cross the link of each level.
typedef struct {
  double load[TS_STORAGE_LEVELS], store[TS_STORAGE_LEVELS];
  double gaps; // between rows: no load asks for them, but prefetchers fetch them from memory
  double far;  // of the loads from L3, weighted by their share of the far penalty
} ts_transfers;

typedef struct {
  double bytes[TS_MEMORY]; // that one thread has of each cache; 0 where there is none
  double ramp[TS_MEMORY][2];
  bool victim;
  ts_far_reuse far_reuse;
} ts_caches;

// With so many cores of a domain busy, and so many threads on each.
ts_caches ts_caches_of(const ts_machine *machine, int cores, int threads);

// Takes the transfers of three inclusive caches, and sends them past a victim or missing L3.
void ts_route_transfers(ts_caches caches, ts_transfers *transfers);

typedef struct {
  const ts_description *description;
  ts_caches caches;
  double value_bytes; // of one value in all lanes
  int line;
  double cold[TS_MEMORY];      // the share of a row that each cache lacks at its first use
  double touched;              // bytes
  ts_prefix_sums last_touched; // the bytes that each line was the last to touch
  struct ts_row_use *rows;     // [stream][k][j]
  struct ts_row_use *plane_data;
  double jump;          // the bytes that the streams skipped to reach the present line's plane
  double longest_reuse; // bytes
  double reused, lost[TS_MEMORY]; // bytes from earlier planes, and those that a cache had evicted
} ts_layers;

// A tetrahedron starts in memory, as one of many. A box is swept again and again, so it may stay in
// a cache.
ts_status ts_layers_create(ts_arena *arena, const ts_description *description, ts_caches caches,
                           const ts_walk *walk, int lanes, ts_layers *layers, ts_error *error);

// Call it for each line of the sweep in turn. Fills one entry for each stream.
void ts_layers_visit(ts_layers *layers, const ts_walk *walk, ts_transfers *streams);

// The share of data that is gone from a cache after so many other bytes.
double ts_miss_share(const ts_caches *caches, ts_storage cache, double distance);
