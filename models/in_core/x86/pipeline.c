#include "models/in_core/x86/pipeline.h"

#include <math.h>
#include <string.h>

enum { HORIZON = 1 << 13, REMEMBERED_WORDS = 1 << 12 };

// When a value is there: on this core, and on one where only dependencies count.
typedef struct {
  double real, ideal;
} moment;

typedef struct {
  int64_t cycle;
  int issued; // vector instructions that leave the scheduler
  float busy[TS_MAX_PORTS];
  uint8_t started[TS_MAX_PORTS];
} time_slot;

typedef struct {
  uint64_t address, bytes;
  moment ready;
  double retired;
} past_store;

typedef struct {
  int trips;
  bool taken;
} branch_history;

struct ts_pipeline {
  const ts_core *core;
  const ts_assembly *assembly;
  const ts_costs *costs;
  const ts_work *chain_owner;
  double dispatch, last_taken, retired, chain_start, chain_end;
  int64_t count, drained;
  int waiting;
  moment ready[TS_REGISTERS];
  bool holds_sum[TS_REGISTERS];
  int pending[TS_MAX_PORTS]; // instructions that wait for each port
  int64_t first_free[TS_MAX_PORTS], last_used[TS_MAX_PORTS];
  double retirements[TS_MAX_WINDOW];
  branch_history *branches;
  past_store stores[REMEMBERED_WORDS];
  time_slot slots[HORIZON];
};

// Unlike fmax, this compiles to one instruction.
static double later(double a, double b) {
  return a > b ? a : b;
}

static moment both(moment a, moment b) {
  return (moment){later(a.real, b.real), later(a.ideal, b.ideal)};
}

static moment after(moment start, double cycles) {
  return (moment){start.real + cycles, start.ideal + cycles};
}

ts_status ts_pipeline_create(ts_arena *arena, const ts_core *core, const ts_assembly *assembly,
                             const ts_costs *costs, ts_pipeline **pipeline, ts_error *error) {
  ts_pipeline *p;
  TS_NEW(arena, p, 1, error);
  TS_NEW(arena, p->branches, assembly->count, error);
  p->core = core;
  p->assembly = assembly;
  p->costs = costs;
  *pipeline = p;
  return TS_OK;
}

static time_slot *slot_at(ts_pipeline *p, int64_t cycle) {
  time_slot *slot = &p->slots[cycle % HORIZON];
  if (slot->cycle != cycle)
    *slot = (time_slot){.cycle = cycle};
  return slot;
}

static bool is_full(ts_pipeline *p, int64_t cycle, int port) {
  return slot_at(p, cycle)->busy[port] > 0.999F;
}

static int64_t first_gap(ts_pipeline *p, int port, int64_t cycle) {
  int64_t *first = &p->first_free[port];
  *first = *first > (int64_t)p->dispatch ? *first : (int64_t)p->dispatch;
  while (is_full(p, *first, port))
    ++*first;
  for (cycle = cycle > *first ? cycle : *first; is_full(p, cycle, port);)
    cycle++;
  return cycle;
}

// As in the hardware, the port is chosen on dispatch: that for which the fewest are waiting.
// Returns when the work starts.
static double occupy(ts_pipeline *p, uint64_t ports, double cycles, double ready, ts_work *work) {
  int chosen = __builtin_ctzll(ports);
  while (ports &= ports - 1) {
    const int port = __builtin_ctzll(ports), lead = p->pending[chosen] - p->pending[port];
    if (lead > 0 || (lead == 0 && p->last_used[port] < p->last_used[chosen]))
      chosen = port;
  }
  const int64_t start = first_gap(p, chosen, (int64_t)ready);
  slot_at(p, start)->started[chosen]++;
  p->pending[chosen]++;
  p->last_used[chosen] = p->count;
  work->of[TS_WORK_PORTS + chosen] += cycles;
  float left = (float)cycles;
  for (int64_t cycle = start; left > 0.001F; cycle++) {
    float *busy = &slot_at(p, cycle)->busy[chosen];
    const float taken = left < 1 - *busy ? left : 1 - *busy;
    *busy += taken;
    left -= taken;
  }
  return later(ready, (double)start);
}

