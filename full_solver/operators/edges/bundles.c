#include "full_solver/operators/edges/bundles.h"

#include "full_solver/operators/flux_faces.h"
#include "kernels/operator_data.h"

#include <math.h>

// Single precision serves while the weights within an element differ by no more than the first,
// and the operator's condition, as far as contrast, shape and level tell it, is under the second.
#define MOST_ANISOTROPY 1e5
#define MOST_CONDITION 1e10

enum { FEWEST_FLOATS = 4 }; // in a vector

static ts_precision choose_precision(const ts_settings *settings, ts_difficulty difficulty) {
  const double anisotropy = pow(difficulty.worst_shape, -3),
               n = ts_intervals(settings->options.level);
  const double condition = difficulty.heaviest / difficulty.lightest * anisotropy * n * n;
  return !settings->only_double && anisotropy <= MOST_ANISOTROPY && condition <= MOST_CONDITION
             ? TS_FLOAT
             : TS_DOUBLE;
}

static ts_bundle bundle_from(const ts_subdomain *own, const ts_forms *forms, ts_precision precision,
                             int first) {
  const ts_block *block = &own->blocks.at[first];
  const int count = precision == TS_FLOAT && first + 1 < own->blocks.count ? 2 : 1;
  int width = count * block->lanes.width;
  if (precision == TS_FLOAT && width < FEWEST_FLOATS)
    width = FEWEST_FLOATS;
  ts_bundle bundle = {first, count, block->first_cell,
                      ts_cycle_kernels_of(own->settings.isa, precision, width),
                      .form = TS_FORM_UNIFORM};
  for (int member = 0; member < count; member++) {
    const ts_block_form *form = &forms->of_block[first + member];
    bundle.form = form->form < bundle.form ? form->form : bundle.form;
    bundle.degree =
        form->directions.degree > bundle.degree ? form->directions.degree : bundle.degree;
    bundle.has_diagonal |= own->settings.has_reaction || ts_has_alpha(own, first + member);
    bundle.locked_lanes |= form->locked_lanes << member * block->lanes.width;
    bundle.flat_lanes |= form->flat_lanes << member * block->lanes.width;
  }
  if (bundle.flat_lanes) // the incomplete factors are made from stored weights
    bundle.form = TS_FORM_STORED;
  if (own->settings.has_reaction) // as its sweeps need
    bundle.degree += bundle.degree % 2;
  return bundle;
}

ts_status ts_form_bundles(ts_subdomain *own, const ts_forms *forms, ts_difficulty difficulty,
                          ts_bundles *bundles, ts_error *error) {
  *bundles = (ts_bundles){choose_precision(&own->settings, difficulty),
                          .scale = 1 / (sqrt(difficulty.heaviest) * sqrt(difficulty.lightest))};
  TS_NEW(&own->arena, bundles->at, own->blocks.count, error);
  for (int b = 0; b < own->blocks.count;) {
    const ts_bundle bundle = bundle_from(own, forms, bundles->precision, b);
    bundles->at[bundles->count++] = bundle;
    bundles->lane_count += bundle.kernels->width;
    b += bundle.block_count;
  }
  return TS_OK;
}

ts_status ts_packer_of(ts_packers *packers, int degree, const ts_edge_packer **packer,
                       ts_error *error) {
  *packer = &packers->of_degree[degree];
  return (*packer)->surface ? TS_OK
                            : ts_edge_packer_create(packers->arena, packers->surface, degree,
                                                    &packers->of_degree[degree], error);
}

static ts_status count_weights(const ts_bundle *bundle, const ts_level *level, ts_packers *packers,
                               ptrdiff_t *count, ts_error *error) {
  *count = ts_operator_doubles(bundle->kernels->edges, level->n, 0);
  if (!ts_is_packed(bundle, level->number))
    return TS_OK;
  const ts_edge_packer *packer;
  TS_TRY(ts_packer_of(packers, bundle->degree, &packer, error));
  *count = ts_packed_values(packer) * bundle->kernels->width;
  return TS_OK;
}

