#include "models/ecm/layers.h"

#include <math.h>

struct ts_row_use {
  int line, plane; // that used it last; lines count from 1
  float bytes;
};

ts_caches ts_caches_of(const ts_machine *machine, int cores, int threads) {
  ts_caches caches = {.victim = machine->levels[TS_L3].victim && machine->levels[TS_L3].bytes > 0,
                      .far_reuse = machine->far_reuse};
  for (ts_storage cache = 0; cache < TS_MEMORY; cache++) {
    const ts_storage_level *level = &machine->levels[cache];
    caches.bytes[cache] = level->bytes / fmin(cores, level->shared_by) / threads;
    caches.ramp[cache][0] = level->ramp[0];
    caches.ramp[cache][1] = level->ramp[1];
  }
  if (caches.victim)
    caches.bytes[TS_L3] += caches.bytes[TS_L2];
  return caches;
}

// A cache's sets fill unevenly, so the step of an ideal cache is a ramp in a real one.
double ts_miss_share(const ts_caches *caches, ts_storage cache, double distance) {
  const double *ramp = caches->ramp[cache], size = caches->bytes[cache];
  return size > 0 ? fmin(1, fmax(0, (distance / size - ramp[0]) / (ramp[1] - ramp[0]))) : 1;
}

void ts_route_transfers(ts_caches caches, ts_transfers *transfers) {
  if (caches.victim) {
    transfers->store[TS_L3] = transfers->load[TS_L3];
    transfers->load[TS_L3] -= transfers->load[TS_MEMORY];
  } else if (caches.bytes[TS_L3] == 0) {
    transfers->load[TS_MEMORY] = transfers->load[TS_L3];
    transfers->store[TS_MEMORY] = transfers->store[TS_L3];
    transfers->load[TS_L3] = transfers->store[TS_L3] = 0;
  }
}

// Of one value in each of the interleaved cells.
static double lanes_bytes(const ts_description *description, int lanes) {
  return (double)ts_description_value_bytes(description) * lanes;
}

static double box_bytes(const ts_description *description, const ts_box *box, int lanes) {
  double doubles = description->resident_doubles + description->plane_doubles;
  for (int s = 0; s < description->stream_count; s++) {
    const ts_stream *stream = &description->streams[s];
    double nodes = stream->row_count ? 1 : 0;
    for (int axis = 0; axis < 3; axis++)
      nodes *= box->nodes[axis] - (stream->interior_only ? 2 * box->halo[axis] : 0);
    doubles += nodes * stream->doubles;
  }
  return doubles * lanes_bytes(description, lanes);
}

ts_status ts_layers_create(ts_arena *arena, const ts_description *description, ts_caches caches,
                           const ts_walk *walk, int lanes, ts_layers *layers, ts_error *error) {
  const int rows = ts_walk_rows(walk) * ts_walk_planes(walk);
  *layers =
      (ts_layers){description, caches, lanes_bytes(description, lanes), .last_touched.count = rows};
  const double since_last_sweep = walk->n ? INFINITY : box_bytes(description, &walk->box, lanes);
  double missed = 1;
  for (ts_storage cache = 0; cache < TS_MEMORY; cache++)
    layers->cold[cache] = missed = fmin(missed, ts_miss_share(&caches, cache, since_last_sweep));
  layers->longest_reuse = walk->n ? 0 : since_last_sweep;
  TS_NEW(arena, layers->last_touched.nodes, rows + 1, error);
  TS_NEW(arena, layers->rows, (size_t)description->stream_count * (size_t)rows + 1, error);
  TS_NEW(arena, layers->plane_data, 1, error);
  return TS_OK;
}

static void add_touched(ts_layers *layers, int line, double bytes) {
  layers->touched += bytes;
  ts_prefix_sums_add(&layers->last_touched, line, bytes);
}

// The distinct bytes that this line and all later ones have used.
static double touched_since(const ts_layers *layers, int line) {
  const double resident = layers->description->resident_doubles * layers->value_bytes;
  return resident + layers->touched - ts_prefix_sum(&layers->last_touched, line - 1);
}

// NULL outside the tetrahedron.
static struct ts_row_use *use_of(const ts_layers *layers, const ts_walk *walk, int stream,
                                 const ts_row *row) {
  if (!ts_walk_row_nodes(walk, row->j, row->k))
    return NULL;
  const ptrdiff_t plane = stream * ts_walk_planes(walk) + walk->k + row->k;
  return &layers->rows[plane * ts_walk_rows(walk) + walk->j + row->j];
}

static double whole_row_bytes(const ts_layers *layers, const ts_walk *walk, const ts_stream *stream,
                              const ts_row *row) {
  const int nodes = stream->interior_only ? walk->length : ts_walk_row_nodes(walk, row->j, row->k);
  return stream->doubles * layers->value_bytes * nodes;
}

