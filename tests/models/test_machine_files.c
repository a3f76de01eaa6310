// Machine files, kernel descriptions and the calibration of links.
#include "tests/support/check.h"

#include "base/text.h"
#include "harness/ecm/inputs.h"
#include "harness/probe/instructions.h"
#include "harness/support/resources.h"
#include "models/ecm/calibration.h"
#include "models/machine/read.h"
#include "models/machine/write.h"

#define MACHINE_START "format: twoscale-machine\nversion: 1\nname: m\ncores_per_domain: 2\n"
#define CACHES "l1: {size: 32 KiB}\nl2: {size: 1 MiB, load: 32 B/cy}\n"
#define MACHINE MACHINE_START "clock: 2 GHz\n" CACHES "memory: {bandwidth: 20 GB/s}\n"
#define KERNEL "format: twoscale-kernel\nversion: 1\nname: k\n"
#define ONE_LOOP KERNEL "loops: [{name: a, core: 8}]\n"

static ts_arena arena;
static ts_error error;

static ts_status read_machine(const char *text, ts_machine *machine) {
  const ts_yaml *root;
  TS_TRY(ts_yaml_parse(&arena, "m.yml", text, &root, &error));
  return ts_machine_read(root, machine, &error);
}

static ts_status read_description(const char *text, ts_description *description) {
  const ts_yaml *root;
  TS_TRY(ts_yaml_parse(&arena, "k.yml", text, &root, &error));
  return ts_description_read(root, description, &error);
}

static char *written(const ts_machine *machine) {
  enum { SIZE = 1 << 14 };
  char *text = ts_arena_take(&arena, SIZE, 1);
  FILE *stream = fmemopen(text, SIZE, "w");
  ts_machine_write(machine, stream);
  fclose(stream);
  return text;
}

TEST(machine_errors_name_line_and_cause) {
  static const char *const cases[][2] = {
      {"", "m.yml:1: the file is empty"},
      {"- a", "m.yml:1: expected 'format: twoscale-machine'"},
      {"format: twoscale-machine\nversion: 3",
       "m.yml:2: this program reads twoscale-machine up to version 2"},
      {MACHINE_START, "m.yml:1: the file lacks 'clock'"},
      {MACHINE_START "clock: 2.3", "m.yml:5: clock takes a number with the unit Hz"},
      {MACHINE_START "clock: 2,3 GHz", "m.yml:5: clock takes a number with the unit Hz"},
      {MACHINE_START "clock: -2 GHz", "m.yml:5: clock takes a number from"},
      {MACHINE_START "clock: [2 GHz]", "m.yml:5: clock takes a single value, not a list"},
      {MACHINE_START "clock:", "m.yml:5: clock has no value"},
      {MACHINE_START "clok: 2 GHz", "m.yml:5: unknown key 'clok'"},
      {MACHINE "Name: again", "m.yml:9: 'Name' is already on line 3"},
      {MACHINE "domains: 1.5", "m.yml:9: domains takes a whole number"},
      {MACHINE "domains: .nan", "m.yml:9: domains takes a whole number"},
      {MACHINE "l3: {size: 8 MiB}", "m.yml:9: l3 lacks 'load'"},
      {MACHINE "core:\n  llvm_cpu: ../x", "m.yml:10: llvm_cpu takes a name"},
      {MACHINE "core:\n\twidth: 4", "m.yml:10: found character that cannot start any token"},
      {MACHINE "core: {width: 4", "from line 9"},
      {MACHINE "cpu: a\x01\n",
       "m.yml:9: control characters are not allowed; save the file as plain"},
      {MACHINE "l3: {size: 8 MiB, load: 1 B/cy, ramp: [1]}", "m.yml:9: ramp takes two numbers"},
      {MACHINE "l3: {size: 8 MiB, load: 1 B/cy, ramp: [1, 1]}",
       "m.yml:9: ramp takes a number from 1.01"},
      {MACHINE "carried_over: {l2.store: zen2}",
       "m.yml:9: 'l2.store' is marked as carried over, but"},
      {MACHINE "---\nname: b", "m.yml:10: a second document"},
      {MACHINE "core: &a {width: *a}", "m.yml:9: no complete anchor 'a'"},
      {MACHINE "core: [[[[[[[[[[[[[[[[[[[[", "m.yml:9: nested more than 16 deep"},
      {MACHINE_START "clock: 2 GHz\n" CACHES "memory: {bandwidth: [1 GB/s, 2 GB/s, 3 GB/s]}",
       "m.yml:8: 3 bandwidths, but cores_per_domain is 2"},
  };
  ts_machine machine;
  for (int c = 0; c < TS_COUNT(cases); c++)
    assert_fails(read_machine(cases[c][0], &machine), TS_BAD_INPUT, cases[c][1]);
}

