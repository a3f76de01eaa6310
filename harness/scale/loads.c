#include "harness/scale/loads.h"

#include "full_solver/parallel/interface.h"
#include "full_solver/support/settings.h"

// The share of the lanes up to the end of the block that holds this cell.
static double share_up_to(const ts_rank_load *rank, int32_t cell) {
  double all = 0, done = 0;
  for (int w = TS_BLOCK_WIDTHS - 1; w >= 0; w--)
    for (int lane = 0; lane < rank->lanes[w]; lane += 1 << w) {
      done += all <= cell ? 1 << w : 0;
      all += 1 << w;
    }
  return done / all;
}

static ts_status summarise(ts_arena *arena, const ts_interface *interface, int dimension,
                           ts_rank_load *rank, ts_error *error) {
  ts_message *messages;
  TS_NEW(arena, messages, interface->neighbour_count, error);
  for (int m = 0; m < interface->neighbour_count; m++)
    messages[m] =
        (ts_message){interface->neighbours[m].rank, interface->neighbours[m].count,
                     dimension == 2 ? share_up_to(rank, interface->neighbours[m].last_cell) : 1};
  const int shared_sides = interface->first_side[interface->shared_count];
  rank->interfaces[dimension] =
      (ts_interface_load){.private_primitives = interface->count - interface->shared_count,
                          .private_sides = interface->first_side[interface->count] - shared_sides,
                          .shared_primitives = interface->shared_count,
                          .shared_sides = shared_sides,
                          .message_count = interface->neighbour_count,
                          .messages = messages};
  return TS_OK;
}

static ts_status load_of(ts_arena *arena, const ts_mesh *mesh, const ts_partition *partition,
                         int rank, const ts_settings *settings, ts_rank_load *load,
                         ts_error *error) {
  for (int64_t left = partition->first[rank + 1] - partition->first[rank]; left > 0;) {
    const int width = ts_block_width(settings, left);
    load->lanes[__builtin_ctz((unsigned)width)] += width;
    left -= width;
  }
  ts_arena scratch = {0};
  ts_status status = TS_OK;
  for (int d = 0; d < TS_PART_DIMENSIONS && status == TS_OK; d++) {
    ts_interface interface;
    status = ts_interface_create(&scratch, mesh, partition, rank,
                                 partition->cells + partition->first[rank], d, &interface, error);
    if (status == TS_OK)
      status = summarise(arena, &interface, d, load, error);
  }
  ts_arena_release(&scratch);
  return status;
}

ts_status ts_rank_loads(ts_arena *arena, const ts_mesh *mesh, int ranks, int ranks_per_node,
                        ts_isa isa, bool batched, ts_rank_load **loads, ts_error *error) {
  twoscale_options options = twoscale_default_options();
  options.isa = ts_isa_name(isa);
  options.kernel = batched ? NULL : "incremental";
  ts_settings settings;
  ts_partition partition;
  TS_TRY(ts_settings_create(&options, &settings, error));
  TS_TRY(ts_partition_create(arena, mesh, ranks, ranks_per_node, &partition, error));
  TS_NEW(arena, *loads, ranks, error);
  for (int rank = 0; rank < ranks; rank++)
    TS_TRY(load_of(arena, mesh, &partition, rank, &settings, &(*loads)[rank], error));
  return TS_OK;
}
