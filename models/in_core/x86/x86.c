#include "models/in_core/x86/x86.h"

#include "kernels/lattice.h"
#include "models/in_core/x86/code.h"
#include "models/in_core/x86/pipeline.h"
#include "models/kernel/walk.h"

#include <string.h>

// Every unrolling and vector width divides the period.
enum { PERIOD = 48, MAX_STEPS_OF_A_NODE = 200000 };

ts_status ts_x86_parse(ts_arena *arena, const char *file, char *text, ts_x86_code **code,
                       ts_error *error) {
  TS_NEW(arena, *code, 1, error);
  return ts_assembly_parse(arena, file, text, &(*code)->assembly, error);
}

int ts_x86_checksum(const ts_x86_code *code) {
  return code->assembly.checksum;
}

ts_status ts_x86_question(ts_arena *arena, const ts_x86_code *code, const ts_machine *machine,
                          const char **question, ts_error *error) {
  return ts_costs_question(arena, machine->vector_bits, &code->assembly, question, error);
}

ts_status ts_x86_take_answer(ts_arena *arena, ts_x86_code *code, const ts_machine *machine,
                             char *answer, bool stored, ts_error *error) {
  code->core = &machine->core;
  return ts_costs_create(arena, code->core, &code->assembly, machine->vector_bits, answer, stored,
                         &code->costs, error);
}

const double *ts_x86_unknown_data(void) {
  // NOLINTNEXTLINE(performance-no-int-to-ptr): the address is only ever traced
  return (const double *)ts_field_address(TS_FIELD_DATA);
}

typedef struct {
  const ts_assembly *assembly;
  ts_tracer *tracer;
  ts_pipeline *pipeline;
  ts_in_core *result;
  int loop, marker;
  uint64_t store_start, store_end; // of the latest store to u
  ts_work work[TS_MAX_LOOPS];      // of the present line
  ts_work pending[TS_MAX_LOOPS];   // since the latest store to a line's last node
  uint64_t node_bytes;             // of u, in all lanes
} analysis;

static ts_status enter_loop(analysis *a, const char *name, ts_error *error) {
  ts_in_core *result = a->result;
  for (a->loop = 0; a->loop < result->loop_count; a->loop++)
    if (!strcmp(result->loop_names[a->loop], name))
      return TS_OK;
  if (result->loop_count == TS_MAX_LOOPS)
    return TS_FAIL(error, TS_BAD_INPUT, "%s runs more than %d named loops", a->assembly->file,
                   TS_MAX_LOOPS - 1);
  result->loop_names[result->loop_count++] = name;
  return TS_OK;
}

// Runs up to and with the next store to u, or else leaves an empty store.
static ts_status run_to_store(analysis *a, bool timed, int64_t *steps_left, ts_error *error) {
  a->store_start = a->store_end = 0;
  while (--*steps_left > 0) {
    ts_event event;
    TS_TRY(ts_tracer_step(a->tracer, &event, error));
    const ts_instruction *in = event.instruction;
    if (!in)
      break;
    if (timed && in->loop >= 0 && in->loop != a->marker)
      TS_TRY(enter_loop(a, a->assembly->loop_names[a->marker = in->loop], error));
    if (timed)
      ts_pipeline_run(a->pipeline, &event, &a->pending[a->loop]);
    if (in->stores && ts_field_of(event.address) == TS_FIELD_U) {
      a->store_start = event.address;
      a->store_end = event.address + in->operands[in->memory].bytes;
      break;
    }
  }
  return TS_OK;
}

static void count_pending(analysis *a) {
  for (int l = 0; l < TS_MAX_LOOPS; l++)
    ts_work_add(&a->work[l], 1, &a->pending[l]);
  memset(a->pending, 0, sizeof a->pending);
  a->loop = 0;
  a->marker = -1;
}

// Of node i on the walk's line.
static uint64_t address_of(const analysis *a, const ts_walk *walk, int i) {
  return ts_field_address(TS_FIELD_U) +
         a->node_bytes * (uint64_t)ts_index(walk->n, (ts_node){i, walk->j, walk->k});
}

// Moves the walk on if the latest store begins the next line of its plane.
static void join_next_line(const analysis *a, ts_walk *walk) {
  ts_walk next = *walk;
  if (ts_walk_next(&next) && !next.starts_plane && a->store_start == address_of(a, &next, 1))
    *walk = next;
}