TEST(description_errors_name_line_and_cause) {
  static const char *const cases[][2] = {
      {MACHINE, "k.yml:1: expected 'format: twoscale-kernel'"},
      {KERNEL "streams: []", "either loops, or assembly and function"},
      {KERNEL "streams: []\nassembly: a.s", "lacks 'function'"},
      {KERNEL "streams: []\nloops: [{name: a, core: 2, load: 3}]", "k.yml:5: load takes 3 cycles"},
      {KERNEL "streams: []\nloops:\n- {name: a, core: 1}\n- {name: a, core: 1}",
       "k.yml:7: two loops"},
      {ONE_LOOP "streams:\n- {name: u, loop: b}", "k.yml:6: no loop is named 'b'"},
      {ONE_LOOP "streams:\n- {name: u, from: l4}", "k.yml:6: from takes one of l1, l2, l3, memory"},
      {ONE_LOOP "streams:\n- {name: u, from: l3, written: yes}", "not both"},
      {ONE_LOOP "streams:\n- {name: u, offsets: [[1, 0]]}",
       "k.yml:6: an offset is a list of three"},
      {ONE_LOOP "streams:\n- {name: u, offsets: [[0, 0, 9]]}", "from -4 to 4"},
  };
  ts_description description;
  for (int c = 0; c < TS_COUNT(cases); c++)
    assert_fails(read_description(cases[c][0], &description), TS_BAD_INPUT, cases[c][1]);
}

TEST(the_word_stencil_means_the_lattices_directions) {
  const char *text = ONE_LOOP "streams:\n- {name: a, offsets: stencil}\n- name: b\n  offsets:\n";
  for (int w = 0; w < TS_DIRECTIONS; w++) {
    const ts_node step = ts_directions[w].step;
    text = ts_arena_format(&arena, "%s  - [%d, %d, %d]\n", text, step.i, step.j, step.k);
  }
  ts_description d;
  assert_ok(read_description(text, &d));
  assert_int_equal(d.streams[0].row_count, d.streams[1].row_count);
  for (int r = 0; r < d.streams[1].row_count; r++)
    assert_non_null(
        memmem(d.streams[0].rows, sizeof d.streams[0].rows, &d.streams[1].rows[r], sizeof(ts_row)));
}

TEST(units_and_aliases_are_understood) {
  ts_machine m;
  assert_ok(read_machine(MACHINE_START "CLOCK: 2500mhz\nl1: {size: 32768 B}\n"
                                       "l2: &same {size: 1 MiB, load: 32 B/cy, duplex: Full}\n"
                                       "l3: *same\nmemory: {bandwidth: [1 GiB/s, 5e9 B/s]}\n---\n",
                         &m));
  assert_close(m.hertz, 2.5e9, 0);
  assert_close(m.levels[TS_L3].bytes, 1 << 20, 0);
  assert_true(m.levels[TS_L3].full_duplex);
  assert_close(ts_machine_bandwidth(&m, 1), 1 << 30, 0);
  assert_close(m.levels[TS_MEMORY].store, 2, 1e-12);
}