static void dispatch(ts_pipeline *p, const ts_instruction *in, bool waits, ts_work *work) {
  // A branch is fused with the comparison before it.
  const double share = in->action == TS_DO_BRANCH ? 0 : 1 / p->core->width;
  work->of[TS_WORK_FRONT_END] += share;
  p->dispatch = later(p->dispatch + share, p->retirements[p->count % p->core->window]);

  while (p->drained < (int64_t)p->dispatch ||
         (waits && p->waiting >= p->core->scheduler && p->drained < (int64_t)p->retired + 1)) {
    const time_slot *slot = slot_at(p, p->drained++);
    p->waiting -= slot->issued;
    for (int port = 0; port < TS_MAX_PORTS; port++)
      p->pending[port] -= slot->started[port];
  }
  p->dispatch = later(p->dispatch, (double)p->drained);
}

static bool is_split(uint64_t address, uint64_t bytes) {
  return address % TS_CACHE_LINE + bytes > TS_CACHE_LINE;
}

// Takes the load or store units, and returns the timing of the access.
static ts_op_timing access_memory(ts_pipeline *p, const ts_event *event, bool store, double *start,
                                  ts_work *work) {
  const ts_instruction *in = event->instruction;
  const uint64_t bytes = in->operands[in->memory].bytes;
  const ts_op_timing any = p->costs->timings[store ? TS_OP_INTEGER_STORE : TS_OP_INTEGER_LOAD][0];
  *start = occupy(p, 1 << (store ? TS_PORT_STORE : TS_PORT_LOAD), any.cycles, *start, work);
  if (!in->vector)
    return any;
  const ts_op_kind kind = is_split(event->address, bytes) ? TS_OP_SPLIT_LOAD : TS_OP_LOAD;
  const ts_op_timing timing = p->costs->timings[kind + store][ts_width_of(bytes)];
  *start = occupy(p, 1 << (store ? TS_PORT_VECTOR_STORE : TS_PORT_VECTOR_LOAD), timing.cycles,
                  *start, work);
  return timing;
}

// A load that finds a store in its way is repeated once that has its data.
static moment load(ts_pipeline *p, const ts_event *event, moment start, ts_work *work) {
  const ts_instruction *in = event->instruction;
  const double address_ready = start.real;
  double extra_cycles = 0;
  const uint64_t first = event->address, bytes = in->operands[in->memory].bytes;
  const int width = ts_width_of(bytes);
  const double latency =
      p->costs->timings[in->vector ? TS_OP_LOAD : TS_OP_INTEGER_LOAD][width].latency;
  for (uint64_t word = first / 8; first && word * 8 < first + bytes; word++) {
    const past_store *s = &p->stores[word % REMEMBERED_WORDS];
    if (s->address >= first + bytes || s->address + s->bytes <= first)
      continue;
    const bool within = s->address <= first && first + bytes <= s->address + s->bytes;
    const ts_op_kind kind = !within      ? TS_OP_BLOCKED_RELOAD
                            : in->vector ? TS_OP_RELOAD
                                         : TS_OP_INTEGER_RELOAD;
    // What cannot be forwarded comes from the cache, which a store reaches only after it retires.
    const moment stored = {within ? s->ready.real : s->retired, s->ready.ideal};
    const int stored_width = within ? ts_width_of(s->bytes) : width;
    start = both(start, after(stored, p->costs->timings[kind][stored_width].latency - latency));
    if (within && in->vector && first > s->address && s->retired > address_ready)
      extra_cycles = p->costs->timings[TS_OP_INNER_RELOAD][stored_width].cycles -
                     p->costs->timings[TS_OP_LOAD][stored_width].cycles;
  }
  if (extra_cycles > 0)
    occupy(p, 1 << TS_PORT_VECTOR_LOAD, extra_cycles, address_ready, work);
  double attempt = address_ready;
  const ts_op_timing timing = access_memory(p, event, false, &attempt, work);
  if (start.real > attempt)
    access_memory(p, event, false, &start.real, work);
  start.real = later(start.real, attempt);
  return after(start, timing.latency);
}

