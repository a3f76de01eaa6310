#include "full_solver/multigrid/auto/flat_cells.h"

#include <string.h>

// Planes cross each other and neighbours share some, so they are always damped.
static const struct {
  double pivots, planes;
} cautions[] = {{0, 0.35}, {0.3, 0.3}, {1, 0.15}, {1, 0}};

// The weights of edges are summed like nodes of a surface that is twice as fine.
typedef struct {
  ts_surface surfaces[TS_LEVELS];
  ts_exchange exchange;
  void *traces, *shares;
} midpoints;

static ts_precision precision_of(const ts_flat_cells *flat) {
  return flat->smoother->bundles->precision;
}

static ts_flat_patch *flat_part(const ts_flat_cells *flat, ts_patch p) {
  return &flat->of_level[p.on - flat->smoother->bundles->coarsest][p.number];
}

static size_t bytes_of(ts_patch p, ptrdiff_t nodes) {
  return (size_t)(nodes * p.kernels->width) * ts_value_bytes(p.smoother->bundles->precision);
}

static ts_status take_with_margin(ts_arena *arena, ts_precision precision, ptrdiff_t nodes,
                                  ptrdiff_t per_node, void **values, ts_error *error) {
  TS_TRY(ts_take_values(arena, precision, (nodes + 2 * TS_ILU_MARGIN) * per_node, values, error));
  *values = ts_advance(precision, *values, TS_ILU_MARGIN * per_node);
  return TS_OK;
}

// The sums of the flat cells' centre weights, with 0 at fixed nodes. Each bundle with flat cells
// keeps its own shares.
static void sum_flat_centres(const ts_flat_cells *flat, const ts_cycle_level *on) {
  const ts_smoother *smoother = flat->smoother;
  for (int g = 0; g < smoother->bundles->count; g++) {
    const ts_patch p = ts_patch_of(smoother, on, g);
    const ptrdiff_t stride = p.surface->trace_stride;
    void *shares = flat_part(flat, p)->weights;
    if (shares) {
      p.kernels->surface_centres(p.surface, p.data->op.surface, false, shares);
      p.kernels->write_traces(p.surface, shares, NULL, p.trace);
    }
    for (int lane = 0; lane < p.kernels->width; lane++)
      if (!(p.bundle->flat_lanes >> lane & 1))
        memset(ts_advance(precision_of(flat), p.trace, lane * stride), 0,
               (size_t)stride * ts_value_bytes(precision_of(flat)));
  }
  ts_sum_smoother_traces(smoother, on);
  ts_clear_fixed_traces(smoother, on);
}

static ts_status weigh_patch(const ts_flat_cells *flat, ts_patch p, ts_error *error) {
  const ts_precision precision = precision_of(flat);
  const ptrdiff_t count = p.surface->count * p.kernels->width;
  ts_flat_patch *part = flat_part(flat, p);
  void *sums = p.smoother->shares;
  p.kernels->read_traces(p.surface, p.trace, sums);
  for (ptrdiff_t e = 0; e < count; e++) {
    const double sum = ts_value(precision, sums, e);
    if (sum > 0 && !part->reached)
      TS_TRY(ts_take_values(&p.smoother->own->arena, precision, count, &part->reached, error));
    if (sum > 0)
      ts_set_value(precision, part->reached, e, 1);
    if (part->weights)
      ts_set_value(precision, part->weights, e,
                   sum > 0 ? ts_value(precision, part->weights, e) / sum : 0);
  }
  return TS_OK;
}

static void factor_patch(const ts_flat_cells *flat, ts_patch p, ts_closed_cells cells) {
  ts_flat_patch *part = flat_part(flat, p);
  cells.lanes = p.bundle->locked_lanes;
  if (cells.lanes) {
    p.kernels->gather_rows(&cells, part->factors);
    part->moves_planes = p.kernels->weigh_planes(p.surface->n, cautions[flat->caution].planes,
                                                 part->factors, part->planes, flat->plane_steps);
  }
  cells.lanes = p.bundle->flat_lanes;
  p.kernels->gather_rows(&cells, part->factors);
  p.kernels->ilu_factor(p.surface->n, cautions[flat->caution].pivots, part->factors);
}

