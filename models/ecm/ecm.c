#include "models/ecm/ecm.h"

#include <math.h>
#include <string.h>

double ts_link_cycles(const ts_storage_level *level, double load_bytes, double store_bytes) {
  const double load = load_bytes > 0 ? load_bytes / level->load : 0;
  const double store = store_bytes > 0 ? store_bytes / level->store : 0;
  return level->full_duplex ? fmax(load, store) : load + store;
}

// (Σ tᵖ)^(1/p), or the maximum for an infinite p.
static double norm(const double *terms, int count, double exponent) {
  double longest = 0, sum = 0;
  for (int t = 0; t < count; t++)
    longest = fmax(longest, terms[t]);
  if (longest == 0 || isinf(exponent))
    return longest;
  for (int t = 0; t < count; t++)
    sum += terms[t] > 0 ? pow(terms[t] / longest, exponent) : 0;
  return longest * pow(sum, 1 / exponent);
}

double ts_ecm_combine(const ts_machine *machine, double exponent, double core,
                      const double transfer[TS_STORAGE_LEVELS]) {
  // The core's time holds its loads and stores, so they count again only beside transfers.
  double terms[TS_STORAGE_LEVELS + 1] = {core}, serial = 0, links = 0;
  for (ts_storage level = TS_L2; level < TS_STORAGE_LEVELS; level++) {
    links += transfer[level];
    if (machine->levels[level].overlaps)
      terms[level] = transfer[level];
    else
      serial += transfer[level];
  }
  terms[TS_STORAGE_LEVELS] = serial + (machine->levels[TS_L1].overlaps ? 0 : transfer[TS_L1]);
  const double overlapped = norm(terms, TS_COUNT(terms), exponent);
  if (machine->l1_blocked == 0 || links == 0)
    return overlapped;
  const double in_l1[] = {core, transfer[TS_L1] + machine->l1_blocked * links};
  return fmax(overlapped, norm(in_l1, TS_COUNT(in_l1), exponent));
}

// The time for which the core stands still, however much work it has.
static double halted_cycles(ts_stalls stalls, const ts_transfers *bytes) {
  return stalls.halt * (bytes->load[TS_MEMORY] + bytes->gaps) / TS_CACHE_LINE;
}

double ts_ecm_cycles(const ts_machine *machine, ts_stalls stalls, double core,
                     const ts_transfers *bytes, double transfer[TS_STORAGE_LEVELS]) {
  for (ts_storage level = TS_L2; level < TS_STORAGE_LEVELS; level++)
    transfer[level] = ts_link_cycles(&machine->levels[level],
                                     bytes->load[level] + (level == TS_MEMORY ? bytes->gaps : 0),
                                     bytes->store[level]);
  const double from_memory = bytes->load[TS_MEMORY];
  const double from_l3 =
      fmax(0, bytes->load[TS_L3] - (machine->levels[TS_L3].victim ? 0 : from_memory));
  transfer[TS_L3] += stalls.penalty * from_l3 / TS_CACHE_LINE;
  transfer[TS_MEMORY] += stalls.penalty * (from_memory + bytes->gaps) / TS_CACHE_LINE;
  return ts_ecm_combine(machine, stalls.exponent, core + halted_cycles(stalls, bytes), transfer) +
         machine->far_reuse.penalty * bytes->far / TS_CACHE_LINE;
}

typedef struct {
  const ts_machine *machine;
  const ts_description *description;
  const ts_in_core *in_core;
  int threads;
} problem;

static double busiest_resource(const ts_work *work) {
  double most = work->of[TS_WORK_FRONT_END];
  for (int t = TS_WORK_PORTS; t < TS_WORK_TERMS; t++)
    most = work->of[t] > most ? work->of[t] : most;
  return most;
}

// Further threads fill the cycles in which one waits, until a port is always busy.
static double core_cycles(const problem *p, const ts_work *work) {
  const double alone = work->of[TS_WORK_CYCLES], factor = p->in_core->calibration;
  return p->threads == 1 ? alone
                         : fmin(alone, fmax(alone / p->threads, factor * busiest_resource(work)));
}

static void add_transfers(ts_transfers *sum, const ts_transfers *term, double load_share,
                          double store_share) {
  for (ts_storage level = TS_L2; level < TS_STORAGE_LEVELS; level++) {
    sum->load[level] += load_share * term->load[level];
    sum->store[level] += store_share * term->store[level];
  }
  sum->gaps += load_share * term->gaps;
  sum->far += load_share * term->far;
}

static double share_of(const ts_work *loops, int count, int loop, int term) {
  double sum = 0;
  for (int l = 0; l < count; l++)
    sum += fmax(0, loops[l].of[term]);
  return sum > 0 ? fmax(0, loops[loop].of[term]) / sum : 1.0 / count;
}

// What the core's loads and stores take of L1's time.
static double l1_cycles(const problem *p, const ts_work *work) {
  const double loads = ts_unit_cycles(&p->in_core->ports, work, TS_UNIT_LOAD);
  const double stores = ts_unit_cycles(&p->in_core->ports, work, TS_UNIT_STORE);
  const double at_once = fmax(loads, stores);
  if (p->machine->levels[TS_L1].full_duplex)
    return at_once;
  return fmax(at_once, fmin(loads + stores, work->of[TS_WORK_CYCLES]));
}

