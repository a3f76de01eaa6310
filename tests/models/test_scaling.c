#include "harness/ecm/inputs.h"
#include "harness/scale/loads.h"
#include "harness/scale/sweep.h"
#include "models/scaling/contention.h"
#include "tests/support/check.h"

TEST(the_papers_meshes_are_found_and_any_size_has_a_near_one) {
  const int paper[][3] = {{60, 1, 1},   {240, 2, 1},   {480, 2, 2},    {1920, 4, 2},
                          {3840, 4, 4}, {12960, 6, 6}, {122880, 16, 8}};
  for (int m = 0; m < TS_COUNT(paper); m++) {
    const ts_shell shell = ts_nearest_shell(paper[m][0]);
    assert_int_equal(shell.divisions, paper[m][1]);
    assert_int_equal(shell.layers, paper[m][2]);
  }
  assert_close(ts_shell_cells(ts_nearest_shell(1)), 60, 0);
  uint64_t seed = 5;
  for (int trial = 0; trial < 500; trial++) {
    const double cells = 60 * pow(1e5, test_random(&seed));
    const ts_shell shell = ts_nearest_shell(cells);
    assert_in_range(shell.divisions, shell.layers, 2 * shell.layers);
    assert_close(log(ts_shell_cells(shell) / cells), 0, log(cells < 4000 ? 2 : 1.15));
  }
}

static json_t *point_of(const char *variant, int ranks, int unknowns, double seconds) {
  return json_pack("{ss si ss si sf}", "variant", variant, "ranks", ranks, "status", "done",
                   "unknowns", unknowns, "cycle_seconds", seconds);
}

TEST(efficiency_is_by_unknowns_a_rank_from_the_fewest_ranks) {
  json_t *result =
      json_pack("{s[oooo]}", "points", point_of("cons", 8, 1200, 3), point_of("cons", 2, 200, 1),
                point_of("cons", 4, 200, 0.625), point_of("ifem", 8, 1200, 50));
  ts_set_efficiencies(result);
  const double expected[] = {0.5, 1, 0.8, 1};
  for (size_t p = 0; p < 4; p++)
    assert_close(ts_number_at(json_array_get(json_object_get(result, "points"), p), "efficiency"),
                 expected[p], 1e-12);
  json_decref(result);
}

TEST(a_weak_sweep_keeps_its_cells_a_rank_wherever_a_shell_allows) {
  assert_close(ts_most_cells(ts_weak_shell(16, 28), 28), 18, 0);
  // The nearest shell has 6,480 cells, and would give some of these ranks 17.
  assert_close(ts_shell_cells(ts_nearest_shell(16 * 392)), 6480, 0);
  assert_close(ts_shell_cells(ts_weak_shell(16, 392)), 6000, 0);
  for (int ranks = 28; ranks < 20000; ranks += 28) {
    bool possible = false;
    for (int divisions = 1; divisions < 25; divisions++)
      for (int layers = (divisions + 1) / 2; layers <= divisions; layers++)
        possible |= (60 * divisions * divisions * layers + ranks - 1) / ranks == 16;
    assert_int_equal(ts_most_cells(ts_weak_shell(16, ranks), ranks) == 16, possible);
  }
}

static double second_efficiency(json_t *result) {
  ts_set_efficiencies(result);
  return ts_number_at(json_array_get(json_object_get(result, "points"), 1), "efficiency");
}

TEST(rounding_a_weak_sweeps_mesh_gains_no_efficiency) {
  // Ranks that never wait for a message, and take a second for each cell.
  json_t *few = point_of("cons", 28, 480, 18), *many = point_of("cons", 120, 1920, 16);
  json_t *result = json_pack("{s{ss} s[oo]}", "options", "kind", "weak", "points", few, many);
  ts_set_number(few, "cells", 480);
  ts_set_number(many, "cells", 1920);
  assert_close(second_efficiency(result), 1, 1e-12);
  // Now the two cells that fill no block take three seconds each.
  ts_set_number(few, "cycle_seconds", 22);
  ts_set_number(few, "cell_seconds", 22);
  ts_set_number(many, "cell_seconds", 16);
  assert_close(second_efficiency(result), 1, 1e-12);
  json_decref(result);
}

