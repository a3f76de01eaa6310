// The tracer and the pipeline, on assembly whose values and cycles can be worked out by hand.
#include "tests/support/check.h"

#include "harness/ecm/inputs.h"
#include "harness/ecm/llvm_mca.h"
#include "models/in_core/x86/code.h"
#include "models/in_core/x86/pipeline.h"

static ts_arena arena;
static ts_error error;

typedef struct {
  ts_x86_code code;
  ts_tracer *tracer;
} program;

static ts_status start(program *p, const char *body, const int64_t arguments[2]) {
  char *text = ts_arena_format(&arena, ".text\nf:\n%s\n ret\n", body);
  TS_TRY(ts_assembly_parse(&arena, "t.s", text, &p->code.assembly, &error));
  return ts_tracer_start(&arena, &p->code.assembly, "f", arguments, 16, &p->tracer, &error);
}

// The body finds a in rax and b in rcx. What it leaves in rax shows as the address of a load.
static ts_status result_of(const char *body, int64_t a, int64_t b, int64_t *result) {
  program p;
  TS_TRY(start(
      &p,
      ts_arena_format(&arena,
                      "movq (%%rdi), %%rax\n movq 8(%%rdi), %%rcx\n%s\n movq (%%rax), %%rax", body),
      (const int64_t[]){a, b}));
  for (ts_event event;;) {
    TS_TRY(ts_tracer_step(p.tracer, &event, &error));
    if (!event.instruction)
      return TS_OK;
    if (event.instruction->loads)
      *result = (int64_t)event.address;
  }
}

TEST(integers_are_computed_as_in_c) {
  uint64_t seed = 1;
  for (int trial = 0; trial < 12; trial++) {
    const int64_t a = (int64_t)((test_random(&seed) - 0.5) * (trial % 2 ? 0x1p36 : 9));
    const int64_t b = trial % 3 ? (int64_t)((test_random(&seed) - 0.5) * 999) | 1 : a | 1;
    const uint64_t x = (uint64_t)a, y = (uint64_t)b;
    const struct {
      const char *body;
      int64_t expected;
    } cases[] = {
        {"leaq -7(%rax,%rcx,8), %rax", a + 8 * b - 7},
        {"subl %ecx, %eax", (uint32_t)(x - y)},
        {"imull $-3, %ecx, %eax\n cltq", (int32_t)(0 - 3 * y)},
        {"sarq $3, %rax\n negq %rax\n notq %rax", ~-(a >> 3)},
        {"shrl %eax\n salq $2, %rax", (int64_t)((uint32_t)x >> 1) * 4},
        {"movzbl %ah, %eax\n movsbq %cl, %rcx\n xorq %rcx, %rax", (a >> 8 & 255) ^ (int8_t)b},
        {"cqto\n idivq %rcx\n addq %rdx, %rax", a / b + a % b},
        {"mulq %rcx\n movq %rdx, %rax", (int64_t)((unsigned __int128)x * y >> 64)},
        {"imulq %rcx\n movq %rdx, %rax", (int64_t)((__int128)a * b >> 64)},
        {"cmpq %rcx, %rax\n cmovl %rcx, %rax", a < b ? b : a},
        {"cmpl %ecx, %eax\n setle %al\n movzbl %al, %eax", (int32_t)a <= (int32_t)b},
        {"cmpq %rcx, %rax\n sbbq %rax, %rax", x < y ? -1 : 0},
        {"cmpq %rcx, %rax\n jbe .L1\n xchgq %rcx, %rax\n.L1:", x <= y ? a : b},
        {"testb $1, %al\n jne .L1\n incq %rax\n.L1:", a | 1},
        {"pushq %rcx\n call g\n popq %rcx\n subq %rcx, %rax\n jmp .L1\ng: decq %rax\n ret\n.L1:",
         a - 1 - b},
        {"vmovq %rcx, %xmm17\n vmovdqu %xmm17, -24(%rsp)\n movslq -24(%rsp), %rax", (int32_t)b},
        {"movq (%rsi), %rdx\n movq %rdx, -8(%rsp)\n movl %ecx, -8(%rsp)\n movq -8(%rsp), %rax\n "
         "cltq",
         (int32_t)b},
        {"andl $1, %eax\n leaq .L4(%rip), %rdx\n movslq (%rdx,%rax,4), %rax\n addq %rdx, %rax\n"
         " notrack jmp *%rax\n.section .rodata\n.align 4\n.L4:\n.long .L2-.L4\n.long "
         ".L3-.L4\n.text\n"
         ".L2: addq $5, %rcx\n.L3: movq %rcx, %rax",
         a & 1 ? b : b + 5},
    };
    for (int c = 0; c < TS_COUNT(cases); c++) {
      int64_t result = 0;
      assert_ok(result_of(cases[c].body, a, b, &result));
      check_that(result == cases[c].expected, "%s of %ld and %ld gives %ld", cases[c].body, a, b,
                 result);
    }
    ts_arena_release(&arena);
  }
}