static ts_stalls stalls_of(const ts_machine *machine, double prefetched) {
  const ts_stalls with = machine->stalls[TS_SOFTWARE], without = machine->stalls[TS_HARDWARE];
  return (ts_stalls){prefetched * with.penalty + (1 - prefetched) * without.penalty,
                     1 / (prefetched / with.exponent + (1 - prefetched) / without.exponent),
                     prefetched * with.halt + (1 - prefetched) * without.halt};
}

// Returns the cycles of one line, and adds its terms to the sums so many times.
static double time_line(const problem *p, ts_stalls stalls, const ts_work *work,
                        const ts_transfers *bytes, int repeats, ts_ecm_terms *sums) {
  ts_work_add(&sums->work, repeats, work);
  add_transfers(&sums->bytes, bytes, repeats, repeats);
  double transfer[TS_STORAGE_LEVELS] = {l1_cycles(p, work)};
  const double cycles = ts_ecm_cycles(p->machine, stalls, core_cycles(p, work), bytes, transfer);
  for (ts_storage level = 0; level < TS_STORAGE_LEVELS; level++)
    sums->transfer[level] += repeats * transfer[level];
  return cycles;
}

// The share of the line's loads from memory that the code has prefetches for.
static double prefetched_share(const problem *p, const ts_work *loops,
                               const ts_transfers *streams) {
  double prefetched = 0, loaded = 0;
  for (int l = 0; l < p->in_core->loop_count; l++)
    prefetched += fmax(0, loops[l].of[TS_WORK_PREFETCHES]);
  for (int s = 0; s < p->description->stream_count; s++)
    loaded += streams[s].load[TS_MEMORY];
  return loaded > 0 ? fmin(1, prefetched / loaded) : 0;
}

// The hardware's prefetchers bridge a short jump. Prefetches in the code aim a fixed distance
// ahead, and so leave out as many lines as were skipped. Those are late unless the code, at so many
// cycles a byte, is slow enough for the hardware.
static double wait_after(const problem *p, double jump, double prefetched, double pace) {
  enum { BRIDGED_BYTES = 1024 };
  const double latency = p->machine->memory_latency;
  if (jump > BRIDGED_BYTES)
    return latency;
  return jump > TS_CACHE_LINE ? prefetched * fmax(0, latency - BRIDGED_BYTES * pace) : 0;
}

// Loops whose cycles are given follow each other, as in the paper. Traced ones are short, and the
// prefetchers run ahead of them, so the whole line overlaps with its transfers.
static void add_line(const problem *p, const ts_walk *walk, const ts_transfers *streams,
                     double jump, ts_ecm *ecm) {
  const ts_description *description = p->description;
  const ts_work *loops = ts_in_core_line(p->in_core, walk);
  const double prefetched = prefetched_share(p, loops, streams);
  const ts_stalls stalls = stalls_of(p->machine, prefetched);
  if (ecm->stalls.exponent == 0) // the first line is the longest
    ecm->stalls = stalls;
  ts_work line_work = {0};
  ts_transfers line_bytes = {0};
  double cycles[TS_MAX_LOOPS] = {0}, sum = 0;
  for (int l = 0; l < ecm->loop_count; l++) {
    const double loads = share_of(loops, ecm->loop_count, l, TS_WORK_FIELD_LOADS);
    const double stores = share_of(loops, ecm->loop_count, l, TS_WORK_FIELD_STORES);
    ts_transfers bytes = {0};
    for (int s = 0; s < description->stream_count; s++) {
      const int owner = description->streams[s].loop;
      add_transfers(&bytes, &streams[s], owner < 0 ? loads : owner == l,
                    owner < 0 ? stores : owner == l);
    }
    ts_work work = loops[l];
    if (walk->starts_plane)
      ts_work_add(&work, 1, &p->in_core->plane[l]);
    cycles[l] = time_line(p, stalls, &work, &bytes, walk->repeats, &ecm->loops[l]);
    sum += cycles[l];
    ts_work_add(&line_work, 1, &work);
    add_transfers(&line_bytes, &bytes, 1, 1);
  }
  const double overlapped =
      time_line(p, stalls, &line_work, &line_bytes, walk->repeats, &ecm->total);
  const double busy = description->assembly ? overlapped : sum;
  const double row_bytes =
      (double)ts_description_value_bytes(description) * p->in_core->lanes * walk->length;
  const double line = busy + wait_after(p, jump, prefetched, busy / row_bytes);
  ecm->total.cycles += walk->repeats * line;
  for (int l = 0; l < ecm->loop_count && sum > 0; l++)
    ecm->loops[l].cycles += walk->repeats * cycles[l] * line / sum;
}

