// Adds up the cells' shares on vertices, edges or faces, over all ranks.
//
// Every rank with a cell at a primitive gets the same sum to the last bit and acts on it itself, so
// one message to each neighbour is all that a phase needs.
#pragma once

#include "full_solver/parallel/sides.h"
#include "full_solver/parallel/world.h"
#include "full_solver/support/profile.h"

// The messages about the primitives of one dimension.
typedef struct {
  double *send, *receive, *own;
  MPI_Request *requests;
} ts_mailbox;

// The faces' messages that have left early; see ts_send_faces_early.
typedef struct {
  const ts_surface *of; // whose faces they are, or NULL
  bool arrived;
  int32_t cells_done;
  ts_mailbox rims;
} ts_early_faces;

typedef struct {
  ts_world world;
  ts_profile *profile;
  ts_interface interfaces[TS_PART_DIMENSIONS];
  ts_mailbox mailboxes[TS_PART_DIMENSIONS];
  ts_early_faces *early;
  double *sum; // of one primitive
} ts_exchange;

// For levels of up to n intervals. The caller has filled in the world, profile and interfaces.
ts_status ts_exchange_allocate(ts_arena *arena, int n, ts_exchange *exchange, ts_error *error);

// `values` are in the primitive's own order: along the edge from its lower to its higher global
// vertex, and line by line from the face's two lowest.
typedef void ts_primitive_action(int dimension, int32_t primitive, double *values, void *context);

typedef struct {
  ts_primitive_action *action;
  void *context;
  bool write_back; // what the action leaves goes to the traces of all cells there
  // If set, it is called for each of the interface's sides before its share is taken. Of a face it
  // may change only the rim.
  void (*amend)(int32_t side, void *context);
  // If set, it does all of the above for each primitive that no other rank has.
  void (*shortcut)(int32_t primitive, void *context);
} ts_visit;

// Collective. Calls the action with each primitive's sum.
void ts_visit_sums(const ts_exchange *exchange, ts_traces traces, int dimension, ts_visit visit);

// Lets large faces travel while other cells are worked on. Each call says that the traces of the
// first `cells_done` cells are complete. If one rank calls it, all must, last with all their cells,
// and the next visit to the faces then has only their rims left to send. So has the one after a
// visit that changes nothing.
void ts_send_faces_early(const ts_exchange *exchange, ts_traces traces, int32_t cells_done);

// Most MPI libraries move a long message only while they are being called.
void ts_keep_faces_moving(const ts_exchange *exchange);

// Collective. Replaces the shares by their sums, in all dimensions with one round of messages.
// Parts that the exchange leaves out keep their shares.
void ts_sum_traces(const ts_exchange *exchange, ts_traces traces);

// Whether this rank is the lowest at a primitive.
bool ts_owns_primitive(const ts_exchange *exchange, int dimension, int32_t primitive);
