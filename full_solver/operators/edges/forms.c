#include "full_solver/operators/edges/forms.h"

#include <math.h>
#include <string.h>

// Up to this misfit at its worst node, a polynomial still makes a convergent cycle.
#define TOLERATED_MISFIT 0.6

// The comparison of one block's exact weights with its polynomials.
typedef struct {
  const ts_edge_kernels *kernels;
  int n;
  ts_edge_polynomials classes;
  double *fitted, *inner; // one line each
  double *edges;          // if set, receives the exact weights
  ts_edge_judgement all, interior;
} scan;

static bool has_callbacks(const ts_geometry *geometry) {
  return geometry->blend_kind == TS_BLEND_CALLBACK || ts_has_coefficient(geometry);
}

bool ts_worth_keeping(const ts_subdomain *own, const ts_cell_survey *survey) {
  if (own->settings.has_reaction)
    return true;
  return survey->form != TS_FORM_UNIFORM &&
         (has_callbacks(&own->geometry) || survey->form == TS_FORM_STORED || survey->flat);
}

static void scan_line(void *user, int j, int k, const double *weights) {
  scan *s = user;
  const int nodes = s->n - j - k + 1;
  const ptrdiff_t node_doubles = TS_FORWARD * s->classes.width;
  s->kernels->evaluate_edges(s->classes.degree, s->classes.terms, false, s->n, j, k, s->fitted);
  s->kernels->evaluate_edges(s->classes.degree, s->classes.terms, true, s->n, j, k, s->inner);
  s->kernels->judge_edges(nodes, weights, s->fitted, s->inner, &s->all);
  // A node on the surface has only some of its edges, and so may be as light as it likes.
  if (j > 0 && k > 0 && nodes > 2)
    s->kernels->judge_edges(nodes - 2, weights + node_doubles, NULL, NULL, &s->interior);
  if (s->edges)
    memcpy(s->edges + ts_index(s->n, (ts_node){0, j, k}) * node_doubles, weights,
           (size_t)(nodes * node_doubles) * sizeof *weights);
}

static ts_status take_extremes(const ts_block *block, int lane, double heaviest, double lightest,
                               ts_difficulty *difficulty, ts_error *error) {
  if (!(isfinite(heaviest) && lightest > 0)) {
    ts_error_set(error, "a stencil in cell %lld is not finite",
                 (long long)block->lanes.cells[lane].id);
    return ts_explain_not_finite(block->lanes.geometry, error);
  }
  difficulty->heaviest = fmax(difficulty->heaviest, heaviest);
  difficulty->lightest = fmin(difficulty->lightest, lightest);
  return TS_OK;
}

static ts_status scan_block(const ts_subdomain *own, const ts_block *block, scan *s,
                            ts_block_form *form, ts_difficulty *difficulty, ts_error *error) {
  s->kernels = ts_edge_kernels_of(own->settings.isa, block->lanes.width);
  s->edges = form->edges;
  s->all = s->interior = ts_no_judgement();
  ts_exact_edges(&own->work.slab, block->lanes, s->n, scan_line, s);
  for (int lane = 0; lane < block->cell_count; lane++) {
    const double heaviest = s->all.heaviest[lane], lightest = s->interior.lightest[lane];
    TS_TRY(take_extremes(block, lane, heaviest * s->n, lightest * s->n, difficulty, error));
    if (form->form == TS_FORM_UNIFORM && s->all.misfit[lane] > TS_ROUNDING_MISFIT)
      form->form = TS_FORM_POLYNOMIAL;
    if (s->all.misfit[lane] <= TOLERATED_MISFIT)
      continue;
    form->form = TS_FORM_STORED;
    if (ts_has_coefficient(&own->geometry))
      difficulty->hidden_contrast = fmax(difficulty->hidden_contrast, heaviest / lightest);
  }
  return TS_OK;
}

