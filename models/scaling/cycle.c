#include "models/scaling/cycle.h"

#include "models/scaling/links.h"

#include <math.h>

typedef struct {
  double clock, busy, messages, bytes;
  double sent;                    // when the messages of the current exchange left
  double pass_start, pass_length; // of its last pass over its blocks
} rank_state;

typedef struct {
  const ts_cycle_model *model;
  rank_state *ranks;
  double *link_bytes; // by node, in the current exchange
  ts_links early;     // the faces that left during the last pass
} timeline;

// However few its nodes, a visit to a primitive starts a loop and a cache line.
static double visit_length(double nodes) {
  return nodes > 0 ? nodes + 8 : 0;
}

static double shares_of(const ts_interface_load *interface) {
  double shares = 0;
  for (int m = 0; m < interface->message_count; m++)
    shares += interface->messages[m].primitives;
  return shares;
}

double ts_primitive_visits(const ts_rank_load *load, int n) {
  double visits = 0;
  for (int d = 0; d < TS_PART_DIMENSIONS; d++) {
    const ts_interface_load *i = &load->interfaces[d];
    visits += visit_length((double)ts_part_nodes(d, n)) *
              (i->private_primitives + i->private_sides + i->shared_primitives + i->shared_sides +
               shares_of(i));
  }
  return visits;
}

// Of all a rank's lanes. Primitives know no blocks, so their rate is taken from the widest.
static ts_level_rates rates_of(const ts_cycle_model *model, int rank, int level) {
  ts_level_rates sum = {0};
  for (int w = 0; w < TS_BLOCK_WIDTHS; w++) {
    const ts_level_rates *rates = &model->rates[w][level + 2];
    const int lanes = model->loads[rank].lanes[w];
    sum.interior += lanes * rates->interior;
    sum.surface += lanes * rates->surface;
    sum.transfers += lanes * rates->transfers;
    sum.visit = lanes ? rates->visit : sum.visit;
  }
  return sum;
}

double ts_cell_seconds(const ts_cycle_model *model) {
  double most = 0;
  for (int rank = 0; rank < model->ranks; rank++) {
    double seconds = 0;
    for (int level = -1; level <= model->level; level++) {
      const ts_level_rates rates = rates_of(model, rank, level);
      seconds += 2 * model->sweeps * (rates.interior + rates.surface) + rates.transfers;
    }
    most = fmax(most, seconds);
  }
  return most;
}

static void compute(rank_state *rank, double seconds) {
  rank->clock += seconds;
  rank->busy += seconds;
}

// Half of the work on the shared primitives comes before their messages, and half after.
static double half_shared_visits(const ts_interface_load *interface) {
  return (interface->shared_primitives + interface->shared_sides + shares_of(interface)) / 2;
}

static double message_bytes(const ts_message *message, double nodes) {
  return sizeof(double) * nodes * message->primitives;
}

static double sending_work(const timeline *t, int r, int level, int dimension) {
  return rates_of(t->model, r, level).visit *
         visit_length((double)ts_part_nodes(dimension, ts_intervals(level))) *
         half_shared_visits(&t->model->loads[r].interfaces[dimension]);
}

static void count_messages(timeline *t, int r, int dimension, double nodes) {
  const ts_interface_load *interface = &t->model->loads[r].interfaces[dimension];
  rank_state *rank = &t->ranks[r];
  rank->clock += interface->message_count * t->model->network.send_seconds;
  rank->messages += interface->message_count;
  for (int m = 0; m < interface->message_count; m++)
    rank->bytes += message_bytes(&interface->messages[m], nodes);
}

