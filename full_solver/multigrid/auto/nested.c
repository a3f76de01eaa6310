#include "full_solver/multigrid/auto/nested.h"

#include "full_solver/operators/bad_values.h"
#include "full_solver/operators/fields.h"

#include <math.h>
#include <string.h>

// The error that may remain, as shares of the discretisation error. That is itself an estimate,
// and a worse one on a hard problem.
#define TAME_SHARE 0.09
#define COARSE_SHARE 0.03
#define WARY_SHARE 0.01
#define ROUGH_SHARE 0.001

// The first stage has no level below to tell its discretisation error.
#define FIRST_TOLERANCE 1e-6
// A cycle with no eigenvalue below this is good enough for its estimates to need few steps.
#define TAME_EIGENVALUE 0.55
// Beyond this contrast in k, what error is left gathers at the jumps, where the norms miss it.
#define TAME_CONTRAST 100
// Rounding errors stay below this share of the solution, times the problem's contrast.
#define ROUNDING_BOUND 1e-12
// Where the discretisation error is smaller still, a solution counts as converged at this one.
#define NEGLIGIBLE 1e-9

enum { MOST_COARSE_STEPS = 300 };

ts_status ts_nested_allocate(const ts_levels *levels, ts_nested *nested, ts_error *error) {
  ts_subdomain *own = nested->exact.own;
  const int count = (int)(levels->finest - levels->coarsest) + 1;
  nested->stage_count = count < TS_COUNT(nested->stages) ? count : TS_COUNT(nested->stages);
  double *work[3];
  for (int v = 0; v < TS_COUNT(work); v++)
    TS_NEW(&own->arena, work[v], levels->finest->field_doubles + TS_PADDING, error);
  for (int s = 0; s < nested->stage_count; s++) {
    ts_stage *stage = &nested->stages[s];
    stage->cycle = nested->cycle.bundles.finest - (nested->stage_count - 1 - s);
    const ts_level *level = stage->level = stage->cycle->level;
    TS_TRY(ts_vector_over(own, level, level->u, &stage->u, error));
    TS_TRY(ts_vector_over(own, level, level->f, &stage->f, error));
    TS_TRY(ts_vector_over(own, level, work[0], &stage->r, error));
    TS_TRY(ts_vector_over(own, level, work[1], &stage->p, error));
    TS_TRY(ts_vector_over(own, level, work[2], &stage->t, error));
  }
  nested->error_estimate = NAN;
  ts_history *history = &nested->history;
  history->most_steps = own->settings.options.cycles;
  TS_NEW(&own->arena, history->residuals, history->most_steps + 1, error);
  TS_NEW(&own->arena, history->seconds, history->most_steps, error);
  return TS_OK;
}

// Each level has a load of its own, so that its error is that of the same discretisation.
ts_status ts_nested_set_source(ts_nested *nested, ts_field source, ts_error *error) {
  for (int s = 0; s < nested->stage_count; s++)
    TS_TRY(ts_set_source(nested->exact.own, nested->stages[s].level, source, &nested->load_size,
                         error));
  return TS_OK;
}

// The next change is about a quarter of the last, so the start is right to a higher order.
static const ts_vector *extrapolate(ts_subdomain *own, const ts_stage *stage, int stages_below) {
  const ts_stage *below = stage - 1;
  if (stages_below < 2)
    return &below->u;
  const ts_stage *lowest = below - 1;
  const double fall = ts_change_ratio(&lowest->accuracy, &below->accuracy);
  ts_change_from_below(own, below->level, below->u, lowest->u, &lowest->t);
  for (int b = 0; b < own->blocks.count; b++)
    own->blocks.at[b].kernels->interpolate(below->level->n, lowest->t.of_block[b].values,
                                           below->p.of_block[b].values);
  for (ts_chunk c = ts_first_chunk(own, below->level); c.count; c = ts_next_chunk(c))
    ts_combine(c, 1, below->u, 1 / fmax(fall, 4), below->p, below->p);
  return &below->p;
}

// An offered start is taken unless the level below shows it to be further off than its own
// solution. That differs from this level's by about a quarter of its own change.
static bool start_is_good(ts_subdomain *own, const ts_stage *stage, int stages_below) {
  if (stages_below < 2)
    return true;
  const ts_sums change = ts_change_from_below(own, stage->level, stage->u, stage[-1].u, NULL);
  return ts_worse_ratio(change, stage[-1].accuracy.change) <= 0.5;
}

static void set_start(ts_subdomain *own, ts_stage *stage, int stages_below, bool offered) {
  const ts_level *level = stage->level;
  ts_enter_phase(&own->profile, TS_PHASE_TRANSFER, level->number);
  const bool taken = offered && start_is_good(own, stage, stages_below);
  if (!taken && stages_below > 0) {
    const ts_vector *coarse = extrapolate(own, stage, stages_below);
    for (int b = 0; b < own->blocks.count; b++)
      own->blocks.at[b].kernels->interpolate(level->n, coarse->of_block[b].values,
                                             level->blocks[b].u);
  } else if (!taken) {
    memset(level->u, 0, (size_t)level->field_doubles * sizeof *level->u);
  }
  if (!taken)
    ts_expect_bytes(&own->profile, stages_below ? ts_field_bytes(level - 1) : 0,
                    ts_field_bytes(level));
  ts_set_boundary_values(own, level);
  stage->accuracy = (ts_accuracy){.size = stages_below > 0 ? stage[-1].accuracy.size
                                                           : ts_vector_norms(own, level, stage->u)};
}

