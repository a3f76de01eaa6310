#include "models/in_core/x86/costs.h"

#include "models/in_core/x86/mca_table.h"
#include "models/machine/cores.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// Each width has an example of each kind up to the store, and then a division of floats.
enum { VECTOR_EXAMPLES = TS_OP_STORE + 2, MAX_FORMS = 2048 };
_Static_assert(TS_OWN_PORTS + TS_MAX_RESOURCES <= TS_MAX_PORTS, "each resource needs a port");

static const struct {
  ts_op_kind kind;
  const char *text;
} integer_examples[] = {{TS_OP_INTEGER, "addq %rax, %rbx"},
                        {TS_OP_INTEGER_LOAD, "movq (%rax), %rbx"},
                        {TS_OP_INTEGER_STORE, "movq %rbx, (%rax)"},
                        {TS_OP_BRANCH, "jne .L1"}};

// The row of the example, or -1.
static int example_row(ts_op_kind kind, int width) {
  for (int e = 0; e < TS_COUNT(integer_examples); e++)
    if (integer_examples[e].kind == kind)
      return e;
  return kind <= TS_OP_STORE ? TS_COUNT(integer_examples) + width * VECTOR_EXAMPLES + (int)kind
                             : -1;
}

static int width_count(int vector_bits) {
  return 2 + (vector_bits > 128) + (vector_bits > 256);
}

static void print_examples(FILE *stream, int width) {
  const char *type = width ? "pd" : "sd";
  const char r = "xxyz"[width];
  static const char *const starts[] = {"vadd", "vmul", "vfmadd231", "vdiv", "vand", "vunpckl"};
  for (int kind = 0; kind < TS_COUNT(starts); kind++)
    fprintf(stream, "%s%s %%%cmm1, %%%cmm2, %%%cmm3\n", starts[kind],
            kind > TS_OP_DIV ? "pd" : type, r, r, r);
  fprintf(stream, "%s $1, %%%cmm1, %%%cmm2\n", width > 1 ? "vpermpd" : "vpermilpd", r, r);
  const char *move = width ? "vmovupd" : "vmovsd";
  fprintf(stream, "%s (%%rax), %%%cmm1\n%s %%%cmm1, (%%rax)\n", move, r, move, r);
  fprintf(stream, "vdiv%s %%%cmm1, %%%cmm2, %%%cmm3\n", width ? "ps" : "ss", r, r, r);
}

// Arithmetic, loads, stores and branches are all like their example.
static bool has_own_form(const ts_instruction *in) {
  return in->kind == TS_OP_OTHER || in->kind == TS_OP_INTEGER ||
         (in->kind >= TS_OP_LOGIC && in->kind <= TS_OP_PERMUTE);
}

static bool same_form(const ts_instruction *a, const ts_instruction *b) {
  const size_t length = strcspn(a->text, " \t");
  bool same = length == strcspn(b->text, " \t") && !strncmp(a->text, b->text, length) &&
              a->operand_count == b->operand_count;
  for (int o = 0; same && o < a->operand_count; o++)
    same = a->operands[o].type == b->operands[o].type &&
           a->operands[o].bytes == b->operands[o].bytes &&
           (a->operands[o].index == TS_NO_REGISTER) == (b->operands[o].index == TS_NO_REGISTER);
  return same;
}

typedef struct {
  int count;
  const ts_instruction *first[MAX_FORMS];
} form_list;

// Adds the form if it is new. -1 where the instruction has none.
static int form_of(form_list *forms, const ts_instruction *in) {
  if (!has_own_form(in) || in->action == TS_DO_STRING)
    return -1;
  for (int f = 0; f < forms->count; f++)
    if (same_form(forms->first[f], in))
      return f;
  if (forms->count == MAX_FORMS)
    return -1;
  forms->first[forms->count] = in;
  return forms->count++;
}