static void factor_level(const ts_flat_cells *flat, const midpoints *mid,
                         const ts_cycle_level *on) {
  const ts_smoother *smoother = flat->smoother;
  const ts_bundles *bundles = smoother->bundles;
  const ts_surface *finer = &mid->surfaces[on - bundles->coarsest];
  for (int g = 0; g < bundles->count; g++) {
    const ts_patch p = ts_patch_of(smoother, on, g);
    p.kernels->surface_centres(p.surface, p.data->op.surface, false, smoother->shares);
    p.kernels->write_traces(p.surface, smoother->shares, NULL, p.trace);
    p.kernels->surface_edges(p.surface, p.data->op.surface, finer, mid->shares);
    p.kernels->write_traces(
        finer, mid->shares, NULL,
        ts_advance(bundles->precision, mid->traces, p.bundle->first_cell * finer->trace_stride));
  }
  ts_sum_smoother_traces(smoother, on);
  ts_clear_fixed_traces(smoother, on);
  ts_sum_traces(&mid->exchange, (ts_traces){finer, mid->traces, bundles->precision});
  for (int g = 0; g < bundles->count; g++) {
    const ts_patch p = ts_patch_of(smoother, on, g);
    if (!p.bundle->flat_lanes)
      continue;
    p.kernels->read_traces(p.surface, p.trace, smoother->shares);
    p.kernels->read_traces(
        finer,
        ts_advance(bundles->precision, mid->traces, p.bundle->first_cell * finer->trace_stride),
        mid->shares);
    factor_patch(flat, p,
                 (ts_closed_cells){p.surface, finer, p.data->weights, smoother->shares, mid->shares,
                                   0, p.data->inner_diagonal});
  }
}

static ts_status allocate_level(ts_flat_cells *flat, const ts_cycle_level *on, ts_error *error) {
  const ts_bundles *bundles = flat->smoother->bundles;
  ts_arena *arena = &flat->smoother->own->arena;
  TS_NEW(arena, flat->of_level[on - bundles->coarsest], bundles->count, error);
  for (int g = 0; g < bundles->count; g++) {
    const ts_patch p = ts_patch_of(flat->smoother, on, g);
    ts_flat_patch *part = flat_part(flat, p);
    if (!p.bundle->flat_lanes)
      continue;
    TS_TRY(take_with_margin(arena, bundles->precision, ts_cell_nodes(on->level->n),
                            TS_ILU_VALUES * p.kernels->width, &part->factors, error));
    TS_TRY(ts_take_values(arena, bundles->precision, p.surface->trace_stride * p.kernels->width,
                          &part->weights, error));
    TS_TRY(ts_take_values(arena, bundles->precision,
                          ts_plane_count(p.surface->n) * p.kernels->width, &part->planes, error));
  }
  return TS_OK;
}

static ts_status allocate(ts_flat_cells *flat, ts_error *error) {
  ts_arena *arena = &flat->smoother->own->arena;
  const ts_bundles *bundles = flat->smoother->bundles;
  const int n = bundles->finest->level->n,
            width = bundles->count ? bundles->at[0].kernels->width : 0;
  for (const ts_cycle_level *on = bundles->coarsest + 1; on <= bundles->finest; on++)
    TS_TRY(allocate_level(flat, on, error));
  TS_TRY(
      take_with_margin(arena, bundles->precision, ts_cell_nodes(n), width, &flat->residual, error));
  return ts_take_values(arena, bundles->precision, ts_plane_count(n) * width, &flat->plane_steps,
                        error);
}

static ts_status create_midpoints(ts_arena *scratch, const ts_smoother *smoother, midpoints *mid,
                                  ts_error *error) {
  const ts_bundles *bundles = smoother->bundles;
  for (const ts_cycle_level *on = bundles->coarsest + 1; on <= bundles->finest; on++)
    TS_TRY(ts_surface_outline(scratch, 2 * on->level->n, &mid->surfaces[on - bundles->coarsest],
                              error));
  const ts_surface *finest = &mid->surfaces[bundles->finest - bundles->coarsest];
  TS_TRY(ts_take_values(scratch, bundles->precision, finest->trace_stride * bundles->lane_count,
                        &mid->traces, error));
  TS_TRY(ts_take_values(scratch, bundles->precision, finest->trace_stride * TS_MAX_LANES,
                        &mid->shares, error));
  mid->exchange = smoother->own->exchange;
  return ts_exchange_allocate(scratch, finest->n, &mid->exchange, error);
}