static ts_task task_of(ts_nested *nested, const ts_krylov *krylov, const ts_stage *stage,
                       int stages_below) {
  const ts_difficulty *difficulty = &nested->difficulty;
  const bool finest = stage == &nested->stages[nested->stage_count - 1];
  const bool tame = !difficulty->has_flat && !difficulty->has_stored &&
                    krylov->spectrum.lowest >= TAME_EIGENVALUE &&
                    !(nested->exact.own->settings.has_coefficient &&
                      difficulty->heaviest > TAME_CONTRAST * difficulty->lightest);
  const double wary = difficulty->hidden_contrast > 1 ? ROUGH_SHARE : WARY_SHARE;
  const double share = finest ? TAME_SHARE : COARSE_SHARE;
  ts_task task = {{0, tame ? share : wary, wary, stages_below ? &stage[-1].accuracy : NULL},
                  .fewest_steps = tame && finest ? 2 : 3,
                  .most_steps = finest ? nested->history.most_steps : MOST_COARSE_STEPS,
                  .history = finest ? &nested->history : NULL};
  // The cycle is then the same in kind as on the level below, where its spectrum was seen.
  if (tame && stages_below >= 2 && stage->level->number > TS_FIRST_POLYNOMIAL_LEVEL)
    task.fewest_steps = 0;
  if (finest)
    task.goal.tolerance = nested->exact.own->settings.options.tolerance;
  else if (!stages_below)
    task.goal.tolerance = FIRST_TOLERANCE;
  return task;
}

static ts_status prepare(ts_nested *nested, ts_krylov *krylov, ts_error *error) {
  ts_subdomain *own = nested->exact.own;
  const ts_difficulty *difficulty = &nested->difficulty;
  const ts_level *finest = nested->stages[nested->stage_count - 1].level;
  const double boundary = ts_world_max(own->world, ts_set_boundary_values(own, finest));
  const double size = nested->load_size + boundary / nested->cycle.bundles.scale;
  *krylov = (ts_krylov){&nested->exact,
                        &nested->cycle,
                        size > 0 ? 1 / size : 1,
                        1 / difficulty->hidden_contrast,
                        ROUNDING_BOUND * difficulty->heaviest / difficulty->lightest *
                            pow(difficulty->worst_shape, -3),
                        ts_perfect_spectrum()};
  return isfinite(boundary) ? TS_OK : ts_refuse_boundary_values(own, finest, error);
}

static ts_status conclude(const ts_nested *nested, ts_ending ending, ts_error *error) {
  const double tolerance = nested->exact.own->settings.options.tolerance;
  const int steps = nested->history.steps;
  if (ending == TS_NOT_FINITE)
    return TS_FAIL(error, TS_DIVERGED,
                   "the iteration broke down after %d steps: the problem is too ill-conditioned "
                   "for double precision, or its numbers are out of range",
                   steps);
  if (ending == TS_GOAL_MET ||
      (ending == TS_AT_ROUNDING && tolerance == 0 && nested->error_estimate <= NEGLIGIBLE))
    return TS_OK;
  ts_error_set(error, "not converged: the estimated relative error is %.3g after %d steps, %s",
               nested->error_estimate, steps,
               ending == TS_AT_ROUNDING ? "and rounding errors keep it from falling"
               : ending == TS_STOPPED   ? "when the progress callback stopped it"
                                        : "which are all that are allowed");
  return TS_NOT_CONVERGED;
}

ts_status ts_nested_solve(ts_nested *nested, twoscale_result *result, ts_error *error) {
  ts_subdomain *own = nested->exact.own;
  ts_history *history = &nested->history;
  *result = (twoscale_result){own->unknowns, 0, history->residuals, history->seconds};
  ts_restart_profile(&own->profile);
  ts_krylov krylov;
  TS_TRY(prepare(nested, &krylov, error));
  ts_ending ending = TS_GOAL_MET;
  for (int s = 0, stages_below = 0; s < nested->stage_count; s++) {
    ts_stage *stage = &nested->stages[s];
    set_start(own, stage, stages_below, nested->has_start && s == nested->stage_count - 1);
    const ts_task task = task_of(nested, &krylov, stage, stages_below);
    ending = ts_improve(&krylov, stage, &task);
    const ts_accuracy *accuracy = &stage->accuracy;
    nested->error_estimate = ts_worse_ratio(accuracy->error, accuracy->size);
    nested->discretisation_estimate =
        ts_worse_ratio(ts_discretisation_error(task.goal.below, accuracy), accuracy->size);
    // A coarse level may well be degenerate, and then the next starts without it.
    const bool useless =
        ending == TS_NOT_FINITE || (ending == TS_OUT_OF_STEPS && !(nested->error_estimate < 1));
    stages_below = useless ? 0 : stages_below + 1;
  }
  ts_enter_phase(&own->profile, TS_PHASE_NONE, 0);
  nested->has_start = false;
  result->cycles = history->steps;
  return conclude(nested, ending, error);
}