// Only the last bundle can be narrower, so all start on whole vectors.
static ts_status place_weights(ts_arena *arena, const ts_bundles *bundles, ts_packers *packers,
                               ts_cycle_level *on, ts_error *error) {
  const ts_level *level = on->level;
  ptrdiff_t total = 0, count;
  for (int g = 0; g < bundles->count; g++) {
    TS_TRY(count_weights(&bundles->at[g], level, packers, &count, error));
    total += count;
  }
  void *weights;
  TS_TRY(ts_take_values(arena, bundles->precision, total, &weights, error));
  for (int g = 0; g < bundles->count; g++) {
    const ts_bundle *bundle = &bundles->at[g];
    on->of_bundle[g].weights = weights;
    on->of_bundle[g].op =
        ts_is_packed(bundle, level->number)
            ? ts_packed_operator(&packers->of_degree[bundle->degree], bundle->kernels, weights)
            : ts_stored_operator(level->n, bundle->kernels, weights);
    TS_TRY(count_weights(bundle, level, packers, &count, error));
    weights = ts_advance(bundles->precision, weights, count);
  }
  return TS_OK;
}

static ts_status place_diagonals(ts_subdomain *own, const ts_bundles *bundles, ts_cycle_level *on,
                                 ts_error *error) {
  for (int g = 0; g < bundles->count; g++) {
    ts_bundle_level *data = &on->of_bundle[g];
    if (bundles->at[g].has_diagonal)
      TS_TRY(ts_take_values(&own->arena, bundles->precision,
                            ts_cell_nodes(on->level->n) * bundles->at[g].kernels->width,
                            &data->diagonal, error));
    data->op.surface.diagonal = data->diagonal;
    data->inner_diagonal = own->settings.has_reaction ? data->diagonal : NULL;
  }
  return TS_OK;
}

static ts_status place_field(ts_subdomain *own, const ts_bundles *bundles, const ts_level *level,
                             ts_vector *field, ts_error *error) {
  const ptrdiff_t nodes = ts_cell_nodes(level->n);
  void *values;
  TS_TRY(
      ts_take_values(&own->arena, bundles->precision, nodes * bundles->lane_count, &values, error));
  TS_NEW(&own->arena, field->of_block, own->blocks.count, error);
  for (const ts_bundle *bundle = bundles->at; bundle < bundles->at + bundles->count; bundle++)
    for (int b = bundle->first_block; b < bundle->first_block + bundle->block_count; b++) {
      const ptrdiff_t lane = own->blocks.at[b].first_cell - bundle->first_cell;
      field->of_block[b] =
          (ts_field_view){ts_advance(bundles->precision, values, nodes * bundle->first_cell + lane),
                          bundles->precision, bundle->kernels->width};
    }
  return TS_OK;
}

ts_status ts_create_cycle_levels(ts_subdomain *own, const ts_levels *levels, ts_packers *packers,
                                 ts_bundles *bundles, ts_error *error) {
  const int count = (int)(levels->finest - levels->coarsest) + 1;
  TS_NEW(&own->arena, bundles->coarsest, count, error);
  bundles->finest = bundles->coarsest + count - 1;
  for (int l = 0; l < count; l++) {
    ts_cycle_level *on = &bundles->coarsest[l];
    on->level = &levels->coarsest[l];
    TS_NEW(&own->arena, on->of_bundle, bundles->count, error);
    TS_TRY(place_field(own, bundles, on->level, &on->u, error));
    TS_TRY(place_field(own, bundles, on->level, &on->f, error));
    for (int g = 0; g < bundles->count; g++) {
      on->of_bundle[g].u = on->u.of_block[bundles->at[g].first_block].values;
      on->of_bundle[g].f = on->f.of_block[bundles->at[g].first_block].values;
    }
    if (l == 0) // it has a matrix instead
      continue;
    TS_TRY(place_weights(&own->arena, bundles, &packers[l], on, error));
    TS_TRY(place_diagonals(own, bundles, on, error));
  }
  return TS_OK;
}
