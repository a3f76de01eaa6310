// The machine may be busy, which only ever adds to a lost share.
#include "harness/probe/sample.h"
#include "harness/support/host/disturbance.h"
#include "tests/support/check.h"

#include <unistd.h>

TEST(a_thread_that_does_not_run_loses_its_time) {
  const ts_watch watch = ts_watch_start();
  usleep(100000);
  assert_true(ts_lost_share(&watch) > 0.8);
}

TEST(a_thread_that_runs_is_credited) {
  const ts_thread_times start = ts_thread_times_now();
  while (ts_thread_times_now().running < start.running + 0.01)
    continue;
  ts_thread_times sum = {1, 1};
  ts_thread_times_add(&sum, start);
  assert_true(sum.running >= 1.01 && sum.wall > 1.005);
  assert_close(ts_waiting_share((ts_thread_times){.wall = 2, .running = 1.5}), 0.25, 1e-12);
  assert_true(ts_waiting_share((ts_thread_times){.wall = 1, .running = 1.01}) == 0);
}

TEST(steal_is_the_eighth_column_of_the_processors_own_line) {
  assert_true(ts_stolen_ticks("cpu1 1 2 3 4 5 6 7 80 9 10\n", 1) == 80);
  assert_true(ts_stolen_ticks("cpu12 1 2 3 4 5 6 7 80 9 10\n", 1) == -1);
  assert_true(ts_stolen_ticks("cpu  1 2 3 4 5 6 7 80 9 10\n", 1) == -1);
  assert_true(ts_stolen_ticks("cpu1 1 2 3 4\n", 1) == 0);
}

TEST(stolen_time_is_lost_even_where_the_thread_seems_to_run) {
  const double ticks_a_second = (double)sysconf(_SC_CLK_TCK);
  ts_watch watch = ts_watch_start();
  watch.start.wall -= 1000;
  watch.start.running -= 1000;
  assert_true(ts_lost_share(&watch) < 0.05);
  watch.stolen -= 400 * ticks_a_second;
  assert_close(ts_lost_share(&watch), 0.4, 0.05);
}

TEST(the_limit_is_a_tenth_unless_it_is_set) {
  unsetenv("TWOSCALE_DISTURBANCE_LIMIT");
  assert_false(ts_loss_disturbs(0.09));
  assert_true(ts_loss_disturbs(0.11));
  setenv("TWOSCALE_DISTURBANCE_LIMIT", "1", 1);
  assert_false(ts_loss_disturbs(1));
}

TEST(a_sample_is_its_fastest_readings_each_at_its_own_clock) {
  ts_sample sample = {0};
  assert_close(ts_sample_cycles(&sample), 0, 0);
  // More than it keeps, with a slow reading first and one wrong reading of the clock.
  for (int reading = 200; reading >= 1; reading--)
    ts_sample_add(&sample, 100 + reading, reading == 1 ? 1 : 2);
  assert_close(ts_sample_cycles(&sample), 2 * 102, 0);
  assert_close(ts_sample_usual_cycles(&sample), 2 * (100 + TS_MOST_READINGS / 4.0 + 1), 0);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_thread_that_does_not_run_loses_its_time),
      cmocka_unit_test(a_thread_that_runs_is_credited),
      cmocka_unit_test(steal_is_the_eighth_column_of_the_processors_own_line),
      cmocka_unit_test(stolen_time_is_lost_even_where_the_thread_seems_to_run),
      cmocka_unit_test(a_sample_is_its_fastest_readings_each_at_its_own_clock),
      cmocka_unit_test(the_limit_is_a_tenth_unless_it_is_set),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
