// Where u is given, the flux is the residual at the fixed nodes, which is second-order accurate and
// balances the source exactly. A node on the rim of a face has the flux of other faces too. So each
// face claims what its inner nodes suggest, and what is left over is shared equally.
#include "full_solver/answers/fluxes.h"

#include "full_solver/mesh/groups.h"
#include "full_solver/operators/flux_faces.h"

#include <string.h>

enum { FACES = 4, RIMS = TS_PARTS - FACES };

static ts_status copy_group(ts_subdomain *own, const ts_mesh *mesh, const ts_group *group,
                            ts_group_flux *copy, ts_error *error) {
  const ts_primitives *faces = &mesh->primitives[2];
  *copy = (ts_group_flux){group->number, .name = ts_arena_format(&own->arena, "%s", group->name)};
  if (!copy->name)
    return TS_OUT_OF_MEMORY(error);
  const int64_t most = FACES * (int64_t)own->blocks.cell_count;
  TS_NEW(&own->arena, copy->faces, group->count < most ? group->count : most, error);
  for (int64_t m = 0; m < group->count; m++) {
    const ts_incidence at = faces->incidences[faces->first[group->members[m]]];
    const int cell = ts_local_cell(&own->blocks, at.cell);
    if (cell >= 0)
      copy->faces[copy->face_count++] = FACES * cell + at.part - RIMS;
  }
  return TS_OK;
}

ts_status ts_balance_create(ts_subdomain *own, const ts_mesh *mesh, ts_balance *balance,
                            ts_error *error) {
  TS_NEW(&own->arena, balance->groups, mesh->group_count, error);
  for (const ts_group *group = mesh->groups; group; group = group->next)
    if (group->kind == TS_BOUNDARY_GROUP)
      TS_TRY(copy_group(own, mesh, group, &balance->groups[balance->group_count++], error));
  return TS_OK;
}

typedef struct {
  const ts_exact_operator *exact;
  const ts_subdomain *own;
  const ts_level *level;
  double (*fluxes)[FACES]; // by cell
  // Traces with one node on each vertex and edge: what no face has claimed, and the faces there.
  ts_traces left_over, claimants;
  double source, reaction;
} ledger;

static double *rims_of(ts_traces traces, int cell) {
  return (double *)traces.values + cell * traces.surface->trace_stride;
}

// The integral of a field over a face, or with `u` that of their product.
static double integrate(const ledger *l, int cell, int face, ts_field field, const double *u,
                        int stride) {
  const ts_surface *surface = &l->level->surface;
  double *integrals = l->exact->scratch, sum = 0;
  if (!field.evaluate)
    return 0;
  for (ptrdiff_t at = 0; at < surface->count; at++)
    integrals[surface->index[at]] = 0;
  ts_add_face_integrals(l->own, cell, RIMS + face, surface->n, field, 1, integrals);
  for (ptrdiff_t at = 0; at < surface->count; at++)
    sum += integrals[surface->index[at]] * (u ? u[(ptrdiff_t)surface->index[at] * stride] : 1);
  return sum;
}

// A node on an edge has half the area of an inner one, and a vertex a sixth.
static void claim_rims(const ledger *l, int cell, int face, const double *residuals) {
  const ts_surface *surface = &l->level->surface;
  const ts_surface_part *part = &surface->parts[RIMS + face];
  const int n = surface->n, face_mask = ts_part_mask[RIMS + face];
  double claims[RIMS] = {0};
  for (ptrdiff_t at = part->first; at < part->first + part->count; at++) {
    const ts_node p = surface->nodes[at];
    const int barycentric[4] = {n - p.i - p.j - p.k, p.i, p.j, p.k};
    l->fluxes[cell][face] += residuals[at];
    for (int m = 0; m < 4; m++) {
      if (barycentric[m] == 1)
        claims[ts_part_of_mask(face_mask & ~(1 << m))] += residuals[at] * (n - 1) / (2 * (n - 2));
      if (barycentric[m] == n - 2)
        claims[m] += residuals[at] / 6;
    }
  }
  for (int rim = 0; rim < RIMS; rim++) {
    l->fluxes[cell][face] += claims[rim];
    rims_of(l->left_over, cell)[rim] -= claims[rim];
    rims_of(l->claimants, cell)[rim] += !(ts_part_mask[rim] & ~face_mask);
  }
}

