// The lines with one value of j + k have one length, and form a sheet. The cubes of one sheet reach
// only the next. So a walk takes a band of sheets at a time, plane by plane, with two planes of
// that band in the second cache. Only the sheet between two bands is kept whole.
#include "kernels/slab.h"

#include "kernels/dispatch.h"

#include <math.h>
#include <string.h>

enum { BAND_DOUBLES = 4096, FEWEST_SHEETS = 3 }; // in one plane of a band

// A line of nodes: where it starts in the slab and in the cell, and its length, all in doubles.
typedef struct {
  int j, k;
  ptrdiff_t in_slab, in_cell, count;
} line;

typedef struct walk walk;
struct walk {
  const ts_slab *slab;
  ts_lanes lanes;
  int n;
  void (*enter)(walk *w, const line *nodes); // once the line's coordinates are known
  void (*elements)(walk *w, ts_element_run *run, const line *nodes);
  void (*leave)(walk *w, const line *nodes); // once all elements at the line are done; optional
  const ts_isa_kernels *kernels;
  ts_element_run run;
  int band, first_sheet, last_sheet;
  ts_field field;
  const double *u, *f;
  double *result, *coefficients, *edges;
  ts_residual_sink *sink;
  ts_field_view view;
  double scale;
  const double (*counted)[TS_MAX_WIDTH];
  ts_error_sums *sums;
  ts_edge_line_function *take_edges;
  void *user;
  double largest;
};

ts_status ts_slab_create(ts_arena *arena, int n, int width, ts_slab *slab, ts_error *error) {
  slab->sheet_size = (n / 2 + 1) * (ptrdiff_t)(n / 2 + 2) * width;
  const ptrdiff_t band = BAND_DOUBLES + FEWEST_SHEETS * (n + 1) * width;
  // Whole cache lines, and an odd number of them, so that the arrays start on different sets.
  const ptrdiff_t size = ((2 * (slab->sheet_size + band) + 2 * TS_PADDING) / 8 | 1) * 8;
  double *all;
  TS_NEW(arena, all, TS_PADDING + 5 * size, error);
  double **arrays[] = {&slab->xyz[0], &slab->xyz[1], &slab->xyz[2], &slab->in, &slab->out};
  for (int a = 0; a < TS_COUNT(arrays); a++)
    *arrays[a] = all + TS_PADDING + a * size;
  TS_NEW(arena, slab->coefficients, TS_ELEMENT_TYPES * (n * width + TS_PADDING), error);
  TS_NEW(arena, slab->edges, TS_FORWARD * size, error);
  return TS_OK;
}

static ptrdiff_t place_in_slab(const walk *w, ts_node p) {
  const int sheet = p.j + p.k, width = w->lanes.width;
  if (sheet == w->first_sheet || sheet == w->last_sheet)
    return ((w->band + (sheet == w->last_sheet)) & 1) * w->slab->sheet_size +
           (ptrdiff_t)(p.k * (w->n - sheet + 1) + p.i) * width;
  const int row = 2 * (sheet - w->first_sheet - 1) + (p.k & 1);
  return 2 * w->slab->sheet_size + (ptrdiff_t)(row * (w->n - w->first_sheet) + p.i) * width;
}

static line line_at(const walk *w, int j, int k) {
  const ts_node start = {0, j, k};
  return (line){j, k, place_in_slab(w, start), ts_index(w->n, start) * w->lanes.width,
                (w->n - j - k + 1) * w->lanes.width};
}

static void enter_line(walk *w, const ts_frame *frame, int j, int k) {
  const line nodes = line_at(w, j, k);
  double *const *xyz = w->slab->xyz;
  ts_frame_map_line(
      frame, j, k,
      (double *const[3]){xyz[0] + nodes.in_slab, xyz[1] + nodes.in_slab, xyz[2] + nodes.in_slab});
  w->enter(w, &nodes);
}

// The fields' lines lie apart from plane to plane, where no hardware prefetcher looks for them.
// This line is about to be left, and one two planes up to be entered soon.
static void ask_for_fields(walk *w, const line *nodes) {
  const double **later = w->run.needed_later;
  const ptrdiff_t width = w->lanes.width;
  later[0] = later[1] = later[2] = w->slab->in;
  if (w->u && nodes->j > 0)
    later[0] = w->u + ts_index(w->n, (ts_node){0, nodes->j - 1, nodes->k + 2}) * width;
  if (w->f)
    later[1] = w->f + nodes->in_cell;
  if (w->view.values)
    later[2] = ts_view_from(w->view, nodes->in_cell / width).values;
  else if (w->result)
    later[2] = w->result + nodes->in_cell;
}

