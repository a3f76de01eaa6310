#include "full_solver/parallel/exchange.h"

#include <limits.h>
#include <string.h>

enum { RIM_TAG = TS_PART_DIMENSIONS }; // the others are the dimensions

static ts_status allocate_mailbox(ts_arena *arena, const ts_interface *interface, ptrdiff_t nodes,
                                  ts_mailbox *mailbox, ts_error *error) {
  const ptrdiff_t values = interface->first_share[interface->count] * nodes;
  if (values > INT_MAX)
    return TS_FAIL(error, TS_BAD_INPUT, "a rank would send more values than MPI can count");
  TS_NEW(arena, mailbox->send, values, error);
  TS_NEW(arena, mailbox->receive, values, error);
  TS_NEW(arena, mailbox->own, interface->shared_count * nodes, error);
  TS_NEW(arena, mailbox->requests, 2 * interface->neighbour_count, error);
  return TS_OK;
}

ts_status ts_exchange_allocate(ts_arena *arena, int n, ts_exchange *exchange, ts_error *error) {
  for (int dimension = 0; dimension < TS_PART_DIMENSIONS; dimension++)
    TS_TRY(allocate_mailbox(arena, &exchange->interfaces[dimension], ts_part_nodes(dimension, n),
                            &exchange->mailboxes[dimension], error));
  TS_NEW(arena, exchange->sum, ts_triangle_nodes(n), error);
  TS_NEW(arena, exchange->early, 1, error);
  return allocate_mailbox(arena, &exchange->interfaces[2], ts_face_rim_nodes(n),
                          &exchange->early->rims, error);
}

// One round of messages, about the primitives of one dimension or the faces' rims.
typedef struct {
  const ts_exchange *exchange;
  const ts_interface *interface;
  const ts_mailbox *mailbox;
  ts_sides sides;
  int tag;
  ptrdiff_t nodes; // that are sent of a primitive
} phase;

static phase phase_of(const ts_exchange *exchange, ts_traces traces, int dimension) {
  const ts_interface *interface = &exchange->interfaces[dimension];
  const ptrdiff_t nodes = ts_part_nodes(dimension, traces.surface->n);
  return (phase){
      exchange,  interface, &exchange->mailboxes[dimension], {interface, traces, dimension, nodes},
      dimension, nodes};
}

static phase rims_of(phase faces) {
  faces.mailbox = &faces.exchange->early->rims;
  faces.tag = RIM_TAG;
  faces.nodes = ts_face_rim_nodes(faces.sides.traces.surface->n);
  return faces;
}

// Sweeps count messages as a phase of their own; other work counts them as its own.
static ts_phase enter_talking(const phase *p) {
  ts_profile *profile = p->exchange->profile;
  const ts_phase working = profile->phase;
  if (working == TS_PHASE_PRIMITIVES)
    ts_enter_phase(profile, TS_PHASE_EXCHANGE, profile->level);
  return working;
}

static void leave_talking(const phase *p, ts_phase working) {
  ts_enter_phase(p->exchange->profile, working, p->exchange->profile->level);
}

static void post_receives(const phase *p) {
  const int count = p->interface->neighbour_count;
  for (int r = 0; r < count; r++) {
    const ts_neighbour_rank *other = &p->interface->neighbours[r];
    MPI_Irecv(p->mailbox->receive + other->first * p->nodes, (int)(other->count * p->nodes),
              MPI_DOUBLE, other->rank, p->tag, p->exchange->world.comm, &p->mailbox->requests[r]);
    p->mailbox->requests[count + r] = MPI_REQUEST_NULL;
  }
}

static void post_send(const phase *p, int neighbour) {
  const ts_neighbour_rank *other = &p->interface->neighbours[neighbour];
  MPI_Isend(p->mailbox->send + other->first * p->nodes, (int)(other->count * p->nodes), MPI_DOUBLE,
            other->rank, p->tag, p->exchange->world.comm,
            &p->mailbox->requests[p->interface->neighbour_count + neighbour]);
}

static void amend_sides(const phase *p, int32_t primitive, const ts_visit *visit) {
  const int32_t *first_side = p->interface->first_side + primitive;
  for (int32_t s = first_side[0]; visit->amend && s < first_side[1]; s++)
    visit->amend(s, visit->context);
}

static void pack_primitive(const phase *p, int32_t primitive) {
  const ts_interface *interface = p->interface;
  double *own = p->mailbox->own + primitive * p->nodes;
  if (p->tag == RIM_TAG) {
    ts_gather_rims(&p->sides, primitive, own);
  } else {
    ts_prefetch_sides(&p->sides, primitive);
    ts_gather_sides(&p->sides, primitive, own);
  }
  for (int32_t s = interface->first_share[primitive]; s < interface->first_share[primitive + 1];
       s++)
    memcpy(p->mailbox->send + interface->shares[s].position * p->nodes, own,
           (size_t)p->nodes * sizeof *own);
}

