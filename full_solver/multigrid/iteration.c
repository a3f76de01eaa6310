#include "full_solver/multigrid/iteration.h"

#include "base/system.h"
#include "full_solver/operators/bad_values.h"
#include "full_solver/operators/fields.h"
#include "full_solver/operators/operator.h"

#include <limits.h>
#include <math.h>
#include <string.h>

// Below this, relative to the start, a measure may wander with the rounding errors.
#define ROUNDING_FLOOR 1e-9
// The share of the discretisation error that may remain.
#define CONVERGED_SHARE 0.05
// A start in [0,1) suits a solution whose largest value lies between these.
#define SMALL_SOLUTION 0.02
#define LARGE_SOLUTION 50.0
// Of a residual at the start: the squares in its norm must not underflow while it falls.
#define SMALLEST_REFERENCE 1e-130

enum {
  LEAST_CYCLES_AFTER_PASS = 4, // before their rate is believed
  PACE_CYCLES = 30             // over which the pace of a slow solve is taken
};

// The state of one solve.
typedef struct {
  const ts_multigrid *multigrid;
  ts_iteration *iteration;
  const twoscale_options *options;
  bool open_ended;
  int done, planned, first_exact; // cycles, of which a pass is one
  double reference;               // the residual that the tolerance is relative to
} solve;

static bool is_watched(const ts_settings *settings) {
  return settings->options.full_multigrid ||
         (settings->open_ended && settings->options.tolerance == 0);
}

ts_status ts_iteration_allocate(const ts_multigrid *multigrid, ts_iteration *iteration,
                                ts_error *error) {
  ts_arena *arena = &multigrid->own->arena;
  const ts_settings *settings = &multigrid->own->settings;
  if (settings->options.double_discretisation)
    TS_NEW(arena, iteration->previous_u, multigrid->levels.finest->field_doubles, error);
  if (is_watched(settings))
    TS_TRY(ts_convergence_allocate(multigrid, &iteration->watch, error));
  TS_NEW(arena, iteration->residuals, settings->most_cycles + 2, error);
  TS_NEW(arena, iteration->updates, settings->most_cycles + 1, error);
  TS_NEW(arena, iteration->cycle_seconds, settings->most_cycles + 1, error);
  return TS_OK;
}

static void report_progress(ts_subdomain *own, int done, int most) {
  const ts_observer *observer = &own->profile.observer;
  ts_enter_phase(&own->profile, TS_PHASE_NONE, 0);
  if (observer->cycle_done)
    observer->cycle_done(observer->user, done, most);
}

static ts_cycle cycle_of(const solve *s, int number) {
  return (ts_cycle){s->options->pre_smooth, s->options->post_smooth, number >= s->first_exact, 1};
}

// Returns the factor by which the start's residual overstates the problem's own scale.
static double set_random_start(const solve *s) {
  ts_subdomain *own = s->multigrid->own;
  const ts_level *finest = s->multigrid->levels.finest;
  const bool size_matters = s->open_ended || s->options->tolerance > 0;
  const double size = size_matters ? ts_guess_solution_size(s->multigrid) : 1;
  ts_set_random_start(own, finest);
  if (!isfinite(size) || (size >= SMALL_SOLUTION && size <= LARGE_SOLUTION))
    return 1;
  if (!s->open_ended)
    return size > 0 && size < 1 ? 1 / size : 1;
  for (ptrdiff_t at = 0; at < finest->field_doubles; at++)
    finest->u[at] *= size;
  return 1;
}