ts_status ts_costs_question(ts_arena *arena, int vector_bits, const ts_assembly *assembly,
                            const char **question, ts_error *error) {
  char *text = NULL;
  size_t size;
  FILE *stream = open_memstream(&text, &size);
  if (!stream)
    return TS_OUT_OF_MEMORY(error);
  for (int e = 0; e < TS_COUNT(integer_examples); e++)
    fprintf(stream, "%s\n", integer_examples[e].text);
  for (int width = 0; width < width_count(vector_bits); width++)
    print_examples(stream, width);
  form_list forms = {0};
  for (int i = 0; assembly && i < assembly->count; i++)
    form_of(&forms, &assembly->instructions[i]);
  for (int f = 0; f < forms.count; f++)
    fprintf(stream, "%s\n", forms.first[f]->text);
  *question = fclose(stream) ? NULL : ts_arena_format(arena, "%s", text);
  free(text);
  return *question ? TS_OK : TS_OUT_OF_MEMORY(error);
}

typedef struct {
  const ts_core *core;
  const ts_known_core *vendor; // or NULL
  ts_mca_table table;
  int widths;
  uint64_t memory_ports;
  const ts_assembly *assembly;
  ts_cost of_kind[TS_OP_KINDS][TS_OP_WIDTHS], float_division[TS_OP_WIDTHS];
} sources;

static uint64_t ports_of(const ts_mca_table *table, const ts_mca_row *row, double least,
                         double most) {
  uint64_t ports = 0;
  for (int r = 0; r < table->resource_count; r++)
    if (row->pressure[r] >= least && row->pressure[r] <= most)
      ports |= (uint64_t)1 << (TS_OWN_PORTS + r);
  return ports;
}

static const ts_mca_row *example(const sources *s, ts_op_kind kind, int width) {
  return &s->table.rows[example_row(kind, width < s->widths ? width : s->widths - 1)];
}

static uint64_t example_ports(const sources *s, ts_op_kind kind, int width) {
  return ports_of(&s->table, example(s, kind, width), 0.01, INFINITY);
}

static void add_use(ts_cost *cost, uint64_t ports, double cycles) {
  if (!ports || cost->use_count == TS_COUNT(cost->uses))
    return;
  cost->uses[cost->use_count].ports = ports;
  cost->uses[cost->use_count++].cycles = cycles;
}

// llvm-mca spreads a micro-operation evenly over its ports, so equal pressures form a group.
static ts_cost cost_of_row(const sources *s, const ts_mca_row *row, uint64_t left_out) {
  ts_cost cost = {.latency = row->latency};
  for (int r = 0; r < s->table.resource_count; r++) {
    const double pressure = row->pressure[r];
    if (pressure == 0 || left_out >> (TS_OWN_PORTS + r) & 1)
      continue;
    const uint64_t group = ports_of(&s->table, row, pressure, pressure) & ~left_out;
    add_use(&cost, group, fmax(1, round(pressure * __builtin_popcountll(group))));
    left_out |= group;
  }
  return cost;
}

static ts_op_timing timing_of(const sources *s, const ts_costs *costs, ts_op_kind kind, int width) {
  const ts_op_timing measured = s->core->measured[kind][kind < TS_OP_INTEGER ? width : 0];
  if (measured.cycles > 0)
    return measured;
  if (s->vendor && kind <= TS_OP_STORE && s->vendor->cycles[kind][width] > 0)
    return (ts_op_timing){example(s, kind, width)->latency, s->vendor->cycles[kind][width]};
  if (example_row(kind, width) >= 0)
    return (ts_op_timing){example(s, kind, width)->latency, example(s, kind, width)->cycles};
  // llvm-mca knows nothing of addresses. These are rules of thumb.
  const ts_op_kind plain = kind == TS_OP_INTEGER_RELOAD ? TS_OP_INTEGER_LOAD
                           : kind == TS_OP_SPLIT_STORE  ? TS_OP_STORE
                                                        : TS_OP_LOAD;
  const ts_op_timing timing = costs->timings[plain][width];
  const bool is_reload =
      kind == TS_OP_RELOAD || kind == TS_OP_INNER_RELOAD || kind == TS_OP_INTEGER_RELOAD;
  return is_reload ? timing : (ts_op_timing){2 * timing.latency, 2 * timing.cycles};
}