TEST(what_cannot_be_followed_is_refused) {
  static const char *const cases[][2] = {
      {"vucomisd (%rsi), %xmm0\n ja f", "t.s:6: cannot follow 'ja f': it depends on the data"},
      {"cmpq $0, (%rsi)\n je f", "it depends on the data"},
      {"call sin@PLT", "its target is not in this file"},
      {"movq %foo, %rax", "t.s:5: 'movq %foo, %rax' is not x86-64"},
  };
  int64_t result;
  for (int c = 0; c < TS_COUNT(cases); c++)
    assert_fails(result_of(cases[c][0], 0, 0, &result), TS_BAD_INPUT, cases[c][1]);
}

// Of one trip, in a loop of so many trips that runs 1000 / trips times.
static ts_work work_of(const ts_machine *machine, const char *body, int trips) {
  program p;
  ts_pipeline *pipeline;
  const char *source;
  assert_ok(start(&p,
                  ts_arena_format(&arena,
                                  "movq 8(%%rdi), %%r8\n.L1: movq (%%rdi), %%rcx\n.L2:\n%s\n"
                                  " decq %%rcx\n jne .L2\n decq %%r8\n jne .L1",
                                  body),
                  (const int64_t[]){trips, 1000 / trips}));
  assert_ok(ts_llvm_mca_costs(&arena, machine, &p.code, false, &source, &error));
  assert_ok(ts_pipeline_create(&arena, &machine->core, &p.code.assembly, &p.code.costs, &pipeline,
                               &error));
  ts_work sum = {0}, mean = {0};
  for (ts_event event;;) {
    assert_ok(ts_tracer_step(p.tracer, &event, &error));
    if (!event.instruction)
      break;
    ts_pipeline_run(pipeline, &event, &sum);
  }
  ts_work_add(&mean, 1e-3, &sum);
  ts_arena_release(&arena);
  return mean;
}

static ts_machine haswell(void) {
  ts_machine machine;
  assert_ok(ts_machine_load(&arena, "haswell-ep", &machine, &error));
  machine.core.llvm_cpu = "haswell"; // outlives the arena
  return machine;
}

#define TWICE(text) text "\n" text
#define FOUR_TIMES(text) TWICE(TWICE(text))
#define RECURRENCE "vfmadd231sd %xmm1, %xmm2, %xmm0"

TEST(loops_take_as_long_as_their_bottleneck) {
  static const struct {
    const char *body;
    double cycles, chain, flops;
  } cases[] = {
      {RECURRENCE, 5, 5, 2},                    // the paper's loop 3: 40 cycles for eight
      {"vdivpd %ymm1, %ymm2, %ymm0", 28, 1, 4}, // and its loop 2: 56
      {TWICE(FOUR_TIMES("vmulpd %ymm1, %ymm2, %ymm0")), 4, 1, 32},
      {FOUR_TIMES("vaddpd %ymm1, %ymm2, %ymm0"), 4, 1, 16}, // Haswell has one adder
      {FOUR_TIMES("vmovupd (%rsi), %ymm0"), 2, 1, 0},
      {FOUR_TIMES("vmovupd 48(%rsi), %ymm0"), 4, 1, 0},
      {FOUR_TIMES("vmovupd %ymm0, (%rsi)"), 4, 1, 0},
      {"vxorpd %xmm0, %xmm0, %xmm0\n" TWICE(RECURRENCE), 1.25, 1, 4},
      {"vaddsd -8(%rsp), %xmm1, %xmm0\n vmovsd %xmm0, -8(%rsp)", 8, 8, 1},
      {"vaddsd -16(%rsp), %xmm1, %xmm0\n vmovsd %xmm0, -8(%rsp)", 1, 1, 1},
      {"vaddpd -16(%rsp), %xmm1, %xmm0\n vmovsd %xmm0, -16(%rsp)", 15, 15, 2},
  };
  const ts_machine machine = haswell();
  for (int c = 0; c < TS_COUNT(cases); c++) {
    const ts_work work = work_of(&machine, cases[c].body, 1000);
    check_that(fabs(work.of[TS_WORK_CYCLES] - cases[c].cycles) < 0.3, "%s takes %g", cases[c].body,
               work.of[TS_WORK_CYCLES]);
    assert_close(work.of[TS_WORK_CHAIN], cases[c].chain, 0.1);
    assert_close(work.of[TS_WORK_FLOPS], cases[c].flops, 1e-9);
  }
}