static const char *limit_of(const problem *p, const ts_ecm_terms *terms) {
  static const char *const links[] = {"loads", "L1-L2 link", "L2-L3 link", "memory"};
  static const char *const units[] = {"divider", "multipliers", "adders", "loads", "stores"};
  const double core = core_cycles(p, &terms->work);
  if (ts_ecm_combine(p->machine, INFINITY, 0, terms->transfer) > core) {
    ts_storage longest = TS_L1;
    for (ts_storage level = TS_L2; level < TS_STORAGE_LEVELS; level++)
      longest = terms->transfer[level] > terms->transfer[longest] ? level : longest;
    return links[longest];
  }
  // Where nothing is busy for two thirds of the time, the core mostly waits for results.
  const double most = busiest_resource(&terms->work);
  if (most < core / p->in_core->calibration * 2 / 3)
    return "latency";
  for (ts_unit unit = 0; unit < TS_UNITS; unit++)
    if (terms->units[unit] > 0.98 * most)
      return units[unit];
  return terms->work.of[TS_WORK_FRONT_END] == most ? "front end" : "other ports";
}

static void finish_terms(const problem *p, double factor, ts_ecm_terms *terms) {
  const ts_ecm_terms sums = *terms;
  *terms = (ts_ecm_terms){.cycles = sums.cycles * factor};
  ts_work_add(&terms->work, factor, &sums.work);
  add_transfers(&terms->bytes, &sums.bytes, factor, factor);
  for (ts_storage level = 0; level < TS_STORAGE_LEVELS; level++)
    terms->transfer[level] = sums.transfer[level] * factor;
  for (ts_unit unit = 0; unit < TS_UNITS; unit++)
    terms->units[unit] = ts_unit_cycles(&p->in_core->ports, &terms->work, unit);
  terms->limit = limit_of(p, terms);
}

// A plane counts as held if most of what it reuses from earlier planes was still in the cache.
static void close_plane(ts_layers *layers, int repeats, double *planes, ts_ecm *ecm) {
  *planes += layers->reused > 0 ? repeats : 0;
  for (ts_storage cache = 0; cache < TS_MEMORY; cache++) {
    ecm->planes_held[cache] += layers->lost[cache] < layers->reused / 2 ? repeats : 0;
    layers->lost[cache] = 0;
  }
  layers->reused = 0;
}

static void sum_lines(const problem *p, ts_walk walk, ts_layers *layers, ts_ecm *ecm) {
  const ts_in_core *in_core = p->in_core;
  *ecm = (ts_ecm){.loop_count = in_core->loop_count};
  double updates = 0, planes = 0;
  int repeats = 1; // of the line before
  while (ts_walk_next(&walk)) {
    if (walk.starts_plane)
      close_plane(layers, repeats, &planes, ecm);
    ts_transfers streams[TS_MAX_STREAMS];
    ts_layers_visit(layers, &walk, streams);
    add_line(p, &walk, streams, layers->jump, ecm);
    repeats = walk.repeats;
    updates += (double)repeats * walk.length * in_core->lanes;
  }
  close_plane(layers, repeats, &planes, ecm);
  for (ts_storage cache = 0; cache < TS_MEMORY; cache++)
    ecm->planes_held[cache] = planes > 0 ? ecm->planes_held[cache] / planes : NAN;
  ecm->longest_reuse = layers->longest_reuse;
  for (int l = 0; l < ecm->loop_count; l++) {
    finish_terms(p, 8 / updates, &ecm->loops[l]);
    ecm->loops[l].name = in_core->loop_names[l];
  }
  finish_terms(p, 8 / updates, &ecm->total);
  ecm->total.name = "all";
  ecm->core = core_cycles(p, &ecm->total.work) + halted_cycles(ecm->stalls, &ecm->total.bytes);
  ecm->msups = 8e-6 * p->machine->hertz / ecm->total.cycles;
}

// Loops that follow each other may each have a limit of their own; the longest decides.
static const char *limit_of_longest_loop(const ts_ecm *ecm) {
  const ts_ecm_terms *longest = ecm->loops;
  for (int l = 1; l < ecm->loop_count; l++)
    longest = ecm->loops[l].cycles > longest->cycles ? &ecm->loops[l] : longest;
  return longest->limit;
}

ts_status ts_ecm_predict(const ts_machine *machine, const ts_description *description,
                         const ts_in_core *in_core, int cores, int threads, ts_ecm *ecm,
                         ts_error *error) {
  const problem p = {machine, description, in_core, threads};
  ts_arena arena = {0};
  const ts_walk walk = ts_in_core_walk(in_core, description->tile_lines);
  ts_layers layers;
  const ts_status status =
      ts_layers_create(&arena, description, ts_caches_of(machine, cores, threads), &walk,
                       in_core->lanes, &layers, error);
  if (status == TS_OK)
    sum_lines(&p, walk, &layers, ecm);
  if (status == TS_OK && !description->assembly)
    ecm->total.limit = limit_of_longest_loop(ecm);
  ts_arena_release(&arena);
  return status;
}

double ts_ecm_bytes(const ts_ecm *ecm, ts_storage link) {
  return (ecm->total.bytes.load[link] + ecm->total.bytes.store[link]) / 8;
}