// A line ends with the last store to its last node, which only the next line's first store reveals.
// Lines that begin before that are traced with it as one, and the walk ends on the last of them.
// What comes before a marker counts as the loop "line".
static ts_status trace_lines(analysis *a, ts_walk *walk, bool timed, ts_error *error) {
  const uint64_t first = address_of(a, walk, 1);
  int64_t steps_left = (int64_t)MAX_STEPS_OF_A_NODE * (walk->length + 8);
  memset(a->work, 0, sizeof a->work);
  if (walk->j == 1 && walk->k == 1)
    TS_TRY(run_to_store(a, true, &steps_left, error));
  bool complete = false;
  while (a->store_start >= first && a->store_start < address_of(a, walk, walk->length + 1)) {
    complete = a->store_end >= address_of(a, walk, walk->length + 1);
    if (complete)
      count_pending(a);
    TS_TRY(run_to_store(a, timed || complete, &steps_left, error));
    if (!complete)
      join_next_line(a, walk);
  }
  if (complete)
    return TS_OK;
  return TS_FAIL(error, TS_BAD_INPUT,
                 "%s does not update the line j = %d, k = %d of %d intervals when the description "
                 "expects it; check lanes and tile_lines, and the precision",
                 a->assembly->file, walk->j, walk->k, walk->n);
}

// The first plane has lines of every length, and the start of the second shows what a plane adds.
// Other lines are passed over, but for those that fill the pipeline before a new tile. Lines
// that are updated together share their work evenly, since other planes group other lengths.
static ts_status trace_sweep(analysis *a, int n, int tile_lines, ts_error *error) {
  ts_in_core *result = a->result;
  ts_work(*line)[TS_MAX_LOOPS] = result->line;
  int missing = n - 3;
  bool plane_missing = n > 4;
  for (ts_walk s = ts_walk_start(n, tile_lines); (missing || plane_missing) && ts_walk_next(&s);) {
    const bool ends_tile = s.k + 2 >= s.tile_start + s.tile_lines;
    const bool adds_plane = plane_missing && s.k == 2;
    const int longest = s.length;
    TS_TRY(trace_lines(a, &s, s.k == 1 || adds_plane || ends_tile, error));
    const int lines = longest - s.length + 1;
    for (int length = s.length; length <= longest; length++)
      for (int l = 0; l < TS_MAX_LOOPS; l++) {
        if (s.k == 1)
          ts_work_add(&line[length][l], 1.0 / lines, &a->work[l]);
        if (adds_plane) {
          ts_work_add(&result->plane[l], 1.0 / lines, &a->work[l]);
          ts_work_add(&result->plane[l], -1, &line[length][l]);
        }
      }
    missing -= s.k == 1 ? lines : 0;
    plane_missing &= !adds_plane;
  }
  for (int length = n - 3; length > 0; length -= tile_lines ? tile_lines : n)
    for (int l = 0; l < TS_MAX_LOOPS; l++)
      ts_work_add(&line[length][l], -1, &result->plane[l]);
  return TS_OK;
}

ts_status ts_x86_analyse(ts_arena *arena, const ts_x86_code *code,
                         const ts_description *description, ts_x86_argument argument, int n,
                         int lanes, ts_in_core *in_core, ts_error *error) {
  *in_core = (ts_in_core){n, lanes, code->costs.ports, 1, .loop_names = {"line"}, .calibration = 1};
  TS_NEW(arena, in_core->line, n, error);
  analysis a = {&code->assembly, .result = in_core, .marker = -1,
                .node_bytes = (uint64_t)ts_description_value_bytes(description) * (uint64_t)lanes};
  TS_TRY(ts_tracer_start(arena, &code->assembly, description->function, argument.bytes,
                         argument.size, &a.tracer, error));
  TS_TRY(ts_pipeline_create(arena, code->core, &code->assembly, &code->costs, &a.pipeline, error));
  const int traced = n < TS_TRACED_INTERVALS ? n : TS_TRACED_INTERVALS;
  TS_TRY(trace_sweep(&a, traced, description->tile_lines, error));
  for (int length = traced - 3; length < n && n > traced; length++)
    for (int l = 0; l < in_core->loop_count; l++) {
      in_core->line[length][l] = in_core->line[length - PERIOD][l];
      ts_work_add(&in_core->line[length][l], 1, &in_core->line[traced - 4][l]);
      ts_work_add(&in_core->line[length][l], -1, &in_core->line[traced - 4 - PERIOD][l]);
    }
  return TS_OK;
}