static void start_messages(const phase *p, const ts_visit *visit) {
  if (!p->interface->neighbour_count)
    return;
  const ts_phase working = enter_talking(p);
  if (p->tag == 2) // which takes the early faces' mailbox
    p->exchange->early->of = NULL;
  post_receives(p);
  for (int32_t primitive = 0; primitive < p->interface->shared_count; primitive++) {
    amend_sides(p, primitive, visit);
    pack_primitive(p, primitive);
  }
  for (int r = 0; r < p->interface->neighbour_count; r++)
    post_send(p, r);
  leave_talking(p, working);
}

static void wait_for(const phase *p, int first, int count) {
  if (!count)
    return;
  const ts_phase working = enter_talking(p);
  MPI_Waitall(count, p->mailbox->requests + first, MPI_STATUSES_IGNORE);
  leave_talking(p, working);
}

static void wait_for_messages(const phase *p) {
  wait_for(p, 0, 2 * p->interface->neighbour_count);
}

// A face has two cells, so one that is shared has one share.
void ts_send_faces_early(const ts_exchange *exchange, ts_traces traces, int32_t cells_done) {
  const phase p = phase_of(exchange, traces, 2);
  ts_early_faces *early = exchange->early;
  if (!ts_faces_leave_early(traces.surface->n) || !p.interface->neighbour_count)
    return;
  const ts_phase working = enter_talking(&p);
  if (!early->of || early->arrived) {
    *early = (ts_early_faces){traces.surface, .rims = early->rims};
    post_receives(&p);
  }
  for (int r = 0; r < p.interface->neighbour_count; r++) {
    const int32_t last_cell = p.interface->neighbours[r].last_cell;
    if (last_cell < early->cells_done || last_cell >= cells_done)
      continue;
    for (int32_t face = 0; face < p.interface->shared_count; face++)
      if (p.interface->shares[face].neighbour == r)
        pack_primitive(&p, face);
    post_send(&p, r);
  }
  early->cells_done = cells_done;
  leave_talking(&p, working);
}

void ts_keep_faces_moving(const ts_exchange *exchange) {
  int done;
  if (exchange->early->of && !exchange->early->arrived)
    MPI_Testall(2 * exchange->interfaces[2].neighbour_count, exchange->mailboxes[2].requests, &done,
                MPI_STATUSES_IGNORE);
}

static int rank_of_share(const ts_interface *interface, int32_t share) {
  return interface->neighbours[interface->shares[share].neighbour].rank;
}

static void add_values(ptrdiff_t count, const double *restrict values, double *restrict sum) {
  for (ptrdiff_t e = 0; e < count; e++)
    sum[e] += values[e];
}

// Rounding depends on the order, and the ranks' copies of a node must not drift apart.
static void sum_in_rank_order(const phase *p, int32_t primitive, double *sum) {
  const ts_interface *interface = p->interface;
  const ts_mailbox *mailbox = p->mailbox;
  const int32_t end = interface->first_share[primitive + 1];
  int32_t s = interface->first_share[primitive];
  memset(sum, 0, (size_t)p->nodes * sizeof *sum);
  for (; s < end && rank_of_share(interface, s) < p->exchange->world.rank; s++)
    add_values(p->nodes, mailbox->receive + interface->shares[s].position * p->nodes, sum);
  add_values(p->nodes, mailbox->own + primitive * p->nodes, sum);
  for (; s < end; s++)
    add_values(p->nodes, mailbox->receive + interface->shares[s].position * p->nodes, sum);
}

static void act(const phase *p, int32_t primitive, const ts_visit *visit) {
  if (visit->action)
    visit->action(p->sides.dimension, primitive, p->exchange->sum, visit->context);
  if (visit->write_back)
    ts_scatter_sides(&p->sides, primitive, p->exchange->sum);
}

static void visit_private(const phase *p, const ts_visit *visit) {
  for (int32_t primitive = p->interface->shared_count; primitive < p->interface->count;
       primitive++) {
    if (visit->shortcut) {
      visit->shortcut(primitive, visit->context);
      continue;
    }
    ts_prefetch_sides(&p->sides, primitive);
    amend_sides(p, primitive, visit);
    ts_gather_sides(&p->sides, primitive, p->exchange->sum);
    act(p, primitive, visit);
  }
}