static void visit_elements(walk *w, const line *nodes) {
  ts_element_run *run = &w->run;
  run->count = nodes->count - w->lanes.width;
  run->southernmost = nodes->j == 0;
  TS_UNROLL
  for (int m = 0; m < TS_CUBE_CORNERS; m++) {
    ts_node corner = ts_neighbour((ts_node){0, nodes->j, nodes->k}, ts_cube[m]);
    corner.j += corner.j < 0;
    run->corner[ts_cube[m]] = place_in_slab(w, corner);
  }
  ask_for_fields(w, nodes);
  w->elements(w, run, nodes);
}

static void leave_line(walk *w, int j, int k) {
  const line nodes = line_at(w, j, k);
  if (w->leave)
    w->leave(w, &nodes);
}

static void walk_band(walk *w, const ts_frame *frame) {
  const int first = w->first_sheet, last = w->last_sheet;
  for (int j = first ? first + 1 : 0; j <= last; j++)
    enter_line(w, frame, j, 0);
  for (int k = 0; k < last; k++)
    for (int j = first > k ? first - k : 0; j + k < last; j++) {
      const line nodes = line_at(w, j, k);
      enter_line(w, frame, j, k + 1);
      visit_elements(w, &nodes);
      leave_line(w, j, k);
    }
  for (int k = 0; last == w->n && k <= last; k++)
    leave_line(w, last - k, k);
}

static void walk_cell(walk *w) {
  const int n = w->n;
  const ts_frame frame = ts_frame_of(w->lanes, n);
  w->kernels = ts_isa_kernels_of(w->lanes.geometry->isa);
  const ts_slab *slab = w->slab;
  w->run = (ts_element_run){
      {slab->xyz[0], slab->xyz[1], slab->xyz[2]}, slab->in, slab->out, .width = w->lanes.width};
  for (; w->first_sheet < n; w->first_sheet = w->last_sheet, w->band++) {
    const int left = n - w->first_sheet, fitting = BAND_DOUBLES / (left * w->lanes.width);
    const int sheets = fitting > FEWEST_SHEETS ? fitting : FEWEST_SHEETS;
    w->last_sheet = sheets < left ? w->first_sheet + sheets : n;
    walk_band(w, &frame);
  }
}

static size_t bytes_of(const line *nodes) {
  return (size_t)nodes->count * sizeof(double);
}

static void evaluate_field(walk *w, const line *nodes) {
  const ts_slab *slab = w->slab;
  const ptrdiff_t at = nodes->in_slab;
  ts_evaluate_field(
      w->lanes, w->field, nodes->count,
      (const double *const[3]){slab->xyz[0] + at, slab->xyz[1] + at, slab->xyz[2] + at},
      slab->in + at);
}

// Only inside the cell, since the caller's k need not be defined anywhere else.
static void evaluate_in_elements(walk *w, ts_element_run *run,
                                 __typeof__(ts_element_coefficients) *evaluate) {
  for (int type = 0; type < TS_ELEMENT_TYPES; type++) {
    double *values = w->slab->coefficients + type * (run->count + TS_PADDING);
    run->coefficients[type] = values;
    if (run->southernmost && ts_element_reaches_south(type))
      continue;
    const ptrdiff_t skip = ts_element_reaches_west(type) * run->width;
    const double *corners[4][3];
    for (int m = 0; m < 4; m++)
      for (int axis = 0; axis < 3; axis++)
        corners[m][axis] = run->xyz[axis] + run->corner[ts_element_corners[type][m]] + skip;
    evaluate(w->lanes, run->count - skip, corners, values + skip);
  }
}

static void evaluate_coefficients(walk *w, ts_element_run *run) {
  if (ts_has_coefficient(w->lanes.geometry))
    evaluate_in_elements(w, run, ts_element_coefficients);
  else
    memset(run->coefficients, 0, sizeof run->coefficients);
}

static void load_enter(walk *w, const line *nodes) {
  evaluate_field(w, nodes);
  memset(w->slab->out + nodes->in_slab, 0, bytes_of(nodes));
}

static void load_elements(walk *w, ts_element_run *run, const line *nodes) {
  (void)nodes;
  w->kernels->add_mass(run);
}

