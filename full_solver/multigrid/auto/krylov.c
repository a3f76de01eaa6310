#include "full_solver/multigrid/auto/krylov.h"

#include "base/system.h"

#include <math.h>

// Plain corrections need no vectors of their own, and are taken if so few will do.
enum { MOST_PLAIN_STEPS = 2 };
// An error this far under the goal is believed before the fewest steps are done.
#define FAR_UNDER 1e-3
// A cycle whose smoothers converge has no eigenvalue near this.
#define UNSOUND_EIGENVALUE 2
// A step that cuts the product of residual and correction by this has left only rounding errors.
#define EXHAUSTED 1e-20

typedef struct {
  ts_krylov *krylov;
  ts_subdomain *own;
  ts_stage *stage;
  const ts_task *task;
  int steps;
  bool stopped; // by the caller
  double since; // the last record
  bool has_record;
} run;

// The correction z is the cycle's u times this.
static double unit_of_z(const run *r) {
  return r->krylov->cycle->bundles.scale / r->krylov->residual_scale;
}

// The vectors that a loop reads and writes: in double precision, and in the cycle's.
typedef struct {
  int read, written, cycle_read, cycle_written;
} streams;

static ts_chunk first_chunk(const run *r, streams s) {
  const double bytes = ts_field_bytes(r->stage->level);
  const double share = (double)ts_value_bytes(r->krylov->cycle->bundles.precision) / sizeof(double);
  ts_enter_phase(&r->own->profile, TS_PHASE_VECTORS, r->stage->level->number);
  ts_expect_bytes(&r->own->profile, bytes * (s.read + share * s.cycle_read),
                  bytes * (s.written + share * s.cycle_written));
  return ts_first_chunk(r->own, r->stage->level);
}

// Notes the residual of the solution as it is after r->steps.
static void record(run *r, double residual) {
  ts_history *history = r->task->history;
  if (!history)
    return;
  ts_profile *profile = &r->own->profile;
  ts_enter_phase(profile, TS_PHASE_NONE, 0);
  const bool is_restart = r->has_record && history->steps == r->steps;
  r->has_record = true;
  history->steps = r->steps;
  history->residuals[r->steps] = residual;
  if (is_restart) // its time goes to the next step
    return;
  if (r->steps > 0)
    history->seconds[r->steps - 1] = ts_world_max(r->own->world, ts_seconds() - r->since);
  if (profile->observer.cycle_done)
    profile->observer.cycle_done(profile->observer.user, r->steps, history->most_steps);
  r->stopped = r->stopped || ts_caller_stops(r->own, r->steps, residual);
  r->since = ts_seconds();
}

// Estimates the error that is left once the correction is added, and sets it against the goal.
static double judge(const run *r, ts_sums z_squares, double lowest_at_most) {
  ts_stage *s = r->stage;
  const ts_goal *goal = &r->task->goal;
  const ts_sums z = ts_norms_of(s->level, z_squares);
  const double factor = ts_error_factor(&r->krylov->spectrum, lowest_at_most) * unit_of_z(r);
  s->accuracy.error = (ts_sums){factor * z.nodal, factor * z.by_volume};
  return isfinite(z.nodal) ? ts_excess(goal, &s->accuracy) : NAN;
}

static void measure_change(const run *r) {
  ts_stage *s = r->stage;
  if (!r->task->goal.below)
    return;
  const ts_stage *below = s - 1;
  ts_enter_phase(&r->own->profile, TS_PHASE_VECTORS, s->level->number);
  s->accuracy.change = ts_change_from_below(r->own, s->level, s->u, below->u, NULL);
}

// Adds the correction, and returns the squares of the cycle's u.
static ts_sums add_correction(const run *r) {
  const ts_stage *s = r->stage;
  const double weight = ts_best_weight(&r->krylov->spectrum) * unit_of_z(r);
  ts_sums squares = {0};
  for (ts_chunk c = first_chunk(r, (streams){.written = 1, .cycle_read = 1}); c.count;
       c = ts_next_chunk(c)) {
    ts_combine(c, 1, s->u, weight, s->cycle->u, s->u);
    ts_add_product(c, s->cycle->u, s->cycle->u, &squares);
  }
  ts_total_sums(r->own->world, 1, &squares);
  return squares;
}

