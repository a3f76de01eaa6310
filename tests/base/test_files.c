// Files, text and tables.
#include "base/text.h"
#include "harness/support/results/csv.h"
#include "tests/support/check.h"
#include "tests/support/scratch.h"

#include <signal.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

static ts_arena arena;
static ts_error error;

static const char *contents(const char *path) {
  ts_bytes bytes;
  assert_ok(ts_file_read(&arena, path, TS_MIB, &bytes, &error));
  return bytes.data;
}

TEST(reading_names_what_is_wrong) {
  ts_bytes bytes;
  assert_ok(ts_file_write("five", "12345", 5, &error));
  assert_ok(ts_file_read(&arena, "five", 5, &bytes, &error));
  assert_int_equal(bytes.size, 5);
  assert_fails(ts_file_read(&arena, "five", 4, &bytes, &error), TS_BAD_INPUT, "limit");
  assert_fails(ts_file_read(&arena, "none", 4, &bytes, &error), TS_BAD_INPUT, "'none': No such");
  assert_fails(ts_file_read(&arena, ".", 4, &bytes, &error), TS_BAD_INPUT, "directory");
  assert_int_equal(mkfifo("pipe", 0600), 0);
  assert_fails(ts_file_read(&arena, "pipe", 4, &bytes, &error), TS_BAD_INPUT, "pipe");
  assert_non_null(strstr(contents("/proc/self/status"), "VmHWM"));
}

TEST(a_failed_write_leaves_the_old_file) {
  static const char large[100000];
  assert_ok(ts_file_write("result", "old", 3, &error));
  const int entries = scratch_entries();
  struct rlimit usual;
  getrlimit(RLIMIT_FSIZE, &usual);
  signal(SIGXFSZ, SIG_IGN);
  setrlimit(RLIMIT_FSIZE, &(struct rlimit){1000, usual.rlim_max});
  const ts_status status = ts_file_write("result", large, sizeof large, &error);
  setrlimit(RLIMIT_FSIZE, &usual);
  assert_fails(status, TS_FAILED, "result': File too large");
  assert_string_equal(contents("result"), "old");
  assert_ok(ts_file_check_writable("other", &error));
  assert_int_equal(scratch_entries(), entries);
  assert_fails(ts_file_write("no/folder", "", 0, &error), TS_BAD_INPUT, "'no/folder'");
  assert_fails(ts_file_write(".", "", 0, &error), TS_BAD_INPUT, "directory");
  assert_fails(ts_file_write("/dev/full", "x", 1, &error), TS_FAILED, "No space");
}

TEST(replacing_keeps_links_and_permissions) {
  assert_ok(ts_file_write("private", "old", 3, &error));
  assert_int_equal(chmod("private", 0600) || symlink("private", "link"), 0);
  assert_ok(ts_file_write("link", "new", 3, &error));
  struct stat about;
  assert_int_equal(stat("private", &about), 0);
  assert_int_equal(about.st_mode & 0777, 0600);
  assert_string_equal(contents("private"), "new");
  assert_int_equal(symlink("missing", "dangling"), 0);
  assert_fails(ts_file_write("dangling", "new", 3, &error), TS_BAD_INPUT, "No such file");
}

TEST(folders_are_made_with_their_parents) {
  for (int again = 0; again < 2; again++)
    assert_ok(ts_make_directories("a b//c/", &error));
  assert_ok(ts_file_write("a b/c/file", "", 0, &error));
  assert_fails(ts_make_directories("a b/c/file/d", &error), TS_BAD_INPUT, "file': Not a directory");
}

static ts_status decode(const char *data, size_t size, ts_bytes *text) {
  TS_NEW(&arena, text->data, size + 1, &error);
  memcpy(text->data, data, size);
  text->size = size;
  return ts_text_decode(&arena, "name", text, &error);
}
#define BYTES(literal) literal, sizeof(literal) - 1

TEST(every_encoding_gives_the_same_text) {
  static const struct {
    const char *data;
    size_t size;
  } spellings[] = {
      {BYTES("x y\nü😀")},
      {BYTES("\xef\xbb\xbfx y\r\nü😀\x1a")},
      {BYTES("x\xc2\xa0y\rü😀\0\0")},
      {BYTES("x y\r\r\nü😀")},
      {BYTES("\xff\xfex\0 \0y\0\r\0\n\0\xfc\0\x3d\xd8\0\xde")},
      {BYTES("\0x\0 \0y\0\n\0\xfc\xd8\x3d\xde\0")},
      {BYTES("\xff\xfe\0\0x\0\0\0 \0\0\0y\0\0\0\n\0\0\0\xfc\0\0\0\0\xf6\1\0")},
  };
  ts_bytes text;
  for (int s = 0; s < TS_COUNT(spellings); s++) {
    assert_ok(decode(spellings[s].data, spellings[s].size, &text));
    assert_string_equal(text.data, spellings[0].data);
    assert_int_equal(text.size, spellings[0].size);
  }
  assert_fails(decode(BYTES("one\ntw\0o"), &text), TS_BAD_INPUT, "name:2: a NUL");
  assert_fails(decode(BYTES("\x1f\x8b\x08"), &text), TS_BAD_INPUT, "compressed");
  assert_fails(decode(BYTES("\xff\xfex"), &text), TS_BAD_INPUT, "cut off");
  assert_int_equal(ts_utf8_length("😀"), 4);
  assert_int_equal(ts_utf8_length("\xfcx") + ts_utf8_length("\xc0\x80") + ts_utf8_length("\xc3"),
                   0);
}