// The faces leave as the blocks of the last pass were done.
static void send_faces_early(timeline *t, int level) {
  const double nodes = (double)ts_part_nodes(2, ts_intervals(level));
  ts_links_clear(&t->early);
  for (int r = 0; r < t->model->ranks; r++) {
    const ts_interface_load *faces = &t->model->loads[r].interfaces[2];
    rank_state *rank = &t->ranks[r];
    const double packing = sending_work(t, r, level, 2);
    compute(rank, packing);
    count_messages(t, r, 2, nodes);
    for (const ts_message *m = faces->messages; m < faces->messages + faces->message_count; m++)
      ts_links_send(&t->early, r, m->rank,
                    rank->pass_start + m->ready * (rank->pass_length + packing),
                    message_bytes(m, nodes));
  }
  ts_links_settle(&t->early);
}

// Of each primitive, so many nodes are sent.
static void send_all(timeline *t, int level, int dimension, double nodes, bool packed) {
  const ts_network *network = &t->model->network;
  const double length = visit_length((double)ts_part_nodes(dimension, ts_intervals(level)));
  for (int r = 0; r < t->model->ranks; r++) {
    const ts_interface_load *interface = &t->model->loads[r].interfaces[dimension];
    const int node = r / network->ranks_per_node;
    rank_state *rank = &t->ranks[r];
    compute(rank, packed ? 0 : sending_work(t, r, level, dimension));
    count_messages(t, r, dimension, nodes);
    rank->sent = rank->clock;
    compute(rank, rates_of(t->model, r, level).visit * length *
                      (interface->private_primitives + interface->private_sides));
    if (r % network->ranks_per_node == 0)
      t->link_bytes[node] = 0;
    for (int m = 0; m < interface->message_count; m++)
      if (interface->messages[m].rank / network->ranks_per_node != node)
        t->link_bytes[node] += message_bytes(&interface->messages[m], nodes);
  }
}

// All messages of an exchange cross a node's link at once, so each takes as long as all together.
static double transfer_seconds(const timeline *t, int from, int to, double bytes) {
  const ts_network *network = &t->model->network;
  const int a = from / network->ranks_per_node, b = to / network->ranks_per_node;
  return a == b ? network->local_latency + bytes / network->local_bandwidth
                : network->latency + fmax(t->link_bytes[a], t->link_bytes[b]) / network->bandwidth;
}

// Waits for the messages from this node, or for all. Returns their share of the primitives.
static double wait_for(timeline *t, int r, int dimension, double nodes, bool only_near) {
  const ts_interface_load *interface = &t->model->loads[r].interfaces[dimension];
  const int size = t->model->network.ranks_per_node;
  rank_state *rank = &t->ranks[r];
  double primitives = 0;
  for (const ts_message *m = interface->messages;
       m < interface->messages + interface->message_count; m++) {
    if (only_near && m->rank / size != r / size)
      continue;
    const double start = fmax(rank->sent, t->ranks[m->rank].sent);
    rank->clock =
        fmax(rank->clock, start + transfer_seconds(t, m->rank, r, message_bytes(m, nodes)));
    primitives += m->primitives;
  }
  return primitives / fmax(shares_of(interface), 1);
}

static void receive_all(timeline *t, int level, int dimension, double nodes, bool with_early) {
  for (int r = 0; r < t->model->ranks; r++) {
    rank_state *rank = &t->ranks[r];
    const double work = sending_work(t, r, level, dimension);
    double near = 0;
    if (with_early) {
      near = wait_for(t, r, dimension, nodes, true);
      rank->clock = fmax(rank->clock, t->early.near_done[r]);
      compute(rank, near * work);
      rank->clock = fmax(rank->clock, t->early.done[r]);
    }
    wait_for(t, r, dimension, nodes, false);
    compute(rank, (1 - near) * work);
  }
}

