#include "full_solver/equation/conditions.h"

#include "full_solver/mesh/groups.h"

typedef struct {
  const ts_mesh *mesh;
  ts_conditions *found;
  uint16_t count;
  uint16_t flux, alpha;        // of the faces whose groups give none
  const ts_group **last_named; // by face
} finder;

static bool is_on_boundary(twoscale_term kind) {
  return kind == TWOSCALE_DIRICHLET || kind == TWOSCALE_NEUMANN || kind == TWOSCALE_ROBIN;
}

static void apply_to_face(const finder *f, twoscale_term kind, int64_t face) {
  const ts_conditions *c = f->found;
  const bool fixes = kind == TWOSCALE_DIRICHLET;
  if (c->fixed[2][face] && !fixes) {
    c->value[2][face] = f->flux;
    c->alpha[face] = f->alpha;
  }
  c->fixed[2][face] = fixes;
  if (kind == TWOSCALE_ROBIN)
    c->alpha[face] = f->count;
  else
    c->value[2][face] = f->count;
}

static ts_status apply_to_group(const finder *f, const ts_given_term *term, ts_error *error) {
  const ts_group *group;
  TS_TRY(ts_find_group(f->mesh, TS_BOUNDARY_GROUP, term->group, &group, error));
  for (const int64_t *face = group->members; face < group->members + group->count; face++) {
    if (f->last_named[*face] == group &&
        f->found->fixed[2][*face] != (term->kind == TWOSCALE_DIRICHLET))
      return TS_FAIL(error, TS_BAD_INPUT,
                     "the boundary group '%s' has both values of u and a flux condition",
                     term->group);
    f->last_named[*face] = group;
    apply_to_face(f, term->kind, *face);
  }
  return TS_OK;
}

static void apply_everywhere(finder *f, twoscale_term kind) {
  const ts_primitives *faces = &f->mesh->primitives[2];
  for (int64_t face = 0; face < faces->count; face++)
    if (faces->on_boundary[face])
      apply_to_face(f, kind, face);
  f->flux = kind == TWOSCALE_NEUMANN ? f->count : f->flux;
  f->alpha = kind == TWOSCALE_ROBIN ? f->count : f->alpha;
}

static ts_status apply_terms(finder *f, const twoscale_extras *extras, bool named,
                             ts_error *error) {
  for (const ts_given_term *term = extras->first; term; term = term->next) {
    if (!is_on_boundary(term->kind) || named != (term->group != NULL))
      continue;
    f->found->fields[++f->count] = term->field;
    if (named)
      TS_TRY(apply_to_group(f, term, error));
    else
      apply_everywhere(f, term->kind);
  }
  return TS_OK;
}

static void fix_rims(const ts_mesh *mesh, const ts_conditions *c) {
  const ts_primitives *faces = &mesh->primitives[2];
  for (int64_t face = 0; face < faces->count; face++) {
    const ts_incidence at = faces->incidences[faces->first[face]];
    for (int part = 0; c->fixed[2][face] && part < ts_first_part[2]; part++) {
      if (ts_part_mask[part] & ~ts_part_mask[at.part])
        continue;
      const int dimension = ts_part_dimension(part);
      const int32_t primitive = mesh->parts[at.cell][part];
      c->fixed[dimension][primitive] = true;
      if (c->value[2][face] > c->value[dimension][primitive])
        c->value[dimension][primitive] = c->value[2][face];
    }
  }
}

// Every rank does this for the whole mesh, so the notes of the groups are not kept.
static ts_status apply_named_terms(finder *f, const twoscale_extras *extras, ts_error *error) {
  ts_arena notes = {0};
  TS_NEW(&notes, f->last_named, f->mesh->primitives[2].count, error);
  const ts_status status = apply_terms(f, extras, true, error);
  ts_arena_release(&notes);
  return status;
}

ts_status ts_find_conditions(ts_arena *arena, ts_arena *scratch, const ts_mesh *mesh,
                             const twoscale_extras *extras, ts_field boundary, ts_conditions *c,
                             ts_error *error) {
  const ts_primitives *faces = &mesh->primitives[2];
  finder f = {mesh, c, TS_ZERO_TERM, TS_ZERO_TERM, TS_ZERO_TERM, NULL};
  TS_NEW(arena, c->fields, TS_ZERO_TERM + 1 + extras->term_count, error);
  c->fields[TS_PROBLEMS_BOUNDARY] = boundary;
  for (int dimension = 0; dimension < TS_PART_DIMENSIONS; dimension++) {
    TS_NEW(scratch, c->fixed[dimension], mesh->primitives[dimension].count, error);
    TS_NEW(scratch, c->free[dimension], mesh->primitives[dimension].count, error);
    TS_NEW(scratch, c->value[dimension], mesh->primitives[dimension].count, error);
  }
  TS_NEW(scratch, c->alpha, faces->count, error);
  for (int64_t face = 0; face < faces->count; face++)
    c->fixed[2][face] = faces->on_boundary[face];
  TS_TRY(apply_terms(&f, extras, false, error));
  TS_TRY(apply_named_terms(&f, extras, error));
  fix_rims(mesh, c);
  for (int dimension = 0; dimension < TS_PART_DIMENSIONS; dimension++)
    for (int64_t p = 0; p < mesh->primitives[dimension].count; p++)
      c->free[dimension][p] = !c->fixed[dimension][p];
  return TS_OK;
}

ts_mesh ts_mesh_with_boundary(const ts_mesh *mesh, bool *const on_boundary[TS_PART_DIMENSIONS]) {
  ts_mesh view = *mesh;
  for (int dimension = 0; dimension < TS_PART_DIMENSIONS; dimension++)
    view.primitives[dimension].on_boundary = on_boundary[dimension];
  return view;
}
