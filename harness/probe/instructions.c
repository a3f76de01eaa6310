#include "harness/probe/instructions.h"

#include "base/system.h"
#include "harness/probe/sample.h"

#include <math.h>
#include <stdint.h>

#ifdef __x86_64__

#include <cpuid.h>

typedef void timed_loop(long rounds, void *scratch);

enum { COPIES = 48, CHAIN = 240, FILLERS = 7, NEST = 128, RANDOM_LINES = 1 << 16 };

// Vector registers 0 to 11 are worked on; 13 holds 0, 14 the dividend and 15 holds 1. The scratch
// starts with its own address, those two numbers and the start of the registers.
#define LOOP(name, R, body)                                                                        \
  static void name(long rounds, void *scratch) {                                                   \
    __asm__ volatile(".irp r,0,1,2,3,4,5,6,7,8,9,10,11\n vbroadcastsd 24(%1), %%" R "\\r\n.endr\n" \
                     "vbroadcastsd 8(%1), %%" R "15\n"                                             \
                     "vbroadcastsd 16(%1), %%" R "14\n vxorpd %%xmm13, %%xmm13, %%xmm13\n"         \
                     "mov %1, %%rax\n .p2align 6\n 1:\n" body "\n dec %0\n jnz 1b\n vzeroupper"    \
                     : "+D"(rounds)                                                                \
                     : "S"(scratch)                                                                \
                     : "memory", "cc", "rax", "rcx", "rdx", "r8", "r9", "r10", "r11", "rbx",       \
                       "xmm0", "xmm1", "xmm2", "xmm3", "xmm4", "xmm5", "xmm6", "xmm7", "xmm8",     \
                       "xmm9", "xmm10", "xmm11", "xmm13", "xmm14", "xmm15");                       \
  }

// COPIES of an instruction, where \r is one register or many.
#define CHAINED(text) ".rept 48\n.irp r,0\n" text "\n.endr\n.endr"
#define APART(text) ".rept 4\n.irp r,0,1,2,3,4,5,6,7,8,9,10,11\n" text "\n.endr\n.endr"
#define APART_INTEGER(text) ".rept 6\n.irp r,ax,bx,cx,dx,8,9,10,11\n" text "\n.endr\n.endr"

// COPIES multiply-adds, with the instruction after each twelve.
#define AMONG(fma, text)                                                                           \
  ".rept 4\n.irp r,0,1,2,3,4,5,6,7,8,9,10,11\n" fma "\n.endr\n" text "\n.endr"

// Twice COPIES loads after a store, which multiplications keep from retiring.
#define INNER_RELOADS(store)                                                                       \
  "vmovapd %%xmm14, %%xmm0\n.rept 16\n vmulsd %%xmm15, %%xmm0, %%xmm0\n.endr\n" store              \
  ", 64(%1)\n.rept 96\n vmovss 68(%1), %%xmm1\n.endr"