static ts_status set_start(solve *s, ts_error *error) {
  ts_subdomain *own = s->multigrid->own;
  const ts_level *finest = s->multigrid->levels.finest;
  double overstated = 1;
  if (s->options->full_multigrid) {
    if (s->options->tolerance == 0)
      ts_try_rate(s->multigrid, &s->iteration->watch, cycle_of(s, 0));
    ts_clear_solution(own, finest);
  } else {
    overstated = set_random_start(s);
  }
  if (!isfinite(ts_world_max(own->world, ts_set_boundary_values(own, finest))))
    return ts_refuse_boundary_values(own, finest, error);
  s->iteration->residuals[0] =
      ts_residual_norm(own, finest, s->options->double_discretisation && s->first_exact <= 0);
  s->reference = s->iteration->residuals[0] / overstated;
  if (s->reference < SMALLEST_REFERENCE && ts_guess_solution_size(s->multigrid) > 0)
    return TS_FAIL(error, TS_BAD_INPUT,
                   "the source and the boundary values are too small for double precision: the "
                   "residual is below %g; choose other units",
                   SMALLEST_REFERENCE);
  return TS_OK;
}

// Whether a measure that must still fall by this factor will miss that within the cycles left.
static bool is_hopeless(const double *history, int count, double factor) {
  if (count <= PACE_CYCLES)
    return false;
  const double fall = history[count - 1 - PACE_CYCLES] / history[count - 1];
  const double windows_left = (double)(TS_MOST_OPEN_CYCLES - count) / PACE_CYCLES;
  return count >= TS_MOST_OPEN_CYCLES || !(fall > 1) ||
         (isfinite(factor) && log(factor) > windows_left * log(fall));
}

static ts_status not_converged(double share, int cycles, ts_error *error) {
  static const char advice[] = "method auto copes with flat cells and rough coefficients";
  if (!isfinite(share))
    return TS_FAIL(error, TS_NOT_CONVERGED,
                   "not converged: the updates do not fall after %d cycles; %s", cycles, advice);
  return TS_FAIL(error, TS_NOT_CONVERGED,
                 "not converged: after %d cycles, what they leave is an estimated %.2g times the "
                 "discretisation error; %s",
                 cycles, share, advice);
}

static ts_status pass_diverges(ts_error *error) {
  return TS_FAIL(error, TS_DIVERGED,
                 "full multigrid diverges: its updates grow from cycle to cycle");
}

// Adds cycles to a pass that cannot vouch for its result.
static ts_status finish_pass(const solve *s, ts_cycle cycle, ts_error *error) {
  ts_full_multigrid *pass = &s->iteration->pass;
  ts_convergence *watch = &s->iteration->watch;
  ts_begin_watching(s->multigrid, watch);
  for (;;) {
    ts_v_cycle(s->multigrid, s->multigrid->levels.finest, cycle);
    ts_watch_cycle(s->multigrid, watch);
    pass->finest_cycles++;
    if (ts_updates_grow(watch))
      return pass_diverges(error);
    if (watch->cycles < LEAST_CYCLES_AFTER_PASS)
      continue;
    const double share = ts_error_share(s->multigrid, watch, cycle, 0);
    if (share <= CONVERGED_SHARE)
      return TS_OK;
    if (is_hopeless(watch->updates, watch->cycles, share / CONVERGED_SHARE))
      return not_converged(share, pass->finest_cycles, error);
  }
}

static ts_status run_pass(const solve *s, ts_cycle cycle, ts_error *error) {
  ts_iteration *iteration = s->iteration;
  iteration->pass = ts_full_multigrid_run(s->multigrid, &iteration->watch, cycle);
  if (s->open_ended && s->options->tolerance == 0 && !iteration->pass.regular)
    return finish_pass(s, cycle, error);
  return TS_OK;
}

static bool diverges(const ts_subdomain *own, const ts_iteration *iteration, int number) {
  const double *residuals = iteration->residuals;
  // Where the start is smooth beside the solution, a good first cycle can raise the residual.
  const double most = number == 0 || own->settings.options.full_multigrid
                          ? 1e6 * residuals[0]
                          : 2 * fmax(residuals[0], residuals[1]);
  if (!isfinite(residuals[number + 1]) || (residuals[0] > 0 && residuals[number + 1] > most))
    return true;
  if (number < 3 || residuals[number - 2] <= ROUNDING_FLOOR * residuals[0])
    return false;
  for (int back = 0; back < 3; back++)
    if (residuals[number + 1 - back] <= residuals[number - back])
      return false;
  // A stalled residual may creep up to its limit, but then the steps shrink.
  return residuals[number + 1] - residuals[number] > residuals[number] - residuals[number - 1] &&
         residuals[number + 1] > 1.1 * residuals[number - 2];
}