static void visit_shared(const phase *p, const ts_visit *visit) {
  for (int32_t primitive = 0; primitive < p->interface->shared_count; primitive++) {
    ts_prefetch_sides(&p->sides, primitive);
    sum_in_rank_order(p, primitive, p->exchange->sum);
    act(p, primitive, visit);
  }
}

// The rims replace those that left early, so the sums are the same to the bit.
static void visit_early_face(const phase *faces, const phase *rims, int32_t face,
                             const ts_visit *visit) {
  const int32_t *place = faces->sides.traces.surface->face_rim;
  const ptrdiff_t position = faces->interface->shares[face].position;
  for (ptrdiff_t e = 0; visit->amend && e < rims->nodes; e++) {
    faces->mailbox->own[face * faces->nodes + place[e]] =
        rims->mailbox->own[face * rims->nodes + e];
    faces->mailbox->receive[position * faces->nodes + place[e]] =
        rims->mailbox->receive[position * rims->nodes + e];
  }
  sum_in_rank_order(faces, face, faces->exchange->sum);
  act(faces, face, visit);
}

// Each kind of face goes while the next is still on its way: first the private ones, then those
// with this node's ranks, and last those with other nodes'.
static void visit_early_faces(const phase *faces, const ts_visit *visit) {
  const ts_interface *interface = faces->interface;
  const ts_world world = faces->exchange->world;
  const phase rims = rims_of(*faces);
  if (visit->amend)
    start_messages(&rims, visit);
  visit_private(faces, visit);
  int first_near = 0, end_near = 0;
  for (int r = 0; r < interface->neighbour_count; r++) {
    const int node = interface->neighbours[r].rank / world.most_on_a_node;
    first_near += node < world.rank / world.most_on_a_node;
    end_near += node <= world.rank / world.most_on_a_node;
  }
  for (int near = 1; near >= 0; near--) {
    const int first = near ? first_near : 0;
    const int count = near ? end_near - first_near : 2 * interface->neighbour_count;
    wait_for(faces, first, count);
    wait_for(&rims, first, visit->amend ? count : 0);
    for (int32_t face = 0; face < interface->shared_count; face++) {
      const int r = interface->shares[face].neighbour;
      if ((r >= first_near && r < end_near) == near)
        visit_early_face(faces, &rims, face, visit);
    }
  }
  faces->exchange->early->arrived = true;
  if (visit->amend || visit->write_back)
    faces->exchange->early->of = NULL;
}

// The traces, and three copies of what is sent.
static void expect_visit(const phase *p, bool write_back) {
  const ts_interface *interface = p->interface;
  const double traces = (double)(interface->first_side[interface->count] * p->nodes) *
                        (double)ts_value_bytes(p->sides.traces.precision);
  ts_expect_bytes(p->exchange->profile, write_back ? 0 : traces, write_back ? traces : 0);
  if (!interface->neighbour_count)
    return;
  const ts_phase working = enter_talking(p);
  ts_expect_bytes(p->exchange->profile, 0,
                  3.0 * sizeof(double) *
                      (double)(interface->first_share[interface->count] * p->nodes));
  leave_talking(p, working);
}

// The private primitives go first, while the messages travel.
void ts_visit_sums(const ts_exchange *exchange, ts_traces traces, int dimension, ts_visit visit) {
  const phase p = phase_of(exchange, traces, dimension);
  if (p.nodes == 0)
    return;
  expect_visit(&p, visit.write_back);
  if (dimension == 2 && exchange->early->of == traces.surface) {
    visit_early_faces(&p, &visit);
    return;
  }
  start_messages(&p, &visit);
  visit_private(&p, &visit);
  wait_for_messages(&p);
  visit_shared(&p, &visit);
}

void ts_sum_traces(const ts_exchange *exchange, ts_traces traces) {
  const ts_visit replace = {.write_back = true};
  phase phases[TS_PART_DIMENSIONS];
  phase *end = phases;
  for (int dimension = 0; dimension < TS_PART_DIMENSIONS; dimension++)
    if (ts_part_nodes(dimension, traces.surface->n) > 0)
      *end++ = phase_of(exchange, traces, dimension);
  for (const phase *p = phases; p < end; p++)
    start_messages(p, &replace);
  for (const phase *p = phases; p < end; p++)
    visit_private(p, &replace);
  for (const phase *p = phases; p < end; p++) {
    expect_visit(p, true);
    wait_for_messages(p);
    visit_shared(p, &replace);
  }
}

bool ts_owns_primitive(const ts_exchange *exchange, int dimension, int32_t primitive) {
  const ts_interface *interface = &exchange->interfaces[dimension];
  return primitive >= interface->shared_count ||
         rank_of_share(interface, interface->first_share[primitive]) > exchange->world.rank;
}