TEST(lines_are_trimmed_and_numbered) {
  char text[] = " a b \n\n\tc";
  ts_lines lines = {.rest = text};
  assert_string_equal(ts_lines_next(&lines), "a b");
  assert_string_equal(ts_lines_next(&lines), "");
  assert_string_equal(ts_lines_next(&lines), "c");
  assert_null(ts_lines_next(&lines));
  assert_int_equal(lines.number, 3);
}

TEST(only_whole_numbers_parse) {
  double real;
  int64_t integer;
  assert_true(ts_text_to_real(" +1.5E+02 ", &real) && real == 150);
  assert_true(ts_text_to_integer("-9007199254740993", &integer) && integer == -9007199254740993);
  const char *const bad[] = {"", " ", "1,5", "1 2", "0x10", "nan", "inf", "1e999", "1e", "--1"};
  for (int b = 0; b < TS_COUNT(bad); b++)
    assert_false(ts_text_to_real(bad[b], &real) || ts_text_to_integer(bad[b], &integer));
  assert_false(ts_text_to_integer("9223372036854775808", &integer));
}

TEST(csv_keeps_text_as_text_and_numbers_exact) {
  json_t *rows = json_pack("[{ss sf} {ss sn sb} {ss sf}]", "name", "a,\"b\"\nc", "x", -0.1, "name",
                           "=1+1", "x", "ok", 1, "name", "plain", "x", 0.1 + 0.2);
  assert_ok(ts_csv_write("t.csv", rows, &error));
  assert_string_equal(contents("t.csv"), "name,x,ok\n\"a,\"\"b\"\"\nc\",-0.1,\n\"'=1+1\",,true\n"
                                         "plain,0.30000000000000004,\n");
  json_t *again;
  assert_ok(ts_json_write("t.json", rows, &error));
  assert_fails(ts_json_write("t.json", NULL, &error), TS_FAILED, "t.json");
  assert_ok(ts_json_read("t.json", &again, &error));
  assert_true(json_equal(rows, again));
  json_decref(rows);
  json_decref(again);
  assert_ok(ts_file_write("t.json", BYTES("{\r\n\"a\": }"), &error));
  assert_fails(ts_json_read("t.json", &again, &error), TS_BAD_INPUT, "t.json:2: ");
}

static void check_blocks_of_an_arena(void) {
  enum { COUNT = 120 };
  ts_arena own = {0};
  uint64_t seed = 8;
  unsigned char *blocks[COUNT];
  size_t sizes[COUNT];
  for (int b = 0; b < COUNT; b++) {
    sizes[b] = (size_t)pow(3e6, pow(test_random(&seed), 0.5)) - 1;
    blocks[b] = ts_arena_take(&own, sizes[b], 1);
    check_that(blocks[b] && (uintptr_t)blocks[b] % 64 == 0, "block %d is missing or askew", b);
    assert_true(!sizes[b] || (!blocks[b][0] && !memcmp(blocks[b], blocks[b] + 1, sizes[b] - 1)));
    memset(blocks[b], b % 2 ? 0xff : b, sizes[b]);
  }
  for (int b = 0; b < COUNT; b += 2)
    assert_true(!sizes[b] ||
                (blocks[b][0] == b && !memcmp(blocks[b], blocks[b] + 1, sizes[b] - 1)));
  ts_arena_release(&own);
}

TEST(an_arenas_blocks_of_any_size_are_aligned_zeroed_and_apart) {
  check_blocks_of_an_arena();
  check_blocks_of_an_arena(); // on the memory that the first has written
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(an_arenas_blocks_of_any_size_are_aligned_zeroed_and_apart),
      cmocka_unit_test(reading_names_what_is_wrong),
      cmocka_unit_test(a_failed_write_leaves_the_old_file),
      cmocka_unit_test(replacing_keeps_links_and_permissions),
      cmocka_unit_test(folders_are_made_with_their_parents),
      cmocka_unit_test(every_encoding_gives_the_same_text),
      cmocka_unit_test(lines_are_trimmed_and_numbered),
      cmocka_unit_test(only_whole_numbers_parse),
      cmocka_unit_test(csv_keeps_text_as_text_and_numbers_exact),
  };
  const int failed = cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
  ts_arena_release(&arena);
  return failed;
}