TEST(cores_share_their_domains_bandwidth) {
  ts_error error;
  ts_arena arena = {0};
  ts_machine machine;
  ts_kernel_model paper;
  ts_in_core in_core;
  assert_ok(ts_machine_load(&arena, "haswell-ep", &machine, &error));
  assert_int_equal(ts_busy_cores(&machine, 15), 4);
  assert_int_equal(ts_busy_cores(&machine, 28), 7);
  // 16 cells have 0.25 MB at level 2, and 12 MB at level 4.
  assert_true(ts_level_is_cached(&machine, 7, 16, 2));
  assert_false(ts_level_is_cached(&machine, 7, 16, 4));

  // Two cores would saturate this, at the paper's 24 bytes an update.
  machine.bandwidth_count = 1;
  machine.bandwidth[0] = 6e9;
  assert_ok(ts_kernel_model_load(&arena, &machine, "paper", TS_ISA_PORTABLE, &paper, &error));
  assert_ok(ts_kernel_model_in_core(&arena, &paper, 5, &in_core, &error));
  ts_sweep_seconds one, seven;
  assert_ok(ts_predict_sweep(&machine, &paper.description, &in_core, 5, 1, &one, &error));
  assert_ok(ts_predict_sweep(&machine, &paper.description, &in_core, 5, 7, &seven, &error));
  assert_close(one.shared, seven.alone, 0);
  assert_close(seven.alone / (333375 / 139.7e6), 1, 0.01);
  // The nodes on the surface are read too.
  assert_close(seven.shared / (7 * 333375 * 24 / 6e9), 1.03, 0.03);

  // Each kind of work waits for its own bytes, however much the sweep does.
  machine.saturation = 2;
  const ts_level_rates alone = {1, 2, 1e-3, 3},
                       bytes = {.surface = 0, .transfers = 6e9, .visit = 6e9};
  const ts_level_rates rates = ts_shared_rates(&machine, 7, alone, bytes, (ts_sweep_seconds){1, 5});
  assert_close(rates.interior, 5, 0);
  assert_close(rates.surface, 2, 1e-12);
  assert_close(rates.transfers, 7, 1e-12);
  assert_close(rates.visit, sqrt(3 * 3 + 7 * 7 - 1), 1e-12);
  ts_arena_release(&arena);
}

static int primitives_for(const ts_interface_load *interface, int rank) {
  for (int m = 0; m < interface->message_count; m++)
    if (interface->messages[m].rank == rank)
      return interface->messages[m].primitives;
  return 0;
}

TEST(the_loads_hold_every_cell_and_face_and_messages_go_both_ways) {
  ts_error error;
  ts_mesh *mesh;
  assert_ok(ts_shell_create((ts_shell){2, 2, 0.5, 1}, &mesh, &error));
  const int counts[] = {1, 7, 37, 480, 500};
  for (int c = 0; c < TS_COUNT(counts); c++) {
    ts_arena arena = {0};
    ts_rank_load *loads;
    assert_ok(ts_rank_loads(&arena, mesh, counts[c], 4, TS_ISA_PORTABLE, false, &loads, &error));
    int cells = 0, sides = 0;
    for (int r = 0; r < counts[c]; r++) {
      const ts_interface_load *interfaces = loads[r].interfaces;
      cells += loads[r].lanes[0];
      sides += 2 * interfaces[2].private_primitives + interfaces[2].shared_primitives;
      for (int d = 0; d < TS_PART_DIMENSIONS; d++)
        for (int m = 0; m < interfaces[d].message_count; m++)
          assert_int_equal(primitives_for(&loads[interfaces[d].messages[m].rank].interfaces[d], r),
                           interfaces[d].messages[m].primitives);
    }
    assert_int_equal(cells, 480);
    assert_int_equal(sides, 4 * 480 - 2 * 80); // each sphere has 80 triangles
    ts_arena_release(&arena);
  }
  ts_mesh_destroy(mesh);
}

// Two ranks on level 1 that share ten faces, which have 3 nodes on level 0 and 21 on level 1.
typedef struct {
  ts_message messages[2];
  ts_rank_load loads[2];
  ts_cycle_model model;
} pair;

static void set_pair(pair *p) {
  *p = (pair){.messages = {{1, 10, 1}, {0, 10, 1}}};
  for (int r = 0; r < 2; r++)
    p->loads[r] = (ts_rank_load){{4}, {[2] = {0, 0, 10, 10, 1, &p->messages[r]}}};
  p->model = (ts_cycle_model){.level = 1,
                              .sweeps = 3,
                              .ranks = 2,
                              .loads = p->loads,
                              .network = {1, 0, INFINITY, 0, INFINITY, 0}};
}

static ts_cycle_prediction predicted(const pair *p) {
  ts_error error;
  ts_cycle_prediction prediction;
  assert_ok(ts_predict_cycle(&p->model, &prediction, &error));
  return prediction;
}

