#include "full_solver/setup_auto.h"

#include "base/system.h"
#include "full_solver/memory_estimate.h"

#include <math.h>

// What a cycle gains on the coarsest level, for a k that does not vary.
#define COARSE_REDUCTION 1e-3

// What the steps of the set-up hand on to each other. Each step is one rank's own work.
typedef struct {
  ts_arena *scratch;
  twoscale_solver *solver;
  ts_subdomain *own;
  ts_turned_mesh turned;
  const ts_mesh *mesh; // within `turned`
  ts_edge_fitter fitter;
  ts_cell_survey *surveys;
  ts_forms forms;
  ts_layout layout;
  ts_macro_shares *macro;
  double mark;
} setup;

static ts_status survey_and_place(setup *s, ts_error *error) {
  ts_subdomain *own = s->own;
  const ts_world world = own->world;
  const ts_partition partition = s->layout.partition;
  int32_t *cells = partition.cells + partition.first[world.rank];
  const int count = (int)(partition.first[world.rank + 1] - partition.first[world.rank]);
  TS_TRY(ts_edge_fitter_create(s->scratch, own->settings.isa, own->settings.options.level,
                               ts_is_uniform(&own->geometry), &s->fitter, error));
  ts_charge_setup(&own->profile, TS_SETUP_LINEAR_ALGEBRA, &s->mark);
  TS_TRY(
      ts_survey_cells(s->scratch, own, &s->fitter, &s->turned, cells, count, &s->surveys, error));
  s->mark = ts_seconds();
  for (int c = 0; c < count; c++)
    cells[c] = s->surveys[c].cell;
  TS_TRY(ts_subdomain_fill(own, &s->layout, error));
  ts_charge_setup(&own->profile, TS_SETUP_PARTITION, &s->mark);
  return TS_OK;
}

// Collective. Exact weights are kept if all then takes no more than half of the memory.
static bool has_room_to_keep(const setup *s) {
  const ts_subdomain *own = s->own;
  ts_dear_cells dear = {0};
  for (int c = 0; c < own->blocks.cell_count; c++)
    dear.kept += ts_worth_keeping(own, &s->surveys[c]);
  const double bytes =
      ts_auto_bytes(&own->settings, (double)s->mesh->cell_count, own->blocks.cell_count, dear);
  return ts_memory_share(own->world, bytes) <= 0.5;
}

// Collective. What is kept has been taken from the memory already.
static ts_status check_memory(const setup *s, ts_error *error) {
  const ts_subdomain *own = s->own;
  const ts_bundles *bundles = &s->solver->automatic.cycle.bundles;
  ts_dear_cells dear = {.in_double = bundles->precision == TS_DOUBLE};
  for (const ts_bundle *bundle = bundles->at; bundle < bundles->at + bundles->count; bundle++) {
    dear.stored += bundle->form == TS_FORM_STORED ? bundle->kernels->width : 0;
    dear.flat += bundle->flat_lanes ? bundle->kernels->width : 0;
  }
  const double cells = (double)s->mesh->cell_count;
  return ts_check_bytes(own->world, &own->settings, cells,
                        ts_auto_bytes(&own->settings, cells, own->blocks.cell_count, dear), error);
}

static ts_status build_levels(setup *s, ts_error *error) {
  ts_subdomain *own = s->own;
  ts_nested *nested = &s->solver->automatic;
  ts_bundles *bundles = &nested->cycle.bundles;
  const ts_levels *levels = &s->solver->levels;
  TS_TRY(ts_levels_create(own, &s->solver->levels, error));
  TS_TRY(ts_exact_operator_create(own, levels, &nested->exact, error));
  ts_charge_setup(&own->profile, TS_SETUP_INTERFACES, &s->mark);
  TS_NEW(s->scratch, s->macro, own->blocks.cell_count, error);
  TS_TRY(ts_fill_weights(s->scratch, levels, &s->forms, bundles, &nested->exact, s->macro, error));
  ts_charge_setup(&own->profile, TS_SETUP_LINEAR_ALGEBRA, &s->mark);
  TS_TRY(ts_smoother_create(own, bundles, &nested->cycle.smoother, error));
  TS_TRY(ts_balance_create(own, s->mesh, &s->solver->balance, error));
  return ts_nested_allocate(levels, nested, error);
}

