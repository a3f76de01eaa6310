// Times the computation within a V-cycle, in place of SMPI.
//
// SMPI times from each MPI call to the next, and runs other ranks in between. On coarse levels
// those pieces take microseconds, so it would mostly time its own cache misses and this machine's
// interruptions, and every exchange would wait for the unluckiest rank. Here a rank runs from one
// wait to the next without a pause. Its messages are then posted at the simulated times when it
// asked for them, and each stretch costs the least that it has taken in any cycle so far.
//
// The linker sends the solver's calls of NAME to __wrap_NAME.
#include "full_solver/multigrid/multigrid.h"

#include <math.h>
#include <stdlib.h>
#include <time.h>

#undef clock_gettime // the host's clock, not the simulated one

// From smpi.h, so that the static checks need no SimGrid.
void smpi_execute(double duration);
void smpi_bench_begin(void);

enum { CACHED_BYTES_AN_ARRAY = 16 << 10 };

typedef struct {
  void *receive;
  const void *send;
  int count, peer, tag;
  MPI_Datatype type;
  MPI_Comm comm;
  MPI_Request *request;
  double seconds; // from the start of the stretch, for the first of some sends; else 0
} message;

typedef struct {
  double *least; // by stretch of the cycle
  int known, next;
  // Kept between cycles, since a malloc would charge the rank for tidying what SimGrid has freed.
  message *messages;
  int message_room;
} history;

typedef struct {
  const ts_arena *memory;
  history *history;
  double start, paused; // of the stretch and of a norm within it, on the host's clock
  bool sending;
  int message_count;
} cycle_state;

// The rank that is running, while it is within a cycle. All ranks share this process.
static cycle_state *running;
static history *histories;

static double host_seconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static void *resized(void *block, int count, size_t size) {
  void *larger = realloc(block, (size_t)count * size);
  if (!larger)
    abort();
  return larger;
}

static double least_for_next_stretch(history *h, double seconds) {
  if (h->next == h->known) {
    h->least = resized(h->least, ++h->known, sizeof *h->least);
    h->least[h->next] = seconds;
  }
  h->least[h->next] = fmin(h->least[h->next], seconds);
  return h->least[h->next++];
}

// Other ranks run from here on. Where SMPI's own timer is on, it must not charge this again.
static void charge(double seconds) {
  smpi_execute(seconds);
  smpi_bench_begin();
}

// A core of its own would have kept the rank's tables and coarse levels in its cache.
static void resume(cycle_state *state) {
  ts_arena_touch(state->memory, CACHED_BYTES_AN_ARRAY);
  running = state;
  state->message_count = 0;
  state->sending = false;
  state->start = host_seconds();
}

static int defer(message m) {
  if (m.send && !running->sending)
    m.seconds = host_seconds() - running->start;
  running->sending = m.send != NULL;
  history *h = running->history;
  if (running->message_count == h->message_room)
    h->messages = resized(h->messages, h->message_room += 64, sizeof *h->messages);
  h->messages[running->message_count++] = m;
  return MPI_SUCCESS;
}

// Lets the stretch pass in simulated time, and posts its messages on the way.
static void end_stretch(cycle_state *state) {
  const double length = host_seconds() - state->start;
  double charged = 0;
  running = NULL;
  for (int i = 0; i < state->message_count; i++) {
    const message *m = &state->history->messages[i];
    if (m->seconds > 0) {
      charge(least_for_next_stretch(state->history, m->seconds - charged));
      charged = m->seconds;
    }
    if (m->send)
      PMPI_Isend(m->send, m->count, m->type, m->peer, m->tag, m->comm, m->request);
    else
      PMPI_Irecv(m->receive, m->count, m->type, m->peer, m->tag, m->comm, m->request);
  }
  charge(least_for_next_stretch(state->history, length - charged));
}

// NOLINTBEGIN(bugprone-reserved-identifier)
double __real_ts_v_cycle_between_norms(const ts_multigrid *multigrid, ts_cycle cycle);
void __real_ts_enter_phase(ts_profile *profile, ts_phase phase, int level);

double __wrap_ts_v_cycle_between_norms(const ts_multigrid *multigrid, ts_cycle cycle) {
  const ts_subdomain *own = multigrid->own;
  // --profile reads the simulated clock all the time, which only SMPI's own timing can serve.
  if (!histories)
    histories = calloc((size_t)own->world.size, sizeof *histories);
  if (!histories || own->profile.observer.time_phases)
    return __real_ts_v_cycle_between_norms(multigrid, cycle);
  cycle_state state = {.memory = &own->arena, .history = &histories[own->world.rank]};
  state.history->next = 0;
  resume(&state);
  const double squares = __real_ts_v_cycle_between_norms(multigrid, cycle);
  end_stretch(&state);
  return squares;
}

// A cycle's time leaves its norm out.
void __wrap_ts_enter_phase(ts_profile *profile, ts_phase phase, int level) {
  if (!running) {
    __real_ts_enter_phase(profile, phase, level);
    return;
  }
  if (running->paused > 0)
    running->start += host_seconds() - running->paused;
  running->paused = phase == TS_PHASE_NORM ? host_seconds() : 0;
  running->sending = false;
}

// The simulated network needs no calls to keep moving.
int __wrap_MPI_Testall(int count, MPI_Request *requests, int *done, MPI_Status *statuses) {
  *done = 0;
  return running ? MPI_SUCCESS : PMPI_Testall(count, requests, done, statuses);
}

int __wrap_MPI_Irecv(void *buffer, int count, MPI_Datatype type, int peer, int tag, MPI_Comm comm,
                     MPI_Request *request) {
  return running ? defer((message){buffer, NULL, count, peer, tag, type, comm, request, 0})
                 : PMPI_Irecv(buffer, count, type, peer, tag, comm, request);
}

int __wrap_MPI_Isend(const void *buffer, int count, MPI_Datatype type, int peer, int tag,
                     MPI_Comm comm, MPI_Request *request) {
  return running ? defer((message){NULL, buffer, count, peer, tag, type, comm, request, 0})
                 : PMPI_Isend(buffer, count, type, peer, tag, comm, request);
}

int __wrap_MPI_Waitall(int count, MPI_Request *requests, MPI_Status *statuses) {
  cycle_state *state = running;
  if (state)
    end_stretch(state);
  const int code = PMPI_Waitall(count, requests, statuses);
  if (state)
    resume(state);
  return code;
}

int __wrap_MPI_Allreduce(const void *send, void *receive, int count, MPI_Datatype type, MPI_Op op,
                         MPI_Comm comm) {
  cycle_state *state = running;
  if (state)
    end_stretch(state);
  const int code = PMPI_Allreduce(send, receive, count, type, op, comm);
  if (state)
    resume(state);
  return code;
}
// NOLINTEND(bugprone-reserved-identifier)