// Once the cell's shares of the residual are in its trace.
static void enter_cell(ledger *l, const ts_block *block, int cell) {
  const ts_level *level = l->level;
  const ts_cell_links *links = &l->own->blocks.links[cell];
  const double *residuals = ts_trace_of(level, cell);
  for (int rim = 0; rim < RIMS; rim++)
    for (ptrdiff_t e = 0; e < level->surface.parts[rim].count; e++)
      rims_of(l->left_over, cell)[rim] += residuals[level->surface.parts[rim].first + e];
  for (int face = 0; face < FACES; face++) {
    if (links->fixed_parts >> (RIMS + face) & 1)
      claim_rims(l, cell, face, residuals);
    if (!(links->flux_parts >> (RIMS + face) & 1))
      continue;
    const ts_field *terms = l->own->boundary_terms;
    const double inflow = integrate(l, cell, face, terms[links->values[RIMS + face]], NULL, 0);
    l->fluxes[cell][face] =
        integrate(l, cell, face, terms[links->alphas[face]],
                  level->u + ts_first_place(block, cell, level->n), block->lanes.width) -
        inflow;
    l->source -= inflow; // which is part of the load
  }
}

static void enter_block(ledger *l, int b) {
  const ts_block *block = &l->own->blocks.at[b];
  const ts_block_level *data = &l->level->blocks[b];
  const ptrdiff_t count = ts_cell_nodes(l->level->n) * block->lanes.width;
  double *scratch = l->exact->scratch;
  ts_balance_block(l->exact, l->level, b, data->u, data->f, 1,
                   ts_view_doubles(scratch, block->lanes.width));
  for (int lane = 0; lane < block->cell_count; lane++)
    enter_cell(l, block, block->first_cell + lane);
  for (ptrdiff_t e = 0; e < count; e++)
    l->source += data->f[e];
  if (!l->own->settings.has_reaction)
    return;
  memset(scratch, 0, (size_t)count * sizeof *scratch);
  ts_add_reaction(&l->own->work.slab, block->lanes, l->level->n, scratch, NULL);
  for (ptrdiff_t e = 0; e < count; e++)
    l->reaction += scratch[e] * data->u[e];
}

static void share_left_over(const ledger *l) {
  ts_sum_traces(&l->own->fixed_exchange, l->left_over);
  ts_sum_traces(&l->own->fixed_exchange, l->claimants);
  for (int cell = 0; cell < l->own->blocks.cell_count; cell++)
    for (int face = 0; face < FACES; face++)
      for (int rim = 0; rim < RIMS && l->own->blocks.links[cell].fixed_parts >> (RIMS + face) & 1;
           rim++)
        if (!(ts_part_mask[rim] & ~ts_part_mask[RIMS + face]))
          l->fluxes[cell][face] +=
              rims_of(l->left_over, cell)[rim] / rims_of(l->claimants, cell)[rim];
}

static ts_status open_ledger(ts_arena *scratch, const ts_surface *rims, ledger *l,
                             ts_error *error) {
  const int cells = l->own->blocks.cell_count;
  double *traces;
  TS_NEW(scratch, l->fluxes, cells, error);
  TS_NEW(scratch, traces, 2 * cells * rims->trace_stride, error);
  l->left_over = (ts_traces){rims, traces, TS_DOUBLE};
  l->claimants = (ts_traces){rims, traces + cells * rims->trace_stride, TS_DOUBLE};
  return TS_OK;
}

static void add_up(const ledger *l, ts_balance *balance) {
  const ts_world world = l->own->world;
  double total = 0;
  for (int cell = 0; cell < l->own->blocks.cell_count; cell++)
    for (int face = 0; face < FACES; face++)
      total += l->fluxes[cell][face];
  balance->total_flux = ts_world_sum(world, total);
  balance->source = ts_world_sum(world, l->source);
  balance->reaction = ts_world_sum(world, l->reaction);
  for (ts_group_flux *group = balance->groups; group < balance->groups + balance->group_count;
       group++) {
    double flux = 0;
    for (int f = 0; f < group->face_count; f++)
      flux += l->fluxes[group->faces[f] / FACES][group->faces[f] % FACES];
    group->flux = ts_world_sum(world, flux);
  }
}

ts_status ts_find_balance(const ts_exact_operator *exact, const ts_levels *levels,
                          ts_balance *balance, ts_error *error) {
  ledger l = {exact, exact->own, .level = levels->finest};
  ts_arena scratch = {0};
  const ts_surface *with_two_intervals = &levels->coarsest[1].surface;
  const ts_status alone = open_ledger(&scratch, with_two_intervals, &l, error);
  const ts_status status = ts_agree(l.own->world, alone, error);
  if (alone == TS_OK && status == TS_OK) {
    for (int b = 0; b < l.own->blocks.count; b++)
      enter_block(&l, b);
    share_left_over(&l);
    add_up(&l, balance);
  }
  ts_arena_release(&scratch);
  return status;
}