// After a norm, the faces have arrived already; only their packing counts as the cycle's.
static void relax_primitives(timeline *t, int level, bool after_norm) {
  const int n = ts_intervals(level);
  const bool early = ts_faces_leave_early(n);
  if (early)
    send_faces_early(t, level);
  if (after_norm)
    ts_links_clear(&t->early);
  for (int dimension = 0; dimension < TS_PART_DIMENSIONS; dimension++) {
    const bool rims = early && dimension == 2;
    const double nodes = (double)(rims ? ts_face_rim_nodes(n) : ts_part_nodes(dimension, n));
    if (nodes == 0)
      continue;
    send_all(t, level, dimension, nodes, rims);
    for (int node = 0; early && node < t->early.nodes; node++)
      ts_links_add_traffic(&t->early, node, t->ranks[node * t->model->network.ranks_per_node].sent,
                           t->link_bytes[node]);
    if (rims)
      ts_links_finish(&t->early);
    receive_all(t, level, dimension, nodes, rims);
  }
}

// Each of the weights says how much of that kind of work the pass has.
static void run_pass(timeline *t, int level, ts_level_rates weights) {
  for (int r = 0; r < t->model->ranks; r++) {
    const ts_level_rates rates = rates_of(t->model, r, level);
    rank_state *rank = &t->ranks[r];
    rank->pass_start = rank->clock;
    rank->pass_length = weights.interior * rates.interior + weights.surface * rates.surface +
                        weights.transfers * rates.transfers;
    compute(rank, rank->pass_length);
  }
}

// The prolongation is taken as a quarter of the transfers, and the residual as the rest.
static void smooth(timeline *t, int level, bool upwards) {
  const int sweeps = t->model->sweeps;
  run_pass(t, level, (ts_level_rates){.surface = upwards, .transfers = upwards ? 0.25 : 0});
  for (int sweep = 0; sweep < sweeps; sweep++) {
    relax_primitives(t, level, sweep == 0 && !upwards && level == t->model->level);
    const bool last = sweep == sweeps - 1;
    run_pass(t, level, (ts_level_rates){1, !(last && upwards), last && !upwards ? 0.75 : 0, 0});
  }
}

static double latest_clock(const timeline *t) {
  double latest = 0;
  for (int r = 0; r < t->model->ranks; r++)
    latest = fmax(latest, t->ranks[r].clock);
  return latest;
}

static double solve_coarse(timeline *t) {
  const ts_cycle_model *model = t->model;
  if (model->coarse.unknowns == 0)
    return 0;
  int neighbours = 0;
  for (int r = 0; r < model->ranks; r++)
    neighbours = (int)fmax(neighbours, model->loads[r].interfaces[0].message_count);
  const double seconds =
      ts_coarse_seconds(&model->coarse, &model->network, model->ranks, neighbours);
  const double end = latest_clock(t) + seconds;
  for (int r = 0; r < model->ranks; r++)
    t->ranks[r].clock = end;
  return seconds;
}

static ts_status follow(ts_arena *arena, const ts_cycle_model *model,
                        ts_cycle_prediction *prediction, ts_error *error) {
  timeline t = {.model = model};
  TS_NEW(arena, t.ranks, model->ranks, error);
  TS_NEW(arena, t.link_bytes, model->ranks, error);
  int messages = 0;
  for (int r = 0; r < model->ranks; r++)
    messages += model->loads[r].interfaces[2].message_count;
  TS_TRY(ts_links_create(arena, &model->network, model->ranks, messages, &t.early, error));
  for (int level = model->level; level > -2; level--)
    smooth(&t, level, false);
  *prediction = (ts_cycle_prediction){.coarse_seconds = solve_coarse(&t)};
  for (int level = -1; level <= model->level; level++)
    smooth(&t, level, true);
  prediction->seconds = latest_clock(&t);
  for (int r = 0; r < model->ranks; r++) {
    prediction->compute_seconds = fmax(prediction->compute_seconds, t.ranks[r].busy);
    prediction->messages = fmax(prediction->messages, t.ranks[r].messages);
    prediction->bytes = fmax(prediction->bytes, t.ranks[r].bytes);
  }
  return TS_OK;
}

ts_status ts_predict_cycle(const ts_cycle_model *model, ts_cycle_prediction *prediction,
                           ts_error *error) {
  ts_arena arena = {0};
  const ts_status status = follow(&arena, model, prediction, error);
  ts_arena_release(&arena);
  return status;
}