// The block takes the dearest form and the highest degree of its cells.
static ts_status merge_surveys(ts_arena *scratch, const ts_block *block,
                               const ts_cell_survey *surveys, ts_block_form *form,
                               ts_difficulty *difficulty, ts_error *error) {
  const int width = block->lanes.width;
  ts_edge_polynomials *fit = &form->directions;
  *form = (ts_block_form){TS_FORM_UNIFORM, .directions.width = width};
  for (int lane = 0; lane < block->cell_count; lane++) {
    const ts_cell_survey *survey = &surveys[lane];
    TS_TRY(take_extremes(block, lane, survey->heaviest, survey->lightest, difficulty, error));
    difficulty->worst_shape = fmin(difficulty->worst_shape, survey->shape);
    form->form = survey->form < form->form ? survey->form : form->form;
    form->locked_lanes |= (unsigned)survey->locked << lane;
    form->flat_lanes |= (unsigned)survey->flat << lane;
    fit->degree = survey->degree > fit->degree ? survey->degree : fit->degree;
  }
  TS_NEW(scratch, fit->terms, ts_edge_polynomial_doubles(TS_FORWARD, fit->degree, width), error);
  for (int lane = 0; lane < width; lane++) {
    const ts_cell_survey *survey =
        &surveys[lane < block->cell_count ? lane : block->cell_count - 1];
    const int terms = ts_terms(survey->degree);
    for (int w = 0; w < TS_FORWARD; w++)
      for (int term = 0; term < terms; term++)
        fit->terms[(w * ts_terms(fit->degree) + term) * width + lane] =
            survey->terms[w * terms + term];
  }
  return TS_OK;
}

static ts_status create_scan(ts_arena *scratch, int n, scan *s, ts_error *error) {
  *s = (scan){.n = n};
  TS_NEW(scratch, s->classes.terms, TS_CLASS_DOUBLES, error);
  TS_NEW(scratch, s->fitted, (n + 1) * TS_FORWARD * TS_MAX_WIDTH, error);
  TS_NEW(scratch, s->inner, (n + 1) * TS_FORWARD * TS_MAX_WIDTH, error);
  return TS_OK;
}

ts_status ts_settle_forms(ts_arena *scratch, ts_subdomain *own, const ts_edge_fitter *fitter,
                          const ts_cell_survey *surveys, bool keep, ts_forms *forms,
                          ts_error *error) {
  const int n = ts_intervals(own->settings.options.level);
  *forms = (ts_forms){fitter,
                      .difficulty = {.lightest = INFINITY, .worst_shape = 1, .hidden_contrast = 1}};
  ts_difficulty *difficulty = &forms->difficulty;
  scan s;
  TS_TRY(create_scan(scratch, n, &s, error));
  TS_NEW(scratch, forms->of_block, own->blocks.count, error);
  for (int b = 0; b < own->blocks.count; b++) {
    const ts_block *block = &own->blocks.at[b];
    const ts_cell_survey *first = surveys + block->first_cell;
    ts_block_form *form = &forms->of_block[b];
    TS_TRY(merge_surveys(scratch, block, first, form, difficulty, error));
    if (keep && ts_worth_keeping(own, first))
      TS_NEW(&own->arena, form->edges, ts_cell_nodes(n) * TS_FORWARD * block->lanes.width, error);
    if (form->edges || form->form == TS_FORM_STORED || has_callbacks(&own->geometry)) {
      s.classes.degree = form->directions.degree;
      s.classes.width = block->lanes.width;
      ts_edge_expand(fitter, form->directions, s.classes);
      TS_TRY(scan_block(own, block, &s, form, difficulty, error));
    }
    // Polynomials need the room of level 2.
    if (form->form == TS_FORM_POLYNOMIAL && fitter->highest_degree == 0)
      form->form = TS_FORM_STORED;
    difficulty->has_flat |= form->flat_lanes != 0;
    difficulty->has_stored |= form->form == TS_FORM_STORED;
  }
  return TS_OK;
}

ts_difficulty ts_overall_difficulty(ts_world world, ts_difficulty own) {
  double most[] = {own.heaviest,        -own.lightest, -own.worst_shape,
                   own.hidden_contrast, own.has_flat,  own.has_stored};
  MPI_Allreduce(MPI_IN_PLACE, most, TS_COUNT(most), MPI_DOUBLE, MPI_MAX, world.comm);
  return (ts_difficulty){most[0], -most[1], -most[2], most[3], most[4] > 0, most[5] > 0};
}