// No value is its default.
static const char every_field[] =
    "format: twoscale-machine\nversion: 2\nname: 'a \"name\": with # \\ marks'\ncpu: hôte\n"
    "disturbed: true\n"
    "clock: 2.5 GHz\nvector_bits: 512\ndomains: 3\ncores_per_domain: 2\nthreads_per_core: 4\n"
    "core: {llvm_cpu: znver4, width: 7, window: 99, scheduler: 33, predicted_trips: 21,\n"
    "  branch_miss: 19, add_bypass: 1,\n"
    "  instructions: [{kind: div, bits: 256, latency: 13, cycles: 4.5}]}\n"
    "l1: {size: 48 KiB, overlaps: true, duplex: half, blocked: 0.5, ramp: [0.9, 1.1]}\n"
    "l2: {size: 2 MiB, shared_by: 2, load: 40 B/cy, store: 20 B/cy, duplex: full, overlaps: true,\n"
    "  ramp: [0.5, 2]}\n"
    "l3: {size: 9 MiB, shared_by: 2, load: 30 B/cy, store: 15 B/cy, duplex: full, overlaps: true,\n"
    "  victim: true, ramp: [0.2, 1], far_from: 2 MiB, far_to: 7 MiB, far_penalty: 3.5}\n"
    "memory: {bandwidth: [10 GB/s, 18 GB/s], latency: 300 cy, load: 6 B/cy, store: 20 GB/s,\n"
    "  duplex: full, overlaps: true, eviction_cost: 1.5, saturation: 3}\n"
    "stalls: {penalty: 12, exponent: 2, halt: 1}\n"
    "stalls_with_prefetches: {penalty: 3, exponent: 8, halt: 2.5}\n"
    "carried_over: {l2.load: zen2}\n"
    "kernels: [{name: batched, isa: avx2, checksum: 7, cycles: 41.5}]\n";

static void assert_same_text(const char **text, const char *other) {
  assert_string_equal(*text, other);
  *text = other;
}

TEST(what_is_written_reads_back) {
  ts_machine machine, again;
  assert_ok(read_machine(every_field, &machine));
  assert_ok(read_machine(written(&machine), &again));
  assert_same_text(&again.name, machine.name);
  assert_same_text(&again.cpu, machine.cpu);
  assert_same_text(&again.core.llvm_cpu, machine.core.llvm_cpu);
  assert_same_text(&again.kernels[0].name, machine.kernels[0].name);
  assert_same_text(&again.kernels[0].isa, machine.kernels[0].isa);
  assert_same_text(&again.carried[0].key, machine.carried[0].key);
  assert_same_text(&again.carried[0].from, machine.carried[0].from);
  assert_close(again.levels[TS_MEMORY].store, 8, 0);
  assert_memory_equal(&again, &machine, sizeof machine);
  machine.stalls[TS_SOFTWARE].halt = 0;
  assert_ok(read_machine(written(&machine), &again));
  assert_close(again.stalls[TS_SOFTWARE].halt, 0, 0);
}

// The reader lists the keys that it knows when it meets another. So a key that is added to the
// reader alone fails here, until the writer and the text above have it too.
static void assert_has_every_key(const ts_yaml *root, ts_yaml *map) {
  ts_yaml stranger = {.file = "", .key = "stranger", .text = "1", .next = map->first};
  ts_machine machine;
  map->first = &stranger;
  assert_fails(ts_machine_read(root, &machine, &error), TS_BAD_INPUT, " takes ");
  map->first = stranger.next;
  char *rest, *keys = strstr(error.message, " takes ") + strlen(" takes ");
  for (char *key = strtok_r(keys, ", ", &rest); key; key = strtok_r(NULL, ", ", &rest))
    check_that(ts_yaml_find(map, key), "%s is written without %s", map->key, key);
}

TEST(every_key_that_is_read_is_written) {
  ts_machine machine;
  const ts_yaml *root;
  assert_ok(read_machine(every_field, &machine));
  assert_ok(ts_yaml_parse(&arena, "m.yml", written(&machine), &root, &error));
  ts_yaml top = *root;
  assert_has_every_key(&top, &top);
  for (ts_yaml *item = root->first; item; item = item->next)
    if (item->kind == TS_YAML_MAP && strcmp(item->key, "carried_over") != 0)
      assert_has_every_key(root, item);
}

// Version 2 of the file has the old one's lines, in the same order, and more between them.
TEST(a_probed_file_of_version_1_opens_whole) {
  const char *data;
  ts_bytes old;
  ts_machine machine;
  assert_ok(ts_resource_path(&arena, "data", &data, &error));
  assert_ok(ts_text_read(&arena, ts_arena_format(&arena, "%s/../tests/release/v1/probed.yml", data),
                         TS_MIB, &old, &error));
  assert_ok(read_machine(old.data, &machine));
  const char *rest = written(&machine);
  ts_lines lines = {.rest = strstr(old.data, "\nname:")};
  for (const char *line; (line = ts_lines_next(&lines));) {
    rest = strstr(rest, line);
    check_that(rest, "'%s' is lost", line);
  }
  assert_true(lines.number > 100);
}