static void load_leave(walk *w, const line *nodes) {
  const double *load = w->slab->out + nodes->in_slab;
  memcpy(w->result + nodes->in_cell, load, bytes_of(nodes));
  w->largest = fmax(w->largest, w->kernels->largest_size(load, nodes->count));
}

double ts_assemble_load(const ts_slab *slab, ts_lanes lanes, int n, ts_field source, double *f) {
  walk w = {slab, lanes, n, load_enter, load_elements, load_leave, .field = source, .result = f};
  walk_cell(&w);
  return w.largest;
}

static void residual_enter(walk *w, const line *nodes) {
  memcpy(w->slab->in + nodes->in_slab, w->u + nodes->in_cell, bytes_of(nodes));
  memset(w->slab->out + nodes->in_slab, 0, bytes_of(nodes));
}

static void residual_elements(walk *w, ts_element_run *run, const line *nodes) {
  (void)nodes;
  evaluate_coefficients(w, run);
  w->kernels->add_stiffness(run);
}

static void residual_leave(walk *w, const line *nodes) {
  if (nodes->j == 0 || nodes->k == 0 || nodes->j + nodes->k > w->n - 2)
    return;
  const double *f = w->f + nodes->in_cell, *product = w->slab->out + nodes->in_slab;
  double *restrict r = w->sink->line;
  for (ptrdiff_t e = 0; e < nodes->count; e++)
    r[e] = f[e] - product[e];
  ts_lane_kernels_of(w->lanes.geometry->isa, w->lanes.width)
      ->consume_line(w->sink, w->n, nodes->j, nodes->k);
}

void ts_exact_residual(const ts_slab *slab, ts_lanes lanes, int n, const double *u, const double *f,
                       ts_residual_sink *sink) {
  walk_cell(&(walk){slab, lanes, n, residual_enter, residual_elements, residual_leave, .u = u,
                    .f = f, .sink = sink});
}

static void balance_elements(walk *w, ts_element_run *run, const line *nodes) {
  residual_elements(w, run, nodes);
  if (!ts_has_function(w->lanes.geometry->reaction))
    return;
  evaluate_in_elements(w, run, ts_element_reactions);
  w->kernels->add_mass(run);
}

static void balance_leave(walk *w, const line *nodes) {
  const int width = w->lanes.width;
  const ts_edge_kernels *kernels = ts_edge_kernels_of(w->lanes.geometry->isa, width);
  const ptrdiff_t count = nodes->count / width;
  ts_field_view f = ts_view_doubles(w->f + nodes->in_cell, width);
  ts_field_view product = ts_view_doubles(w->slab->out + nodes->in_slab, width);
  ts_field_view unscaled = ts_view_doubles(w->result + nodes->in_cell, width);
  if (w->view.values != w->result) {
    kernels->combine(count, w->scale, f, -w->scale, product,
                     ts_view_from(w->view, nodes->in_cell / width));
    if (nodes->j > 0 && nodes->k > 0 && count > 2) { // only its ends lie on the surface
      f.stride = product.stride = unscaled.stride = (int)(count - 1) * width;
      kernels->combine(2, 1, f, -1, product, unscaled);
      return;
    }
  }
  kernels->combine(count, 1, f, -1, product, unscaled);
}

void ts_exact_balance(const ts_slab *slab, ts_lanes lanes, int n, const double *u, const double *f,
                      double scale, ts_field_view r, double *unscaled) {
  walk_cell(&(walk){slab, lanes, n, residual_enter, balance_elements, balance_leave, .u = u, .f = f,
                    .result = unscaled, .view = r, .scale = scale});
}

void ts_apply_mass(const ts_slab *slab, ts_lanes lanes, int n, const double *u, double *out) {
  walk_cell(
      &(walk){slab, lanes, n, residual_enter, load_elements, load_leave, .u = u, .result = out});
}

static void reaction_enter(walk *w, const line *nodes) {
  for (ptrdiff_t e = 0; e < nodes->count; e++)
    w->slab->in[nodes->in_slab + e] = 1;
  memcpy(w->slab->out + nodes->in_slab, w->result + nodes->in_cell, bytes_of(nodes));
  if (w->edges)
    memcpy(w->slab->edges + TS_FORWARD * nodes->in_slab, w->edges + TS_FORWARD * nodes->in_cell,
           TS_FORWARD * bytes_of(nodes));
}