static double cycle_source_norm(const run *r) {
  ts_sums squares = {0};
  for (ts_chunk c = first_chunk(r, (streams){.cycle_read = 1}); c.count; c = ts_next_chunk(c))
    ts_add_product(c, r->stage->cycle->f, r->stage->cycle->f, &squares);
  ts_total_sums(r->own->world, 1, &squares);
  return sqrt(squares.nodal) / r->krylov->residual_scale;
}

// Returns whether the goal is met.
static bool correct_plainly(run *r) {
  const ts_krylov *k = r->krylov;
  const ts_stage *s = r->stage;
  const double gain = ts_error_factor(&k->spectrum, k->lowest_at_most);
  for (int left = MOST_PLAIN_STEPS - 1; r->steps < r->task->most_steps; left--) {
    ts_take_exact_residual(k->exact, s->level, s->u, s->f, k->residual_scale, s->cycle->f);
    if (r->task->history)
      record(r, cycle_source_norm(r));
    ts_auto_cycle_run(k->cycle, s->cycle);
    const ts_sums squares = add_correction(r);
    measure_change(r);
    const double excess = judge(r, squares, k->lowest_at_most);
    if (excess <= 1)
      return true;
    r->steps++;
    if (r->stopped || !(excess * pow(gain, left) <= 1))
      break;
  }
  return false;
}

// Sets r and the cycle's f from u.
static void start_afresh(run *r) {
  const ts_krylov *k = r->krylov;
  ts_stage *s = r->stage;
  ts_take_exact_residual(k->exact, s->level, s->u, s->f, 1, s->r);
  ts_sums squares = {0};
  for (ts_chunk c = first_chunk(r, (streams){.read = 1, .cycle_written = 1}); c.count;
       c = ts_next_chunk(c)) {
    ts_combine(c, k->residual_scale, s->r, 0, s->r, s->cycle->f);
    ts_add_product(c, s->r, s->r, &squares);
  }
  ts_total_sums(r->own->world, 1, &squares);
  record(r, sqrt(squares.nodal));
}

// The products of the cycle's u with itself, with r and with t.
enum { WITH_Z, WITH_R, WITH_T, PRODUCTS };

static void precondition(const run *r, bool has_direction, ts_sums products[PRODUCTS]) {
  const ts_stage *s = r->stage;
  ts_auto_cycle_run(r->krylov->cycle, s->cycle);
  const ts_vector z = s->cycle->u;
  for (ts_chunk c = first_chunk(r, (streams){.read = 1 + has_direction, .cycle_read = 1}); c.count;
       c = ts_next_chunk(c)) {
    ts_add_product(c, z, z, &products[WITH_Z]);
    ts_add_product(c, z, s->r, &products[WITH_R]);
    if (has_direction)
      ts_add_product(c, z, s->t, &products[WITH_T]);
  }
  ts_total_sums(r->own->world, PRODUCTS, products);
}

// p = z + along p, and t = -A p. Returns the product of p and A p.
static double turn_direction(const run *r, double along) {
  const ts_stage *s = r->stage;
  for (ts_chunk c = first_chunk(r, (streams){.written = 1, .cycle_read = 1}); c.count;
       c = ts_next_chunk(c))
    ts_combine(c, unit_of_z(r), s->cycle->u, along, s->p, s->p);
  ts_take_exact_residual(r->krylov->exact, s->level, s->p, (ts_vector){0}, 1, s->t);
  ts_sums product = {0};
  for (ts_chunk c = first_chunk(r, (streams){.read = 2}); c.count; c = ts_next_chunk(c))
    ts_add_product(c, s->p, s->t, &product);
  ts_total_sums(r->own->world, 1, &product);
  return -product.nodal;
}

static void take_step(run *r, double step) {
  ts_stage *s = r->stage;
  ts_sums squares[2] = {0};
  for (ts_chunk c = first_chunk(r, (streams){.read = 2, .written = 2, .cycle_written = 1}); c.count;
       c = ts_next_chunk(c)) {
    ts_combine(c, 1, s->u, step, s->p, s->u);
    ts_combine(c, 1, s->r, step, s->t, s->r);
    ts_combine(c, r->krylov->residual_scale, s->r, 0, s->r, s->cycle->f);
    ts_add_product(c, s->u, s->u, &squares[0]);
    ts_add_product(c, s->r, s->r, &squares[1]);
  }
  ts_total_sums(r->own->world, 2, squares);
  s->accuracy.size = ts_norms_of(s->level, squares[0]);
  r->steps++;
  record(r, sqrt(squares[1].nodal));
}