TEST(only_comments_may_be_in_a_legacy_code_page) {
  ts_machine m;
  assert_ok(read_machine(MACHINE "cpu: café # \xe9 \x93quoted\x94 \x85 name: b\n", &m));
  assert_string_equal(m.cpu, "café");
  assert_fails(read_machine(MACHINE "cpu: caf\xe9", &m), TS_BAD_INPUT,
               "code page; save the file as UTF-8");
}

TEST(the_probes_divisors_have_long_mantissas) {
  double x = TS_PROBE_START;
  for (int step = 0; step < 100; step++) {
    assert_true((double)(float)x != x);
    x = TS_PROBE_DIVIDEND / x;
  }
}

TEST(the_approach_to_the_roof_is_fitted_where_the_bandwidth_levels_off) {
  ts_machine m = ts_machine_defaults();
  for (int c = 1; c <= 64; c++)
    m.bandwidth[c - 1] = pow(pow(100, -3) + (pow(20, -3) - pow(100, -3)) / pow(c, 3), -1.0 / 3);
  m.bandwidth_count = 4;
  ts_calibrate_saturation(&m);
  assert_true(isinf(m.saturation));
  m.bandwidth_count = 64;
  ts_calibrate_saturation(&m);
  assert_close(m.saturation, 3, 0);
}

TEST(kerncraft_files_are_read) {
  const char *start =
      "kerncraft version: 0.8\nmodel name: Made up\nclock: 3 GHz\nsockets: 2\ncores per socket: 4\n"
      "cores per NUMA domain: 2\nthreads per core: 2\n"
      "in-core model: !!omap\n- OSACA: X\n- LLVM-MCA: -mcpu=icelake\n"
      "memory hierarchy:\n"
      "- {cache per group: {sets: 64, ways: 8, cl_size: 64}, cores per group: 1, transfers "
      "overlap: True}\n"
      "- cache per group: {sets: 256, ways: 8, cl_size: 128 B, victims_to: L3}\n"
      "  cores per group: 1\n  upstream throughput: [64 B/cy, full-duplex]\n"
      "- cache per group: {sets: 1024, ways: 16, cl_size: 64}\n"
      "  cores per group: 2\n  upstream throughput: [16 B/cy, half-duplex]\n"
      "- {size per group: ~, upstream throughput: [full socket memory bandwidth, half-duplex]}\n";
  ts_machine m;
  assert_fails(read_machine(start, &m), TS_BAD_INPUT, "m.yml:1: the file lacks 'benchmarks'");
  assert_ok(read_machine(ts_arena_format(&arena,
                                         "%sbenchmarks: {measurements: {MEM: {1: {results: {daxpy: "
                                         "[10 GB/s, 18 GB/s, 27 GB/s, 36 GB/s]}}}}}",
                                         start),
                         &m));
  assert_string_equal(m.core.llvm_cpu, "icelake-server");
  assert_int_equal(m.domains, 4);
  assert_int_equal(m.vector_bits, 512);
  assert_true(m.levels[TS_L1].overlaps && m.levels[TS_L2].full_duplex && m.levels[TS_L3].victim);
  assert_close(m.levels[TS_L2].bytes, 256 * 1024, 0);
  assert_close(m.levels[TS_L3].load, 16, 0);
  assert_close(m.levels[TS_MEMORY].load, 6, 1e-12);
}

static ts_stream_timings timings_of(const ts_machine *machine) {
  ts_stream_timings t = {0};
  for (ts_storage level = 0; level < TS_STORAGE_LEVELS; level++)
    for (int writes = 0; writes < 2; writes++) {
      ts_stream_timing *s = writes ? &t.updates[level] : &t.reads[level];
      *s = (ts_stream_timing){1, .writes = writes, .core = 2};
      for (ts_storage link = TS_L2; link <= level; link++)
        s->lines[link] = 2;
      s->cycles = ts_stream_predict(machine, TS_NO_STALLS, s);
    }

  for (int v = 0; v < 2; v++)
    for (int l = 0; l < TS_STENCIL_LOOPS; l++) {
      ts_stream_timing *s = &t.stencils[v][l];
      *s = (ts_stream_timing){
          7.5, {0, 4, l >= TS_STENCIL_L3 ? 4 : 2, 2}, true, .core = 16 + 15 * (l % TS_STENCIL_L3)};
      s->cycles = ts_stream_predict(machine, machine->stalls[v], s);
    }
  return t;
}