// What a store or a division has been measured to take from the multipliers, in turns of one port.
static double turns_among_fmas(const sources *s, ts_op_kind kind, int width) {
  return s->core->measured[kind][width].cycles *
         __builtin_popcountll(s->of_kind[TS_OP_MUL][width].uses[0].ports);
}

// Of the instructions for the multipliers, in the block that holds this one.
static double share_of_fmas(const ts_assembly *assembly, const ts_instruction *in) {
  while (in > assembly->instructions && !ts_ends_block(in - 1))
    in--;
  double fmas = 0, multiplications = 0;
  for (; in < assembly->instructions + assembly->count; in++) {
    fmas += in->kind == TS_OP_FMA;
    multiplications += in->kind == TS_OP_MUL;
    if (ts_ends_block(in))
      break;
  }
  return fmas > 0 ? fmas / (fmas + multiplications) : 0;
}

// A store takes the register port of a third operand, which a plain multiplication does not need.
static ts_cost cost_of_store(const sources *s, const ts_instruction *in) {
  const int width = in->width;
  ts_cost cost = {0};
  const double turns =
      share_of_fmas(s->assembly, in) * turns_among_fmas(s, TS_OP_STORE_AMONG_FMAS, width);
  if (turns > 0)
    add_use(&cost, s->of_kind[TS_OP_MUL][width].uses[0].ports, turns);
  return cost;
}

static ts_cost cost_of_kind(const sources *s, ts_op_timing timing, ts_op_kind kind, int width) {
  ts_cost cost = {.latency = timing.latency};
  if (kind == TS_OP_DIV) {
    add_use(&cost, 1 << TS_PORT_DIVIDER, timing.cycles);
    add_use(&cost, s->of_kind[TS_OP_MUL][width].uses[0].ports,
            fmax(s->of_kind[TS_OP_MUL][width].uses[0].cycles,
                 turns_among_fmas(s, TS_OP_DIV_AMONG_FMAS, width)));
    return cost;
  }
  uint64_t ports = example_ports(s, kind, width);
  // The second 512-bit unit of Intel's servers is on the port that shuffles.
  if (kind <= TS_OP_FMA && width == TS_OP_WIDTHS - 1 &&
      timing.cycles * __builtin_popcountll(ports) < 0.75)
    ports |= example_ports(s, TS_OP_SHUFFLE, width);
  const double cycles = timing.cycles * __builtin_popcountll(ports);
  add_use(&cost, ports, fabs(cycles - round(cycles)) < 0.05 * cycles ? round(cycles) : cycles);
  return cost;
}

// Machine files and vendors time doubles alone, so llvm-mca says how much faster floats divide.
static ts_cost cost_of_float_division(const sources *s, ts_op_timing timing, int width) {
  const ts_mca_row *doubles = example(s, TS_OP_DIV, width);
  const ts_mca_row *floats = example(s, TS_OP_STORE, width) + 1;
  timing.latency *= floats->latency / doubles->latency;
  timing.cycles *= floats->cycles / doubles->cycles;
  return cost_of_kind(s, timing, TS_OP_DIV, width);
}

