// Polynomials serve down to level 2. Stored weights begin on the finest level, or else on level 1
// with the polynomials' values, and each coarser level takes the Galerkin product of the last.
#include "full_solver/operators/edges/weights.h"

#include "full_solver/operators/flux_faces.h"

#include <string.h>

typedef struct {
  ts_subdomain *own;
  const ts_forms *forms;
  const ts_bundles *bundles;
  ts_exact_operator *exact;
  ts_packers packers[TS_LEVELS];
  double *edges[2], *diagonals[2]; // of the finest level and the next, and so on in turn
  double *class_terms;
} filler;

// One block on its way through the levels.
typedef struct {
  int number, bundle;
  const ts_block *block;
  const ts_block_form *form;
  const ts_edge_kernels *kernels;
  ts_edge_polynomials classes;
  int n;
  double *edges;    // on the last level that had any
  double *diagonal; // on the last level, or NULL
} member;

static ptrdiff_t edge_doubles(const member *m, ptrdiff_t nodes) {
  return nodes * TS_FORWARD * m->block->lanes.width;
}

static double *line_of(const member *m, int j, int k) {
  return m->edges + edge_doubles(m, ts_index(m->n, (ts_node){0, j, k}));
}

static void copy_line(void *user, int j, int k, const double *weights) {
  const member *m = user;
  memcpy(line_of(m, j, k), weights, (size_t)edge_doubles(m, m->n - j - k + 1) * sizeof *weights);
}

static void find_edges(const filler *f, member *m, const ts_level *level) {
  const int below_finest = f->bundles->finest->level->number - level->number;
  const double *finer = m->edges;
  m->edges = f->edges[below_finest % 2];
  m->n = level->n;
  if (finer)
    m->kernels->coarsen_edges(2 * m->n, finer, m->edges);
  else if (below_finest == 0 && m->form->edges)
    m->edges = m->form->edges;
  else if (below_finest == 0 && m->form->form != TS_FORM_UNIFORM)
    ts_exact_edges(&f->own->work.slab, m->block->lanes, m->n, copy_line, m);
  else
    for (int k = 0; k <= m->n; k++)
      for (int j = 0; j <= m->n - k; j++)
        m->kernels->evaluate_edges(m->classes.degree, m->classes.terms, false, m->n, j, k,
                                   line_of(m, j, k));
}

static ts_status find_diagonal(const filler *f, member *m, const ts_level *level, ts_error *error) {
  const ts_subdomain *own = f->own;
  const int below_finest = f->bundles->finest->level->number - level->number;
  const ptrdiff_t count = ts_cell_nodes(level->n) * m->block->lanes.width;
  const double *finer = m->diagonal;
  m->diagonal = f->diagonals[below_finest % 2];
  if (finer) {
    ts_restrict_shares(own, level + 1, m->number, finer, m->diagonal);
    return TS_OK;
  }
  memset(m->diagonal, 0, (size_t)count * sizeof *m->diagonal);
  TS_TRY(ts_add_alphas(own, m->number, level->n, m->diagonal, error));
  if (own->settings.has_reaction)
    ts_add_reaction(&own->work.slab, m->block->lanes, level->n, m->diagonal, m->form->edges);
  if (ts_all_finite(m->diagonal, count))
    return TS_OK;
  ts_error_set(error, "a stencil near cell %lld is not finite",
               (long long)m->block->lanes.cells->id);
  return ts_explain_not_finite(&own->geometry, error);
}

// A bundle's last block also fills the lanes that no block has.
static void fill_cycle(const filler *f, const member *m, const ts_cycle_level *on) {
  const ts_bundles *bundles = f->bundles;
  const ts_bundle *bundle = &bundles->at[m->bundle];
  const int width = m->block->lanes.width, first = m->block->first_cell - bundle->first_cell;
  const bool last = m->number == bundle->first_block + bundle->block_count - 1;
  for (int lane = first; lane < (last ? bundle->kernels->width : first + width); lane += width) {
    const ts_field_view to = {
        ts_advance(bundles->precision, on->of_bundle[m->bundle].weights, lane), bundles->precision,
        bundle->kernels->width};
    if (m->diagonal)
      ts_copy_view(
          m->kernels, ts_cell_nodes(on->level->n), bundles->scale,
          ts_view_doubles(m->diagonal, width),
          (ts_field_view){ts_advance(bundles->precision, on->of_bundle[m->bundle].diagonal, lane),
                          to.precision, to.stride});
    if (ts_is_packed(bundle, on->level->number))
      ts_pack_edges(&f->packers[on - bundles->coarsest].of_degree[bundle->degree], m->kernels,
                    m->classes, bundles->scale, to);
    else
      ts_copy_view(m->kernels, ts_cell_nodes(m->n) * TS_FORWARD, bundles->scale,
                   ts_view_doubles(m->edges, width), to);
  }
}

static ts_status pack_uniform(filler *f, const member *m, int l, ts_edge_operator *op,
                              ts_error *error) {
  const int width = m->block->lanes.width;
  _Alignas(64) double terms[TS_EDGE_CLASSES * TS_MAX_WIDTH];
  const ts_edge_polynomials classes = {0, width, terms};
  ts_edge_expand(f->forms->fitter, m->form->directions, classes);
  const ts_edge_packer *packer;
  double *packed;
  TS_TRY(ts_packer_of(&f->packers[l], 0, &packer, error));
  TS_NEW(&f->own->arena, packed, ts_packed_values(packer) * width, error);
  ts_pack_edges(packer, m->kernels, classes, 1, ts_view_doubles(packed, width));
  *op = ts_packed_operator(packer, ts_cycle_kernels_of(f->own->settings.isa, TS_DOUBLE, width),
                           packed);
  return TS_OK;
}