static ts_status ask_caller(const solve *s, ts_error *error) {
  if (!ts_caller_stops(s->multigrid->own, s->done, s->iteration->residuals[s->done]))
    return TS_OK;
  return TS_FAIL(error, TS_NOT_CONVERGED, "the progress callback stopped the solve after %d cycles",
                 s->done);
}

static ts_status run_cycle(solve *s, ts_error *error) {
  ts_subdomain *own = s->multigrid->own;
  ts_iteration *iteration = s->iteration;
  const ts_level *finest = s->multigrid->levels.finest;
  const int number = s->done++;
  const ts_cycle cycle = cycle_of(s, number);
  if (iteration->previous_u)
    memcpy(iteration->previous_u, finest->u, (size_t)finest->field_doubles * sizeof *finest->u);
  const bool is_pass = number == 0 && s->options->full_multigrid;
  const double start = ts_seconds() - own->profile.norm_seconds;
  const ts_status status = is_pass ? run_pass(s, cycle, error) : TS_OK;
  const double squares = is_pass ? 0 : ts_v_cycle_between_norms(s->multigrid, cycle);
  ts_enter_phase(&own->profile, TS_PHASE_NONE, 0);
  iteration->cycle_seconds[number] =
      ts_world_max(own->world, ts_seconds() - own->profile.norm_seconds - start);
  iteration->residuals[number + 1] =
      is_pass ? ts_residual_norm(own, finest, cycle.exact) : ts_finish_norm(own, finest, squares);
  if (iteration->previous_u)
    iteration->updates[number] = ts_relative_update(own, finest, iteration->previous_u);
  report_progress(own, s->done, s->planned > s->done ? s->planned : s->done + 1);
  if (status != TS_DIVERGED && diverges(own, iteration, number))
    return TS_FAIL(error, TS_DIVERGED,
                   "the iteration diverges: the residual went from %.3g to %.3g in cycle %d, "
                   "after a start at %.3g",
                   iteration->residuals[number], iteration->residuals[number + 1], number + 1,
                   iteration->residuals[0]);
  return status == TS_OK ? ask_caller(s, error) : status;
}

// What the tolerance bounds. The residual of double discretisation stalls.
static double measure(const solve *s) {
  if (s->done == 0)
    return 1;
  if (s->iteration->previous_u)
    return s->iteration->updates[s->done - 1];
  return s->reference == 0 ? 0 : s->iteration->residuals[s->done] / s->reference;
}

// Lets the exact cycles of --dd-last follow at once.
static void end_cheap_cycles(solve *s) {
  s->first_exact = s->done;
  s->planned = s->done + s->options->exact_cycles;
}

static ts_status run_to_tolerance(solve *s, ts_error *error) {
  const ts_iteration *iteration = s->iteration;
  const twoscale_options *o = s->options;
  const double *history = iteration->previous_u ? iteration->updates : iteration->residuals + 1;
  while (s->done < s->planned) {
    TS_TRY(run_cycle(s, error));
    const bool exact_ones_follow = o->exact_cycles && s->done <= s->first_exact;
    if (measure(s) <= o->tolerance && exact_ones_follow)
      end_cheap_cycles(s);
    else if (measure(s) <= o->tolerance ||
             (s->open_ended && is_hopeless(history, s->done, measure(s) / o->tolerance)))
      break;
  }
  if (measure(s) <= o->tolerance)
    return TS_OK;
  return TS_FAIL(error, TS_NOT_CONVERGED,
                 "not converged: the relative %s is %.3g after %d cycles, above the tolerance %g",
                 iteration->previous_u ? "update" : "residual", measure(s), s->done, o->tolerance);
}