static ts_cost cost_of_instruction(const sources *s, const ts_instruction *in,
                                   const ts_mca_row *form) {
  if (in->kind == TS_OP_STORE && in->vector)
    return cost_of_store(s, in);
  if (in->kind == TS_OP_MOVE || in->kind == TS_OP_LOAD || in->kind == TS_OP_STORE)
    return (ts_cost){0};
  if (in->kind == TS_OP_DIV && in->on_floats)
    return s->float_division[in->width];
  const bool is_other = in->kind == TS_OP_OTHER;
  if (form && (is_other || s->core->measured[in->kind][in->width].cycles == 0)) {
    ts_cost cost = cost_of_row(s, form, in->memory >= 0 ? s->memory_ports : 0);
    if (in->loads)
      cost.latency = fmax(
          1, cost.latency - example(s, in->vector ? TS_OP_LOAD : TS_OP_INTEGER_LOAD, 0)->latency);
    return cost;
  }
  ts_cost cost = s->of_kind[!is_other    ? in->kind
                            : in->vector ? TS_OP_PERMUTE
                                         : TS_OP_INTEGER][in->width];
  cost.latency = is_other ? 3 : cost.latency; // as conversions and multiplications mostly have
  return cost;
}

static uint64_t vector_ports(const sources *s, ts_op_kind kind) {
  return s->of_kind[kind][1].uses[0].ports | s->of_kind[kind][s->widths - 1].uses[0].ports;
}

static void name_ports(const sources *s, ts_ports *ports) {
  *ports = (ts_ports){TS_OWN_PORTS + s->table.resource_count,
                      {"load", "vector load", "store", "vector store", "divider"},
                      {[TS_UNIT_DIV] = 1 << TS_PORT_DIVIDER,
                       [TS_UNIT_MUL] = vector_ports(s, TS_OP_FMA),
                       [TS_UNIT_ADD] = vector_ports(s, TS_OP_ADD),
                       [TS_UNIT_LOAD] = 1 << TS_PORT_LOAD | 1 << TS_PORT_VECTOR_LOAD,
                       [TS_UNIT_STORE] = 1 << TS_PORT_STORE | 1 << TS_PORT_VECTOR_STORE}};
  memcpy(ports->names + TS_OWN_PORTS, s->table.resources, sizeof s->table.resources);
}

ts_status ts_costs_create(ts_arena *arena, const ts_core *core, const ts_assembly *assembly,
                          int vector_bits, char *answer, bool stored, ts_costs *costs,
                          ts_error *error) {
  sources s = {.core = core,
               .vendor = ts_known_core_named(core->llvm_cpu),
               .widths = width_count(vector_bits),
               .assembly = assembly};
  TS_TRY(ts_mca_table_parse(arena, answer, &s.table, error));
  const int examples = example_row(TS_OP_ADD, s.widths);
  if (s.table.row_count < examples)
    return TS_FAIL(error, TS_BAD_INPUT, "the analysis for %s has no %d-bit instructions",
                   core->llvm_cpu, vector_bits);
  s.memory_ports = example_ports(&s, TS_OP_LOAD, 0) | example_ports(&s, TS_OP_INTEGER_LOAD, 0) |
                   example_ports(&s, TS_OP_INTEGER_STORE, 0);
  for (ts_op_kind kind = 0; kind < TS_OP_KINDS; kind++)
    for (int width = 0; width < TS_OP_WIDTHS; width++) {
      costs->timings[kind][width] = timing_of(&s, costs, kind, width);
      if (example_row(kind, width) >= 0)
        s.of_kind[kind][width] = cost_of_kind(&s, costs->timings[kind][width], kind, width);
    }
  for (int width = 0; width < TS_OP_WIDTHS; width++)
    s.float_division[width] = cost_of_float_division(&s, costs->timings[TS_OP_DIV][width], width);
  name_ports(&s, &costs->ports);
  TS_NEW(arena, costs->of_instruction, assembly->count, error);
  form_list forms = {0};
  for (int i = 0; i < assembly->count; i++) {
    const int form = stored ? -1 : form_of(&forms, &assembly->instructions[i]);
    if (examples + form >= s.table.row_count)
      return TS_FAIL(error, TS_FAILED, "llvm-mca left out instructions of %s", assembly->file);
    costs->of_instruction[i] = cost_of_instruction(
        &s, &assembly->instructions[i], form < 0 ? NULL : &s.table.rows[examples + form]);
  }
  return TS_OK;
}