static ts_status keep_copy(ts_arena *arena, const double *values, ptrdiff_t count, double **copy,
                           ts_error *error) {
  TS_NEW(arena, *copy, count, error);
  memcpy(*copy, values, (size_t)count * sizeof *values);
  return TS_OK;
}

// Coarser levels are discretised anew, as their errors tell that of the finest. But they could
// miss a rough k altogether, and below level 1 their centroids may lie where k or c is not defined.
static bool takes_galerkin_product(const filler *f, const member *m, const ts_level *level) {
  const ts_settings *settings = &f->own->settings;
  if (m->form->form == TS_FORM_UNIFORM || level == f->bundles->finest->level)
    return false;
  return level->number <= 0 ? settings->has_coefficient || settings->has_reaction
                            : settings->has_coefficient && m->form->form == TS_FORM_STORED;
}

static ts_status fill_exact(filler *f, const member *m, const ts_level *level, ts_error *error) {
  ts_subdomain *own = f->own;
  const int l = level->number - TS_COARSEST_LEVEL, width = m->block->lanes.width;
  const ptrdiff_t nodes = ts_cell_nodes(level->n);
  ts_exact_block *data = &f->exact->of_level[l][m->number];
  double *edges = level == f->bundles->finest->level ? m->form->edges : NULL;
  if (takes_galerkin_product(f, m, level))
    TS_TRY(keep_copy(&own->arena, m->edges, edge_doubles(m, nodes), &edges, error));
  if (edges) {
    data->edges = ts_stored_operator(
        level->n, ts_cycle_kernels_of(own->settings.isa, TS_DOUBLE, width), edges);
    return m->diagonal ? keep_copy(&own->arena, m->diagonal, nodes * width, &data->diagonal, error)
                       : TS_OK;
  }
  if (m->form->form == TS_FORM_UNIFORM && !own->settings.has_reaction)
    TS_TRY(pack_uniform(f, m, l, &data->edges, error));
  if (!ts_has_alpha(own, m->number))
    return TS_OK;
  TS_NEW(&own->arena, data->diagonal, nodes * width, error);
  return ts_add_alphas(own, m->number, level->n, data->diagonal, error);
}

// With one interval, corner m of the cell is its node m.
static void take_macro_shares(const filler *f, const member *m, ts_macro_shares *macro) {
  const int width = m->block->lanes.width;
  static const ts_node corner[4] = {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
  for (int edge = 0; edge < TS_CELL_EDGES; edge++) {
    int ends[3] = {0};
    ts_part_corners(ts_first_part[1] + edge, ends);
    const ts_node a = corner[ends[0]], b = corner[ends[1]];
    const int w = ts_direction_of((ts_node){b.i - a.i, b.j - a.j, b.k - a.k});
    for (int lane = 0; lane < m->block->cell_count; lane++)
      macro[lane].weights[edge] =
          f->bundles->scale * m->edges[(ends[0] * TS_FORWARD + w) * width + lane];
  }
  for (int lane = 0; m->diagonal && lane < m->block->cell_count; lane++)
    for (int node = 0; node < 4; node++)
      macro[lane].row_sums[node] = f->bundles->scale * m->diagonal[node * width + lane];
}

static ts_status fill_block(filler *f, int g, int b, ts_macro_shares *macro, ts_error *error) {
  const ts_bundles *bundles = f->bundles;
  const ts_bundle *bundle = &bundles->at[g];
  const ts_block *block = &f->own->blocks.at[b];
  member m = {b,
              g,
              block,
              &f->forms->of_block[b],
              ts_edge_kernels_of(f->own->settings.isa, block->lanes.width),
              .classes = {bundle->degree, block->lanes.width, f->class_terms}};
  ts_edge_expand(f->forms->fitter, m.form->directions, m.classes);
  for (ptrdiff_t l = bundles->finest - bundles->coarsest; l >= 0; l--) {
    const ts_cycle_level *on = &bundles->coarsest[l];
    if (bundle->has_diagonal)
      TS_TRY(find_diagonal(f, &m, on->level, error));
    if (l == 0 || !ts_is_packed(bundle, on->level->number))
      find_edges(f, &m, on->level);
    if (l > 0)
      fill_cycle(f, &m, on);
    else
      take_macro_shares(f, &m, macro + block->first_cell);
    if (bundles->finest - on <= TS_NESTED_LEVELS)
      TS_TRY(fill_exact(f, &m, on->level, error));
  }
  return TS_OK;
}

ts_status ts_fill_weights(ts_arena *scratch, const ts_levels *levels, const ts_forms *forms,
                          ts_bundles *bundles, ts_exact_operator *exact, ts_macro_shares *macro,
                          ts_error *error) {
  filler f = {exact->own, forms, bundles, .exact = exact};
  for (int l = 0; l <= levels->finest - levels->coarsest; l++)
    f.packers[l] = (ts_packers){scratch, .surface = &levels->coarsest[l].surface};
  TS_TRY(ts_create_cycle_levels(f.own, levels, f.packers, bundles, error));
  for (int e = 0; e < 2; e++) {
    const ptrdiff_t values =
        ts_cell_nodes(levels->finest->n >> e) * ts_widest_block(&f.own->blocks);
    TS_NEW(scratch, f.edges[e], values * TS_FORWARD, error);
    TS_NEW(scratch, f.diagonals[e], values, error);
  }
  TS_NEW(scratch, f.class_terms, TS_CLASS_DOUBLES, error);
  for (int g = 0; g < bundles->count; g++)
    for (int b = 0; b < bundles->at[g].block_count; b++)
      TS_TRY(fill_block(&f, g, bundles->at[g].first_block + b, macro, error));
  return TS_OK;
}