static ts_status factor(const ts_flat_cells *flat, ts_error *error) {
  const ts_smoother *smoother = flat->smoother;
  const ts_bundles *bundles = smoother->bundles;
  ts_arena scratch = {0};
  midpoints mid = {0};
  const ts_status status =
      ts_agree(smoother->own->world, create_midpoints(&scratch, smoother, &mid, error), error);
  const unsigned mode = ts_flush_denormals();
  for (const ts_cycle_level *on = bundles->coarsest + 1; status == TS_OK && on <= bundles->finest;
       on++)
    factor_level(flat, &mid, on);
  ts_restore_denormals(mode);
  ts_arena_release(&scratch);
  return status;
}

ts_status ts_flat_cells_create(const ts_smoother *smoother, double share, ts_flat_cells *flat,
                               ts_error *error) {
  const ts_bundles *bundles = smoother->bundles;
  *flat = (ts_flat_cells){smoother, .repeats = share < TS_FEW_FLAT ? 2 : 1};
  TS_TRY(ts_agree(smoother->own->world, allocate(flat, error), error));
  for (const ts_cycle_level *on = bundles->coarsest + 1; on <= bundles->finest; on++) {
    sum_flat_centres(flat, on);
    ts_status status = TS_OK;
    for (int g = 0; g < bundles->count && status == TS_OK; g++)
      status = weigh_patch(flat, ts_patch_of(smoother, on, g), error);
    TS_TRY(ts_agree(smoother->own->world, status, error));
  }
  return factor(flat, error);
}

bool ts_flat_cells_take_care(ts_flat_cells *flat) {
  if (!flat->smoother || flat->caution + 1 == TS_COUNT(cautions))
    return false;
  flat->caution++;
  ts_error unheard;
  return factor(flat, &unheard) == TS_OK;
}

// Turns the summed residual in the patch's traces into its shares of the correction.
static void correct_patch(const ts_flat_cells *flat, ts_patch p, bool transposed) {
  const ts_flat_patch *part = flat_part(flat, p);
  if (!part->factors) {
    memset(p.trace, 0, bytes_of(p, p.surface->trace_stride));
    return;
  }

  void *shares = p.smoother->shares;
  memset((char *)flat->residual + bytes_of(p, ts_cell_nodes(p.surface->n)), 0,
         bytes_of(p, TS_ILU_MARGIN));
  ts_balance_interior(p, flat->residual, NULL);
  p.kernels->read_traces(p.surface, p.trace, shares);
  p.kernels->place_surface(p.surface, shares, flat->residual);
  if (part->moves_planes)
    p.kernels->find_plane_steps(p.surface->n, part->factors, part->planes, flat->residual,
                                flat->plane_steps);
  ts_expect_fields(p, 2 * TS_ILU_VALUES, 3); // forwards and back
  p.kernels->ilu_correct(p.surface, part->factors, transposed ? part->weights : NULL,
                         transposed ? NULL : part->weights, flat->residual, shares, p.data->u);
  if (part->moves_planes)
    p.kernels->take_plane_steps(p.surface, flat->plane_steps, shares, p.data->u);
  p.kernels->write_traces(p.surface, shares, NULL, p.trace);
}

// Bundles that touch no flat cell do nothing, and what their traces hold reaches no flat cell.
static void take_step(const ts_flat_cells *flat, const ts_cycle_level *on, bool transposed) {
  const ts_smoother *smoother = flat->smoother;
  const ts_flat_patch *parts = flat->of_level[on - smoother->bundles->coarsest];
  const int count = smoother->bundles->count;
  for (int g = 0; g < count; g++)
    if (parts[g].reached)
      ts_trace_balance(ts_patch_of(smoother, on, g));
  ts_sum_smoother_traces(smoother, on);
  ts_enter_phase(&smoother->own->profile, TS_PHASE_FLAT, on->level->number);
  for (int g = 0; g < count; g++)
    if (parts[g].reached || parts[g].factors)
      correct_patch(flat, ts_patch_of(smoother, on, g), transposed);
  ts_sum_smoother_traces(smoother, on);
  ts_enter_phase(&smoother->own->profile, TS_PHASE_FLAT, on->level->number);
  for (int g = 0; g < count; g++) {
    const ts_patch p = ts_patch_of(smoother, on, g);
    if (parts[g].reached)
      p.kernels->add_traces(p.surface, p.trace, parts[g].reached, p.data->u);
  }
}

void ts_smooth_flat_cells(const ts_flat_cells *flat, const ts_cycle_level *on, bool transposed) {
  for (int repeat = 0; repeat < flat->repeats; repeat++)
    take_step(flat, on, transposed);
}
