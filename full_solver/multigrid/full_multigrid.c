// Each level starts from the cubic interpolant of the one below. Its first cycle then changes u by
// about three times its discretisation error, which gives the scale for when to stop. Well-shaped
// cells need one cycle; flat ones slow a point smoother down, and get more.
#include "full_solver/multigrid/full_multigrid.h"

#include "full_solver/operators/fields.h"
#include "full_solver/operators/operator.h"

#include <math.h>

// What is left after interpolation is smooth, and of that a V-cycle corrects a tenth too little.
#define CORRECTION_WEIGHT 1.1
// The algebraic error that may remain, as a share of the level's first update.
#define ENOUGH 0.06
// One cycle was enough on a level if the second changed u by less than this share of the first.
#define ONE_WAS_ENOUGH 0.16
#define ROUNDING 1e-13
// With a trial rate up to this, no slow modes hide behind the first updates.
#define QUICK_RATE 0.3
// From level to level the first update falls by 4. If by more than the first, or with a k by less
// than the second, it is not the discretisation error that it shows.
#define STEEPEST_FALL 8
#define SLIGHTEST_FALL 2.5

enum { MOST_CYCLES = 60 };

// The cycles on one level, with the sizes of their first and last update.
typedef struct {
  int cycles;
  double first, last;
  bool one_was_enough, growing, gave_up;
} level_run;

// How much u has changed since the last call, or 0 if by no more than rounding.
static double update_of(ts_subdomain *own, const ts_level *level, const ts_convergence *watch) {
  const ts_snapshot snapshot = {ts_sampled_intervals(level->n / 2), watch->coarse.values};
  ts_sizes size;
  const double update = ts_take_snapshot(own, level, snapshot, &size).nodal;
  return update < ROUNDING * size.nodal ? 0 : update;
}

static double run_cycle(const ts_multigrid *multigrid, ts_convergence *watch, const ts_level *level,
                        ts_cycle cycle, bool watched) {
  ts_v_cycle(multigrid, level, cycle);
  if (watched)
    ts_watch_cycle(multigrid, watch);
  return update_of(multigrid->own, level, watch);
}

static level_run converge_level(const ts_multigrid *multigrid, ts_convergence *watch,
                                const ts_level *level, ts_cycle cycle, bool one_only) {
  const bool watched =
      level == multigrid->levels.finest && (!one_only || watch->trial_rate > QUICK_RATE);
  if (watched)
    ts_begin_watching(multigrid, watch);
  update_of(multigrid->own, level, watch);
  const double first = run_cycle(multigrid, watch, level, cycle, watched);
  level_run run = {1, first, first, .one_was_enough = true, .growing = !isfinite(first)};
  bool done = one_only || first == 0;
  while (!done && !run.growing && run.cycles < MOST_CYCLES) {
    const double update = run_cycle(multigrid, watch, level, cycle, watched),
                 rate = update / run.last;
    if (++run.cycles == 2)
      run.one_was_enough = rate <= ONE_WAS_ENOUGH;
    run.growing = rate >= 1;
    // The updates to come form about a geometric series, whose first ratios flatter the later ones.
    done = !run.growing && update * fmax(rate / (1 - rate), 0.5) <= ENOUGH * first;
    run.last = update;
  }
  run.gave_up = !done || run.growing;
  return run;
}

static void interpolate_solution(ts_subdomain *own, const ts_level *level) {
  ts_enter_phase(&own->profile, TS_PHASE_TRANSFER, level->number);
  ts_expect_bytes(&own->profile, ts_field_bytes(level - 1), ts_field_bytes(level));
  for (int b = 0; b < own->blocks.count; b++)
    own->blocks.at[b].kernels->interpolate(level->n, (level - 1)->blocks[b].u, level->blocks[b].u);
  ts_set_boundary_values(own, level);
}

ts_full_multigrid ts_full_multigrid_run(const ts_multigrid *multigrid, ts_convergence *watch,
                                        ts_cycle cycle) {
  ts_subdomain *own = multigrid->own;
  const ts_level *coarsest = multigrid->levels.coarsest, *finest = multigrid->levels.finest;
  cycle.correction_weight = CORRECTION_WEIGHT;
  for (const ts_level *level = finest; level > coarsest; level--)
    ts_restrict_source(own, level);
  ts_clear_solution(own, coarsest);
  ts_set_boundary_values(own, coarsest);
  ts_v_cycle(multigrid, coarsest, cycle);
  level_run below = {0}, run = {0};
  bool growing = watch->trial_rate >= 1;
  for (const ts_level *level = coarsest + 1; level <= finest; level++) {
    interpolate_solution(own, level);
    below = run;
    // The finest level is spared the second cycle, which would only confirm the first.
    run = converge_level(multigrid, watch, level, cycle, level == finest && below.one_was_enough);
    growing |= run.growing;
  }
  const bool doubtful = watch->trial_rate > QUICK_RATE || (run.gave_up && run.cycles > 1);
  const bool second_order =
      below.first <= STEEPEST_FALL * run.first &&
      (!own->settings.has_coefficient || below.first >= SLIGHTEST_FALL * run.first);
  return (ts_full_multigrid){run.cycles, !doubtful && !below.gave_up && second_order, doubtful,
                             growing};
}