TEST(messages_cost_latency_and_bandwidth_by_where_the_ranks_are) {
  pair p;
  set_pair(&p);
  p.model.network = (ts_network){1, 100, 8, 7, 80, 1};
  const double doubles = 6 * 10 * (3 + 21);
  assert_close(predicted(&p).seconds, 12 * (1 + 100) + doubles, 1e-9);
  assert_close(predicted(&p).messages, 12, 0);
  assert_close(predicted(&p).bytes, 8 * doubles, 0);
  p.model.network.ranks_per_node = 2;
  assert_close(predicted(&p).seconds, 12 * (1 + 7) + doubles / 10, 1e-9);
}

TEST(the_slowest_rank_sets_the_pace_and_the_coarse_solve_adds_to_it) {
  pair p;
  set_pair(&p);
  p.loads[1].lanes[3] = 8;
  p.model.rates[0][3] = (ts_level_rates){.interior = 1, .surface = 2, .transfers = 5};
  p.model.rates[3][3] = (ts_level_rates){.interior = 0.5};
  const double busy = 6 * (4 * (1 + 2) + 8 * 0.5) + 4 * 5;
  assert_close(predicted(&p).seconds, busy, 1e-9);
  assert_close(ts_cell_seconds(&p.model), busy, 1e-9);
  p.model.coarse = (ts_coarse_work){.seconds = 1000, .unknowns = 1};
  assert_close(predicted(&p).seconds, busy + 1000, 1e-9);
  assert_close(predicted(&p).compute_seconds, busy, 1e-9);
}

TEST(private_work_hides_the_messages) {
  pair p;
  set_pair(&p);
  for (int r = 0; r < 2; r++)
    p.loads[r].interfaces[2].private_primitives = 100;
  p.model.rates[0][2].visit = p.model.rates[0][3].visit = 1;
  p.model.network.latency = 1000;
  assert_close(predicted(&p).seconds,
               6 * (ts_primitive_visits(p.loads, 4) + ts_primitive_visits(p.loads, 8)), 1e-9);
}

TEST(a_face_that_leaves_early_travels_during_the_rest_of_the_pass) {
  pair p;
  set_pair(&p);
  p.model.level = 3;
  p.model.rates[0][5].interior = 2500; // 10,000 s a pass
  p.model.network.bandwidth = 8;       // 4,650 s for the faces, and 870 s for their rims
  const double below = 6 * 10 * (3 + 21 + 105), passes = 6 * 10000;
  assert_close(predicted(&p).seconds, below + passes + 5 * 4650 + 6 * 870, 1e-9);
  p.messages[0].ready = p.messages[1].ready =
      0.5; // which hides them but for the sweep after the prolongation
  assert_close(predicted(&p).seconds, below + passes + 4650 + 6 * 870, 1e-9);
}

TEST(a_shared_coarse_solve_divides_its_work_and_pays_for_its_steps) {
  pair p;
  set_pair(&p);
  p.model.coarse =
      (ts_coarse_work){.seconds = 1000, .unknowns = 1e6, .steps = 5, .shared_levels = 1};
  assert_close(predicted(&p).coarse_seconds, 500, 1e-9);
  p.model.network.latency = 1;
  // A step has seven exchanges and three reductions, each there and back. The corners add two.
  assert_close(predicted(&p).coarse_seconds, 500 + 5 * (7 + 3 * 2) + 2, 1e-9);
  // A further level has four exchanges with its matrix, and two with the level above.
  p.model.coarse.shared_levels = 2;
  assert_close(predicted(&p).coarse_seconds, 500 + 5 * (7 + 6 + 3 * 2) + 2, 1e-9);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(the_papers_meshes_are_found_and_any_size_has_a_near_one),
      cmocka_unit_test(efficiency_is_by_unknowns_a_rank_from_the_fewest_ranks),
      cmocka_unit_test(a_weak_sweep_keeps_its_cells_a_rank_wherever_a_shell_allows),
      cmocka_unit_test(rounding_a_weak_sweeps_mesh_gains_no_efficiency),
      cmocka_unit_test(cores_share_their_domains_bandwidth),
      cmocka_unit_test(the_loads_hold_every_cell_and_face_and_messages_go_both_ways),
      cmocka_unit_test(messages_cost_latency_and_bandwidth_by_where_the_ranks_are),
      cmocka_unit_test(the_slowest_rank_sets_the_pace_and_the_coarse_solve_adds_to_it),
      cmocka_unit_test(private_work_hides_the_messages),
      cmocka_unit_test(a_face_that_leaves_early_travels_during_the_rest_of_the_pass),
      cmocka_unit_test(a_shared_coarse_solve_divides_its_work_and_pays_for_its_steps),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