static void reaction_elements(walk *w, ts_element_run *run, const line *nodes) {
  (void)nodes;
  evaluate_in_elements(w, run, ts_element_reactions);
  w->kernels->add_mass(run);
  if (w->edges)
    ts_edge_kernels_of(w->lanes.geometry->isa, w->lanes.width)->add_mass_edges(run, w->slab->edges);
}

static void reaction_leave(walk *w, const line *nodes) {
  load_leave(w, nodes);
  if (w->edges)
    memcpy(w->edges + TS_FORWARD * nodes->in_cell, w->slab->edges + TS_FORWARD * nodes->in_slab,
           TS_FORWARD * bytes_of(nodes));
}

void ts_add_reaction(const ts_slab *slab, ts_lanes lanes, int n, double *rows, double *edges) {
  walk_cell(&(walk){slab, lanes, n, reaction_enter, reaction_elements, reaction_leave,
                    .result = rows, .edges = edges});
}

static void edges_enter(walk *w, const line *nodes) {
  memset(w->slab->edges + TS_FORWARD * nodes->in_slab, 0, TS_FORWARD * bytes_of(nodes));
}

static void edges_elements(walk *w, ts_element_run *run, const line *nodes) {
  (void)nodes;
  evaluate_coefficients(w, run);
  ts_edge_kernels_of(w->lanes.geometry->isa, w->lanes.width)->add_edges(run, w->slab->edges);
}

static void edges_leave(walk *w, const line *nodes) {
  w->take_edges(w->user, nodes->j, nodes->k, w->slab->edges + TS_FORWARD * nodes->in_slab);
}

void ts_exact_edges(const ts_slab *slab, ts_lanes lanes, int n, ts_edge_line_function *take,
                    void *user) {
  walk_cell(&(walk){slab, lanes, n, edges_enter, edges_elements, edges_leave, .take_edges = take,
                    .user = user});
}

static void error_enter(walk *w, const line *nodes) {
  evaluate_field(w, nodes);
  ts_lane_kernels_of(w->lanes.geometry->isa, w->lanes.width)
      ->line_error(w->n, nodes->j, nodes->k, w->u + nodes->in_cell, w->counted,
                   w->slab->in + nodes->in_slab, w->sums);
}

static void error_elements(walk *w, ts_element_run *run, const line *nodes) {
  (void)nodes;
  w->sums->lumped_squares += w->kernels->lumped_squares(run);
}

void ts_measure_error(const ts_slab *slab, ts_lanes lanes, int n, ts_field exact, const double *u,
                      const ts_counted_parts counted, ts_error_sums *sums) {
  walk_cell(&(walk){slab, lanes, n, error_enter, error_elements, NULL, .field = exact, .u = u,
                    .counted = counted, .sums = sums});
}

// Copies nodes of `width` doubles each to every `stride`-th place.
static inline void spread(ptrdiff_t count, int width, const double *from, int stride, double *to) {
  if (width == TS_MAX_WIDTH)
    for (ptrdiff_t e = 0; e < count; e += TS_MAX_WIDTH)
      memcpy(to + e * stride, from + e, TS_MAX_WIDTH * sizeof(double));
  else
    for (ptrdiff_t e = 0; e < count; e += width)
      for (int lane = 0; lane < width; lane++)
        to[e * stride + lane] = from[e + lane];
}

static void geometry_enter(walk *w, const line *nodes) {
  for (int axis = 0; axis < 3; axis++)
    spread(nodes->count, w->lanes.width, w->slab->xyz[axis] + nodes->in_slab, 3,
           w->result + 3 * nodes->in_cell + axis * w->lanes.width);
}

static void geometry_elements(walk *w, ts_element_run *run, const line *nodes) {
  evaluate_coefficients(w, run);
  for (int type = 0; type < TS_ELEMENT_TYPES && run->coefficients[type]; type++)
    spread(run->count, run->width, run->coefficients[type], TS_ELEMENT_TYPES,
           w->coefficients + nodes->in_cell * TS_ELEMENT_TYPES + type * run->width);
}

void ts_store_geometry(const ts_slab *slab, ts_lanes lanes, int n, double *coordinates,
                       double *coefficients) {
  walk_cell(&(walk){slab, lanes, n, geometry_enter, geometry_elements, NULL, .result = coordinates,
                    .coefficients = coefficients});
}