// One run of flexible conjugate gradients, which bear a cycle that is not quite symmetric or
// linear. It leaves the last correction in the cycle's u.
static ts_ending run_until_unsound(run *r, int fewest_steps, double lowest_at_most) {
  const ts_task *task = r->task;
  start_afresh(r);
  double curvature = 0, last_product = 0;
  for (int done = 0;; done++) {
    ts_sums products[PRODUCTS] = {0};
    precondition(r, done > 0, products);
    if (task->goal.tolerance == 0)
      measure_change(r);
    const double excess = judge(r, products[WITH_Z], lowest_at_most);
    const bool unsound =
        !(products[WITH_R].nodal >= 0) || r->krylov->spectrum.highest > UNSOUND_EIGENVALUE;
    if (unsound && ts_flat_cells_take_care(&r->krylov->cycle->flat))
      return TS_CYCLE_CHANGED;
    if (isnan(excess))
      return TS_NOT_FINITE;
    if (excess <= (done >= fewest_steps ? 1 : FAR_UNDER))
      return TS_GOAL_MET;
    if (r->stopped || r->steps >= task->most_steps)
      return r->stopped ? TS_STOPPED : TS_OUT_OF_STEPS;
    const double product = unit_of_z(r) * products[WITH_R].nodal;
    // With very few unknowns no conjugate direction is left then, and a step along noise diverges.
    const bool conjugate = done > 0 && fabs(product) > EXHAUSTED * fabs(last_product);
    curvature =
        turn_direction(r, conjugate ? unit_of_z(r) * products[WITH_T].nodal / curvature : 0);
    if (!(curvature > 0 && isfinite(curvature)))
      return TS_NOT_FINITE;
    ts_spectrum_add_step(&r->krylov->spectrum, product / curvature,
                         conjugate ? product / last_product : 0);
    last_product = product;
    take_step(r, product / curvature);
  }
}

static ts_ending conjugate_gradients(run *r, int fewest_steps, double lowest_at_most) {
  ts_ending ending = run_until_unsound(r, fewest_steps, lowest_at_most);
  while (ending == TS_CYCLE_CHANGED) {
    r->krylov->spectrum = ts_perfect_spectrum();
    ending = run_until_unsound(r, fewest_steps, lowest_at_most);
  }
  return ending;
}

static double relative_error(const ts_stage *stage) {
  return ts_worse_ratio(stage->accuracy.error, stage->accuracy.size);
}

// The residual that conjugate gradients carry along falls on where the true one no longer does.
// So they start again from the true one, until that agrees or has stopped falling.
static ts_ending verify(run *r) {
  ts_stage *s = r->stage;
  for (double last = INFINITY;;) {
    const int steps = r->steps;
    start_afresh(r);
    ts_sums products[PRODUCTS] = {0};
    precondition(r, false, products);
    if (judge(r, products[WITH_Z], 1) <= 1)
      return TS_GOAL_MET;
    if (!(relative_error(s) < last / 2))
      return TS_AT_ROUNDING;
    last = relative_error(s);
    const ts_ending ending = conjugate_gradients(r, 0, 1);
    if (ending != TS_GOAL_MET || r->steps == steps)
      return ending;
  }
}

ts_ending ts_improve(ts_krylov *krylov, ts_stage *stage, const ts_task *task) {
  run r = {krylov, krylov->exact->own, stage, task, .since = ts_seconds()};
  if (task->fewest_steps == 0 && task->goal.tolerance == 0 && correct_plainly(&r))
    return TS_GOAL_MET;
  ts_ending ending = conjugate_gradients(&r, task->fewest_steps, krylov->lowest_at_most);
  const double allowed = relative_error(stage) / ts_excess(&task->goal, &stage->accuracy);
  if (ending == TS_GOAL_MET && task->history && allowed < krylov->verify_below)
    ending = verify(&r);
  if (ending == TS_NOT_FINITE)
    return ending;
  add_correction(&r);
  measure_change(&r);
  return ending;
}