// Collective.
static ts_status connect_cycle(const setup *s, ts_error *error) {
  ts_nested *nested = &s->solver->automatic;
  ts_auto_cycle *cycle = &nested->cycle;
  TS_TRY(ts_coarse_create(s->own, &s->layout, s->macro, &cycle->coarse, error));
  cycle->coarse_reduction =
      COARSE_REDUCTION * sqrt(nested->difficulty.lightest / nested->difficulty.heaviest);
  ts_smoother_connect(&cycle->smoother);
  const double flat_share = (double)s->solver->census.flat / (double)s->mesh->cell_count;
  cycle->sweeps = flat_share < TS_FEW_FLAT ? 3 : 2; // a sweep with ILU does more, and costs more
  return flat_share > 0 ? ts_flat_cells_create(&cycle->smoother, flat_share, &cycle->flat, error)
                        : TS_OK;
}

// Collective. The result is IFEM's whatever the cycle's polynomials are, so they always suffice.
static void count_cells(const setup *s) {
  const ts_bundles *bundles = &s->solver->automatic.cycle.bundles;
  twoscale_quality *quality = &s->solver->quality;
  ts_auto_census *census = &s->solver->census;
  *quality = (twoscale_quality){.sufficient = 1};
  for (const ts_bundle *bundle = bundles->at; bundle < bundles->at + bundles->count; bundle++) {
    const int left = s->own->blocks.cell_count - bundle->first_cell;
    const int cells = left < bundle->kernels->width ? left : bundle->kernels->width;
    if (bundle->form == TS_FORM_STORED)
      census->stored += cells;
    else
      quality->cells_of_degree[bundle->degree] += cells;
    census->flat += __builtin_popcount(bundle->flat_lanes);
  }
  MPI_Comm comm = s->own->world.comm;
  MPI_Allreduce(MPI_IN_PLACE, quality->cells_of_degree, TS_COUNT(quality->cells_of_degree),
                MPI_INT64_T, MPI_SUM, comm);
  MPI_Allreduce(MPI_IN_PLACE, &census->stored, 1, MPI_INT64_T, MPI_SUM, comm);
  MPI_Allreduce(MPI_IN_PLACE, &census->flat, 1, MPI_INT64_T, MPI_SUM, comm);
  census->single_precision = bundles->precision == TS_FLOAT;
}

static ts_status set_up(setup *s, ts_error *error) {
  ts_subdomain *own = s->own;
  const ts_world world = own->world;
  ts_nested *nested = &s->solver->automatic;
  TS_TRY(ts_agree(world, survey_and_place(s, error), error));
  const bool keep = has_room_to_keep(s);
  TS_TRY(ts_agree(world,
                  ts_settle_forms(s->scratch, own, &s->fitter, s->surveys, keep, &s->forms, error),
                  error));
  ts_charge_setup(&own->profile, TS_SETUP_SAMPLING, &s->mark);
  nested->difficulty = ts_overall_difficulty(world, s->forms.difficulty);
  TS_TRY(ts_agree(
      world, ts_form_bundles(own, &s->forms, nested->difficulty, &nested->cycle.bundles, error),
      error));
  TS_TRY(check_memory(s, error));
  TS_TRY(ts_agree(world, build_levels(s, error), error));
  count_cells(s);
  TS_TRY(connect_cycle(s, error));
  ts_charge_setup(&own->profile, TS_SETUP_INTERFACES, &s->mark);
  return TS_OK;
}

ts_status ts_set_up_auto(ts_arena *scratch, twoscale_solver *solver, ts_layout layout,
                         ts_error *error) {
  setup s = {scratch,          solver,
             &solver->own,     .turned.mesh = *layout.mesh,
             .layout = layout, .mark = ts_seconds()};
  s.layout.mesh = s.mesh = &s.turned.mesh;
  return set_up(&s, error);
}