static ts_status run_planned_cycles(solve *s, ts_error *error) {
  while (s->done < s->planned)
    TS_TRY(run_cycle(s, error));
  return TS_OK;
}

// From the random start. The exact cycles of --dd-last count towards the least number.
static ts_status run_until_converged(solve *s, ts_error *error) {
  ts_convergence *watch = &s->iteration->watch;
  const int last_exact = s->options->exact_cycles < s->planned ? s->options->exact_cycles : 0;
  const int least = s->planned - last_exact;
  if (s->first_exact > 0)
    s->first_exact = TS_MOST_OPEN_CYCLES;
  for (;;) {
    // Only the last ratios of updates count, so the early cycles need no watching.
    if (s->done == (least > 3 ? least - 3 : 0))
      ts_begin_watching(s->multigrid, watch);
    TS_TRY(run_cycle(s, error));
    if (s->done > least - 3)
      ts_watch_cycle(s->multigrid, watch);
    if (s->done < least)
      continue;
    const double share = ts_error_share(s->multigrid, watch, cycle_of(s, s->done - 1), last_exact);
    if (share <= CONVERGED_SHARE)
      break;
    if (ts_updates_grow(watch))
      return TS_FAIL(error, TS_DIVERGED, "the iteration diverges: the updates grew in %d cycles",
                     s->done);
    if (s->done == TS_MOST_OPEN_CYCLES ||
        is_hopeless(watch->updates, watch->cycles, share / CONVERGED_SHARE))
      return not_converged(share, s->done, error);
  }
  if (!last_exact)
    return TS_OK;
  end_cheap_cycles(s);
  return run_planned_cycles(s, error);
}

// A pass and the number of cycles that the caller named, which may make up for a poor pass.
static ts_status run_pass_and_cycles(solve *s, ts_error *error) {
  const ts_full_multigrid *pass = &s->iteration->pass;
  ts_convergence *watch = &s->iteration->watch;
  TS_TRY(run_cycle(s, error));
  if (!pass->doubtful)
    return run_planned_cycles(s, error);
  while (s->done < s->planned) {
    TS_TRY(run_cycle(s, error));
    ts_watch_cycle(s->multigrid, watch);
  }
  const double share = ts_error_share(s->multigrid, watch, cycle_of(s, s->done - 1), 0);
  if (pass->growing && share > 1 && s->iteration->residuals[s->done] > s->iteration->residuals[0])
    return pass_diverges(error);
  return share <= 1 ? TS_OK : not_converged(share, watch->cycles, error);
}

static ts_status run(solve *s, ts_error *error) {
  TS_TRY(set_start(s, error));
  report_progress(s->multigrid->own, 0, s->planned);
  TS_TRY(ask_caller(s, error));
  if (s->options->tolerance > 0)
    return run_to_tolerance(s, error);
  if (s->options->full_multigrid)
    return s->open_ended ? run_planned_cycles(s, error) : run_pass_and_cycles(s, error);
  return s->open_ended ? run_until_converged(s, error) : run_planned_cycles(s, error);
}

ts_status ts_iterate(const ts_multigrid *multigrid, ts_iteration *iteration,
                     twoscale_result *result, ts_error *error) {
  ts_subdomain *own = multigrid->own;
  const twoscale_options *o = &own->settings.options;
  solve s = {multigrid, iteration, o, .open_ended = own->settings.open_ended};
  s.planned = (o->tolerance > 0 ? own->settings.most_cycles : o->cycles) + !!o->full_multigrid;
  s.first_exact = !o->double_discretisation ? INT_MAX
                  : o->exact_cycles         ? s.planned - o->exact_cycles
                                            : 0;
  ts_restart_profile(&own->profile);
  const ts_status status = run(&s, error);
  ts_enter_phase(&own->profile, TS_PHASE_NONE, 0);
  *result =
      (twoscale_result){own->unknowns, s.done, iteration->residuals, iteration->cycle_seconds};
  return status;
}