// Whole cache lines move. The gap to the next row moves too, as far as it shares lines with them.
static double row_bytes(const ts_layers *layers, const ts_walk *walk, const ts_stream *stream,
                        const ts_row *row) {
  const int node = stream->doubles * (int)layers->value_bytes;
  const int used = walk->length + row->last - row->first;
  const int alignment = ts_lowest_bit(node | TS_CACHE_LINE);
  return fmin(whole_row_bytes(layers, walk, stream, row),
              (double)used * node + TS_CACHE_LINE - alignment);
}

static double far_share(ts_far_reuse far, double distance) {
  return distance >= far.to     ? 1
         : distance <= far.from ? 0
                                : (distance - far.from) / (far.to - far.from);
}

static void load_row(ts_layers *layers, const ts_walk *walk, const struct ts_row_use *use,
                     double bytes, ts_transfers *transfers) {
  const double kept = use->line ? fmin(bytes, use->bytes) : 0;
  const double distance = use->line ? touched_since(layers, use->line) : 0;
  const double from_earlier_plane = use->plane < walk->k && use != layers->plane_data ? kept : 0;
  layers->longest_reuse = fmax(layers->longest_reuse, distance);
  layers->reused += from_earlier_plane;
  double missed = 1;
  for (ts_storage cache = 0; cache < TS_MEMORY; cache++) {
    const double reaching = missed;
    missed = fmin(missed, ts_miss_share(&layers->caches, cache, distance));
    if (cache == TS_L3)
      transfers->far += (reaching - missed) * kept * far_share(layers->caches.far_reuse, distance);
    transfers->load[cache + 1] += layers->cold[cache] * (bytes - kept) + missed * kept;
    layers->lost[cache] += missed * from_earlier_plane;
  }
}

// They count with the first stream.
static double plane_bytes(const ts_layers *layers, const ts_walk *walk) {
  return walk->starts_plane ? layers->description->plane_doubles * layers->value_bytes : 0;
}

static void touch_row(ts_layers *layers, const ts_walk *walk, struct ts_row_use *use,
                      double bytes) {
  if (use->line)
    add_touched(layers, use->line, -use->bytes);
  *use = (struct ts_row_use){layers->line, walk->k, fmaxf(use->bytes, (float)bytes)};
  add_touched(layers, layers->line, use->bytes);
}

static ts_transfers transfers_of(ts_layers *layers, const ts_walk *walk, int s) {
  const ts_stream *stream = &layers->description->streams[s];
  ts_transfers transfers = {0};
  for (const ts_row *row = stream->rows; row < stream->rows + stream->row_count; row++) {
    const struct ts_row_use *use = use_of(layers, walk, s, row);
    if (!use)
      continue;
    const double bytes = row_bytes(layers, walk, stream, row);
    load_row(layers, walk, use, bytes, &transfers);
    if (!use->line)
      transfers.gaps += layers->cold[TS_L3] * (whole_row_bytes(layers, walk, stream, row) - bytes);
  }
  if (s == 0 && plane_bytes(layers, walk) > 0)
    load_row(layers, walk, layers->plane_data, plane_bytes(layers, walk), &transfers);
  const double written = stream->written ? row_bytes(layers, walk, stream, &(ts_row){0}) : 0;
  const double stated = stream->doubles * layers->value_bytes * walk->length;
  for (ts_storage level = TS_L2; level < TS_STORAGE_LEVELS; level++) {
    transfers.load[level] += level <= stream->from ? stated : 0;
    transfers.store[level] =
        layers->cold[level - 1] * written + (level <= stream->evicted_to ? stated : 0);
  }
  ts_route_transfers(layers->caches, &transfers);
  return transfers;
}

// Between two planes lie rows of the surface.
static int skipped_nodes(const ts_walk *walk) {
  return walk->n ? walk->n - walk->k : 2 * walk->box.halo[1] * walk->box.nodes[0];
}

void ts_layers_visit(ts_layers *layers, const ts_walk *walk, ts_transfers *streams) {
  const ts_description *description = layers->description;
  bool streams_rows = false;
  for (int s = 0; s < description->stream_count; s++) {
    streams[s] = transfers_of(layers, walk, s);
    streams_rows |= description->streams[s].row_count && !description->streams[s].interior_only;
  }
  layers->line++;
  layers->jump = walk->starts_plane && streams_rows
                     ? layers->value_bytes * skipped_nodes(walk) * layers->cold[TS_L3]
                     : 0;
  for (int s = 0; s < description->stream_count; s++) {
    const ts_stream *stream = &description->streams[s];
    for (const ts_row *row = stream->rows; row < stream->rows + stream->row_count; row++) {
      struct ts_row_use *use = use_of(layers, walk, s, row);
      if (use)
        touch_row(layers, walk, use, row_bytes(layers, walk, stream, row));
    }
  }
  if (plane_bytes(layers, walk) > 0)
    touch_row(layers, walk, layers->plane_data, plane_bytes(layers, walk));
}