#define PAIR(name, FILL, text)                                                                     \
  LOOP(name##_latency, FILL, CHAINED(text)) LOOP(name##_rate, FILL, APART(text))

// R names the registers, T the type and SIZE the bytes. PART stores less than MOVE loads.
#define VECTOR_LOOPS(bits, FILL, R, T, MOVE, PART, SIZE, PERMUTE)                                  \
  PAIR(add##bits, FILL, "vadd" T " %%" R "15, %%" R "\\r, %%" R "\\r")                             \
  PAIR(mul##bits, FILL, "vmul" T " %%" R "15, %%" R "\\r, %%" R "\\r")                             \
  PAIR(fma##bits, FILL, "vfmadd213" T " %%" R "14, %%" R "15, %%" R "\\r")                         \
  PAIR(div##bits, FILL, "vdiv" T " %%" R "\\r, %%" R "14, %%" R "\\r")                             \
  PAIR(logic##bits, FILL, "vandpd %%" R "15, %%" R "\\r, %%" R "\\r")                              \
  PAIR(shuffle##bits, FILL, "vunpcklpd %%" R "15, %%" R "\\r, %%" R "\\r")                         \
  PAIR(permute##bits, FILL, PERMUTE " $1, %%" R "\\r, %%" R "\\r")                                 \
  LOOP(load##bits, FILL, APART(MOVE " 64+\\r*" SIZE "(%1), %%" R "\\r"))                           \
  LOOP(store##bits, FILL, APART(MOVE " %%" R "\\r, 64+\\r*" SIZE "(%1)"))                          \
  LOOP(split_load##bits, FILL, APART(MOVE " 128-" SIZE "/2+\\r*64(%1), %%" R "\\r"))               \
  LOOP(split_store##bits, FILL, APART(MOVE " %%" R "\\r, 128-" SIZE "/2+\\r*64(%1)"))              \
  LOOP(store_among##bits, FILL,                                                                    \
       AMONG("vfmadd213" T " %%" R "14, %%" R "15, %%" R "\\r", MOVE " %%" R "15, 64(%1)"))        \
  LOOP(div_among##bits, FILL,                                                                      \
       AMONG("vfmadd213" T " %%" R "14, %%" R "15, %%" R "\\r",                                    \
             "vdiv" T " %%" R "15, %%" R "14, %%" R "13"))                                         \
  LOOP(reload##bits, FILL, CHAINED(MOVE " %%" R "0, 64(%1)\n" MOVE " 64(%1), %%" R "0"))           \
  LOOP(inner_reload##bits, FILL, INNER_RELOADS(MOVE " %%" R "15"))                                 \
  LOOP(blocked##bits, FILL, CHAINED(PART " %%xmm0, 64(%1)\n" MOVE " 64(%1), %%" R "0"))

VECTOR_LOOPS(64, "ymm", "xmm", "sd", "vmovsd", "vmovss", "8", "vpermilpd")
VECTOR_LOOPS(128, "ymm", "xmm", "pd", "vmovupd", "vmovsd", "16", "vpermilpd")
VECTOR_LOOPS(256, "ymm", "ymm", "pd", "vmovupd", "vmovsd", "32", "vpermpd")
VECTOR_LOOPS(512, "zmm", "zmm", "pd", "vmovupd", "vmovsd", "64", "vpermpd")

LOOP(integer_latency, "ymm", CHAINED("add %1, %%rax"))
LOOP(integer_rate, "ymm", APART_INTEGER("add %1, %%r\\r"))
LOOP(integer_load_latency, "ymm", CHAINED("mov (%%rax), %%rax"))
LOOP(integer_load_rate, "ymm", APART("mov 64+\\r*8(%1), %%rax"))
LOOP(integer_store_rate, "ymm", APART("mov %%rax, 64+\\r*8(%1)"))
LOOP(integer_reload, "ymm", CHAINED("mov %%rax, 64(%1)\n mov 64(%1), %%rax"))
LOOP(renaming, "ymm",
     APART_INTEGER("xor %%r\\r, %%r\\r") "\n" APART("vxorpd %%xmm\\r, %%xmm\\r, %%xmm\\r"))

LOOP(add_then_mul, "ymm",
     CHAINED("vaddsd %%xmm13, %%xmm0, %%xmm0\n vmulsd %%xmm15, %%xmm0, %%xmm0"))

// Independent chains of CHAIN multiplications. The next starts when all the rest of this one has
// found room. In the scheduler, each step waits with its store, and loads take some room as they do
// in a stencil. In the window, each has FILLERS beside it.
#define LONG_CHAIN(step) "vmovapd %%xmm14, %%xmm0\n.rept 240\n" step "\n.endr"
LOOP(scheduler_chain, "ymm",
     LONG_CHAIN("vmovsd 16(%1), %%xmm1\n vmulsd 8(%1), %%xmm0, %%xmm0\n vmovsd %%xmm0, 64(%1)"))
LOOP(window_chain, "ymm",
     LONG_CHAIN("vmulsd %%xmm15, %%xmm0, %%xmm0\n.rept 7\n xor %%eax, %%eax\n.endr"))

typedef struct {
  timed_loop *latency, *rate; // either may be NULL
} loop_pair;

#define BOTH(name)                                                                                 \
  { name##_latency, name##_rate }
#define VECTOR_PAIRS(bits)                                                                         \
  [TS_OP_ADD] = BOTH(add##bits), [TS_OP_MUL] = BOTH(mul##bits), [TS_OP_FMA] = BOTH(fma##bits),     \
  [TS_OP_DIV] = BOTH(div##bits), [TS_OP_LOGIC] = BOTH(logic##bits),                                \
  [TS_OP_SHUFFLE] = BOTH(shuffle##bits), [TS_OP_PERMUTE] = BOTH(permute##bits),                    \
  [TS_OP_LOAD] = {NULL, load##bits}, [TS_OP_STORE] = {NULL, store##bits},                          \
  [TS_OP_SPLIT_LOAD] = {NULL, split_load##bits}, [TS_OP_SPLIT_STORE] = {NULL, split_store##bits},  \
  [TS_OP_RELOAD] = {reload##bits, NULL}, [TS_OP_BLOCKED_RELOAD] = {blocked##bits, NULL},           \
  [TS_OP_INNER_RELOAD] = {NULL, inner_reload##bits},                                               \
  [TS_OP_STORE_AMONG_FMAS] = {NULL, store_among##bits},                                            \
  [TS_OP_DIV_AMONG_FMAS] = {NULL, div_among##bits}

static const loop_pair pairs[TS_OP_WIDTHS][TS_OP_KINDS] = {
    {VECTOR_PAIRS(64), [TS_OP_INTEGER] = BOTH(integer), [TS_OP_INTEGER_LOAD] = BOTH(integer_load),
     [TS_OP_INTEGER_STORE] = {NULL, integer_store_rate},
     [TS_OP_INTEGER_RELOAD] = {integer_reload, NULL}},
    {VECTOR_PAIRS(128)},
    {VECTOR_PAIRS(256)},
    {VECTOR_PAIRS(512)},
};

// The trip counts of a loop that runs again and again.
enum { ONE_LONG, TETRAHEDRAL, RANDOM, PATTERNS };
typedef struct {
  int count, *trips;
  double total;
  ts_sample sample;
} pattern;

struct ts_core_probe {
  struct {
    _Alignas(TS_CACHE_LINE) void *self;
    double one, dividend, start, room[252];
  } scratch;
  ts_sample latency[TS_OP_WIDTHS][TS_OP_KINDS], rate[TS_OP_WIDTHS][TS_OP_KINDS];
  ts_sample renaming, add_then_mul, scheduler, window;
  pattern patterns[PATTERNS];
  int widths;
};

static void time_loop(timed_loop *loop, ts_core_probe *probe, double count, ts_sample *sample) {
  if (!loop)
    return;
  const long rounds =
      sample->count ? 1 + (long)(50e-6 / (sample->readings[0].seconds * count)) : 20;
  loop(rounds, &probe->scratch);
  const double start = ts_seconds();
  loop(rounds, &probe->scratch);
  ts_sample_end(sample, start, count * (double)rounds);
}

// Each trip waits for the one before, so that only a mispredicted exit adds time.
static void time_pattern(pattern *p) {
  const double start = ts_seconds();
  long left = 0;
  for (int line = 0; line < p->count; line++) {
    left += p->trips[line];
    __asm__ volatile("1: imul $1, %0, %0\n dec %0\n jnz 1b" : "+r"(left) : : "cc");
  }
  ts_sample_end(&p->sample, start, p->count);
}

static ts_status make_patterns(ts_arena *arena, pattern *patterns, ts_error *error) {
  for (int p = 0; p < PATTERNS; p++)
    TS_NEW(arena, patterns[p].trips, RANDOM_LINES, error);
  patterns[ONE_LONG].trips[patterns[ONE_LONG].count++] = 100000;
  for (int plane = NEST; plane > 0; plane--)
    for (int length = plane; length > 0; length--)
      patterns[TETRAHEDRAL].trips[patterns[TETRAHEDRAL].count++] = length;
  for (uint64_t seed = 1; patterns[RANDOM].count < RANDOM_LINES;) {
    seed = seed * 6364136223846793005U + 1442695040888963407U;
    patterns[RANDOM].trips[patterns[RANDOM].count++] = 1 + (int)(seed >> 59);
  }
  for (pattern *p = patterns; p < patterns + PATTERNS; p++)
    for (int line = 0; line < p->count; line++)
      p->total += p->trips[line];
  return TS_OK;
}

void ts_core_probe_sample(ts_core_probe *probe) {
  if (!probe)
    return;
  for (int w = 0; w < probe->widths; w++)
    for (ts_op_kind kind = 0; kind < TS_OP_KINDS; kind++) {
      time_loop(pairs[w][kind].latency, probe, COPIES, &probe->latency[w][kind]);
      time_loop(pairs[w][kind].rate, probe, COPIES, &probe->rate[w][kind]);
    }
  time_loop(renaming, probe, 2 * COPIES + 1, &probe->renaming);
  time_loop(add_then_mul, probe, COPIES, &probe->add_then_mul);
  time_loop(scheduler_chain, probe, CHAIN, &probe->scheduler);
  time_loop(window_chain, probe, CHAIN, &probe->window);
  for (int p = 0; p < PATTERNS; p++)
    time_pattern(&probe->patterns[p]);
}

static double within(double value, double least, double most) {
  return fmin(most, fmax(least, value));
}

static double exit_cycles(const pattern *patterns, int p) {
  const double trip =
      round(ts_sample_cycles(&patterns[ONE_LONG].sample) / patterns[ONE_LONG].total);
  return ts_sample_cycles(&patterns[p].sample) - trip * patterns[p].total / patterns[p].count;
}

// Turns the time of multiply-adds with a store or a division among them into what that adds. Where
// a slow divider sets the pace, nothing is learnt.
static void subtract_fmas(ts_core *core, int width) {
  enum { FMAS_FOR_EACH = 12 };
  const double fmas = FMAS_FOR_EACH * core->measured[TS_OP_FMA][width].cycles;
  for (ts_op_kind kind = TS_OP_STORE_AMONG_FMAS; kind <= TS_OP_DIV_AMONG_FMAS; kind++) {
    double *cycles = &core->measured[kind][width].cycles;
    *cycles = round(2 * (FMAS_FOR_EACH * *cycles - fmas)) / 2;
    if (*cycles < 0 ||
        (kind == TS_OP_DIV_AMONG_FMAS && core->measured[TS_OP_DIV][width].cycles > fmas))
      *cycles = 0;
  }
}

void ts_core_probe_finish(const ts_core_probe *probe, ts_machine *machine) {
  if (!probe)
    return;
  ts_core *core = &machine->core;
  // A vector load cannot feed its own address. It takes about so much longer than an integer's.
  const double vector_load = ts_sample_cycles(&probe->latency[0][TS_OP_INTEGER_LOAD]) + 3;
  for (int w = 0; w < probe->widths; w++)
    for (ts_op_kind kind = 0; kind < TS_OP_KINDS; kind++) {
      const bool loads = kind == TS_OP_LOAD || kind == TS_OP_SPLIT_LOAD;
      const double latency = loads ? vector_load : ts_sample_cycles(&probe->latency[w][kind]);
      const double cycles = pairs[w][kind].rate ? ts_sample_cycles(&probe->rate[w][kind]) : latency;
      if (cycles > 0)
        core->measured[kind][w] =
            (ts_op_timing){fmin(round(latency), 200), within(cycles, 0.01, 200)};
    }
  for (int w = 0; w < probe->widths; w++) {
    subtract_fmas(core, w);
    core->measured[TS_OP_INNER_RELOAD][w].cycles /= 2;
  }
  const double step = core->measured[TS_OP_MUL][0].latency;
  core->width = within(round(1 / ts_sample_cycles(&probe->renaming)), 1, 32);
  core->add_bypass = within(round(ts_sample_cycles(&probe->add_then_mul) - step -
                                  ts_sample_cycles(&probe->latency[0][TS_OP_ADD])),
                            0, 10);
  core->scheduler =
      (int)within(2 * CHAIN * (1 - ts_sample_cycles(&probe->scheduler) / step), 16, CHAIN / 2.0);
  core->window = (int)within((FILLERS + 1) * CHAIN * (1 - ts_sample_cycles(&probe->window) / step),
                             core->scheduler, TS_MAX_WINDOW);
  core->branch_miss = within(exit_cycles(probe->patterns, RANDOM), 5, 100);
  // A share (1 - t / NEST)^2 of a tetrahedron's lines is longer than t.
  const double missed = within(exit_cycles(probe->patterns, TETRAHEDRAL) / core->branch_miss, 0, 1);
  core->predicted_trips = (int)(NEST * (1 - sqrt(missed)));
}

// The loops need AVX2; without it there is no probe, and llvm-mca's timings stand.
ts_status ts_core_probe_create(ts_arena *arena, const ts_machine *machine, ts_core_probe **result,
                               ts_error *error) {
  *result = NULL;
  if (machine->vector_bits < 256)
    return TS_OK;
  ts_core_probe *probe;
  TS_NEW(arena, probe, 1, error);
  probe->scratch.self = &probe->scratch;
  probe->scratch.one = 1;
  probe->scratch.dividend = TS_PROBE_DIVIDEND;
  probe->scratch.start = TS_PROBE_START;
  probe->widths = machine->vector_bits > 256 ? 4 : 3;
  *result = probe;
  return make_patterns(arena, probe->patterns, error);
}

const char *ts_host_llvm_cpu(void) {
  enum { CLFLUSHOPT = 1 << 23, VAES = 1 << 9, SERIALIZE = 1 << 14 };
  unsigned a = 0, b = 0, c = 0, d = 0;
  __get_cpuid_count(7, 0, &a, &b, &c, &d);
  if (__builtin_cpu_is("amd"))
    return __builtin_cpu_supports("avx512f") ? "znver4" : c & VAES ? "znver3" : "znver2";
  return d & SERIALIZE    ? "sapphirerapids"
         : c & VAES       ? "icelake-server"
         : b & CLFLUSHOPT ? "skylake-avx512"
                          : "haswell";
}

#else

ts_status ts_core_probe_create(ts_arena *arena, const ts_machine *machine, ts_core_probe **result,
                               ts_error *error) {
  (void)arena, (void)machine, (void)error;
  *result = NULL;
  return TS_OK;
}

void ts_core_probe_sample(ts_core_probe *probe) {
  (void)probe;
}

void ts_core_probe_finish(const ts_core_probe *probe, ts_machine *machine) {
  (void)probe, (void)machine;
}

const char *ts_host_llvm_cpu(void) {
  return NULL;
}

#endif