// Whichever hypothesis a machine follows, the calibrated one must take the same times.
TEST(calibration_reproduces_a_known_machine) {
  static const char *const names[] = {"haswell-ep", "zen2", "zen3"};
  for (int n = 0; n < TS_COUNT(names); n++) {
    ts_machine truth;
    assert_ok(ts_machine_load(&arena, names[n], &truth, &error));
    truth.stalls[TS_HARDWARE] = (ts_stalls){5, 2, 0};
    truth.stalls[TS_SOFTWARE] = (ts_stalls){3, 8, 4};
    const ts_stream_timings timings = timings_of(&truth);
    ts_machine found = truth;
    found.stalls[TS_HARDWARE] = found.stalls[TS_SOFTWARE] = (ts_stalls){0, 1, 0};
    for (ts_storage link = TS_L2; link < TS_STORAGE_LEVELS; link++)
      found.levels[link].load = found.levels[link].store = 1;
    ts_calibrate_links(&timings, &found);
    const ts_stream_timings again = timings_of(&found);
    for (int l = 0; l < 2 * TS_STENCIL_LOOPS; l++)
      assert_close(again.stencils[l % 2][l / 2].cycles / timings.stencils[l % 2][l / 2].cycles, 1,
                   0.04);
    for (ts_storage level = TS_L2; level < TS_STORAGE_LEVELS; level++)
      assert_close(again.updates[level].cycles / timings.updates[level].cycles, 1, 0.04);
  }
}

TEST(calibration_finds_the_ramp_of_l2_and_the_cost_of_far_reuse) {
  ts_machine machine;
  assert_ok(ts_machine_load(&arena, "zen3", &machine, &error));
  ts_stream_timings timings = timings_of(&machine);
  const double hit = timings.reads[TS_L2].cycles, miss = timings.reads[TS_L3].cycles = 3 * hit;
  for (int s = 0; s < TS_COUNT(ts_overflow_sizes); s++)
    timings.overflowing_reads[s] = hit + (miss - hit) * fmin(1, (ts_overflow_sizes[s] - 0.6) / 1.3);
  timings.far_stencil = timings.stencils[TS_SOFTWARE][TS_STENCIL_L3];
  timings.far_stencil.cycles += 6;
  timings.near_bytes = 2e6;
  timings.far_bytes = 8e6;
  ts_calibrate_links(&timings, &machine);
  assert_close(machine.levels[TS_L2].ramp[0], 0.6, 1e-9);
  assert_close(machine.levels[TS_L2].ramp[1], 1.9, 1e-9);
  assert_close(machine.far_reuse.penalty, 3, 1e-9);
  assert_close(machine.far_reuse.to, 8e6, 0);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(machine_errors_name_line_and_cause),
      cmocka_unit_test(description_errors_name_line_and_cause),
      cmocka_unit_test(the_word_stencil_means_the_lattices_directions),
      cmocka_unit_test(units_and_aliases_are_understood),
      cmocka_unit_test(what_is_written_reads_back),
      cmocka_unit_test(every_key_that_is_read_is_written),
      cmocka_unit_test(a_probed_file_of_version_1_opens_whole),
      cmocka_unit_test(only_comments_may_be_in_a_legacy_code_page),
      cmocka_unit_test(the_probes_divisors_have_long_mantissas),
      cmocka_unit_test(the_approach_to_the_roof_is_fitted_where_the_bandwidth_levels_off),
      cmocka_unit_test(kerncraft_files_are_read),
      cmocka_unit_test(calibration_finds_the_ramp_of_l2_and_the_cost_of_far_reuse),

      cmocka_unit_test(calibration_reproduces_a_known_machine),
  };
  const int failed = cmocka_run_group_tests(tests, NULL, NULL);
  ts_arena_release(&arena);
  return failed;
}