TEST(measured_timings_replace_those_of_llvm_mca) {
  ts_machine machine = haswell();
  machine.core.measured[TS_OP_FMA][0] = (ts_op_timing){4, 0.5};
  machine.core.measured[TS_OP_ADD][0] = (ts_op_timing){2, 0.5};
  machine.core.add_bypass = 1;
  const char *add = "vaddsd %xmm0, %xmm1, %xmm0";
  assert_close(work_of(&machine, add, 1000).of[TS_WORK_CYCLES], 2, 0.05);
  assert_close(
      work_of(&machine, "vaddsd %xmm0, %xmm1, %xmm0\n" RECURRENCE, 1000).of[TS_WORK_CYCLES], 7,
      0.05);
  assert_close(work_of(&machine, FOUR_TIMES("vaddsd %xmm2, %xmm1, %xmm0"), 1000).of[TS_WORK_CYCLES],
               2, 0.3);
  const char *mixed = FOUR_TIMES(
      "vmovapd %xmm2, %xmm0\nvfmadd231sd %xmm2, %xmm1, %xmm0") "\nvmovsd %xmm2, -16(%rsp)";
  const double before = work_of(&machine, mixed, 1000).of[TS_WORK_CYCLES];
  machine.core.measured[TS_OP_STORE_AMONG_FMAS][0].cycles = 2;
  assert_true(before < 3);
  assert_close(work_of(&machine, mixed, 1000).of[TS_WORK_CYCLES], 4, 0.3);
}

TEST(only_a_load_from_within_a_recent_store_has_that_throughput) {
  ts_machine machine = haswell();
  machine.core.measured[TS_OP_INNER_RELOAD][2].cycles = 1.5;
#define STORE_THEN_LOADS(offset)                                                                   \
  "vmovupd %ymm1, (%rsi)\n" FOUR_TIMES("vmovsd " offset "(%rsi), %xmm0")
  assert_close(work_of(&machine, STORE_THEN_LOADS("8"), 1000).of[TS_WORK_CYCLES], 6, 0.3);
  assert_close(work_of(&machine, STORE_THEN_LOADS("0"), 1000).of[TS_WORK_CYCLES], 2, 0.3);
  assert_close(work_of(&machine, STORE_THEN_LOADS("32"), 1000).of[TS_WORK_CYCLES], 2, 0.3);
}

// llvm-mca 19 has each of these wrong.
TEST(throughputs_are_the_vendors) {
  static const struct {
    const char *machine, *instruction;
    double cycles;
  } cases[] = {
      {"icelake-sp", "vmulpd %zmm1, %zmm2, %zmm0", 0.5},
      {"icelake-sp", "vaddpd %zmm1, %zmm2, %zmm0", 0.5},
      {"icelake-sp", "vmovupd %zmm0, (%rsi)", 1},
      {"sapphire-rapids", "vmulpd %zmm1, %zmm2, %zmm0", 0.5},
      {"sapphire-rapids", "vdivpd %zmm1, %zmm2, %zmm0", 16},
      {"sapphire-rapids", "vmovupd (%rsi), %zmm0", 0.5},
      {"zen2", "vmovupd (%rsi), %ymm0", 0.5},
      {"zen2", "vmovupd %ymm0, (%rsi)", 1},
      {"zen4", "vmovupd (%rsi), %zmm0", 1},
      {"zen4", "vmovupd %zmm0, (%rsi)", 2},
  };
  for (int c = 0; c < TS_COUNT(cases); c++) {
    ts_machine machine;
    assert_ok(ts_machine_load(&arena, cases[c].machine, &machine, &error));
    const char *body = ts_arena_format(&arena, TWICE(FOUR_TIMES("%1$s")), cases[c].instruction);
    const double cycles = work_of(&machine, body, 1000).of[TS_WORK_CYCLES] / 8;
    check_that(fabs(cycles / cases[c].cycles - 1) < 0.1, "%s takes %g on %s", cases[c].instruction,
               cycles, cases[c].machine);
  }
}

TEST(only_long_loops_mispredict_their_exit) {
  ts_machine machine = haswell();
  const double missed = work_of(&machine, "", 100).of[TS_WORK_CYCLES];
  machine.core.predicted_trips = 100;
  assert_close(100 * (missed - work_of(&machine, "", 100).of[TS_WORK_CYCLES]),
               machine.core.branch_miss + 5, 2); // the next count has to be loaded
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(integers_are_computed_as_in_c),
      cmocka_unit_test(what_cannot_be_followed_is_refused),
      cmocka_unit_test(loops_take_as_long_as_their_bottleneck),
      cmocka_unit_test(measured_timings_replace_those_of_llvm_mca),
      cmocka_unit_test(only_a_load_from_within_a_recent_store_has_that_throughput),
      cmocka_unit_test(throughputs_are_the_vendors),
      cmocka_unit_test(only_long_loops_mispredict_their_exit),
  };
  const int failed = cmocka_run_group_tests(tests, NULL, NULL);
  ts_arena_release(&arena);
  return failed;
}
