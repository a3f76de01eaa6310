#include "models/scaling/links.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { OUT, IN };

typedef struct ts_long_message {
  int from, to;
  double time, bytes;
} message;

ts_status ts_links_create(ts_arena *arena, const ts_network *network, int ranks, int most_messages,
                          ts_links *links, ts_error *error) {
  *links = (ts_links){network, ranks,
                      .nodes = (ranks + network->ranks_per_node - 1) / network->ranks_per_node};
  TS_NEW(arena, links->messages, most_messages, error);
  TS_NEW(arena, links->free_at, links->nodes, error);
  TS_NEW(arena, links->near_done, ranks, error);
  TS_NEW(arena, links->done, ranks, error);
  return TS_OK;
}

void ts_links_clear(ts_links *links) {
  links->count = 0;
  memset(links->free_at, 0, (size_t)links->nodes * sizeof *links->free_at);
  memset(links->near_done, 0, (size_t)links->ranks * sizeof *links->done);
  memset(links->done, 0, (size_t)links->ranks * sizeof *links->done);
}

void ts_links_send(ts_links *links, int from, int to, double time, double bytes) {
  links->messages[links->count++] = (message){from, to, time, bytes};
}

static int by_time(const void *left, const void *right) {
  const message *a = left, *b = right;
  return (a->time > b->time) - (a->time < b->time);
}

static double *link_of(const ts_links *links, int rank) {
  return links->free_at[rank / links->network->ranks_per_node];
}

void ts_links_settle(ts_links *links) {
  qsort(links->messages, (size_t)links->count, sizeof *links->messages, by_time);
  for (const message *m = links->messages; m < links->messages + links->count; m++) {
    double *from = link_of(links, m->from), *to = link_of(links, m->to);
    if (from == to)
      continue;
    from[OUT] = fmax(from[OUT], m->time) + m->bytes / links->network->bandwidth;
    to[IN] = fmax(to[IN], m->time) + m->bytes / links->network->bandwidth;
  }
}

void ts_links_add_traffic(ts_links *links, int node, double time, double bytes) {
  for (int way = OUT; way <= IN; way++)
    if (links->free_at[node][way] > time)
      links->free_at[node][way] += bytes / links->network->bandwidth;
}

void ts_links_finish(ts_links *links) {
  const ts_network *network = links->network;
  for (const message *m = links->messages; m < links->messages + links->count; m++) {
    const double *from = link_of(links, m->from), *to = link_of(links, m->to);
    const double arrival =
        from == to ? m->time + network->local_latency + m->bytes / network->local_bandwidth
                   : fmax(from[OUT], to[IN]) + network->latency;
    if (from == to)
      links->near_done[m->to] = fmax(links->near_done[m->to], arrival);
    links->done[m->from] = fmax(links->done[m->from], arrival);
    links->done[m->to] = fmax(links->done[m->to], arrival);
  }
}
