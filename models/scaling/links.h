// Long messages that leave at different times. A node's link works them off as they come, each way,
// and a message is taken to arrive only once both its links have nothing left.
#pragma once

#include "base/arena.h"
#include "models/scaling/network.h"

typedef struct {
  const ts_network *network;
  int ranks, nodes, count;
  struct ts_long_message *messages;
  double (*free_at)[2];     // by node, outwards and inwards
  double *near_done, *done; // by rank: when its messages within the node have arrived, and all
} ts_links;

ts_status ts_links_create(ts_arena *arena, const ts_network *network, int ranks, int most_messages,
                          ts_links *links, ts_error *error);

// These are called in turn: the second for each message, and the fourth any number of times.
void ts_links_clear(ts_links *links);
void ts_links_send(ts_links *links, int from, int to, double time, double bytes);
void ts_links_settle(ts_links *links);
// Other messages, which delay the long ones if the link is still busy at that time.
void ts_links_add_traffic(ts_links *links, int node, double time, double bytes);
void ts_links_finish(ts_links *links);