static void remember_store(ts_pipeline *p, const ts_event *event, moment value) {
  const ts_instruction *in = event->instruction;
  const past_store store = {event->address, in->operands[in->memory].bytes, value, p->retired};
  for (uint64_t word = store.address / 8; word * 8 < store.address + store.bytes; word++)
    p->stores[word % REMEMBERED_WORDS] = store;
}

static void steer(ts_pipeline *p, const ts_event *event, double resolved) {
  branch_history *history = &p->branches[event->instruction - p->assembly->instructions];
  if (event->taken != history->taken) {
    if (history->trips > p->core->predicted_trips)
      p->dispatch = later(p->dispatch, resolved + p->core->branch_miss);
    *history = (branch_history){0, event->taken};
  }
  history->trips++;
  if (event->taken)
    p->dispatch = p->last_taken = later(p->dispatch, p->last_taken + 1);
}

static void count_work(ts_pipeline *p, const ts_event *event, moment done, ts_work *work) {
  const ts_instruction *in = event->instruction;
  work->of[TS_WORK_CYCLES] += later(0, done.real - p->retired);
  work->of[TS_WORK_CHAIN] += later(0, done.ideal - p->chain_end);
  work->of[TS_WORK_FLOPS] += in->flops;
  if (in->action == TS_DO_NOTHING && in->loads)
    work->of[TS_WORK_PREFETCHES] += TS_CACHE_LINE;
  else if (ts_field_of(event->address) >= 0)
    work->of[in->stores ? TS_WORK_FIELD_STORES : TS_WORK_FIELD_LOADS] +=
        in->operands[in->memory].bytes;
  p->retired = later(p->retired, done.real);
  p->chain_end = later(p->chain_end, done.ideal);
  p->retirements[p->count++ % p->core->window] = p->retired;
}

void ts_pipeline_run(ts_pipeline *p, const ts_event *event, ts_work *work) {
  const ts_instruction *in = event->instruction;
  const ts_cost *cost = &p->costs->of_instruction[in - p->assembly->instructions];
  if (work != p->chain_owner)
    p->chain_start = p->chain_end;
  p->chain_owner = work;
  const bool waits = in->vector && (cost->use_count || in->stores);
  dispatch(p, in, waits, work);

  moment value = {p->dispatch, p->chain_start}, address = value;
  if (in->memory >= 0) {
    const ts_operand *operand = &in->operands[in->memory];
    address = both(address, both(p->ready[operand->base], p->ready[operand->index]));
  }
  if (in->loads && in->action == TS_DO_NOTHING) // nothing waits for a prefetch
    access_memory(p, event, false, &address.real, work);
  else if (in->loads)
    value = load(p, event, address, work);
  const double bypass = in->kind == TS_OP_ADD ? 0 : p->core->add_bypass;
  for (int r = 0; r < in->read_count; r++)
    value = both(value, after(p->ready[in->reads[r]], p->holds_sum[in->reads[r]] ? bypass : 0));
  for (int u = 0; u < cost->use_count; u++)
    value.real = occupy(p, cost->uses[u].ports, cost->uses[u].cycles, value.real, work);
  const double issued = value.real;
  value = after(value, cost->latency);
  if (in->stores) {
    value = both(value, address);
    access_memory(p, event, true, &value.real, work);
  }
  if (waits) {
    slot_at(p, (int64_t)issued)->issued++;
    p->waiting++;
  }
  if (in->result != TS_NO_REGISTER) {
    p->ready[in->result] = value;
    p->holds_sum[in->result] = in->kind == TS_OP_ADD;
  }
  if (in->sets_flags)
    p->ready[TS_FLAGS] = value;
  count_work(p, event, value, work);
  if (in->stores && event->address)
    remember_store(p, event, value);
  if (in->kind == TS_OP_BRANCH)
    steer(p, event, issued);
}
